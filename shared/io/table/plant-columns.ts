import * as z from "zod/mini";
import { DEVICE_FIELDS, deviceSchema } from "../../model/device.ts";
import { FLOW_FIELDS, type FlowField } from "../../model/flow-fields.ts";
import { flowSchema, linkSchema, nodeSchema, type ProblemFlow } from "../../model/problem.ts";
import { byField } from "../../model/setting-fields.ts";
import { type Column, choiceColumn, idColumn, idListColumn, numberColumn, switchColumn } from "./columns.ts";
import { pathColumn, treeColumn, treesColumn } from "./route-columns.ts";
import { columnOf, columnsOf } from "./schema-columns.ts";
import { LENGTH, RATE, SIZE, TIME } from "./units.ts";

const [node, link, flow] = [nodeSchema.shape, linkSchema.shape, flowSchema.shape] as const;

function also<T>(column: Column<T>, ...otherNames: string[]): Column<T> {
  return { ...column, otherNames };
}

const processingNs = also(
  numberColumn(TIME, node.processingNs, "processing", "processing delay", "processing time"),
  "switch delay",
  "bridge delay",
  "forwarding delay",
  "proc delay",
);
const down = switchColumn("down", "out of service");
const ACTIONS = { add: "add", update: "update", remove: "remove" } as const;
const action = choiceColumn(ACTIONS, "action");

const shift = numberColumn(TIME, flow.maxShiftNs);
const maxShiftNs: Column<number | undefined> = {
  ...shift,
  read: (cell, notation) => (/^([-−]1([.,]0+)?|unlimited)$/i.test(cell) ? -1 : shift.read(cell, notation)),
  write: (ns) => (ns === -1 ? "unlimited" : (shift.write?.(ns) ?? ns)),
};

/** They stand in a node's row, and go into its `device`. */
export const DEVICE_COLUMNS = columnsOf(deviceSchema.shape, byField(DEVICE_FIELDS, "names"));

export const NODE_COLUMNS = {
  id: also(idColumn("node", "id", "name", "node id", "device"), "node name", "device name", "device id"),
  kind: also(
    choiceColumn(
      {
        host: "host",
        switch: "switch",
        "end station": "host",
        bridge: "switch",
        "end system": "host",
        ES: "host",
        SW: "switch",
      } as const,
      "kind",
      "type",
    ),
    "node type",
    "device type",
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
  label: {
    names: ["link", "id", "name", "cable"],
    otherNames: ["link name", "cable name"],
    read: (cell: string) => cell,
  },
  from: also(
    idColumn("from", "source", "src", "from node", "node a"),
    "source node",
    "src node",
    "source device",
    "from device",
  ),
  to: also(
    idColumn("to", "target", "destination", "dst", "to node", "node b"),
    "dest",
    "destination node",
    "dst node",
    "dest node",
    "target node",
    "destination device",
    "to device",
  ),
  rateMbps: also(
    numberColumn(RATE, link.rateMbps, "rate", "speed", "link speed", "bandwidth", "bit rate"),
    "link rate",
    "data rate",
    "port speed",
  ),
  propagationNs: {
    ...numberColumn(TIME, link.propagationNs, "propagation", "propagation delay"),
    otherNames: ["prop delay", "cable delay"],
    unit: { name: "ns", exponent: 0 },
  },
  lengthM: numberColumn(LENGTH, z.number().check(z.gte(0), z.lte(1e9)), "length", "cable length"),
  processingNs,
  fromPort: also(idColumn("from port", "source port", "port a"), "src port"),
  toPort: also(idColumn("to port", "target port", "destination port", "port b"), "dst port", "dest port"),
  oneWay: switchColumn("one way"),
  down,
  action,
};

/** How the fields are written whose schema does not say. */
const FLOW_NOTATIONS: Partial<Record<FlowField, Column<unknown>>> = {
  id: idColumn(),
  source: idColumn(),
  destinations: idListColumn(),
  path: pathColumn(),
  wireBytes: { ...numberColumn(SIZE, flow.wireBytes), unit: undefined },
  maxShiftNs,
  route: treeColumn(),
  extraRoutes: treesColumn(),
  unreachable: idListColumn(),
};

export const FLOW_COLUMNS = {
  ...(Object.fromEntries(
    (Object.keys(FLOW_FIELDS) as FlowField[])
      .filter((field) => FLOW_FIELDS[field].names.length > 0)
      .map((field) => [
        field,
        {
          ...(FLOW_NOTATIONS[field] ?? columnOf(field, flow[field])),
          names: FLOW_FIELDS[field].names,
          otherNames: FLOW_FIELDS[field].otherNames,
        },
      ]),
  ) as { [Field in FlowField]: Column<ProblemFlow[Field]> }),
  action: choiceColumn({ ...ACTIONS, retry: "retry" } as const, "action"),
};
