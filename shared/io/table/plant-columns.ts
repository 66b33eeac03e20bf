import * as z from "zod/mini";
import { streamFields } from "../../model/deployment.ts";
import { deviceSchema } from "../../model/device.ts";
import { flowSchema, linkSchema, nodeSchema } from "../../model/problem.ts";
import { type Column, choiceColumn, idColumn, idListColumn, numberColumn, switchColumn } from "./columns.ts";
import { pathColumn, treeColumn, treesColumn } from "./route-columns.ts";
import { columnOf, columnsOf } from "./schema-columns.ts";
import { LENGTH, NUMBER, RATE, SIZE, TIME } from "./units.ts";

const [node, link, flow] = [nodeSchema.shape, linkSchema.shape, flowSchema.shape] as const;

const processingNs = numberColumn(TIME, node.processingNs, "processing", "processing delay", "processing time");
const down = switchColumn("down", "out of service");
const ACTIONS = { add: "add", update: "update", remove: "remove" } as const;
const action = choiceColumn(ACTIONS, "action");

const shift = numberColumn(TIME, flow.maxShiftNs, "max shift", "shift limit");
const maxShiftNs: Column<number | undefined> = {
  ...shift,
  read: (cell, notation) => (/^([-−]1([.,]0+)?|unlimited)$/i.test(cell) ? -1 : shift.read(cell, notation)),
  write: (ns) => (ns === -1 ? "unlimited" : (shift.write?.(ns) ?? ns)),
};

/** They stand in a node's row, and go into its `device`. */
export const DEVICE_COLUMNS = columnsOf(deviceSchema.shape, { profile: ["device profile", "device"] });

export const NODE_COLUMNS = {
  id: idColumn("node", "id", "name", "node id", "device"),
  kind: choiceColumn(
    { host: "host", switch: "switch", "end station": "host", bridge: "switch" } as const,
    "kind",
    "type",
  ),
  processingNs,
  maxProcessingNs: numberColumn(TIME, node.maxProcessingNs, "max processing", "max processing delay"),
  cutThroughBytes: numberColumn(SIZE, node.cutThroughBytes, "cut-through"),
  down,
  ...DEVICE_COLUMNS,
  action,
};

export const LINK_COLUMNS = {
  id: idColumn("link id", "cable id"),
  label: { names: ["link", "id", "name", "cable"], read: (cell: string) => cell },
  from: idColumn("from", "source", "src", "from node", "node a"),
  to: idColumn("to", "target", "destination", "dst", "to node", "node b"),
  rateMbps: numberColumn(RATE, link.rateMbps, "rate", "speed", "link speed", "bandwidth", "bit rate"),
  propagationNs: {
    ...numberColumn(TIME, link.propagationNs, "propagation", "propagation delay"),
    unit: { name: "ns", exponent: 0 },
  },
  lengthM: numberColumn(LENGTH, z.number().check(z.gte(0), z.lte(1e9)), "length", "cable length"),
  processingNs,
  fromPort: idColumn("from port", "source port", "port a"),
  toPort: idColumn("to port", "target port", "destination port", "port b"),
  oneWay: switchColumn("one way"),
  down,
  action,
};

export const FLOW_COLUMNS = {
  id: idColumn("id", "flow", "name", "stream", "flow id", "stream id", "flow name"),
  source: idColumn("source", "talker", "from", "src", "sender"),
  destinations: idListColumn(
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
  path: pathColumn("path", "route"),
  periodNs: numberColumn(TIME, flow.periodNs, "period", "cycle", "cycle time", "interval"),
  payloadBytes: numberColumn(SIZE, flow.payloadBytes, "payload", "payload size"),
  wireBytes: { ...numberColumn(SIZE, flow.wireBytes, "wire bytes", "wire", "wire size"), unit: undefined },
  transmissionNs: numberColumn(TIME, flow.transmissionNs, "transmission", "transmission time"),
  frames: numberColumn(NUMBER, flow.frames, "frames", "frames per period"),
  maxLatencyNs: numberColumn(TIME, flow.maxLatencyNs, "max latency", "latency", "latency limit"),
  releaseNs: numberColumn(TIME, flow.releaseNs, "release", "earliest start"),
  latestStartNs: numberColumn(TIME, flow.latestStartNs, "latest start"),
  deadlineNs: numberColumn(TIME, flow.deadlineNs, "deadline"),
  importance: numberColumn(NUMBER, flow.importance, "importance"),
  required: switchColumn("required"),
  reroute: switchColumn("reroute"),
  redundancy: numberColumn(NUMBER, flow.redundancy, "redundancy"),
  ...columnsOf(streamFields, { destinationMac: ["mac"], vlan: ["vlan id"], priority: ["pcp"] }),
  maxShiftNs,
  startNs: numberColumn(TIME, flow.startNs, "start", "start time"),
  startMode: choiceColumn({ hint: "hint", start: "start" } as const, "start mode", "mode"),
  route: treeColumn("tree", "hops"),
  extraRoutes: treesColumn("extra routes"),
  queue: numberColumn(NUMBER, flow.queue, "wait queue", "queue"),
  waitsNs: columnOf("waitsNs", flow.waitsNs) as Column<number[]>,
  unreachable: idListColumn("unreachable"),
  action: choiceColumn({ ...ACTIONS, retry: "retry" } as const, "action"),
};
