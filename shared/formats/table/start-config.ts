import { inFile } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { decode } from "../decode.ts";
import { type InputFile, type ReadOptions, type Warn, warnerFor } from "../input.ts";
import { inModelUnit } from "./columns.ts";
import { findHeader, headerlessRows, tableAt, warnOfTitle, withoutComments } from "./layout.ts";
import { FLOW_COLUMNS } from "./plant-tables.ts";
import { openSheet, type Row, rowError } from "./rows.ts";
import { matchColumn, readRows, type Table } from "./table.ts";

const COLUMNS = {
  id: FLOW_COLUMNS.id,
  startNs: inModelUnit(FLOW_COLUMNS.startNs),
  maxShiftNs: inModelUnit({ ...FLOW_COLUMNS.maxShiftNs, names: ["max shift", "shift limit", "jitter", "max jitter"] }),
  startMode: { ...FLOW_COLUMNS.startMode, names: ["start mode", "mode", "hint|start"] },
};

const IMPLIED_HEADER = ["id", "startNs", "maxShiftNs", "mode"];

/** Marks the flows that the start config lists as running. */
export function applyStartConfig(flows: readonly ProblemFlow[], file: InputFile, options: ReadOptions): ProblemFlow[] {
  try {
    const ids = new Set(flows.map(({ id }) => id));
    const table = findTable(decode(file, options), ids, warnerFor(file.name, options));
    const { values, lines } = readRows(table, COLUMNS, ["id", "startNs"]);
    const entryById = new Map<string, (typeof values)[number]>();
    values.forEach((entry, index) => {
      const row = { line: lines[index] };
      if (!ids.has(entry.id))
        throw rowError(row, `there is no flow ${show(entry.id)}`, "Correct the id, or delete the row.");
      if (entryById.has(entry.id)) throw rowError(row, `flow ${show(entry.id)} is listed twice`, "Keep one row.");
      entryById.set(entry.id, entry);
    });
    return flows.map((flow) => ({ ...flow, ...entryById.get(flow.id) }));
  } catch (error) {
    throw inFile(error, file.name);
  }
}

function findTable(text: string, ids: ReadonlySet<string>, warn: Warn): Table {
  const sheet = openSheet(text);
  const isHeader = ({ cells }: Row): true | undefined => {
    const keys = cells.map((cell) => matchColumn(COLUMNS, cell)?.key);
    return (keys.includes("id") && keys.includes("startNs") && !cells.some((cell) => /^\d+$/.test(cell))) || undefined;
  };
  const header = findHeader(sheet, isHeader);
  if (header) return tableAt(sheet, header, warn);
  const rows = headerlessRows(sheet, 3);
  const isTitle = ({ cells }: Row): boolean => cells.length === 1 && !ids.has(cells[0].split(/[,;\t| ]/)[0]);
  const start = Math.max(
    0,
    rows.findIndex((row) => !isTitle(row)),
  );
  for (const title of rows.slice(0, start)) warnOfTitle(title, warn);
  return { header: { line: 1, cells: IMPLIED_HEADER }, rows: withoutComments(rows.slice(start)), warn };
}
