import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../model/errors.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";

/** A row that is not empty. Its cells are trimmed, and its last cell is filled. */
export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Sheet {
  /** With `\n` for every line end. */
  readonly text: string;
  /** Those that the file may use. */
  readonly delimiters: readonly string[];
}

/** Titles and the header lie within so many rows of the top. */
const TOP_ROWS = 40;
const DELIMITERS = [",", ";", "\t", "|"];
const INVISIBLE_EDGE = /^[\s\u200b-\u200f\u2060]|[\s\u200b-\u200f\u2060]$/;

export function rowError({ line }: Pick<Row, "line">, fault: string, fix: string): InputError {
  return new InputError({ place: `line ${line}`, fault, fix });
}

export function openSheet(raw: string): Sheet {
  checkSize(raw);
  const text = raw.replace(/\r\n?/g, "\n");
  // Excel's way to declare the delimiter.
  const declared = /^"?sep=(.)"?[,;\t]*(?=\n)/i.exec(text);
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
export function topRows({ text }: Sheet, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    split(text, delimiter, rows, TOP_ROWS);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return rows;
}

export function allRows({ text }: Sheet, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    split(text, delimiter, rows);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const isUnclosed = error.code === "CSV_QUOTE_NOT_CLOSED";
    const last = rows.at(-1)?.line ?? 0;
    const place = isUnclosed ? `line ${last + 1} or just below` : `line ${Number(error.lines)}`;
    const fault = isUnclosed ? "a quote is opened and never closed" : "text follows a closing quote";
    throw new InputError({ place, fault, fix: 'Put quotes around the whole cell, and write a quote inside it as "".' });
  }
  return rows;
}

function split(text: string, delimiter: string, rows: Row[], most?: number): void {
  parse(text, {
    delimiter,
    record_delimiter: "\n",
    ltrim: true,
    rtrim: true,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    skip_records_with_empty_values: true,
    to: most,
    on_record(record: string[], { lines }) {
      const swallowed = record.find((cell) => cell.includes("\n") && holdsRow(cell, delimiter, record.length));
      if (swallowed !== undefined && most === undefined) {
        const row = { line: lines - swallowed.split("\n").length + 1 };
        throw rowError(row, "a quote that opens here takes in the rows below", "Close the quote, or remove it.");
      }
      const cells = record.map(clean);
      while (cells.at(-1) === "") cells.pop();
      if (cells.length > 0) rows.push({ line: lines, cells });
      return most === undefined ? null : record;
    },
  });
}

function holdsRow(cell: string, delimiter: string, width: number): boolean {
  return cell
    .split("\n")
    .slice(1)
    .some((line) => line.split(delimiter).length >= Math.max(3, width - 1));
}

function clean(cell: string): string {
  let text = cell;
  if (INVISIBLE_EDGE.test(text)) text = text.replace(/[\u200b\u200e\u200f\u2060]/g, "").trim();
  // ="007" is how exports stop Excel from dropping zeros.
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}
