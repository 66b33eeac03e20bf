import * as z from "zod/mini";
import { deploymentSchema } from "./deployment.ts";
import { deviceSchema } from "./device.ts";
import { countSchema, FORMAT_VERSION, idSchema, nsSchema, optional, positiveNsSchema } from "./fields.ts";
import { flowSchema, hopSchema, routeSchema, sizeFields } from "./flow-schema.ts";
import { LIMITS } from "./limits.ts";

const rateMbps = optional(z.number().check(z.gte(0.001)), "Link rate in Mbit/s.");
const propagationNs = optional(nsSchema, "Time that a bit takes along the cable.");
const processingNs = optional(nsSchema, "Time that a switch takes to forward a frame.");
const down = optional(z.boolean(), "It has failed or is switched off: it stays in the network, and carries nothing.");

export const nodeSchema = z.strictObject({
  id: idSchema,
  kind: z.enum(["host", "switch"]),
  processingNs,
  maxProcessingNs: optional(nsSchema, "The longest that forwarding takes, where it varies. processingNs is the least."),
  cutThroughBytes: optional(countSchema, "Bytes heard before forwarding starts. Without it, store and forward."),
  device: optional(deviceSchema, "What the node's gate lists must fit."),
  down,
});

export const linkSchema = z.strictObject({
  id: optional(idSchema, "Tells parallel links apart. Default for those: made from the ports."),
  from: idSchema,
  to: idSchema,
  rateMbps,
  propagationNs,
  fromPort: optional(idSchema, "Port name at `from`. Default: the neighbour's id."),
  toPort: optional(idSchema, "Port name at `to`. Default: the neighbour's id."),
  oneWay: optional(z.boolean(), "Only from `from` to `to`. Default: full duplex."),
  down,
});

export { flowSchema, hopSchema, routeSchema };

export const nodesSchema = z.array(nodeSchema).check(z.maxLength(LIMITS.nodes));
export const linksSchema = z.array(linkSchema).check(z.maxLength(LIMITS.links));
export const flowsSchema = z.array(flowSchema).check(z.maxLength(LIMITS.flows));

export const headerFields = {
  $schema: optional(z.string(), "For editors; ignored."),
  version: z.literal(FORMAT_VERSION),
};

export const settingsFields = {
  cycleNs: optional(positiveNsSchema, "The period of every flow that gives none."),
  defaults: optional(
    z.strictObject({ rateMbps, propagationNs, processingNs, ...sizeFields }),
    "Values for items that give none.",
  ),
  marginNs: optional(nsSchema, "Least idle time between two frames on a link. Default: 0."),
  gridNs: optional(positiveNsSchema, "Start times are multiples of it. Default: 1."),
  wrap: optional(z.boolean(), "A frame may arrive after its period's end; then no running flow may move."),
  waitQueues: optional(countSchema.check(z.lte(LIMITS.waitQueues)), "Queues in which frames may wait. Default: 0."),
  deployment: optional(deploymentSchema, "Settings of the exports, so that they need no flags."),
};

/** What a problem and its schedule have in common. */
export const networkFields = { ...headerFields, ...settingsFields, nodes: nodesSchema, links: linksSchema };

export const problemSchema = z.strictObject({ ...networkFields, flows: flowsSchema });

export type * from "./types/problem.ts";
