import { attempt, InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";

/** A row that is not empty. Its cells are trimmed, and its last cell is filled. */
export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** In a workbook: the sheet's name, and the kind of each cell that is not text. */
  readonly sheet?: string;
  readonly kinds?: readonly (CellKind | undefined)[];
  /** Cells are as the sheet shows them. For a formatted number, this has all its digits and the unit that it shows. */
  readonly numbers?: readonly (string | undefined)[];
  /** Of a header whose cells are mapped: the headings as they are written. */
  readonly headings?: readonly string[];
}

export type CellKind =
  | "number"
  /** A number that shows fewer digits than it has. */
  | "rounded"
  /** A number that shows as another, such as its thousands, without a unit to say so. */
  | "scaled"
  /** A number to which a rule may give a format with a unit or a scale. */
  | "conditional"
  /** Its format shows nothing, or nothing that is known. */
  | "unshown"
  | "date"
  | "uncomputed"
  | "struck"
  | "partly struck"
  /** A cell to its left is merged over it. */
  | "covered";

export interface DelimitedText {
  /** With `\n` for every line end. */
  readonly text: string;
  /** Those that the file may use. */
  readonly delimiters: readonly string[];
}

/** Titles and the header lie within so many rows of the top. */
export const TOP_ROWS = 40;
const DELIMITERS = [",", ";", "\t", "|"];
/** These come along with text pasted from web pages. The joiners, which some scripts need, are not among them. */
const ZERO_WIDTH = /[\u200b\u200e\u200f\u2060\ufeff]/;

/** As in `line 7, column "period"`, or `sheet "Flows", cell D7 ("period")`. */
export function placeOf({ line, sheet }: Omit<Row, "cells">, index?: number, heading?: string): string {
  if (sheet === undefined) return `line ${line}${index === undefined ? "" : `, column ${show(heading ?? index + 1)}`}`;
  if (index === undefined) return `sheet ${show(sheet)}, row ${line}`;
  return `sheet ${show(sheet)}, cell ${columnLetters(index)}${line}${heading ? ` (${show(heading)})` : ""}`;
}

export function columnLetters(index: number): string {
  return (index < 26 ? "" : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

export function rowError(row: Omit<Row, "cells">, fault: string, fix: string): InputError {
  return new InputError({ code: "bad-syntax", place: placeOf(row), fault, fix });
}

export function openText(raw: string): DelimitedText {
  checkSize(raw);
  const text = raw.replace(/\r\n?/g, "\n");
  // Excel's way to declare the delimiter.
  const declared = /^"?sep=([,;\t|])"?[,;\t]*(?=\n)/i.exec(text);
  if (declared) return { text: text.slice(declared[0].length), delimiters: [declared[1]] };
  const used = DELIMITERS.filter((delimiter) => text.includes(delimiter));
  return { text, delimiters: used.length > 0 ? used : [","] };
}

/** Counts rows and cells before any is built. */
function checkSize(text: string): void {
  let rows = 0;
  let cells = 0;
  let cellsInRow = 0;
  let isFilled = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "\n" || character === "\r") {
      if (isFilled && ++rows > LIMITS.flows + TOP_ROWS) throw new InputError(pastLimit("rows", LIMITS.flows));
      if (++cells > LIMITS.values) throw new InputError(pastLimit("cells", LIMITS.values));
      cellsInRow = 0;
      isFilled = false;
    } else if (character === "," || character === ";" || character === "\t" || character === "|") {
      if (++cells > LIMITS.values) throw new InputError(pastLimit("cells", LIMITS.values));
      if (++cellsInRow > LIMITS.nodes) throw new InputError(pastLimit("cells in one row", LIMITS.nodes));
    } else if (character !== " ") {
      isFilled = true;
    }
  }
}

/** The first rows as they are with `delimiter`, up to any fault. */
export function topRows({ text }: DelimitedText, delimiter: string): Row[] {
  const rows: Row[] = [];
  attempt(() => split(text, delimiter, rows, TOP_ROWS));
  return rows;
}

export function allRows({ text }: DelimitedText, delimiter: string): Row[] {
  const rows: Row[] = [];
  split(text, delimiter, rows, Number.POSITIVE_INFINITY);
  return rows;
}

/** RFC 4180, with spaces allowed around quotes. csv-parse builds an Error per ragged row, and paths are ragged. */
function split(text: string, delimiter: string, rows: Row[], most: number): void {
  for (let start = 0, line = 1; start < text.length && rows.length < most; line++) {
    let end = lineEnd(text, start);
    const firstLine = text.slice(start, end);
    const row = { line, cells: firstLine.split(delimiter) };
    if (firstLine.includes('"')) {
      [row.cells, end] = splitQuoted(text, start, delimiter, line);
      line += text.slice(start, end).split("\n").length - 1;
      if (row.cells.some((cell) => holdsRow(cell, delimiter, row.cells.length))) throw unclosedQuote(row.line);
    }
    row.cells = row.cells.map(cleanCell);
    while (row.cells.at(-1) === "") row.cells.pop();
    if (row.cells.length > 0) rows.push(row);
    start = end + 1;
  }
}

function lineEnd(text: string, start: number): number {
  const end = text.indexOf("\n", start);
  return end < 0 ? text.length : end;
}

function unclosedQuote(line: number): InputError {
  return rowError(
    { line },
    "a quote is not closed at the end of its cell",
    'Close it, and write a quote inside a cell as "".',
  );
}

/** The cells of the row at `start`, and where the row ends: a quoted cell may span lines. */
function splitQuoted(text: string, start: number, delimiter: string, line: number): [cells: string[], end: number] {
  const cellEnd = (from: number): number => {
    let at = from;
    while (at < text.length && text[at] !== delimiter && text[at] !== "\n") at++;
    return at;
  };
  const cells: string[] = [];
  for (let at = start; ; ) {
    let end = cellEnd(at);
    let cell = text.slice(at, end);
    if (cell.trimStart().startsWith('"')) {
      const open = text.indexOf('"', at);
      let close = text.indexOf('"', open + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) throw unclosedQuote(line);
      if (close >= end) end = cellEnd(close + 1);
      if (text.slice(close + 1, end).trim() === "") cell = text.slice(open + 1, close).replaceAll('""', '"');
      // Text after the quotes, as in the title `"Hall 2" flows`, makes them ordinary characters.
      else if (close >= at + cell.length) throw unclosedQuote(line);
    }
    cells.push(cell);
    if (text[end] !== delimiter) return [cells, end];
    at = end + 1;
  }
}

function holdsRow(cell: string, delimiter: string, width: number): boolean {
  return (
    cell.includes("\n") &&
    cell
      .split("\n")
      .slice(1)
      .some((line) => line.split(delimiter).length >= Math.max(3, width - 1))
  );
}

export function cleanCell(cell: string): string {
  const text = (ZERO_WIDTH.test(cell) ? cell.split(ZERO_WIDTH).join("") : cell).trim();
  if (text === "-" || text === "–" || text === "—") return "";
  // ="007" is how exports stop Excel from dropping zeros.
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}
