import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import type { Warn } from "../input.ts";
import { allRows, type Row, rowError, type Sheet, topRows } from "./rows.ts";
import type { Table } from "./table.ts";

export interface Header<Kind> {
  readonly kind: Kind;
  readonly delimiter: string;
  readonly line: number;
}

/** The topmost row that `kindOf` knows as a header. Its delimiter is the file's. */
export function findHeader<Kind>(
  sheet: Sheet,
  kindOf: (row: Row, others: readonly Row[]) => Kind | undefined,
): Header<Kind> | undefined {
  let best: Header<Kind> | undefined;
  for (const delimiter of sheet.delimiters) {
    const rows = topRows(sheet, delimiter);
    for (const [index, row] of rows.entries()) {
      if (best && best.line <= row.line) break;
      const kind = kindOf(row, rows.toSpliced(index, 1));
      if (kind !== undefined) best = { kind, delimiter, line: row.line };
    }
  }
  return best;
}

/** The header and the rows below it. What stands above it is a title, unless it is shaped like the data. */
export function tableAt(sheet: Sheet, { delimiter, line }: Header<unknown>, warn: Warn): Table {
  const all = allRows(sheet, delimiter);
  const at = all.findIndex((row) => row.line === line);
  const header = all[at];
  // Tables joined end to end repeat their header.
  const isHeader = ({ cells }: Row): boolean => cells[0] === header.cells[0] && cells.join() === header.cells.join();
  const rows = withoutComments(all.slice(at + 1).filter((row) => !isHeader(row)));
  if (rows.length === 0) warn("it has a header and no rows.");
  const titles = all.slice(0, at);
  if (titles.length > 0) {
    const names = new Set(rows.flatMap((row) => row.cells.slice(1)).filter(Boolean));
    const stray = titles.find(({ cells }) => cells.slice(1).filter((cell) => names.has(cell)).length > 1);
    if (stray) {
      const fix = "Move the header to the top, or delete the row.";
      throw rowError(stray, `it looks like data, but stands above the header on line ${line}`, fix);
    }
  }
  for (const title of titles) warnOfTitle(title, warn);
  return { header, rows, warn };
}

export function warnOfTitle({ line, cells }: Row, warn: Warn): void {
  if (!cells[0].startsWith("#")) warn(`line ${line}: skipped ${show(cells.join(" ").trim())} as a title.`);
}

/** Drops lines of one cell that start with #. With more cells, it may be a row switched off or an id such as #1. */
export function withoutComments(rows: readonly Row[]): Row[] {
  const kept = rows.filter(({ cells }) => cells.length > 1 || !cells[0].startsWith("#"));
  const marked = kept.filter(({ cells }) => cells[0].startsWith("#"));
  if (marked.length === 0 || (marked.length === kept.length && !marked.some(({ cells }) => /^#\s/.test(cells[0]))))
    return kept;
  const fault = `${show(marked[0].cells[0])} may start a comment or be a name`;
  throw rowError(marked[0], fault, "Delete the row, or remove the #.");
}

/** Without a header, the delimiter is the one that gives most rows at least `leastCells` cells. */
export function headerlessRows(sheet: Sheet, leastCells: number): Row[] {
  const [best, second] = sheet.delimiters
    .map((delimiter) => ({
      delimiter,
      fitting: topRows(sheet, delimiter).filter((row) => row.cells.length >= leastCells).length,
    }))
    .sort((a, b) => b.fitting - a.fitting);
  if (best.fitting > 0 && best.fitting === second?.fitting) {
    throw new InputError({
      fault: `both ${show(best.delimiter)} and ${show(second.delimiter)} could be its delimiter`,
      fix: `Add a header, or a first line such as sep=${best.delimiter}`,
    });
  }
  return allRows(sheet, best.delimiter);
}
