import { DEFAULT_WEIGHTS, type ObjectiveName } from "../model/options.ts";
import type { ProblemFlow } from "../model/problem.ts";
import { type Schedule, STAGE_STATUSES } from "../model/schedule.ts";
import { lcm } from "../support/arithmetic.ts";

/** By objective. That of min-windows is worked out only for a schedule with such a stage. */
export type ObjectiveValues = Record<Exclude<ObjectiveName, "min-windows">, number> & { "min-windows"?: number };

const LONGEST_COMMON_HORIZON_NS = 40e9;
const MILLIONTHS = 1e6;
/** Sums of fractional importance differ in their last digits with the order of their terms. */
const IMPORTANCE_TOLERANCE = 1e-9;

function leftOutOf({ rejected, lost = [] }: Schedule): ProblemFlow[] {
  return [...rejected, ...lost].map(({ flow }) => flow);
}

/** The span over which max-freeblock counts: the periods' least common multiple or, if that is too long, the longest. */
export function horizonNs(schedule: Schedule): number {
  const periodsNs = new Set<number>();
  for (const flows of [schedule.flows, leftOutOf(schedule)]) {
    for (const flow of flows) periodsNs.add(flow.periodNs ?? schedule.cycleNs ?? 1);
  }
  let commonNs = 1;
  let longestNs = 1;
  for (const periodNs of periodsNs) {
    if (commonNs <= LONGEST_COMMON_HORIZON_NS) commonNs = lcm(commonNs, periodNs);
    longestNs = Math.max(longestNs, periodNs);
  }
  return commonNs <= LONGEST_COMMON_HORIZON_NS ? commonNs : longestNs;
}

export function importanceLeftOut(schedule: Schedule): number {
  return (
    leftOutOf(schedule).reduce((sum, { importance = 1 }) => sum + Math.round(importance * MILLIONTHS), 0) / MILLIONTHS
  );
}

export function reschedulingCost({ moved, request }: Schedule): number {
  let largestNs = 0;
  let totalNs = 0;
  for (const { fromNs, toNs } of moved) {
    largestNs = Math.max(largestNs, Math.abs(toNs - fromNs));
    totalNs += Math.abs(toNs - fromNs);
  }
  const {
    movedFlows = DEFAULT_WEIGHTS.movedFlows,
    largestShift = DEFAULT_WEIGHTS.largestShift,
    totalShift = DEFAULT_WEIGHTS.totalShift,
  } = request?.weights ?? {};
  return movedFlows * moved.length + largestShift * largestNs + totalShift * totalNs;
}

export function checkStages({ stages }: Schedule, values: ObjectiveValues, faults: string[]): void {
  for (const { objective, value, bound, status } of stages) {
    const report = (fault: string): number => faults.push(`stage ${objective}: ${fault}`);
    const actual = values[objective] ?? Number.NaN;
    const slack = objective === "min-disabled-flows" ? IMPORTANCE_TOLERANCE * actual : 0;
    if (!(Math.abs(value - actual) <= slack)) report(`it reports the value ${value}, but the schedule has ${actual}`);
    if (objective === "link-desync" ? bound < value : bound > value) {
      report(`its value ${value} is better than its bound ${bound}`);
    }
    // A newer release may have another status for a proven value.
    if (STAGE_STATUSES.includes(status) && (status === "optimal") !== (bound === value)) {
      report(`its status is "${status}" with value ${value} and bound ${bound}`);
    }
  }
}
