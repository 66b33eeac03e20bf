import { show } from "../../model/issues.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { decode } from "../decode.ts";
import type { InputFile, Reading } from "../input.ts";
import { inModelUnit } from "./columns.ts";
import { decimalsOf } from "./decimals.ts";
import { matchColumn } from "./headings.ts";
import { findHeader, headerlessRows, tableAt, warnOfTitle, withoutComments } from "./layout.ts";
import { FLOW_COLUMNS } from "./plant-columns.ts";
import { allRows, openText, type Row } from "./rows.ts";
import { addFault, readRows, type Table } from "./table.ts";

const COLUMNS = {
  id: FLOW_COLUMNS.id,
  startNs: inModelUnit(FLOW_COLUMNS.startNs),
  maxShiftNs: inModelUnit({ ...FLOW_COLUMNS.maxShiftNs, names: ["max shift", "shift limit", "jitter", "max jitter"] }),
  startMode: { ...FLOW_COLUMNS.startMode, names: ["start mode", "mode", "hint|start"] },
};

const IMPLIED_HEADER = ["id", "startNs", "maxShiftNs", "mode"];

/** Marks the flows that the start config lists as running. */
export function applyStartConfig(flows: readonly ProblemFlow[], file: InputFile, reading: Reading): ProblemFlow[] {
  const ids = new Set(flows.map(({ id }) => id));
  const table = findTable(decode(file, reading.options), ids, reading);
  const decimalMark = decimalsOf([{ ...table, columns: COLUMNS }], undefined, reading.warn);
  const entryById = new Map<string, Partial<ProblemFlow>>();
  for (const [entry, row] of readRows({ ...table, decimalMark }, COLUMNS, ["id", "startNs"]).rowOf) {
    const name = show(entry.id);
    if (!ids.has(entry.id)) {
      addFault(table, row, { fault: `there is no flow ${name}`, fix: "Correct the id, or delete the row." });
    } else if (entryById.has(entry.id)) {
      addFault(table, row, { fault: `flow ${name} is listed twice`, fix: "Keep one row." });
    }
    entryById.set(entry.id, entry);
  }
  return flows.map((flow) => ({ ...flow, ...entryById.get(flow.id) }));
}

function findTable(raw: string, ids: ReadonlySet<string>, reading: Reading): Table {
  const text = openText(raw);
  const isHeader = ({ cells }: Row): true | undefined => {
    const keys = cells.map((cell) => matchColumn(COLUMNS, cell)?.key);
    return (keys.includes("id") && keys.includes("startNs") && !cells.some((cell) => /^\d+$/.test(cell))) || undefined;
  };
  const header = findHeader(text, isHeader);
  if (header) return tableAt(allRows(text, header.delimiter), header.line, reading);
  const rows = headerlessRows(text, 3);
  const isTitle = ({ cells }: Row): boolean => cells.length === 1 && !ids.has(cells[0].split(/[,;\t| ]/)[0]);
  const start = Math.max(
    0,
    rows.findIndex((row) => !isTitle(row)),
  );
  for (const title of rows.slice(0, start)) warnOfTitle(title, reading.warn);
  return { header: { line: 0, cells: IMPLIED_HEADER }, rows: withoutComments(rows.slice(start)), reading };
}
