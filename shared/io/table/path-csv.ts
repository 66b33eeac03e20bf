import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Warn } from "../../model/newer-documents.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { listIds } from "../../support/text.ts";
import { type Content, optionName, type Reading } from "../input.ts";
import { idColumn, plainName } from "./columns.ts";
import { isNoteHeading } from "./headings.ts";
import { headerlessRows, warnOfTitle, withoutComments } from "./layout.ts";
import { type DelimitedText, type Row, rowError } from "./rows.ts";
import { addFault, checkRowCount, readCell, type Table } from "./table.ts";

const NAME = { key: "name", column: idColumn(), exponent: undefined };
const LEAST_CELLS = 3;
const ID_HEADING = /^((flow|stream)s?(id|name|no)?|id|name)$/;
const HOP_HEADING = /^((path)?(node|hop|via|switch|bridge)(s|es)?(ids?)?|path|route)(\d*|n)$/;
const END_HEADING = /^(source|src|talker|from|start|destination|dest|dst|listener|target|to|end|host)?$/;

/** As in `id,node,node,…`, `ID;Knoten 1;Knoten 2` or `Flow;Source;Hop 1;Destination;Comment`. */
export function isPathHeader(row: Row, others: readonly Row[]): boolean {
  const headings = row.cells.slice(0, pathWidth(row));
  const [first, ...rest] = headings.map(plainName);
  if (!ID_HEADING.test(first)) return false;
  // A flows table has a whole path in one cell.
  if (rest.some((name) => name === "path" || name === "route")) {
    if (rest.length > 1) return rest.every((name) => name === rest[0] || name === "");
    return row.cells.length === 2 && others.some(({ cells }) => cells.length > 2);
  }
  const isKnown =
    rest.some((name) => HOP_HEADING.test(name)) &&
    rest.every((name) => HOP_HEADING.test(name) || END_HEADING.test(name));
  if (!isKnown && !isSeries(rest)) return false;
  // A flow may be called "flow" and pass "node1".
  const nodes = new Set(headings.slice(1));
  return !others.some((other) => other.cells.join() !== row.cells.join() && sharesNode(other, nodes));
}

/** The number of columns before any notes at the end. */
function pathWidth({ cells }: Row): number {
  return cells.findLastIndex((heading, index) => index === 0 || !isNoteHeading(heading)) + 1;
}

/** One word again and again, bare or counted up from 0 or 1. */
function isSeries(names: readonly string[]): boolean {
  const word = names[0]?.replace(/[01]$/, "");
  const isCountedFrom = (start: number): boolean => names.every((name, index) => name === `${word}${start + index}`);
  return names.length > 1 && (names.every((name) => name === word) || isCountedFrom(0) || isCountedFrom(1));
}

function sharesNode({ cells }: Row, nodes: ReadonlySet<string>): boolean {
  return cells.some((cell, index) => index > 0 && cell !== "" && nodes.has(cell));
}

export function readPathTable({ header, rows, reading }: Table): Content {
  checkRowCount(rows, LIMITS.flows);
  const width = pathWidth(header);
  // Under a header that names the destination's column, short paths leave hop columns empty.
  const mayHaveGaps = /^(dest|dst|listener|target|to$|end)/.test(plainName(header.cells[width - 1]));
  if (width === header.cells.length) return readPathRows(rows, reading, mayHaveGaps);
  const withoutNotes = rows.map((row) => {
    if (row.cells.length > header.cells.length) {
      throw rowError(row, "its path runs into the column of notes", "Add node columns to the header.");
    }
    const cells = row.cells.slice(0, width);
    return { ...row, cells: cells.slice(0, cells.findLastIndex(Boolean) + 1) };
  });
  return readPathRows(withoutNotes, reading, mayHaveGaps);
}

function readPathRows(rows: readonly Row[], reading: Reading, mayHaveGaps = false): Content {
  const table: Table = { header: { line: 0, cells: [] }, rows, reading };
  const nodeByCell = new Map<string, string>();
  const rowOf = new Map<ProblemFlow, Row>();
  for (const row of rows) {
    const path: string[] = [];
    row.cells.forEach((cell, index) => {
      if (cell === "" && !(mayHaveGaps && index > 1)) {
        addFault(table, row, { fault: `cell ${index + 1} is empty`, fix: "Fill in the name, or close the gap." });
      }
      if (cell === "" || index === 0) return;
      const node =
        (row.kinds?.[index] ? undefined : nodeByCell.get(cell)) ?? (readCell(table, row, index, NAME) as string);
      nodeByCell.set(cell, node);
      path.push(node);
    });
    if (path.length < 2) {
      const fix = "Write id,node,node,… with one delimiter throughout the file, or delete the row.";
      addFault(table, row, {
        fault: `${show(row.cells[0] ?? "")} is not followed by a path of at least two nodes`,
        fix,
      });
    }
    if (reading.faults.hasRow(row)) continue;
    const id = readCell(table, row, 0, NAME) as string | undefined;
    if (id !== undefined) rowOf.set({ id, path }, row);
  }
  if (rowOf.size < rows.length) reading.faults.loseNetwork();
  return { format: "path CSV", flows: [...rowOf.keys()], rowOf };
}

/** A note after a path becomes its listener. The sign is a listener that never sends, and that no host would be like. */
function warnOfNotes(flows: readonly ProblemFlow[], warn: Warn): void {
  const [talkers, inner, beforeLast] = [new Set<string>(), new Set<string>(), new Map<string, Set<string>>()];
  for (const { path = [] } of flows) {
    talkers.add(path[0]);
    for (let hop = 1; hop < path.length - 2; hop++) inner.add(path[hop]);
    const last = path[path.length - 1];
    beforeLast.set(last, (beforeLast.get(last) ?? new Set<string>()).add(path[path.length - 2]));
  }
  const namesHaveSpaces = [...talkers, ...inner].some((id) => id.includes(" "));
  const notes = [...beforeLast].filter(([last, before]) => {
    if (talkers.has(last) || inner.has(last)) return false;
    const followsHost = [...before].some((id) => talkers.has(id) && !inner.has(id));
    return before.size > 1 || followsHost || (last.includes(" ") && !namesHaveSpaces);
  });
  if (notes.length === 0) return;
  warn(
    `read as hosts, behind switches: ${listIds(notes.map(([last]) => last))}. ` +
      'If they are notes, add a header whose last column is "comment".',
  );
}

/** Any text without a known header ends up here, so whatever is not plainly a list of paths is refused. */
export function readHeaderlessPaths(text: DelimitedText, reading: Reading): Content {
  const { warn } = reading;
  const all = headerlessRows(text, LEAST_CELLS);
  const start = all.findIndex(({ cells }) => cells.length >= LEAST_CELLS && !/^#\s/.test(cells[0]));
  if (start < 0) {
    throw new InputError({
      code: "wrong-document",
      fault: `it is in no known format: it starts with ${show(text.text.trimStart().split("\n", 1)[0])}`,
      fix: `Give JSON, a table with a header, or rows of id,node,node,… with commas, semicolons or tabs. Headings of your own can be mapped with ${optionName("columns", reading.options)}.`,
    });
  }
  const rows = withoutComments(all.slice(start));
  checkRowCount(rows, LIMITS.flows);
  const [first, ...others] = rows;
  const otherNodes = new Set(others.flatMap((row) => row.cells.slice(1)));
  for (const title of all.slice(0, start)) {
    const words = title.cells.flatMap((cell) => cell.split(/[,;\t|]/)).map((word) => word.trim());
    const isLikeData = words.slice(1).some((word) => otherNodes.has(word) || first.cells.includes(word));
    if (!title.cells[0].startsWith("#") && (isLikeData || shapeOf(words[0]) === shapeOf(first.cells[0]))) {
      return readPathRows([title], reading);
    }
    warnOfTitle(title, warn);
  }
  checkOuterRow(first, others, warn);
  const content = readPathRows(rows, reading);
  if (others.length > 1) checkOuterRow(others[others.length - 1], rows.slice(0, -1), warn);
  warnOfNotes(content.flows?.filter(({ path = [] }) => path.length > 2) ?? [], warn);
  return content;
}

/** `f12` and `f7` have one shape. */
function shapeOf(id: string): string {
  return id.replace(/\d+/g, "0");
}

/** An unknown header, a title with commas or a total would pass for a flow, mostly between nodes of its own. */
function checkOuterRow(row: Row, others: readonly Row[], warn: Warn): void {
  const [id, ...nodes] = row.cells;
  const text = show(row.cells.join(","));
  const doubt = (cause: string): InputError =>
    rowError(
      row,
      `${text} may be a flow, or else a header, a title or a total: ${cause}`,
      'If it is a flow, put the header "id,path" at the top. If not, delete it, or use known column names.',
    );
  const startsLikeHeader = ID_HEADING.test(plainName(id));
  const names = nodes.map(plainName);
  const headings = names.filter((name) => HOP_HEADING.test(name) || END_HEADING.test(name));
  if (startsLikeHeader && (isSeries(names) || headings.length === names.length)) {
    throw doubt("its cells are named like columns");
  }
  const nodeSet = new Set(nodes);
  if (others.length === 0 || others.some((other) => sharesNode(other, nodeSet))) return;
  if (others.some(({ cells }) => shapeOf(cells[0]) === shapeOf(id))) return;
  const isOddOneOut =
    others.every(({ cells }) => /\d/.test(cells[0])) ||
    (row.cells.some((cell) => cell.includes(" ")) && !others.some(({ cells }) => cells.join().includes(" ")));
  const nodeShapes = new Set(others.flatMap(({ cells }) => cells.slice(1).map(shapeOf)));
  const hasUsualNodes = nodes.every((node) => /\p{L}/u.test(node) && nodeShapes.has(shapeOf(node)));
  if (!hasUsualNodes && (startsLikeHeader || headings.length > 1 || isOddOneOut)) {
    throw doubt("it shares no node with another row");
  }
  warn(`line ${row.line}: ${text} is read as a flow, though it shares no node with another.`);
}
