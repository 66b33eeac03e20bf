import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import type { Content, Warn } from "../input.ts";
import { plainName, readId } from "./columns.ts";
import { headerlessRows, warnOfTitle, withoutComments } from "./layout.ts";
import { type Row, rowError, type Sheet } from "./rows.ts";
import { inCell } from "./table.ts";

const LEAST_CELLS = 3;
const ID_HEADING = /^((flow|stream)s?(id|name|no)?|id|name)$/;
const HOP_HEADING = /^((path)?(node|hop|via|switch|bridge)(s|es)?(ids?)?|path|route)(\d*|n)$/;
const END_HEADING = /^(source|src|talker|from|start|destination|dest|dst|listener|target|to|end|host)?$/;

/** As in `id,node,node,…` or `Flow;Source;Hop 1;Destination`. */
export function isPathHeader({ cells }: Row, below: readonly Row[]): boolean {
  const [first, ...rest] = cells.map(plainName);
  if (!ID_HEADING.test(first) || !rest.some((name) => HOP_HEADING.test(name))) return false;
  if (!rest.every((name) => HOP_HEADING.test(name) || END_HEADING.test(name))) return false;
  // A flows table has a whole path in one cell.
  if (rest.some((name) => name === "path" || name === "route")) {
    return rest.length === 1 ? below.some((row) => row.cells.length > 2) : new Set(rest).size < rest.length;
  }
  // A flow may be called "flow" and pass "node1".
  return !below.some((row) => row.cells.join() !== cells.join() && sharesNode(row, new Set(cells.slice(1))));
}

function sharesNode({ cells }: Row, nodes: ReadonlySet<string>): boolean {
  return cells.some((cell, index) => index > 0 && cell !== "" && nodes.has(cell));
}

export function readPathRows(rows: readonly Row[], header?: Row): Content {
  const data = rows.filter((row) => row.cells.join() !== header?.cells.join());
  // Under a header that names the destination's column, short paths leave hop columns empty.
  const mayHaveGaps =
    header !== undefined && /^(dest|dst|listener|target|to$|end)/.test(plainName(header.cells.at(-1) ?? ""));
  const checkedIds = new Set<string>();
  const flows = data.map((row): ProblemFlow => {
    const gap = row.cells.findIndex((cell, index) => cell === "" && !(mayHaveGaps && index > 1));
    if (gap >= 0) throw rowError(row, `cell ${gap + 1} is empty`, "Fill in the name, or close the gap.");
    row.cells.forEach((cell, index) => {
      if (cell !== "" && !checkedIds.has(cell)) inCell(row, index + 1, () => readId(cell));
      if (index > 0) checkedIds.add(cell);
    });
    const [id, ...path] = row.cells.filter(Boolean);
    if (path.length >= 2) return { id, path };
    const fix = "Write id,node,node,… with one delimiter throughout the file, or delete the row.";
    throw rowError(row, `${show(id)} is not followed by a path of at least two nodes`, fix);
  });
  return { format: "path CSV", flows, lines: data.map((row) => row.line) };
}

/** Any text without a known header ends up here, so whatever is not plainly a list of paths is refused. */
export function readHeaderlessPaths(sheet: Sheet, warn: Warn): Content {
  const all = headerlessRows(sheet, LEAST_CELLS);
  const start = all.findIndex(({ cells }) => cells.length >= LEAST_CELLS && !/^#\s/.test(cells[0]));
  if (start < 0) {
    throw new InputError({
      fault: `it is in no known format: it starts with ${show(sheet.text.trimStart().split("\n", 1)[0])}`,
      fix: "Give JSON, a table with a header, or rows of id,node,node,… with commas, semicolons or tabs.",
    });
  }
  const rows = withoutComments(all.slice(start));
  const [first, ...others] = rows;
  const otherNodes = new Set(others.flatMap((row) => row.cells.slice(1)));
  for (const title of all.slice(0, start)) {
    const words = title.cells.flatMap((cell) => cell.split(/[,;\t|]/)).map((word) => word.trim());
    const isLikeData = words.slice(1).some((word) => otherNodes.has(word) || first.cells.includes(word));
    if (!title.cells[0].startsWith("#") && (isLikeData || shapeOf(words[0]) === shapeOf(first.cells[0]))) {
      return readPathRows([title]);
    }
    warnOfTitle(title, warn);
  }
  if (others.length > 0) {
    checkOuterRow(first, others, warn);
    if (others.length > 1) checkOuterRow(others[others.length - 1], rows.slice(0, -1), warn);
  }
  return readPathRows(rows);
}

/** `f12` and `f7` have one shape. */
function shapeOf(id: string): string {
  return id.replace(/\d+/g, "0");
}

/** An unknown header, a title with commas or a total would pass for a flow between nodes of its own. */
function checkOuterRow(row: Row, others: readonly Row[], warn: Warn): void {
  const nodes = new Set(row.cells.slice(1));
  if (others.some((other) => sharesNode(other, nodes))) return;
  const shapes = new Set(row.cells.map(shapeOf));
  if (others.some((other) => other.cells.some((cell) => shapes.has(shapeOf(cell))))) return;
  const text = show(row.cells.join(","));
  const isNumbered = ({ cells }: Row): boolean => /\d/.test(cells[0]);
  const isHeading = ID_HEADING.test(plainName(row.cells[0]));
  const othersMeet =
    new Set(others.flatMap(({ cells }) => cells.slice(1))).size <
    others.reduce((sum, { cells }) => sum + cells.length - 1, 0);
  if (isHeading || othersMeet || (!isNumbered(row) && others.every(isNumbered))) {
    const fault = `${text} shares no node with any other row, so it may be a header, a title or a total`;
    throw rowError(
      row,
      fault,
      'If it is a flow, put the header "id,path" at the top. If not, delete it, or use known column names.',
    );
  }
  warn(`line ${row.line}: ${text} is read as a flow, though it shares no node with another.`);
}
