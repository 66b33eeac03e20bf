import { type Advice, InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { pastLimit } from "../../model/limits.ts";
import { listIds, quote } from "../../support/text.ts";
import type { Content, Reading } from "../input.ts";
import type { Columns } from "./columns.ts";
import { doubtAbout } from "./doubts.ts";
import { isNoteHeading, type Match, matchingColumns } from "./headings.ts";
import { mappingOf } from "./mapping.ts";
import { checkNoSpreadsheetError } from "./names.ts";
import { type CellKind, placeOf, type Row } from "./rows.ts";
import { type Notation, NUMBER } from "./units.ts";

/** A row's values by column. Those in `Needed` are always there. */
export type Values<C extends Columns, Needed extends keyof C> = {
  [Key in keyof C]?: ReturnType<C[Key]["read"]>;
} & { [Key in Needed]: NonNullable<ReturnType<C[Key]["read"]>> };

export interface Table {
  readonly header: Row;
  readonly rows: readonly Row[];
  readonly reading: Reading;
  /** It is a table of flows, links or nodes, whose headings the user can map. */
  readonly isMappable?: boolean;
  readonly decimalMark?: Notation["decimalMark"];
}

const UNSTRIKE = "Delete what is struck out, or remove the line through it.";
const CELL_FAULTS: Readonly<Partial<Record<CellKind, Advice>>> = {
  date: { fault: "is a date or a time of day", fix: "Format the cell as text or as a number, and type it again." },
  uncomputed: {
    fault: "is a formula without a stored value that can be trusted",
    fix: "Open the workbook in a spreadsheet program, recalculate it all (Ctrl+Alt+F9, or Ctrl+Shift+F9 in LibreOffice), and save it as .xlsx.",
  },
  struck: { fault: "is struck out", fix: UNSTRIKE },
  "partly struck": { fault: "is partly struck out", fix: UNSTRIKE },
  unshown: { fault: "has a format that hides it, or that is not known", fix: "Give the cell the format General." },
};
/** These do no harm to a name. */
const NUMBER_FAULTS: typeof CELL_FAULTS = {
  scaled: {
    fault: "is shown as another number than it is",
    fix: "Give the cell the format General, and check its value.",
  },
  conditional: {
    fault: "has a conditional format that may show it with a unit or as another number",
    fix: "Type the unit into the cell, or take the number format out of the rule.",
  },
};
/** Most cells of a column repeat, and reading one anew takes far longer than looking it up. */
const MOST_REMEMBERED_CELLS = 10_000;

/** Notes a fault of a row, or of the cell at `index`. */
export function addFault(
  { header, reading }: Table,
  row: Row,
  { fault, fix, code = "bad-value" }: Advice,
  index?: number,
): void {
  const heading = index === undefined || row === header ? undefined : (header.headings ?? header.cells)[index];
  const place = placeOf(row, row === header && row.sheet === undefined ? undefined : index, heading);
  const kind = heading === undefined ? undefined : `${heading} ${fix}`;
  reading.faults.add(new InputError({ code, file: reading.file, place, fault, fix }), row, kind);
}

/** The value of a filled cell, or `undefined` after its fault is noted. */
export function readCell(table: Table, row: Row, index: number, { column, exponent }: Match): unknown {
  const [cell, kind] = [row.cells[index], row.kinds?.[index]];
  const { quantity } = column;
  try {
    const advice = kind && ((quantity && NUMBER_FAULTS[kind]) ?? CELL_FAULTS[kind]);
    if (advice) throw new InputError({ code: "unclear-cell", ...advice, fault: `${show(cell)} ${advice.fault}` });
    checkNoSpreadsheetError(cell);
    const number = quantity && row.numbers?.[index];
    // A count's format may say what it counts.
    const text = quantity === NUMBER ? number?.replace(/ [^%]+$/, "") : number;
    return column.read(text ?? cell, { exponent, decimalMark: kind ? () => "." : table.decimalMark });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const heading = (table.header.headings ?? table.header.cells)[index];
    const unit = error.code === "missing-value" && table.isMappable && column.unit;
    const more = unit
      ? ` For all of the column, give one as in ${mappingOf(heading, `${column.names[0]} (${unit.name})`, table.reading.options)}.`
      : "";
    addFault(
      table,
      row,
      error.with({ code: error.code === "bad-input" ? "bad-value" : error.code, fix: error.fix + more }),
      index,
    );
    return undefined;
  }
}

export function checkRowCount(rows: readonly Row[], most: number): void {
  if (rows.length > most) throw new InputError({ place: placeOf(rows[most]), ...pastLimit("rows", most) });
}

/**
 * Reads every row, and notes each fault. A row with a faulty cell is kept without it, so that its names can still be
 * checked, unless the cell is `needed`. `isWhole` tells whether all rows were kept.
 */
export function readRows<C extends Columns, Needed extends keyof C & string>(
  table: Table,
  columns: C,
  needed: readonly Needed[],
  alsoInHeader: readonly (keyof C & string)[] = [],
): { rowOf: Map<Values<C, Needed>, Row>; isWhole: boolean } {
  const { header, rows, reading } = table;
  const rowOf = new Map<Values<C, Needed>, Row>();
  const matches = matchHeader(table, columns);
  const absent = [...needed, ...alsoInHeader].filter((key) => !matches.some((match) => match?.key === key));
  for (const key of reading.faults.hasRow(header) ? [] : absent) {
    addFault(table, header, {
      code: "missing-value",
      fault: `the column ${quote(columns[key].names[0])} is missing`,
      fix: "Add it.",
    });
  }
  if (absent.length > 0) return { rowOf, isWhole: false };
  // In the order of `columns`, so that the file's own order does not show in the result.
  const read = Object.keys(columns).flatMap((key) =>
    matches.flatMap((match, index) => (match?.key === key ? { match, index, known: new Map<string, unknown>() } : [])),
  );
  warnOfSpills(table, matches);
  // In a workbook, a row may hold nothing but a note beside the table.
  const indexes = read.map(({ index }) => index);
  const filled = header.sheet === undefined ? rows : shownRows(table, indexes);
  for (const row of filled) {
    if (row.cells.length > header.cells.length && row.sheet === undefined) {
      const fault = `it has ${row.cells.length} cells, and the header has ${header.cells.length}`;
      const fix = "Put quotes around a cell that holds a list or a decimal comma, or name the column.";
      addFault(table, row, { fault, fix });
      continue;
    }
    if (
      table.isMappable &&
      indexes.length > 1 &&
      row.cells.findIndex(Boolean) === row.cells.length - 1 &&
      !reading.isUpdate
    ) {
      const fault = `the row holds only ${show(row.cells.at(-1))}`;
      addFault(table, row, {
        code: "missing-value",
        fault,
        fix: "If it is a heading or a note, put # before it. If another list starts here, move it to a sheet or file of its own. If not, fill in the row.",
      });
      continue;
    }
    const record: Record<string, unknown> = {};
    for (const { match, index, known } of read) {
      const cell = row.cells[index];
      if (!cell) continue;
      const isText = !row.kinds?.[index];
      const value = (isText ? known.get(cell) : undefined) ?? readCell(table, row, index, match);
      if (isText && known.size < MOST_REMEMBERED_CELLS && typeof value !== "object") known.set(cell, value);
      if (value !== undefined) record[match.key] = value;
    }
    if (hasValues(table, row, record, columns, needed)) rowOf.set(record as Values<C, Needed>, row);
  }
  return { rowOf, isWhole: rowOf.size === filled.length && !reading.faults.hasRow(header) };
}

/** Of a sheet's rows, those that a person would take for the table's. `indexes` are the columns that are read. */
function shownRows({ header, rows, reading }: Table, indexes: readonly number[]): Row[] {
  const notes = new Map<string, { place: string; count: number }>();
  const note = (text: string, row: Row, index?: number): void => {
    const { place = placeOf(row, index), count = 0 } = notes.get(text) ?? {};
    notes.set(text, { place, count: count + 1 });
  };
  const shown = rows.filter((row) => {
    const { cells, kinds = [] } = row;
    const filled = indexes.filter((index) => cells[index]);
    if (filled.length === 0) return false;
    if (filled.every((index) => kinds[index] === "struck")) {
      reading.warn(`${placeOf(row)}: left out ${show(cells[Math.min(...filled)])}, which is struck out.`);
      return false;
    }
    // A heading of a section.
    if (filled.length === 1 && kinds[filled[0] + 1] === "covered") return false;
    for (const index of indexes) {
      if (kinds[index] === "covered")
        note("it is merged with the cell to its left, and gives no value of its own", row, index);
      if (kinds[index] === "rounded")
        note(`${show(header.cells[index])} is read with more digits than its format shows`, row, index);
    }
    return true;
  });
  for (const [text, { place, count }] of notes)
    reading.warn(`${place}${count > 1 ? ` and ${count - 1} more` : ""}: ${text}.`);
  return shown;
}

/** The column of each field that the table has. */
export function headingsOf({ header }: Table, columns: Columns): NonNullable<Content["headings"]> {
  const entries = assignColumns(header, columns).matches.flatMap((match, index) =>
    match ? [[match.key, { heading: (header.headings ?? header.cells)[index], index }] as const] : [],
  );
  return new Map(entries);
}

/** Notes a fault unless the row has a value for each of `keys`. */
export function hasValues(table: Table, row: Row, record: object, columns: Columns, keys: readonly string[]): boolean {
  const empty = keys.find((key) => !(key in record));
  if (empty && !table.reading.faults.hasRow(row)) {
    const fault = `the row that starts with ${show(row.cells.find(Boolean))} has no ${quote(columns[empty].names[0])}`;
    addFault(table, row, { code: "missing-value", fault, fix: "Fill it in, or delete the row." });
  }
  return empty === undefined;
}

/** A comma without quotes pushes a second listener, or a number's decimals, into the note beside it. */
function warnOfSpills({ header, rows, reading }: Table, matches: readonly (Match | undefined)[]): void {
  if (header.sheet !== undefined || reading.faults.hasRow(header)) return;
  matches.forEach((match, index) => {
    const before = matches[index - 1];
    const isIgnored = header.headings && header.headings[index] !== header.cells[index];
    if (match || !before || isIgnored) return;
    const isList = before.key === "destinations";
    const isNote = isNoteHeading(header.cells[index].replace(/^#/, ""));
    const hasOnlyNumbers = rows.every(({ cells }) => /^([\d.]+ ?\p{L}*)?$/u.test(cells[index] ?? ""));
    if (!isList && !isNote && hasOnlyNumbers) return;
    const names = new Set(isList ? rows.flatMap(({ cells }) => cells.filter((_, at) => matches[at])) : []);
    const spilt = rows.find(({ cells }) =>
      isList
        ? cells[index] && names.has(cells[index])
        : before.column.quantity && /^\d+$/.test(cells[index - 1]) && /^\d+( ?\p{L}{1,2})?$/u.test(cells[index] ?? ""),
    );
    if (!spilt) return;
    const advice = "If it belongs to the cell before it, put quotes around both.";
    reading.warn(`${placeOf(spilt)}: ${show(spilt.cells[index])} is read as a note. ${advice}`);
  });
}

/** Per header cell, the columns that it can name, and the one that it gets. */
function assignColumns(header: Row, columns: Columns): { candidates: Match[][]; matches: (Match | undefined)[] } {
  // A # before the first name may mark the whole line as the header.
  const candidates = header.cells.map((heading, index) =>
    isNoteHeading(heading) && index > 0 ? [] : matchingColumns(columns, heading),
  );
  const matches = candidates.map((): Match | undefined => undefined);
  // A name with two meanings takes the one that the other headings leave free, and other people's names come last.
  const turnOf = (index: number): number =>
    candidates[index].every(({ isOther }) => isOther) ? Infinity : candidates[index].length;
  for (const index of [...candidates.keys()].sort((a, b) => turnOf(a) - turnOf(b) || a - b)) {
    matches[index] = candidates[index].find(({ key }) => !matches.some((match) => match?.key === key));
  }
  return { candidates, matches };
}

/** Per header cell, its column. No filled cell is passed over in silence, unless its column is marked as a note. */
function matchHeader(table: Table, columns: Columns): (Match | undefined)[] {
  const { header, rows, reading } = table;
  const { cells: names, headings = names } = header;
  const { candidates, matches } = assignColumns(header, columns);
  const taken = new Set(matches.flatMap((match) => match?.key ?? []));
  const unused = headings.filter((heading, index) => {
    const [candidate] = candidates[index];
    if (matches[index] && header.kinds?.[index]?.endsWith("struck")) {
      addFault(
        table,
        header,
        { code: "unclear-cell", fault: `the heading ${show(heading)} is struck out`, fix: UNSTRIKE },
        index,
      );
    }
    if (heading === "" || matches[index] || (!candidate && isNoteHeading(names[index]))) return false;
    // A second name for a flow or a node does no harm. A second number may.
    if (candidate && (!candidate.isOther || candidate.column.quantity)) {
      const both = [matches.findIndex((match) => match?.key === candidate.key), index].map((at) => show(headings[at]));
      addFault(table, header, {
        code: "conflicting-values",
        fault: `the columns ${both.join(" and ")} mean the same`,
        fix: "Keep one of them.",
      });
      return false;
    }
    const filled = rows.filter((row) => row.cells[index]);
    const cells = filled.map((row) => row.cells[index]);
    const isBeside = (key: string, at: number): boolean =>
      Boolean(filled[at].cells[matches.findIndex((match) => match?.key === key)]);
    const doubt = doubtAbout({ heading, name: names[index], cells, isBeside }, columns, taken, reading.options);
    if (doubt) addFault(table, header, doubt, index);
    return !doubt;
  });
  if (unused.length > 0) {
    const noun = unused.length > 1 ? "columns" : "column";
    reading.warn(`${placeOf(header)}: passed over the ${noun} ${listIds(unused, 20)}. A # before a name marks a note.`);
  }
  checkUnnamedColumns(table);
  return matches;
}

/** In text they are a sign of cells that slipped. In a workbook, cells cannot slip, and people jot things beside a table. */
function checkUnnamedColumns(table: Table): void {
  const { header, rows, reading } = table;
  const isNumbered = header.cells[0] === "" && rows.every((row) => /^\d+$/.test(row.cells[0]));
  const isText = header.sheet === undefined;
  const isStray = (cell: string, index: number): boolean =>
    cell !== "" && (header.cells[index] ?? (isText ? "too long" : "")) === "" && !(index === 0 && isNumbered);
  if (isText && !header.cells.includes("")) return;
  const row = rows.find(({ cells }) => cells.some(isStray));
  if (!row) return;
  const index = row.cells.findIndex(isStray);
  const fault = `${show(row.cells[index])} is in a column without a name`;
  if (isText) addFault(table, row, { fault, fix: "Name the column." });
  else reading.warn(`${placeOf(row, index)}: ${fault}. Such cells are passed over.`);
}
