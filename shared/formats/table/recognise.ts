import type { Content, Warn } from "../input.ts";
import { findHeader, tableAt } from "./layout.ts";
import { isPathHeader, readHeaderlessPaths, readPathTable } from "./path-csv.ts";
import {
  FLOW_COLUMNS,
  LINK_COLUMNS,
  NODE_COLUMNS,
  readFlowsTable,
  readLinksTable,
  readNodesTable,
} from "./plant-tables.ts";
import { openSheet, type Row, rowError } from "./rows.ts";
import { type Columns, matchColumn, type Table } from "./table.ts";
import { readTsnkitStreams, readTsnkitTopology, TSNKIT_LINK_COLUMNS, TSNKIT_STREAM_COLUMNS } from "./tsnkit.ts";

type Reader = (table: Table) => Content;

/** Reads delimited text as the table that its header shows, or else as a path CSV. */
export function readTableContent(text: string, warn: Warn): Content {
  const sheet = openSheet(text);
  const header = findHeader(sheet, readerFor);
  return header ? header.kind(tableAt(sheet, header, warn)) : readHeaderlessPaths(sheet, warn);
}

function readerFor(row: Row, others: readonly Row[]): Reader | undefined {
  if (row.cells.length < 2) return undefined;
  if (isPathHeader(row, others)) return readPathTable;
  if (row.cells.length > 100) return undefined;
  const keysIn = (columns: Columns): Set<string> =>
    new Set(row.cells.flatMap((cell) => matchColumn(columns, cell)?.key ?? []));
  const [flow, link, node, tsnkitLink, tsnkitStream] = [
    FLOW_COLUMNS,
    LINK_COLUMNS,
    NODE_COLUMNS,
    TSNKIT_LINK_COLUMNS,
    TSNKIT_STREAM_COLUMNS,
  ].map(keysIn);
  if (tsnkitLink.has("link") && (tsnkitLink.has("processingNs") || tsnkitLink.has("propagationNs"))) {
    return readTsnkitTopology;
  }
  if (["source", "destinations", "wireBytes", "maxLatencyNs"].every((key) => tsnkitStream.has(key))) {
    return readTsnkitStreams;
  }
  if (flow.has("id") && flow.has("startNs") && !flow.has("source") && !flow.has("path")) return refuseStartConfig;
  // Names such as "source" or "target" can be nodes of a path too, and then they come again.
  const isData = others.some(
    ({ cells }) =>
      cells.join() !== row.cells.join() && cells.filter((cell) => cell !== "" && row.cells.includes(cell)).length > 1,
  );
  if (isData) return undefined;
  const hasEnds = link.has("from") && link.has("to");
  if (hasEnds && (link.size > flow.size || (link.size === flow.size && !flow.has("id")))) return readLinksTable;
  if (node.has("id") && node.has("kind") && node.size >= flow.size) return readNodesTable;
  if (flow.size >= 3 && flow.size >= link.size) return readFlowsTable;
  if (flow.has("id") && flow.has("path")) return readFlowsTable;
  return link.size >= 3 || hasEnds ? readLinksTable : undefined;
}

function refuseStartConfig({ header }: Table): never {
  throw rowError(
    header,
    "it has start times but no paths or sources",
    "If it is a start config, give it as --start-config FILE.",
  );
}
