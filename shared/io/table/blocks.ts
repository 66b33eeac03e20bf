// Several tables in one sheet or file.
import { type Row, TOP_ROWS } from "./rows.ts";

/** The kind of table that a row heads, if it leaves no doubt. */
type KindOf = (row: Row) => unknown;

/** The rows of each table, from its titles on. `first` is the topmost header. */
export function stackedBlocks(rows: readonly Row[], first: { row: Row; kind: unknown }, kindOf: KindOf): Row[][] {
  const starts = [0];
  let current = first;
  const followsGap = (index: number): boolean => rows[index].line > rows[index - 1].line + 1;
  rows.forEach((row, index) => {
    const kind = row.line > first.row.line && kindOf(row);
    if (!kind || row.cells.join() === current.row.cells.join()) return;
    let top = index;
    while (!followsGap(top) && rows[top - 1].cells.filter(Boolean).length === 1) top--;
    // A flow may be called "flow", and go from "talker" to "listener".
    if (kind === current.kind && !followsGap(top) && top === index) return;
    starts.push(followsGap(top) ? top : index);
    current = { row, kind };
  });
  return starts.map((start, at) => rows.slice(start, starts[at + 1]));
}

/** The rows of each table that empty columns set apart. Cells keep their index, so that faults name the right one. */
export function blocksSideBySide(rows: readonly Row[], kindOf: KindOf): (readonly Row[])[] {
  const used = new Set<number>();
  for (const { cells } of rows) cells.forEach((cell, index) => cell && used.add(index));
  const edges = [...used].filter((index) => !used.has(index - 1)).sort((a, b) => a - b);
  const top = rows.slice(0, TOP_ROWS);
  const starts = edges.filter((from, at) => edges.length > 1 && within(top, from, edges[at + 1]).some(kindOf));
  return starts.length < 2 ? [rows] : starts.map((from, at) => within(rows, at === 0 ? 0 : from, starts[at + 1]));
}

function within(rows: readonly Row[], from: number, to: number | undefined): Row[] {
  return rows.flatMap((row) => {
    const length = row.cells.slice(0, to).findLastIndex(Boolean) + 1;
    if (length <= from) return [];
    return { ...row, cells: row.cells.slice(0, length).fill("", 0, from) };
  });
}
