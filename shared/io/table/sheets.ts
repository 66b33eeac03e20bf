import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import type { Warn } from "../../model/newer-documents.ts";
import type { Unread } from "../../model/unread.ts";
import { listIds, quote } from "../../support/text.ts";
import type { Content, Opened, Reading } from "../input.ts";
import { blocksSideBySide, cellsOutside, stripsOf, within } from "./blocks.ts";
import { plainName } from "./columns.ts";
import { decimalsOf } from "./decimals.ts";
import { isNoteHeading, matchColumn } from "./headings.ts";
import { countLogHeadings, LOG_NAME } from "./logs.ts";
import { headingMappedBy } from "./mapping.ts";
import { type Block, blocksOf, certainKindOf, FLOWS, LINKS, NODES, SETTINGS, tableOf } from "./recognise.ts";
import { columnLetters, placeOf, type Row } from "./rows.ts";
import { noteMappings } from "./settings-table.ts";
import type { Table } from "./table.ts";

/** A sheet that is not empty. */
export interface StoredSheet {
  readonly name: string;
  readonly rows: readonly Row[];
  readonly isHidden: boolean;
  readonly hiddenLines: ReadonlySet<number>;
  readonly hiddenColumns: readonly number[];
}

type SheetBlock = Block & { readonly sheet: StoredSheet };

const NAMES = ["id", "label"];
const ENDS = ["from", "to", "source", "destinations"];

/** A sheet whose name starts with # is a note, as such a column is. */
export function openSheets(stored: readonly StoredSheet[], reading: Reading): Opened {
  const sheets = stored.filter(({ name }) => !name.startsWith("#"));
  const mapping = sheets.filter(
    ({ isHidden, rows }) => !isHidden && rows.some(({ cells }) => cells.some(headingMappedBy)),
  );
  for (const { kind, header, rows } of tablesOn(mapping, reading))
    if (kind === SETTINGS) noteMappings(header, rows, reading);
  return () => readSheets(sheets, reading);
}

function readSheets(sheets: readonly StoredSheet[], reading: Reading): Content[] {
  const unlessRefused = <T>(action: () => T): T[] => {
    try {
      return [action()];
    } catch (error) {
      return reading.faults.lose(error, reading.file);
    }
  };
  const [shown, hidden] = [false, true].map((isHidden) => sheets.filter((sheet) => sheet.isHidden === isHidden));
  const all = blocksOn(shown, reading, reading.warn);
  const blocks = all.filter((block) => !isOtherList(block, all));
  const tables = blocks.flatMap((block) =>
    unlessRefused(() => ({ ...block.kind, ...tableOf(withoutSideLists(block, reading.warn), reading) })),
  );
  const decimalMark = decimalsOf(tables, undefined, reading.warn);
  const contents = tables.flatMap((table) => unlessRefused(() => table.read({ ...table, decimalMark })));
  if (hidden.length > 0) reading.warn(`passed over hidden sheets: ${listIds(hidden.map(({ name }) => name))}.`);
  const others = shown.filter((sheet) => !blocks.some((block) => block.sheet === sheet)).map(({ name }) => name);
  if (blocks.length === 0) {
    throw new InputError({
      code: "wrong-document",
      fault: `no sheet has the header of a table${others.length > 0 ? ` (there is ${listIds(others)})` : ""}`,
      fix: 'Give links the columns "from" and "to", and flows "id", "source" and "destinations".',
    });
  }
  if (others.length > 0) reading.warn(`passed over sheets without a known header: ${listIds(others)}.`);
  for (const { sheet, header } of all.filter(
    (block) => !blocks.includes(block) && !others.includes(block.sheet.name),
  )) {
    reading.warn(
      `sheet ${show(sheet.name)}: passed over the list under row ${header.line}, which is no part of a plant.`,
    );
  }
  for (const block of blocks) warnOfHiddenCells(block, reading);
  const read = blocks.map(({ sheet, kind }) => `${kind.name} from ${quote(sheet.name)}`);
  reading.options.onNote?.(`${reading.file}: read ${read.join(", ")}.`);
  // A log that names what was removed is no sign of an accident.
  const isLog = ({ name }: StoredSheet): boolean => others.includes(name) && LOG_NAME.test(name);
  const unread = sheets.flatMap((sheet) => (isLog(sheet) ? [] : unreadOf(sheet, tables, reading)));
  return contents.map((content, index) => (index === 0 ? { ...content, unread } : content));
}

function blocksOn(sheets: readonly StoredSheet[], reading: Reading, warn?: Warn): SheetBlock[] {
  return sheets.flatMap((sheet) =>
    blocksSideBySide(sheet.rows, (row) => certainKindOf(row, reading))
      .flatMap((rows) => blocksOf(rows, reading, warn))
      .map((block) => ({ ...block, sheet })),
  );
}

function tablesOn(sheets: readonly StoredSheet[], reading: Reading): SheetBlock[] {
  return blocksOn(sheets, reading).filter((block, _, all) => !isOtherList(block, all));
}

/** The cells below the header, in the columns with one of these keys. */
function cellsOf({ kind, header, rows }: Block, ...keys: string[]): string[] {
  const indexes = header.cells.flatMap((heading, index) =>
    keys.includes(matchColumn(kind.columns, heading)?.key ?? "") ? index : [],
  );
  return rows.flatMap(({ line, cells }) => (line > header.line ? indexes.flatMap((index) => cells[index] || []) : []));
}

/** A change log has a "from" and a "to" as well, a parts list a "name" and a "type", and a cover sheet "values". */
function isOtherList(block: SheetBlock, all: readonly SheetBlock[]): boolean {
  const { kind, header, rows, sheet } = block;
  if (kind === SETTINGS) {
    return (
      !/setting|parameter|option|config/i.test(sheet.name) &&
      !header.cells.some((cell) => plainName(cell) === "setting")
    );
  }
  const isNamed = kind.sheetName?.test(sheet.name) ?? true;
  if (isBare(block)) {
    const full = all.filter((other) => !isBare(other));
    const nodes = new Set(full.flatMap((other) => cellsOf(other, ...(other.kind === NODES ? ["id"] : ENDS))));
    const isSheetsOwn = isNamed && all.find((other) => other.sheet === sheet) === block;
    const mayBeLog = LOG_NAME.test(sheet.name) || (!isSheetsOwn && full.some((other) => other.kind === LINKS));
    if (mayBeLog && nodes.size > 0 && !cellsOf(block, ...ENDS).some((name) => nodes.has(name))) return true;
  }
  const headings = header.cells.filter((cell) => cell !== "" && !isNoteHeading(cell));
  const known = headings.filter((heading) => matchColumn(kind.columns, heading)).length;
  const hasSwitches = (): boolean => rows.some(({ cells }) => cells.some((cell) => /^(switch|bridge)$/i.test(cell)));
  return !isNamed && known <= 3 && (headings.length >= 2 * known || (kind === NODES && !hasSwitches()));
}

/** It has two ends, and nothing that only a cable or a flow has. */
function isBare({ kind, header }: Block): boolean {
  const keys = header.cells
    .flatMap((heading) => matchColumn(kind.columns, heading)?.key ?? [])
    .filter((key) => !NAMES.includes(key));
  return keys.length === 2 && keys.every((key) => ENDS.includes(key));
}

/** Beyond an empty column there may be more of the table, or a list with a "name" of its own. */
function withoutSideLists(block: Block, warn: Warn): Block {
  const { kind, header, rows } = block;
  const strips = stripsOf(rows.filter(({ line }) => line >= header.line)).map(({ from, to = Infinity }) => {
    const headings = header.cells.slice(from, to).filter(Boolean);
    const keys = headings.flatMap((heading) => matchColumn(kind.columns, heading)?.key ?? []);
    return { from, to, headings, keys, isNamed: keys.some((key) => NAMES.includes(key)) };
  });
  const [main, ...others] = strips.sort((a, b) => b.keys.length - a.keys.length);
  const lists = others.filter(({ from, headings, keys, isNamed }) => {
    const isList =
      keys.every((key) => NAMES.includes(key)) &&
      (countLogHeadings(headings) > 1 || (isNamed && main.isNamed && headings.length > 1));
    const where = `${placeOf(header, from)}: the columns ${listIds(headings)}, which an empty column sets apart,`;
    if (isList) warn(`${where} are passed over as a list of their own.`);
    else if (keys.length > 0 && keys.length < headings.filter((heading) => !isNoteHeading(heading)).length)
      warn(`${where} are read with the ${kind.name}. If they are a list of their own, put # before each heading.`);
    return isList;
  });
  if (lists.length === 0) return block;
  const isKept = (index: number): boolean => !lists.some(({ from, to }) => index >= from && index < to);
  return { ...block, header: within([header], isKept)[0], rows: within(rows, isKept) };
}

/** What is passed over must not take flows or cables out of a running plant unseen, so a sync must know of it. */
function unreadOf(sheet: StoredSheet, tables: readonly Table[], reading: Reading): Unread[] {
  const own = tables.filter(({ header }) => header.sheet === sheet.name);
  const state = sheet.isHidden ? "hidden" : "passed over";
  const what = `${own.length > 0 ? "a part of " : ""}sheet ${show(sheet.name)} of ${reading.file} is ${state}`;
  const names = cellsOutside(sheet.rows, own);
  // Equipment and settings can lose values too, and other tools' tables write names in their own ways.
  const kinds = sheet.isHidden ? tablesOn([sheet], reading).map(({ kind }) => kind) : [];
  return [
    ...(names.length > 0 ? [{ what, names }] : []),
    ...kinds.flatMap((kind): Unread[] => (kind === FLOWS ? [] : [{ what, names: kind.signs ? undefined : "any" }])),
  ];
}

/** A filter is a way to look at a table, and takes nothing out of the plant. */
function warnOfHiddenCells({ kind, header, rows, sheet }: SheetBlock, { warn }: Reading): void {
  const lines = rows.flatMap(({ line }) => (line > header.line && sheet.hiddenLines.has(line) ? String(line) : []));
  const columns = sheet.hiddenColumns
    .filter((index) => matchColumn(kind.columns, header.cells[index] ?? ""))
    .map(columnLetters);
  for (const [noun, names] of [
    ["rows", lines],
    ["columns", columns],
  ] as const) {
    const list = `${names.slice(0, 10).join(", ")}${names.length > 10 ? ` and ${names.length - 10} more` : ""}`;
    if (names.length > 0)
      warn(
        `sheet ${show(sheet.name)}: hidden ${noun} are read like any other: ${list}. Delete what is not to be planned.`,
      );
  }
}
