import * as z from "zod/mini";
import { stated } from "../support/stated.ts";
import { countSchema, idSchema, optional, shiftNsSchema } from "./fields.ts";
import { LIMITS } from "./limits.ts";
import { needsSchema } from "./newer-documents.ts";
import { OBJECTIVE_NAMES, weightsSchema } from "./options.ts";
import {
  flowSchema,
  hopSchema,
  networkFields,
  type Problem,
  type ProblemFlow,
  routeSchema,
  settingsFields,
} from "./problem.ts";
import type { Schedule, StageReport } from "./types/schedule.ts";

export const REJECTION_REASONS = [
  "no-route",
  "latency",
  "window",
  "frame-too-long",
  "period-conflict",
  "link-full",
  "blocked",
  "not-placed",
  "dropped",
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

const scheduledFlowSchema = z.extend(z.omit(flowSchema, { path: true }), {
  source: idSchema,
  destinations: z.array(idSchema).check(z.minLength(1)),
  route: routeSchema,
  // Any number, so that a wrong start is a finding of the verifier and not a syntax error.
  startNs: z.number(),
});

const lossSchema = z.strictObject({
  id: idSchema,
  reason: z.enum(REJECTION_REASONS),
  message: z.string(),
  link: optional(hopSchema, "The bottleneck, where there is one."),
  blockers: optional(z.array(idSchema), "Admitted flows in the way."),
  flow: flowSchema,
});

const rejectionSchema = z.extend(lossSchema, {
  kept: optional(z.boolean(), "It was an update, and the flow keeps running as it did."),
});

const lostListenersSchema = z.strictObject({ id: idSchema, listeners: z.array(idSchema), message: z.string() });

const moveSchema = z.strictObject({ id: idSchema, fromNs: z.int(), toNs: z.int() });

export const stageReportSchema = z.strictObject({
  objective: z.enum(OBJECTIVE_NAMES),
  value: z.number(),
  bound: z.number(),
  baseline: optional(z.number(), "The part of the value that no schedule can avoid. Gaps leave it out."),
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
  needs: optional(needsSchema, "Features that a reader must have. It may pass over anything else that is new to it."),
  flows: z.array(scheduledFlowSchema).check(z.maxLength(LIMITS.flows)),
  rejected: z.array(rejectionSchema).check(z.maxLength(LIMITS.flows)),
  moved: z.array(moveSchema),
  added: optional(z.array(idSchema), "The flows admitted in this round."),
  updated: optional(z.array(idSchema), "The running flows that this round gave a new definition."),
  rerouted: optional(z.array(idSchema), "The running flows that this round gave other routes."),
  retimed: optional(z.array(idSchema), "The running flows whose timing on their route changed with the network."),
  lost: optional(z.array(lossSchema), "The running flows that this round could not keep."),
  lostListeners: optional(z.array(lostListenersSchema), "The multicast flows that run on without some listeners."),
  degraded: optional(z.array(idSchema), "The running flows that have fewer routes than their redundancy."),
  pending: optional(z.array(flowSchema), "The flows that earlier rounds rejected or lost, and nobody withdrew."),
  request: optional(
    z.strictObject({
      maxShiftNs: z.optional(shiftNsSchema),
      weights: z.optional(weightsSchema),
      mayDrop: z.optional(z.boolean()),
    }),
    "The options of this round that the verifier needs.",
  ),
  selection: optional(selectionReportSchema, "What critical-link selection chose, if it ran."),
  stages: z.array(stageReportSchema),
});

/** The same with any reason, objective and status, as a newer release may write it. */
export function newerScheduleSchema(): z.ZodMiniType<Schedule> {
  const reason = z.string();
  const codes = { objective: z.string(), status: z.string() };
  return z.extend(scheduleSchema, {
    rejected: z.array(z.extend(rejectionSchema, { reason })).check(z.maxLength(LIMITS.flows)),
    lost: z.optional(z.array(z.extend(lossSchema, { reason }))),
    stages: z.array(z.extend(stageReportSchema, codes)),
  }) as z.ZodMiniType<Schedule>;
}

export type * from "./types/schedule.ts";

/** The network's settings, nodes and links, without anything about flows. */
export function networkOf(source: Problem | Schedule): Omit<Problem, "flows"> {
  const { version, nodes, links } = source;
  const settings = Object.keys(settingsFields).map((field) => [field, Reflect.get(source, field)]);
  return { version, ...stated(Object.fromEntries(settings)), nodes, links };
}

type OptionalList = "added" | "updated" | "rerouted" | "retimed" | "lost" | "lostListeners" | "degraded";

/** What a round did to the flows. A schedule leaves most of these lists out while they are empty. */
export type Lists = Pick<Schedule, "moved" | "rejected"> & { [List in OptionalList]: NonNullable<Schedule[List]> };

export function listsOf(given: Partial<Schedule> = {}): Lists {
  const { added = [], updated = [], rerouted = [], retimed = [], moved = [] } = given;
  const { rejected = [], lost = [], lostListeners = [], degraded = [] } = given;
  return { added, updated, rerouted, retimed, moved, rejected, lost, lostListeners, degraded };
}

/** The schedule as a problem in which every admitted flow is running. Rejected flows are left behind. */
export function runningProblem(schedule: Schedule): Problem {
  return { ...networkOf(schedule), flows: schedule.flows };
}

/** The flows that do not run and that nobody withdrew: from earlier rounds, and from the schedule's own. */
export function pendingFlows({ pending = [], lost = [], rejected }: Schedule): ProblemFlow[] {
  return [...pending, ...[...lost, ...rejected.filter(({ kept }) => !kept)].map(({ flow }) => flow)];
}

/** The ids of its flows, running or pending. */
export function knownIds(schedule: Schedule): Set<string> {
  return new Set([...schedule.flows, ...pendingFlows(schedule)].map(({ id }) => id));
}

/** How far a value is from its bound, relative to the part of the value that a schedule can change. */
export function relativeGap({ value, bound, baseline = 0 }: Pick<StageReport, "value" | "bound" | "baseline">): number {
  return value === bound ? 0 : Math.abs(value - bound) / (Math.abs(value - baseline) || 1);
}
