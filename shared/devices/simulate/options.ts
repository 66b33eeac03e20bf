import * as z from "zod/mini";
import { countSchema, idSchema, limitNsSchema, nsSchema, positiveNsSchema } from "../../model/fields.ts";
import type { Schedule } from "../../model/schedule.ts";
import { type DiffOptions, diffOptionsSchema } from "../diff/index.ts";

/** A talker hands over one period's frames too late. */
export interface LateFrame {
  /** The flow's id. */
  flow: string;
  /** How late. */
  byNs: number;
  /** Which period, counted from 0. Default: the second. */
  period?: number | undefined;
}

/** One period's frames vanish. */
export interface LostFrame {
  /** The flow's id. */
  flow: string;
  /** The id of the node that drops them. Default: the talker. */
  at?: string | undefined;
  /** Which period, counted from 0. Default: the second. */
  period?: number | undefined;
}

/** A cable that carries nothing, by its ends, its id or both. */
export interface CutCable {
  /** One end. */
  from?: string | undefined;
  /** The other end. */
  to?: string | undefined;
  /** Needed for one of parallel links. */
  id?: string | undefined;
}

/** The settings and format of the export, and what happens to the network. */
export interface SimulateOptions extends DiffOptions {
  /** For how long talkers send. Default: a few of the longest periods, or less if that is a million transmissions. */
  durationNs?: number | undefined;
  /** The largest difference between two clocks. Default: the schedule's margin. */
  clockErrorNs?: number | undefined;
  /** Whether best-effort frames take every chance to be in the way. Default: true. */
  bestEffortLoad?: boolean | undefined;
  /** Picks the clocks' errors and the switches' delays. Default: 1. */
  seed?: number | undefined;
  /** Frames that are sent late. */
  late?: LateFrame[] | undefined;
  /** Frames that are lost. */
  lose?: LostFrame[] | undefined;
  /** Ids of talkers that for a while send their flows' frames without pause, whatever their own gates say. */
  babble?: string[] | undefined;
  /** Every switch port sends one frame of spanning tree, at priority 7, as the run starts. */
  spanningTree?: boolean | undefined;
  /** Cables that are cut throughout. */
  cut?: CutCable[] | undefined;
  /** The schedule that runs first. The network switches over half way, in the steps that `diffSchedules` gives. */
  from?: Schedule | undefined;
  /** Switch everything over at once instead. */
  abrupt?: boolean | undefined;
}

const period = z.optional(countSchema);
const id = z.optional(idSchema);

export const simulateOptionsSchema = z.extend(diffOptionsSchema, {
  durationNs: z.optional(limitNsSchema.check(z.gte(1))),
  clockErrorNs: z.optional(nsSchema),
  bestEffortLoad: z.optional(z.boolean()),
  seed: z.optional(countSchema),
  late: z.optional(z.array(z.strictObject({ flow: idSchema, byNs: positiveNsSchema, period }))),
  lose: z.optional(z.array(z.strictObject({ flow: idSchema, at: id, period }))),
  babble: z.optional(z.array(idSchema)),
  spanningTree: z.optional(z.boolean()),
  cut: z.optional(z.array(z.strictObject({ from: id, to: id, id }))),
  from: z.optional(z.custom<Schedule>()),
  abrupt: z.optional(z.boolean()),
}) satisfies z.ZodMiniType<SimulateOptions>;
