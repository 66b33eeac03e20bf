import * as z from "zod/mini";
import { countSchema, optional, positiveCountSchema, shiftNsSchema } from "./fields.ts";
import type { WeightOptions } from "./types/options.ts";

/** Those of the thesis, which HiGHS has a model for. */
export const ILP_STRATEGIES = ["min-flowspan", "max-freeblock", "link-desync"] as const;
export const STRATEGIES = [...ILP_STRATEGIES, "min-windows"] as const;
export const OBJECTIVE_NAMES = ["min-disabled-flows", ...STRATEGIES, "min-rescheduling"] as const;
export type * from "./types/options.ts";

export const DEFAULT_TIME_LIMIT_SECONDS = 10;
export const DEFAULT_WEIGHTS = { movedFlows: 2, largestShift: 1, totalShift: 1 } as const;

const secondsSchema = z.number().check(z.gt(0), z.lte(7 * 24 * 3600));
const percentSchema = z.number().check(z.gte(0), z.lte(100));
const weightSchema = z.int().check(z.gte(0), z.lte(1e9));

const stageLimitSchema = z.strictObject({
  timeLimitSeconds: optional(secondsSchema, "Wall clock for this stage."),
  gapLimit: optional(z.number().check(z.gte(0)), "Stop once |value - bound| / value is at most this; 0.05 is 5%."),
});

const criticalLinksSchema = z.strictObject({
  markBy: optional(z.enum(["new", "running", "both"]), "Whose routes are counted to mark links. Default: new."),
  linkPercent: optional(percentSchema, "Share of the used links that is critical. Default: 20."),
  flowPercent: optional(percentSchema, "Share of the running flows on critical links that is selected. Default: 20."),
  minCriticalLinks: optional(
    countSchema,
    "In place of flowPercent: select flows with at least so many critical links.",
  ),
  selectedShiftNs: optional(shiftNsSchema, "How far a selected flow may move. Default: its whole shift limit."),
  otherShiftNs: optional(shiftNsSchema, "How far any other flow may move. Default: 0."),
  scaleShift: optional(z.boolean(), "Multiply selectedShiftNs by the flow's number of critical links."),
});

export const weightsSchema = z.strictObject({
  movedFlows: optional(weightSchema, "Per flow moved. Default: 2."),
  largestShift: optional(weightSchema, "Per nanosecond of the largest shift. Default: 1."),
  totalShift: optional(weightSchema, "Per nanosecond of all shifts. Default: 1."),
});

export const optionsSchema = z.strictObject({
  strategy: optional(z.enum(["none", ...STRATEGIES]), "Default: max-freeblock with no running flows, else none."),
  timeLimitSeconds: optional(secondsSchema, "Wall clock for the whole run. Default: 10."),
  stageLimits: optional(z.partialRecord(z.enum(OBJECTIVE_NAMES), stageLimitSchema), "Limits per objective."),
  maxShiftNs: optional(shiftNsSchema, "The request's shift limit; -1 is no limit."),
  allOrNothing: optional(z.boolean(), "Every flow counts as required. Default: false."),
  mayDrop: optional(z.boolean(), "Running flows may give way to more important ones. Default: false."),
  select: optional(z.enum(["all", "critical-links"]), "Which running flows may move. Default: all."),
  criticalLinks: optional(criticalLinksSchema, "Parameters of critical-link selection."),
  weights: optional(weightsSchema, "Weights of min-rescheduling."),
  solver: optional(z.enum(["hybrid", "ilp"]), "Default: hybrid."),
  startMode: optional(z.enum(["hint", "start"]), "For running flows that give no startMode. Default: start."),
  firstFit: optional(z.boolean(), "False: the ilp solver gives no further try to flows that HiGHS has left out."),
  seed: optional(countSchema, "Default: 1."),
  iterations: optional(positiveCountSchema, "Search moves, or HiGHS nodes, per stage. Makes a run repeat exactly."),
  threads: optional(positiveCountSchema.check(z.lte(256)), "Most threads at work. Default: all cores."),
});

export type Weights = Required<WeightOptions>;
