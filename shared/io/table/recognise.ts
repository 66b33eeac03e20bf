import type { Warn } from "../../model/newer-documents.ts";
import { type Content, type Opened, optionName, type Reading } from "../input.ts";
import { cellsOutside, stackedBlocks } from "./blocks.ts";
import { type Columns, plainName } from "./columns.ts";
import { decimalsOf } from "./decimals.ts";
import { matchColumn } from "./headings.ts";
import { findHeader, headerAmong, tableAt } from "./layout.ts";
import { checkIsNoLog, isMarkedLog } from "./logs.ts";
import { mappedHeader, noteUseOfMappings } from "./mapping.ts";
import { isPathHeader, readHeaderlessPaths, readPathTable } from "./path-csv.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";
import { readFlowsTable, readLinksTable, readNodesTable } from "./plant-tables.ts";
import { allRows, openText, placeOf, type Row, rowError, TOP_ROWS } from "./rows.ts";
import { noteMappings, readSettingsTable, SETTINGS_TABLE_COLUMNS } from "./settings-table.ts";
import type { Table } from "./table.ts";
import { readTsnkitStreams, readTsnkitTopology, TSNKIT_LINK_COLUMNS, TSNKIT_STREAM_COLUMNS } from "./tsnkit.ts";

interface Kind {
  readonly name: string;
  readonly columns: Columns;
  readonly read: (table: Table) => Content;
  /** What a workbook's sheet of this kind is likely to be called. */
  readonly sheetName?: RegExp;
  /** Columns that together make a header certain. */
  readonly signs?: readonly (readonly string[])[];
}

/** A table with its titles. */
export interface Block {
  readonly kind: Kind;
  readonly header: Row;
  readonly rows: readonly Row[];
  /** Of the topmost table of those that stand one below the other. */
  readonly topHeader?: Row;
}

export const NODES: Kind = {
  name: "nodes",
  columns: NODE_COLUMNS,
  read: readNodesTable,
  sheetName: /node/i,
  signs: [["id", "kind"]],
};
export const LINKS: Kind = {
  name: "links",
  columns: LINK_COLUMNS,
  read: readLinksTable,
  sheetName: /link|cabl|topolog/i,
  signs: [["from", "to"]],
};
export const FLOWS: Kind = {
  name: "flows",
  columns: FLOW_COLUMNS,
  read: readFlowsTable,
  sheetName: /flow|stream/i,
  signs: [
    ["id", "source"],
    ["id", "path"],
    ["id", "route"],
  ],
};
export const SETTINGS: Kind = {
  name: "settings",
  columns: SETTINGS_TABLE_COLUMNS,
  read: readSettingsTable,
  signs: [["setting", "value"]],
};
const TSNKIT_LINKS: Kind = { name: "tsnkit links", columns: TSNKIT_LINK_COLUMNS, read: readTsnkitTopology };
const TSNKIT_STREAMS: Kind = { name: "tsnkit streams", columns: TSNKIT_STREAM_COLUMNS, read: readTsnkitStreams };
const PATHS: Kind = { name: "paths", columns: {}, read: readPathTable };
const START_CONFIG: Kind = { name: "a start config", columns: {}, read: refuseStartConfig };
const MAPPABLE = [FLOWS, LINKS, NODES];
/** A certain header has one of these. Looking for them first spares most rows the whole test. */
const SIGN_NAMES = new Set(
  [...MAPPABLE, SETTINGS].flatMap(({ columns, signs = [] }) =>
    signs.flatMap(([, key]) => [...columns[key].names, ...(columns[key].otherNames ?? [])].map(plainName)),
  ),
);

/** Opens delimited text as the tables that its headers show, or else as a path CSV. */
export function openDelimited(raw: string, reading: Reading): Opened {
  const text = openText(raw);
  const find = (warn?: Warn): { delimiter: string; rows: Row[]; blocks: Block[] } | undefined => {
    const delimiter = findHeader(text, (row, others) => headerOf(row, others, reading))?.delimiter;
    if (delimiter === undefined) return undefined;
    const rows = allRows(text, delimiter);
    return { delimiter, rows, blocks: blocksOf(rows, reading, warn) };
  };
  const mapping = /\bcolumn\b/i.test(raw) ? find()?.blocks : undefined;
  for (const { kind, header, rows } of mapping ?? []) if (kind === SETTINGS) noteMappings(header, rows, reading);
  return () => {
    const found = find(reading.warn);
    if (!found) return [readHeaderlessPaths(text, reading)];
    if (found.blocks.length === 0) throw rowError(found.rows[0], "it holds nothing but a log", "Leave the file out.");
    const tables = found.blocks.map((block) => ({ ...block.kind, ...tableOf(block, reading) }));
    const decimalMark = decimalsOf(tables, found.delimiter, reading.warn);
    const names = tables[0].signs ? cellsOutside(found.rows, tables) : [];
    const unread = names.length > 0 ? [{ what: `a part of ${reading.file} is passed over`, names }] : [];
    return tables.map((table, index) => ({ ...table.read({ ...table, decimalMark }), ...(index === 0 && { unread }) }));
  };
}

/** The tables that stand one below the other in these rows. */
export function blocksOf(rows: readonly Row[], reading: Reading, warn?: Warn): Block[] {
  const first = headerAmong(rows.slice(0, TOP_ROWS), (row, others) => headerOf(row, others, reading));
  if (!first) return [];
  const kindAt = (row: Row): Kind | undefined => certainKindOf(row, reading);
  const onLog = (header: Row): void => warn?.(`${placeOf(header)}: passed over the log that starts here.`);
  const stack = first.kind.kind.signs
    ? stackedBlocks(rows, { row: first.row, kind: first.kind.kind }, kindAt, onLog)
    : [rows];
  return stack.flatMap((block, index) => {
    const found = index === 0 ? first.kind : headerOf(block.find(kindAt) as Row, [], reading);
    if (!found) return [];
    if (!isMarkedLog({ ...found, rows: block })) return { ...found, rows: block, topHeader: first.row };
    onLog(found.header);
    return [];
  });
}

export function tableOf(block: Block, reading: Reading): Table {
  const { kind, header, rows } = block;
  const isMappable = MAPPABLE.includes(kind);
  if (isMappable) checkIsNoLog(block);
  noteUseOfMappings(header, kind.name, reading);
  return { ...tableAt(rows, header.line, reading), header, isMappable };
}

/** The kind of table that a row heads, where it could not be a row of another. */
export function certainKindOf(row: Row, reading: Reading): Kind | undefined {
  if (row.cells.some((cell) => /^\d/.test(cell))) return undefined;
  const isSign = (cell: string): boolean => !/\d/.test(cell) && SIGN_NAMES.has(plainName(cell));
  if (!MAPPABLE.some(({ name }) => mappedHeader(row, name, reading).cells.some(isSign))) return undefined;
  const { kind, header } = headerOf(row, [], reading) ?? {};
  const keys = header?.cells.flatMap((cell) => matchColumn(kind?.columns ?? {}, cell)?.key ?? []) ?? [];
  return kind?.signs?.some((sign) => sign.every((key) => keys.includes(key))) ? kind : undefined;
}

/** A heading may be mapped for one kind of table only, so each kind is tried with its own. */
function headerOf(row: Row, others: readonly Row[], reading: Reading): Omit<Block, "rows"> | undefined {
  const own = kindOf(row, others);
  for (const kind of reading.meanings.size > 0 && own !== SETTINGS ? MAPPABLE : []) {
    const header = mappedHeader(row, kind.name, reading);
    const mapped = others.map((other) => mappedHeader(other, kind.name, reading));
    if (kindOf(header, mapped) === kind) return { kind, header };
  }
  return own && { kind: own, header: MAPPABLE.includes(own) ? mappedHeader(row, own.name, reading) : row };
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
    // Others use the same headings. Only tsnkit numbers its nodes, and writes listeners as a list.
    const [source, listeners] = ["src", "dst"].map((name) => row.cells.map(plainName).indexOf(name));
    const isTsnkit = ({ cells }: Row): boolean => /^\d/.test(cells[source]) || cells[listeners]?.startsWith("[");
    if (!flow.has("path") && (others.length === 0 || others.some(isTsnkit))) return TSNKIT_STREAMS;
  }
  if (flow.has("id") && flow.has("startNs") && !["source", "path", "route"].some((key) => flow.has(key))) {
    return START_CONFIG;
  }
  // Names such as "source" or "target" can be nodes of a path too, and then they come again.
  const isData = others.some(
    ({ cells }) =>
      cells.join() !== row.cells.join() &&
      cells.filter((cell) => cell !== "" && row.cells.includes(cell)).length > 1 &&
      !(namesColumns(cells) && namesColumns(row.cells)),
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

/** The header of a further table repeats names too. A path starts with an id of its own, and has only two ends. */
function namesColumns(cells: readonly string[]): boolean {
  const isKnown = cells
    .filter(Boolean)
    .map((cell) => [...MAPPABLE, SETTINGS].some(({ columns }) => matchColumn(columns, cell)));
  return isKnown[0] || isKnown.filter(Boolean).length > 2;
}

function refuseStartConfig({ header, reading }: Table): never {
  const fix = `If it is a start config, give it as ${optionName("startConfig", reading.options)}.`;
  throw rowError(header, "it has start times but no paths or sources", fix);
}
