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

const processingNs = numberColumn(TIME, node.processingNs, "processing", "processing delay", "processing time");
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
        { ...(FLOW_NOTATIONS[field] ?? columnOf(field, flow[field])), names: FLOW_FIELDS[field].names },
      ]),
  ) as { [Field in FlowField]: Column<ProblemFlow[Field]> }),
  action: choiceColumn({ ...ACTIONS, retry: "retry" } as const, "action"),
};
