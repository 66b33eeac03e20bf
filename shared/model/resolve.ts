import { lcm } from "../support/arithmetic.ts";
import { type Flow, resolveFlows } from "./flow.ts";
import { LIMITS } from "./limits.ts";
import { type Network, resolveNetwork } from "./network.ts";
import type { Problem, ProblemFlow } from "./problem.ts";
import { givenCourse, type Route, timeCourse } from "./route.ts";
import { runningProblem, type Schedule } from "./schedule.ts";

export interface ResolvedProblem {
  readonly network: Network;
  readonly flows: readonly Flow[];
}

export interface TimedFlow {
  readonly flow: Flow;
  readonly route: Route;
  readonly startNs: number;
}

export interface ResolvedSchedule extends ResolvedProblem {
  readonly timedFlows: readonly TimedFlow[];
  /** The least common multiple of the flows' periods; infinite where a double cannot hold it. */
  readonly hyperperiodNs: number;
}

/** Applies defaults and checks what a schema cannot: references and routes. Throws an `InputError`. */
export function resolveProblem(problem: Problem): ResolvedProblem {
  const network = resolveNetwork(problem, problem.flows.some(isBurst), problem.flows.some(isRedundant));
  return { network, flows: resolveFlows(problem, network) };
}

export function isRedundant({ redundancy = 1 }: ProblemFlow): boolean {
  return redundancy > 1;
}

export function isBurst({ frames = 1 }: ProblemFlow): boolean {
  return frames > 1;
}

/** A schedule's admitted flows with their timing on every link. */
export function resolveSchedule(schedule: Schedule): ResolvedSchedule {
  const resolved = resolveProblem(runningProblem(schedule));
  const timedFlows = resolved.flows.map((flow) => ({
    flow,
    route: timeCourse(resolved.network, flow, givenCourse(flow)),
    startNs: schedule.flows[flow.index].startNs,
  }));
  return { ...resolved, timedFlows, hyperperiodNs: hyperperiodOf(resolved.flows) };
}

/** What the objectives count from: the hyperperiod, or the longest period where that would pass the longest time allowed. */
export function horizonOf(flows: readonly Flow[]): number {
  const hyperperiodNs = hyperperiodOf(flows);
  if (hyperperiodNs <= LIMITS.timeNs) return hyperperiodNs;
  return flows.reduce((most, { periodNs }) => Math.max(most, periodNs), 1);
}

function hyperperiodOf(flows: readonly Flow[]): number {
  let hyperperiodNs = 1;
  for (const { periodNs } of flows) {
    if (periodNs !== hyperperiodNs) hyperperiodNs = lcm(hyperperiodNs, periodNs);
    if (hyperperiodNs > Number.MAX_SAFE_INTEGER) return Infinity;
  }
  return hyperperiodNs;
}
