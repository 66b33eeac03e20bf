import * as z from "zod/mini";
import { countSchema, idSchema, optional, shiftNsSchema } from "./fields.ts";
import { LIMITS } from "./limits.ts";
import { OBJECTIVE_NAMES, weightsSchema } from "./options.ts";
import { flowSchema, networkFields, type Problem, routeSchema } from "./problem.ts";

export const REJECTION_REASONS = [
  "no-route",
  "latency",
  "window",
  "frame-too-long",
  "period-conflict",
  "link-full",
  "blocked",
  "not-placed",
] as const;

export const STAGE_STATUSES = [
  "optimal",
  "gap-limit",
  "time-limit",
  "iteration-limit",
  "interrupted",
  "exhausted",
  "failed",
] as const;

const hopSchema = z.tuple([idSchema, idSchema]);

const scheduledFlowSchema = z.extend(z.omit(flowSchema, { path: true }), {
  source: idSchema,
  destinations: z.array(idSchema).check(z.minLength(1)),
  route: routeSchema,
  // Any number, so that a wrong start is a finding of the verifier and not a syntax error.
  startNs: z.number(),
});

const rejectionSchema = z.strictObject({
  id: idSchema,
  reason: z.enum(REJECTION_REASONS),
  message: z.string(),
  link: optional(hopSchema, "The bottleneck, where there is one."),
  blockers: optional(z.array(idSchema), "Admitted flows in the way."),
  flow: flowSchema,
});

const moveSchema = z.strictObject({ id: idSchema, fromNs: z.int(), toNs: z.int() });

export const stageReportSchema = z.strictObject({
  objective: z.enum(OBJECTIVE_NAMES),
  value: z.number(),
  bound: z.number(),
  status: z.enum(STAGE_STATUSES),
  seconds: z.number(),
  model: z.strictObject({
    flows: countSchema,
    transmissions: countSchema,
    variables: optional(countSchema, "Of the largest model given to HiGHS, if any."),
    constraints: z.optional(countSchema),
    nonzeros: z.optional(countSchema),
  }),
  peakMemoryBytes: countSchema,
});

export const selectionReportSchema = z.strictObject({
  criticalLinks: z.array(hopSchema),
  selectedFlows: countSchema,
  seconds: z.number(),
});

export const scheduleSchema = z.strictObject({
  ...networkFields,
  flows: z.array(scheduledFlowSchema).check(z.maxLength(LIMITS.flows)),
  rejected: z.array(rejectionSchema).check(z.maxLength(LIMITS.flows)),
  moved: z.array(moveSchema),
  added: optional(z.array(idSchema), "The flows admitted in this round."),
  request: optional(
    z.strictObject({ maxShiftNs: z.optional(shiftNsSchema), weights: z.optional(weightsSchema) }),
    "The options of this round that the verifier needs.",
  ),
  selection: optional(selectionReportSchema, "What critical-link selection chose, if it ran."),
  stages: z.array(stageReportSchema),
});

export type Schedule = z.infer<typeof scheduleSchema>;
export type ScheduledFlow = z.infer<typeof scheduledFlowSchema>;
export type Rejection = z.infer<typeof rejectionSchema>;
export type RejectionReason = Rejection["reason"];
export type Move = z.infer<typeof moveSchema>;
export type StageReport = z.infer<typeof stageReportSchema>;
export type StageStatus = StageReport["status"];
export type SelectionReport = z.infer<typeof selectionReportSchema>;

/** The network's settings, nodes and links, without anything about flows. */
export function networkOf(source: Problem | Schedule): Omit<Problem, "flows"> {
  const { version, cycleNs, defaults, marginNs, gridNs, wrap, nodes, links } = source;
  const given = Object.entries({ cycleNs, defaults, marginNs, gridNs, wrap }).filter(
    ([, value]) => value !== undefined,
  );
  return { version, ...Object.fromEntries(given), nodes, links };
}

/** The schedule as a problem in which every admitted flow is running. Rejected flows are left behind. */
export function runningProblem(schedule: Schedule): Problem {
  return { ...networkOf(schedule), flows: schedule.flows };
}

/** How far a value is from its bound, relative to the value. */
export function relativeGap({ value, bound }: { value: number; bound: number }): number {
  return value === bound ? 0 : Math.abs(value - bound) / Math.max(1, Math.abs(value));
}
