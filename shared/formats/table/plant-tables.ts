import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { flowSchema, linkSchema, nodeSchema, type ProblemFlow } from "../../model/problem.ts";
import type { Content } from "../input.ts";
import { type Column, choiceColumn, idColumn, numberColumn, readId } from "./columns.ts";
import { readRows, type Table } from "./table.ts";
import { NUMBER, RATE, SIZE, TIME } from "./units.ts";

const flow = flowSchema.shape;
const processingNs = numberColumn(
  TIME,
  nodeSchema.shape.processingNs,
  "processing",
  "processing delay",
  "processing time",
);
const shiftColumn = numberColumn(TIME, flow.maxShiftNs, "max shift", "shift limit");

/** Names may hold spaces, so spaces never separate them. */
function listColumn(separator: RegExp, least: number, example: string, ...names: string[]): Column<string[]> {
  const read = (cell: string): string[] => {
    const ids = cell.split(separator).map((id) => id.trim());
    if (ids.length >= least && !ids.includes("")) return ids.map(readId);
    throw new InputError({ fault: `${show(cell)} lacks a node`, fix: `Write it as in "${example}".` });
  };
  return { names, read };
}

export const NODE_COLUMNS = {
  id: idColumn("node", "id", "name", "node id", "device"),
  kind: choiceColumn(
    { host: "host", switch: "switch", "end station": "host", bridge: "switch" } as const,
    "kind",
    "type",
  ),
  processingNs,
  cutThroughBytes: numberColumn(SIZE, nodeSchema.shape.cutThroughBytes, "cut-through"),
};

export const LINK_COLUMNS = {
  from: idColumn("from", "source", "src", "from node", "node a"),
  to: idColumn("to", "target", "destination", "dst", "to node", "node b"),
  rateMbps: numberColumn(RATE, linkSchema.shape.rateMbps, "rate", "speed", "link speed", "bandwidth", "bit rate"),
  propagationNs: numberColumn(TIME, linkSchema.shape.propagationNs, "propagation", "propagation delay"),
  processingNs,
  fromPort: idColumn("from port", "source port", "port a"),
  toPort: idColumn("to port", "target port", "destination port", "port b"),
  oneWay: choiceColumn({ yes: true, no: false, true: true, false: false, 1: true, 0: false }, "one way"),
  label: { names: ["link", "id", "name", "cable"], read: () => undefined },
};

export const FLOW_COLUMNS = {
  id: idColumn("id", "flow", "name", "stream", "flow id", "stream id", "flow name"),
  source: idColumn("source", "talker", "from", "src", "sender"),
  destinations: listColumn(
    /[,;|\n]/,
    1,
    "drive 1, drive 2",
    "destinations",
    "destination",
    "listeners",
    "listener",
    "to",
    "dst",
    "target",
    "receiver",
    "receivers",
  ),
  path: listColumn(/->|[>→,;|\n]/, 2, "plc > s1 > drive", "path", "route"),
  periodNs: numberColumn(TIME, flow.periodNs, "period", "cycle", "cycle time", "interval"),
  payloadBytes: numberColumn(SIZE, flow.payloadBytes, "payload", "payload size"),
  wireBytes: numberColumn(SIZE, flow.wireBytes, "wire bytes", "wire", "wire size"),
  transmissionNs: numberColumn(TIME, flow.transmissionNs, "transmission", "transmission time"),
  frames: numberColumn(NUMBER, flow.frames, "frames", "frames per period"),
  maxLatencyNs: numberColumn(TIME, flow.maxLatencyNs, "max latency", "latency"),
  releaseNs: numberColumn(TIME, flow.releaseNs, "release", "earliest start"),
  latestStartNs: numberColumn(TIME, flow.latestStartNs, "latest start"),
  deadlineNs: numberColumn(TIME, flow.deadlineNs, "deadline"),
  startNs: numberColumn(TIME, flow.startNs, "start", "start time"),
  maxShiftNs: {
    ...shiftColumn,
    read: (cell: string, exponent: number | undefined) =>
      /^([-−]1([.,]0+)?|unlimited)$/i.test(cell) ? -1 : shiftColumn.read(cell, exponent),
  },
  startMode: choiceColumn({ hint: "hint", start: "start" } as const, "start mode", "mode"),
};

export function readNodesTable(table: Table): Content {
  const { values, lines } = readRows(table, NODE_COLUMNS, ["id", "kind"]);
  return { format: "nodes table", nodes: values, lines };
}

export function readLinksTable(table: Table): Content {
  const { values, lines } = readRows(table, LINK_COLUMNS, ["from", "to"]);
  return {
    format: "links table",
    links: values.map(({ processingNs: _processingNs, label: _label, ...link }) => link),
    processingNs: values.map((link) => link.processingNs),
    lines,
  };
}

export function readFlowsTable(table: Table): Content {
  const { values, lines } = readRows(table, FLOW_COLUMNS, ["id"]);
  return { format: "flows table", flows: values satisfies ProblemFlow[], lines };
}
