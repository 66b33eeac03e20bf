import type { Problem } from "../../model/problem.ts";
import type { Cell, Column, Columns } from "./columns.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";
import { SETTINGS } from "./settings-table.ts";
import { numberAsText } from "./units.ts";

/** A table to be saved as a CSV file, or as a sheet of a workbook. */
export interface Sheet {
  readonly name: string;
  /** Lines above the header. */
  readonly notes?: readonly string[] | undefined;
  readonly header: readonly string[];
  readonly rows: readonly (readonly (Cell | undefined)[])[];
}

/** Columns and settings that are written even if they stay empty. */
const ALWAYS = new Set(["source", "destinations", "from", "to", "kind", "marginNs", "gridNs", "wrap", "waitQueues"]);

function headingOf({ names, unit }: Column<unknown>): string {
  return unit ? `${names[0]} (${unit.name})` : names[0];
}

function cellOf(column: Column<unknown>, value: unknown): Cell | undefined {
  return value === undefined || value === null ? undefined : column.write?.(value);
}

/** Columns for what the user must add before the problem can be planned, by table. */
function columnsToFillIn({ defaults = {}, nodes, links, flows }: Problem): Record<string, string[]> {
  const lacksPropagation = links.some(({ propagationNs = defaults.propagationNs }) => propagationNs === undefined);
  const lacksProcessing = nodes.some(
    ({ kind, processingNs = defaults.processingNs }) => kind === "switch" && processingNs === undefined,
  );
  return {
    Flows: flows.length === 0 ? ["periodNs", "payloadBytes", "maxLatencyNs"] : [],
    Links: [...(flows.length === 0 ? ["rateMbps"] : []), ...(lacksPropagation ? ["propagationNs", "lengthM"] : [])],
    Nodes: lacksProcessing ? ["processingNs"] : [],
  };
}

/** The tables that read back as this problem. */
export function sheetsOf(problem: Problem): Sheet[] {
  const toFillIn = columnsToFillIn(problem);
  const table = (name: string, columns: Columns, items: readonly object[]): Sheet => {
    const used = Object.entries(columns).filter(
      ([key]) =>
        ALWAYS.has(key) ||
        toFillIn[name].includes(key) ||
        (key === "id" && name !== "Links") ||
        items.some((item) => Reflect.get(item, key) !== undefined),
    );
    return {
      name,
      header: used.map(([, column]) => headingOf(column)),
      rows: items.map((item) => used.map(([key, column]) => cellOf(column, Reflect.get(item, key)))),
    };
  };
  const settings = Object.entries(SETTINGS).flatMap(([key, column]) => {
    const value = key.split(".").reduce((group: unknown, field) => Reflect.get(group ?? {}, field), problem);
    return value !== undefined || ALWAYS.has(key) ? [[headingOf(column), cellOf(column, value)]] : [];
  });
  const nodes = problem.nodes.map(({ device, ...node }) => ({ ...node, ...device }));
  return [
    table("Flows", FLOW_COLUMNS, problem.flows),
    table("Links", LINK_COLUMNS, problem.links),
    table("Nodes", NODE_COLUMNS, nodes),
    { name: "Settings", header: ["setting", "value"], rows: settings },
  ];
}

/** With a byte-order mark, without which Excel takes UTF-8 for a legacy code page. */
export async function csvOf({ notes = [], header, rows }: Sheet): Promise<string> {
  const { stringify } = await import("csv-stringify/sync");
  const records = [...notes.map((note) => [note]), header, ...rows];
  return stringify(records, { bom: true, cast: { number: numberAsText }, quoted_match: /[;|]/ });
}
