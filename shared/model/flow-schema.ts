import * as z from "zod/mini";
import { type StreamSettings, streamFields } from "./deployment.ts";
import {
  countSchema,
  idSchema,
  limitNsSchema,
  nsSchema,
  optional,
  positiveCountSchema,
  positiveNsSchema,
  shiftNsSchema,
} from "./fields.ts";
import { LIMITS } from "./limits.ts";

/** One step of a route. Over one of several parallel links, it names that link's id. */
export type Hop = [from: string, to: string, id?: string | undefined];

/** A frame's size, in one of three forms. */
export interface FrameSizeFields {
  /** From preamble through inter-frame gap. */
  wireBytes?: number | undefined;
  /** On the wire it takes max(payload, 46) + 42 bytes, and 6 more in a redundant flow. */
  payloadBytes?: number | undefined;
  /** The time of one frame on any link, in place of a size. */
  transmissionNs?: number | undefined;
}

/** Frames that a talker sends to its listeners in every period. */
export interface ProblemFlow extends FrameSizeFields, StreamSettings {
  /** Unique among the flows. */
  id: string;
  /** The talker. Needed unless a path or route is given. */
  source?: string | undefined;
  /** The listeners. Several are multicast. */
  destinations?: string[] | undefined;
  /** Node ids from talker to listener. Without this and `route`, the planner chooses. */
  path?: string[] | undefined;
  /** The hops of a tree from the talker, parents first. */
  route?: Hop[] | undefined;
  /** Default: `cycleNs`. */
  periodNs?: number | undefined;
  /** Frames sent back to back in each period. Default: 1. */
  frames?: number | undefined;
  /** The longest time from its start to its last arrival. */
  maxLatencyNs?: number | undefined;
  /** Its earliest start, from the period's start. */
  releaseNs?: number | undefined;
  /** Its latest start, from the period's start. */
  latestStartNs?: number | undefined;
  /** Its latest arrival, from the period's start. */
  deadlineNs?: number | undefined;
  /** It is running at this start, and keeps its route while that works. */
  startNs?: number | undefined;
  /** How far it may move in one round; -1 is no limit. */
  maxShiftNs?: number | undefined;
  /** How the ilp solver passes `startNs` to HiGHS. Default: start. */
  startMode?: "hint" | "start" | undefined;
  /** What leaving it out costs. Default: 1. */
  importance?: number | undefined;
  /** A round that would reject or lose it throws a `RequiredFlowsError`. Default: false. */
  required?: boolean | undefined;
  /** False: if its route breaks, it is lost and not sent another way. Default: true. */
  reroute?: boolean | undefined;
  /** The number of routes that each frame takes (802.1CB). Default: 1. */
  redundancy?: number | undefined;
  /** Of a running flow: the queue that it waits in. Default: 0, which never waits. */
  queue?: number | undefined;
  /** Of a running flow: its wait before each hop of `route`. */
  waitsNs?: number[] | undefined;
  /** Of a redundant flow: its routes beside `route`. */
  extraRoutes?: Hop[][] | undefined;
  /** Of a running flow: the listeners that a failure has cut off. */
  unreachable?: string[] | undefined;
  /** From its start to its last arrival, as a schedule reports it. A problem's is ignored. */
  latencyNs?: number | undefined;
  /** Of a running flow: its handle on switches that take only small ones. The planner chooses it. */
  streamNumber?: number | undefined;
}

export const sizeFields = {
  wireBytes: optional(positiveCountSchema, "Frame size from preamble through inter-frame gap."),
  payloadBytes: optional(countSchema, "Payload size. On the wire it takes max(payload, 46) + 42 bytes."),
  transmissionNs: optional(positiveNsSchema, "Time of one frame on any link, in place of a size."),
};

export const hopSchema = z.tuple([idSchema, idSchema, z.optional(idSchema)]);
export const routeSchema = z.array(hopSchema).check(z.minLength(1));

export const flowSchema = z.strictObject({
  id: idSchema,
  source: optional(idSchema, "The talker. Needed unless a path is given."),
  destinations: optional(z.array(idSchema).check(z.minLength(1)), "The listeners. Several are multicast."),
  path: optional(z.array(idSchema).check(z.minLength(2)), "Node ids from talker to listener."),
  route: optional(routeSchema, "The [from, to] hops of a tree, parents first. Over a parallel link, [from, to, id]."),
  ...sizeFields,
  periodNs: optional(positiveNsSchema, "Default: cycleNs."),
  frames: optional(positiveCountSchema, "Frames sent back to back each period. Default: 1."),
  maxLatencyNs: optional(limitNsSchema, "Longest time from the flow's start to its last arrival."),
  releaseNs: optional(limitNsSchema, "Earliest start, from the period's start."),
  latestStartNs: optional(limitNsSchema, "Latest start, from the period's start."),
  deadlineNs: optional(limitNsSchema, "Latest arrival, from the period's start."),
  startNs: optional(nsSchema, "The flow is running at this start. It keeps its route while that works."),
  maxShiftNs: optional(shiftNsSchema, "How far it may move in one round; -1 is no limit."),
  startMode: optional(z.enum(["hint", "start"]), "How the ilp solver passes startNs to HiGHS. Default: start."),
  importance: optional(z.number().check(z.gt(0), z.lte(LIMITS.importance)), "What leaving it out costs. Default: 1."),
  required: optional(z.boolean(), "A round that would reject or lose it writes nothing. Default: false."),
  reroute: optional(z.boolean(), "False: if its route breaks, it is lost and not sent another way. Default: true."),
  redundancy: optional(
    positiveCountSchema.check(z.lte(LIMITS.redundancy)),
    "Routes that each frame takes. Default: 1.",
  ),
  queue: optional(countSchema, "Of a running flow: the queue that it waits in. Default: 0, which never waits."),
  waitsNs: optional(z.array(nsSchema), "Of a running flow: its wait before each hop of route."),
  extraRoutes: optional(z.array(routeSchema), "Of a redundant flow: its routes beside route."),
  unreachable: optional(z.array(idSchema), "Of a running flow: listeners that a failure has cut off."),
  latencyNs: optional(limitNsSchema, "As a schedule reports it; ignored in a problem."),
  streamNumber: optional(countSchema, "Of a running flow: its handle on switches that take only small ones."),
  ...streamFields,
});
