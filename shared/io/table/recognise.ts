import { InputError, inFile } from "../../model/errors.ts";
import { type Content, optionName, type Reading } from "../input.ts";
import { type Columns, plainName } from "./columns.ts";
import { decimalsOf } from "./decimals.ts";
import { isNoteHeading, matchColumn } from "./headings.ts";
import { findHeader, headerAmong, tableAt } from "./layout.ts";
import { isPathHeader, readHeaderlessPaths, readPathTable } from "./path-csv.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";
import { readFlowsTable, readLinksTable, readNodesTable } from "./plant-tables.ts";
import { allRows, openText, type Row, rowError, TOP_ROWS } from "./rows.ts";
import { readSettingsTable, SETTINGS_TABLE_COLUMNS } from "./settings-table.ts";
import type { Table } from "./table.ts";
import { readTsnkitStreams, readTsnkitTopology, TSNKIT_LINK_COLUMNS, TSNKIT_STREAM_COLUMNS } from "./tsnkit.ts";

interface Kind {
  readonly columns: Columns;
  readonly read: (table: Table) => Content;
  /** What a workbook's sheet of this kind is likely to be called. */
  readonly sheetName?: RegExp;
}

const NODES: Kind = { columns: NODE_COLUMNS, read: readNodesTable, sheetName: /node/i };
const LINKS: Kind = { columns: LINK_COLUMNS, read: readLinksTable, sheetName: /link|cabl|topolog/i };
const FLOWS: Kind = { columns: FLOW_COLUMNS, read: readFlowsTable, sheetName: /flow|stream/i };
const SETTINGS: Kind = { columns: SETTINGS_TABLE_COLUMNS, read: readSettingsTable };
const TSNKIT_LINKS: Kind = { columns: TSNKIT_LINK_COLUMNS, read: readTsnkitTopology };
const TSNKIT_STREAMS: Kind = { columns: TSNKIT_STREAM_COLUMNS, read: readTsnkitStreams };
const PATHS: Kind = { columns: {}, read: readPathTable };
const START_CONFIG: Kind = { columns: {}, read: refuseStartConfig };

/** Reads delimited text as the table that its header shows, or else as a path CSV. */
export function readDelimited(raw: string, reading: Reading): Content {
  const text = openText(raw);
  const header = findHeader(text, kindOf);
  if (!header) return readHeaderlessPaths(text, reading);
  const { columns, read } = header.kind;
  const table = tableAt(allRows(text, header.delimiter), header.line, reading);
  return read({ ...table, decimalMark: decimalsOf([{ ...table, columns }], header.delimiter, reading.warn) });
}

/** Reads the sheets whose header shows a table. The names of the others are returned. */
export function readSheets(
  sheets: readonly { name: string; rows: readonly Row[] }[],
  reading: Reading,
): { contents: Content[]; others: string[] } {
  const others: string[] = [];
  const attempt = <T>(action: () => T): T[] => {
    try {
      return [action()];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reading.faults.add(inFile(error, reading.file) as InputError);
      reading.faults.loseNetwork();
      return [];
    }
  };
  const tables = sheets.flatMap(({ name, rows }) => {
    const header = headerAmong(rows.slice(0, TOP_ROWS), kindOf);
    if (header && !isOtherList(name, header.kind, header.row, rows)) {
      return attempt(() => ({ ...header.kind, ...tableAt(rows, header.row.line, reading) }));
    }
    others.push(name);
    return [];
  });
  const decimalMark = decimalsOf(tables, undefined, reading.warn);
  return { contents: tables.flatMap((table) => attempt(() => table.read({ ...table, decimalMark }))), others };
}

/** A change log has a "from" and a "to" as well, a parts list a "name" and a "type", and a cover sheet "values". */
function isOtherList(name: string, kind: Kind, header: Row, rows: readonly Row[]): boolean {
  if (kind === SETTINGS)
    return (
      !/setting|parameter|option|config/i.test(name) && !header.cells.some((cell) => plainName(cell) === "setting")
    );
  if (!kind.sheetName || kind.sheetName.test(name)) return false;
  const headings = header.cells.filter((cell) => cell !== "" && !isNoteHeading(cell));
  const known = headings.filter((heading) => matchColumn(kind.columns, heading)).length;
  const hasSwitches = (): boolean => rows.some(({ cells }) => cells.some((cell) => /^(switch|bridge)$/i.test(cell)));
  return known <= 3 && (headings.length >= 2 * known || (kind === NODES && !hasSwitches()));
}

function kindOf(row: Row, others: readonly Row[]): Kind | undefined {
  if (row.cells.length < 2) return undefined;
  if (isPathHeader(row, others)) return PATHS;
  if (row.cells.length > 100) return undefined;
  const [flow, link, node, setting, tsnkitLink, tsnkitStream] = [
    FLOWS,
    LINKS,
    NODES,
    SETTINGS,
    TSNKIT_LINKS,
    TSNKIT_STREAMS,
  ].map(({ columns }) => new Set(row.cells.flatMap((cell) => matchColumn(columns, cell)?.key ?? [])));
  if (tsnkitLink.has("link") && (tsnkitLink.has("processingNs") || tsnkitLink.has("propagationNs")))
    return TSNKIT_LINKS;
  if (["source", "destinations", "wireBytes", "maxLatencyNs"].every((key) => tsnkitStream.has(key))) {
    return TSNKIT_STREAMS;
  }
  if (flow.has("id") && flow.has("startNs") && !["source", "path", "route"].some((key) => flow.has(key))) {
    return START_CONFIG;
  }
  // Names such as "source" or "target" can be nodes of a path too, and then they come again.
  const isData = others.some(
    ({ cells }) =>
      cells.join() !== row.cells.join() && cells.filter((cell) => cell !== "" && row.cells.includes(cell)).length > 1,
  );
  if (isData) return undefined;
  if (setting.has("setting") && setting.has("value")) return SETTINGS;
  const hasEnds = link.has("from") && link.has("to");
  if (hasEnds && (link.size > flow.size || (link.size === flow.size && !flow.has("id")))) return LINKS;
  if (node.has("id") && node.has("kind") && node.size >= flow.size) return NODES;
  if (flow.size >= 3 && flow.size >= link.size) return FLOWS;
  if (flow.has("id") && (flow.has("path") || flow.has("route"))) return FLOWS;
  // The rows of a change need no more than a name and what to do.
  const [firstName] = row.cells.filter(Boolean).map(plainName);
  if (/^node(id)?$/.test(firstName) && node.size >= 2) return NODES;
  if (/^(link|cable)(id)?$/.test(firstName) && link.size >= 2) return LINKS;
  if (flow.has("id") && flow.has("action")) return FLOWS;
  return link.size >= 3 || hasEnds ? LINKS : undefined;
}

function refuseStartConfig({ header, reading }: Table): never {
  const fix = `If it is a start config, give it as ${optionName("startConfig", reading.options)}.`;
  throw rowError(header, "it has start times but no paths or sources", fix);
}
