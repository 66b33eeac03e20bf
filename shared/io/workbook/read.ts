import { type CellObject, read, SSF, type WorkBook, type WorkSheet } from "@e965/xlsx";
import { InputError } from "../../model/errors.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";
import { listIds } from "../../support/text.ts";
import type { Content, Reading } from "../input.ts";
import { readSheets } from "../table/recognise.ts";
import { type CellKind, cleanCell, type Row } from "../table/rows.ts";
import { LENGTH, RATE, SIZE, TIME } from "../table/units.ts";
import { damaged, unpack } from "./unpack.ts";

type Grid = (CellObject | undefined)[][];

/** Spreadsheets show no more digits, so the rest is the noise of a formula such as 0.1 + 0.2. */
const DIGITS = 15;
const ERROR_TEXTS = new Map([
  [0x00, "#NULL!"],
  [0x07, "#DIV/0!"],
  [0x17, "#REF!"],
  [0x1d, "#NAME?"],
  [0x24, "#NUM!"],
  [0x2a, "#N/A"],
]);

/** The tables of an .xlsx workbook. A sheet whose name starts with # is a note, as such a column is. */
export function readWorkbook(bytes: Uint8Array, reading: Reading): Content[] {
  const book = parse(unpack(bytes));
  const names = book.SheetNames.filter((name) => !name.startsWith("#"));
  const hidden = names.filter((name) => book.Workbook?.Sheets?.[book.SheetNames.indexOf(name)]?.Hidden);
  const sheets = names
    .filter((name) => !hidden.includes(name))
    .map((name) => ({ name, rows: rowsOf(name, book.Sheets[name]) }))
    .filter(({ rows }) => rows.length > 0);
  const { contents, others } = readSheets(sheets, reading);
  if (hidden.length > 0) reading.warn(`passed over hidden sheets: ${listIds(hidden)}.`);
  if (others.length === sheets.length) {
    throw new InputError({
      fault: `no sheet has the header of a table${others.length > 0 ? ` (there is ${listIds(others)})` : ""}`,
      fix: 'Give links the columns "from" and "to", and flows "id", "source" and "destinations".',
    });
  }
  if (others.length > 0) reading.warn(`passed over sheets without a known header: ${listIds(others)}.`);
  return contents;
}

function parse(archive: Uint8Array): WorkBook {
  try {
    // Without WTF, a sheet that cannot be parsed is left out in silence.
    return read(archive, { dense: true, sheetStubs: true, cellNF: true, cellText: false, cellHTML: false, WTF: true });
  } catch {
    throw damaged();
  }
}

function rowsOf(sheet: string, data: WorkSheet | undefined): Row[] {
  const grid: Grid = data?.["!data"] ?? [];
  // A cell that is merged down a column holds for each of its rows.
  for (const { s: first, e: last } of data?.["!merges"] ?? []) {
    const cell = grid[first.r]?.[first.c];
    for (let row = first.r + 1; first.c === last.c && row <= Math.min(last.r, grid.length - 1); row++) {
      if (grid[row]?.some((other) => other?.v !== undefined)) grid[row][first.c] = cell;
    }
  }
  const rows: Row[] = [];
  let cellCount = 0;
  grid.forEach((stored, index) => {
    const read = stored.map((cell) => cell && textOf(cell));
    const length = read.findLastIndex((cell) => cell?.[0]) + 1;
    if (length === 0) return;
    if ((cellCount += length) > LIMITS.values) throw new InputError(pastLimit("cells", LIMITS.values));
    const cells = Array.from({ length }, (_, column) => read[column]?.[0] ?? "");
    rows.push({ line: index + 1, cells, sheet, kinds: read.map((cell) => cell?.[1]) });
  });
  return rows;
}

function textOf({ t: type, v: value, f: formula, z: format = "General" }: CellObject): [text: string, kind?: CellKind] {
  if (type === "e") return [ERROR_TEXTS.get(value as number) ?? "#VALUE!"];
  if (value === undefined || type === "z") return formula === undefined ? [""] : [`=${formula}`, "uncomputed"];
  if (typeof value !== "number") return [cleanCell(String(value).replace(/\r\n?/g, "\n"))];
  if (SSF.is_date(format)) return [SSF.format("yyyy-mm-dd hh:mm", value), "date"];
  return [numberText(Number(value.toPrecision(DIGITS)), String(format)), "number"];
}

/** With the leading zeros of a format such as `000`, and the unit of one such as `0.0 "ms"`. */
function numberText(value: number, format: string): string {
  if (/^0+$/.test(format) && Number.isInteger(value) && value >= 0) return String(value).padStart(format.length, "0");
  const unit = /^(?:General|[#0,.]*[#0])([ \\"][^;]*)$/i.exec(format)?.[1].replace(/[\\"]/g, "").trim();
  const isUnit =
    unit && [TIME, RATE, SIZE, LENGTH].some(({ exponentOf }) => exponentOf(unit.normalize("NFKC")) !== undefined);
  return isUnit ? `${value} ${unit}` : String(value);
}
