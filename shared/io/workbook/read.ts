import { type CellObject, read, utils, type WorkBook, type WorkSheet } from "@e965/xlsx";
import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";
import type { Opened, Reading } from "../input.ts";
import type { Row } from "../table/rows.ts";
import { openSheets, type StoredSheet } from "../table/sheets.ts";
import { type ShownCell, shownCell } from "./cells.ts";
import { type Stored, storedWorkbook } from "./stored.ts";
import { damaged } from "./unpack.ts";

type Grid = (CellObject | undefined)[][];

const COVERED: ShownCell = { text: "", kind: "covered" };
/** No table has more columns. */
const WIDEST_MERGE = 100;

/** The tables of a workbook. */
export function openWorkbook(bytes: Uint8Array, reading: Reading): Opened {
  const stored = storedWorkbook(bytes);
  const book = parse(stored);
  const sheets = book.SheetNames.flatMap((name, index): StoredSheet[] => {
    const data: WorkSheet = book.Sheets[name] ?? {};
    const hiddenOf = (lines: readonly { hidden?: boolean }[] = []): number[] =>
      lines.flatMap((line, at) => (line?.hidden ? at : []));
    const rangesThat = (effect: "strikes" | "rewords"): string[] =>
      stored.conditions?.flatMap((rule) => (rule.sheetIndex === index && rule[effect] ? rule.ranges : [])) ?? [];
    const struck = rangesThat("strikes").join(", ");
    if (struck && !name.startsWith("#")) {
      const advice = "They are read like any other, so delete what is not to be planned.";
      reading.warn(`sheet ${show(name)}: a conditional format may strike out cells in ${struck}. ${advice}`);
    }
    const sheet = {
      name,
      rows: rowsOf(name, data, stored, rangesThat("rewords")),
      isHidden: stored.hiddenSheets?.[index] ?? Boolean(book.Workbook?.Sheets?.[index]?.Hidden),
      hiddenLines: new Set(hiddenOf(data["!rows"]).map((at) => at + 1)),
      hiddenColumns: hiddenOf(data["!cols"]),
    };
    return sheet.rows.length > 0 ? [sheet] : [];
  });
  return openSheets(sheets, reading);
}

function parse({ bytes, mayHide }: Stored): WorkBook {
  const cells = { sheetStubs: true, cellNF: true, cellText: false, cellHTML: false, cellStyles: mayHide };
  try {
    // Without WTF, a sheet that cannot be parsed is left out in silence.
    return read(bytes, { ...cells, dense: true, WTF: true });
  } catch {
    // Only styles tell what is hidden, and an odd colour among them is no reason to refuse the tables.
    if (mayHide) return parse({ bytes, mayHide: false });
    throw damaged();
  }
}

function rowsOf(sheet: string, data: WorkSheet, stored: Stored, reworded: readonly string[]): Row[] {
  const grid = ((data["!data"] ?? []) as Grid).map((row) => row.map((cell) => cell && shownCell(cell, stored)));
  for (const { s: first, e: last } of reworded.map((range) => utils.decode_range(range))) {
    // A range of whole columns or rows has -1 for what it leaves open.
    grid.slice(Math.max(first.r, 0), last.r + 1 || undefined).forEach((row) =>
      row.forEach((cell, at) => {
        const isCovered = at >= first.c && (at <= last.c || last.c < 0);
        if (isCovered && (cell?.kind === "number" || cell?.kind === "rounded"))
          row[at] = { ...cell, kind: "conditional" };
      }),
    );
  }
  // A cell that is merged downwards holds for each of its rows.
  for (const { s: first, e: last } of data["!merges"] ?? []) {
    const cell = grid[first.r]?.[first.c];
    for (let row = first.r; cell?.text && row <= Math.min(last.r, grid.length - 1); row++) {
      if (row > first.r && !grid[row]?.some((other, at) => other?.text && (at < first.c || at > last.c))) continue;
      for (let at = first.c; at <= Math.min(last.c, first.c + WIDEST_MERGE); at++)
        grid[row][at] = at === first.c ? cell : COVERED;
    }
  }
  const rows: Row[] = [];
  let cellCount = 0;
  grid.forEach((shown, index) => {
    const length = shown.findLastIndex((cell) => cell?.text) + 1;
    if (length === 0) return;
    if ((cellCount += length) > LIMITS.values) throw new InputError(pastLimit("cells", LIMITS.values));
    const cells = Array.from({ length }, (_, column) => shown[column]?.text ?? "");
    rows.push({
      line: index + 1,
      cells,
      sheet,
      kinds: shown.map((cell) => cell?.kind),
      numbers: shown.map((cell) => cell?.number),
    });
  });
  return rows;
}
