// Several tables in one sheet or file.
import { countLogHeadings } from "./logs.ts";
import { type Row, TOP_ROWS } from "./rows.ts";
import type { Table } from "./table.ts";

/** The kind of table that a row heads, if it leaves no doubt. */
type KindOf = (row: Row) => unknown;

/** The rows of each table, from its titles on. `first` is the topmost header. A log has no kind, and is left out. */
export function stackedBlocks(
  rows: readonly Row[],
  first: { row: Row; kind: unknown },
  kindOf: KindOf,
  onLog: (header: Row) => void,
): Row[][] {
  const blocks = [{ start: 0, ...first }];
  const followsGap = (index: number): boolean => rows[index].line > rows[index - 1].line + 1;
  rows.forEach((row, index) => {
    if (row.line <= first.row.line || isLone(row)) return;
    let [top, gap] = [index, followsGap(index) ? index : undefined];
    while (isLone(rows[top - 1])) if (followsGap(--top)) gap = top;
    // Above the topmost empty row, a lone cell is an unfinished row of the table before.
    const start = gap ?? top;
    const isApart = start < index || gap !== undefined;
    const [kind, current] = [kindOf(row), blocks[blocks.length - 1]];
    if (!kind && !(isApart && countLogHeadings(row.cells) > 1)) return;
    // A flow may be called "flow", and go from "talker" to "listener".
    if (kind === current.kind && !isApart) return;
    if (start < index || row.cells.join() !== current.row.cells.join()) blocks.push({ start, row, kind });
  });
  for (const { row, kind } of blocks) if (!kind) onLog(row);
  return blocks.flatMap(({ start, kind }, at) => (kind ? [rows.slice(start, blocks[at + 1]?.start)] : []));
}

function isLone({ cells }: Row): boolean {
  return cells.findIndex(Boolean) === cells.length - 1;
}

/** The runs of columns between those that are empty in all rows. */
export function stripsOf(rows: readonly Row[]): { from: number; to: number | undefined }[] {
  const used = new Set<number>();
  for (const { cells } of rows) cells.forEach((cell, index) => cell && used.add(index));
  const edges = [...used].filter((index) => !used.has(index - 1)).sort((a, b) => a - b);
  return edges.map((from, at) => ({ from, to: edges[at + 1] }));
}

/** The rows of each table that empty columns set apart. Cells keep their index, so that faults name the right one. */
export function blocksSideBySide(rows: readonly Row[], kindOf: KindOf): (readonly Row[])[] {
  const [strips, top] = [stripsOf(rows), rows.slice(0, TOP_ROWS)];
  const between = (some: readonly Row[], from: number, to = Infinity): Row[] =>
    within(some, (index) => index >= from && index < to);
  const starts = strips.filter(({ from, to }) => strips.length > 1 && between(top, from, to).some(kindOf));
  if (starts.length < 2) return [rows];
  return starts.map(({ from }, at) => between(rows, at === 0 ? 0 : from, starts[at + 1]?.from));
}

/** The rows with the cells of some columns only. */
export function within(rows: readonly Row[], isKept: (index: number) => boolean): Row[] {
  return rows.flatMap((row) => {
    const cells = row.cells.map((cell, index) => (isKept(index) ? cell : ""));
    cells.length = cells.findLastIndex(Boolean) + 1;
    const headings = row.headings && cells.map((cell, index) => cell && (row.headings?.[index] ?? cell));
    return cells.length > 0 ? { ...row, cells, ...(headings && { headings }) } : [];
  });
}

/** The text of every cell that none of the tables has under a heading. */
export function cellsOutside(rows: readonly Row[], tables: readonly Table[]): string[] {
  const texts = new Set<string>();
  const readers = tables.map(({ header, rows: own }) => ({
    header,
    lines: new Set(own.map(({ line }) => line)).add(header.line),
  }));
  for (const { line, cells } of rows) {
    const own = readers.filter(({ lines }) => lines.has(line));
    cells.forEach((cell, index) => cell && !own.some(({ header }) => header.cells[index]) && texts.add(cell));
  }
  return [...texts];
}
