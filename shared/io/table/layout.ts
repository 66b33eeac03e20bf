import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import type { Warn } from "../../model/newer-documents.ts";
import type { Reading } from "../input.ts";
import { isSpreadsheetError } from "./names.ts";
import { allRows, type DelimitedText, placeOf, type Row, rowError, topRows } from "./rows.ts";
import type { Table } from "./table.ts";

type KindOf<Kind> = (row: Row, others: readonly Row[]) => Kind | undefined;

/** The topmost row that `kindOf` knows as a header. */
export function headerAmong<Kind>(rows: readonly Row[], kindOf: KindOf<Kind>): { kind: Kind; row: Row } | undefined {
  for (const [index, row] of rows.entries()) {
    const kind = kindOf(row, rows.toSpliced(index, 1));
    if (kind !== undefined) return { kind, row };
  }
  return undefined;
}

/** The delimiter that gives the topmost header is the file's. */
export function findHeader<Kind>(
  text: DelimitedText,
  kindOf: KindOf<Kind>,
): { kind: Kind; delimiter: string; line: number } | undefined {
  const headers = text.delimiters.flatMap((delimiter) => {
    const header = headerAmong(topRows(text, delimiter), kindOf);
    return header ? { kind: header.kind, delimiter, line: header.row.line } : [];
  });
  return headers.sort((a, b) => a.line - b.line)[0];
}

/** The header on `line`, and the rows below it. What stands above it is a title, unless it is shaped like the data. */
export function tableAt(all: readonly Row[], line: number, reading: Reading): Table {
  const at = all.findIndex((row) => row.line === line);
  const header = all[at];
  const isText = header.sheet === undefined;
  // Tables joined end to end repeat their header.
  const isHeader = ({ cells }: Row): boolean => cells[0] === header.cells[0] && cells.join() === header.cells.join();
  const rows = withoutComments(all.slice(at + 1).filter((row) => !isHeader(row)));
  if (rows.length === 0) reading.warn(`${isText ? "it" : `sheet ${show(header.sheet)}`} has a header and no rows.`);
  const titles = all.slice(0, at);
  if (titles.some(({ cells }) => cells.length > 2)) {
    const names = new Set(rows.flatMap((row) => row.cells.slice(1)).filter(Boolean));
    const stray = titles.find(({ cells }) => cells.slice(1).filter((cell) => names.has(cell)).length > 1);
    if (stray) {
      const fault = `it looks like data, but stands above the header ${isText ? "on line" : "in row"} ${line}`;
      throw rowError(stray, fault, "Move the header to the top, or delete the row.");
    }
  }
  // In a workbook, a title of one cell cannot be a row with the wrong delimiter.
  for (const title of titles) if (isText || title.cells.filter(Boolean).length > 2) warnOfTitle(title, reading.warn);
  return { header, rows, reading };
}

export function warnOfTitle(row: Row, warn: Warn): void {
  if (!row.cells[0].startsWith("#")) warn(`${placeOf(row)}: skipped ${show(row.cells.join(" ").trim())} as a title.`);
}

/** Drops lines of one cell that start with #. With more cells, it may be a row switched off or an id such as #1. */
export function withoutComments(rows: readonly Row[]): Row[] {
  const isComment = (cell = ""): boolean => cell.startsWith("#") && !isSpreadsheetError(cell);
  const isMarked = ({ cells }: Row): boolean => isComment(cells[0]);
  const kept = rows.filter(({ cells }) => !isComment(cells.at(-1)) || cells.findIndex(Boolean) < cells.length - 1);
  const marked = kept.filter(isMarked);
  if (marked.length === 0 || (marked.length === kept.length && !marked.some(({ cells }) => /^#\s/.test(cells[0]))))
    return kept;
  const fault = `${show(marked[0].cells[0])} may start a comment or be a name`;
  throw rowError(marked[0], fault, "Delete the row, or remove the #.");
}

/** Without a header, the delimiter is the one that gives most rows at least `leastCells` cells. */
export function headerlessRows(text: DelimitedText, leastCells: number): Row[] {
  const [best, second] = text.delimiters
    .map((delimiter) => ({
      delimiter,
      fitting: topRows(text, delimiter).filter((row) => row.cells.length >= leastCells).length,
    }))
    .sort((a, b) => b.fitting - a.fitting);
  if (best.fitting > 0 && best.fitting === second?.fitting) {
    throw new InputError({
      fault: `both ${show(best.delimiter)} and ${show(second.delimiter)} could be its delimiter`,
      fix: `Add a header, or a first line such as sep=${best.delimiter}`,
    });
  }
  return allRows(text, best.delimiter);
}
