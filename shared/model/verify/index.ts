// The verifier is a second reading of the timing rules. It takes no timing or collision code from the planner.
import type { ObjectiveName } from "../options.ts";
import type { Problem } from "../problem.ts";
import type { Schedule } from "../schedule.ts";
import { checkAgainstProblem } from "./against-problem.ts";
import { checkLinks } from "./collisions.ts";
import { checkFlows, checkHyperperiod } from "./flows.ts";
import { readWiring } from "./network.ts";
import { checkIds, checkMoves, checkStages } from "./records.ts";

export interface Verdict {
  valid: boolean;
  faults: string[];
  /** Each objective's value. They mean little unless the schedule is valid. */
  values: Record<ObjectiveName, number>;
}

/** Judges a schedule of the right shape. Given its problem, also checks that it is an answer to that problem. */
export function verifySchedule(schedule: Schedule, problem?: Problem): Verdict {
  const faults: string[] = [];
  const admitted = checkIds(schedule, faults);
  const wiring = readWiring(schedule, faults);
  const traffic = checkFlows(schedule, wiring, faults);
  const hyperperiodNs = checkHyperperiod(schedule, faults);
  const sums = hyperperiodNs === undefined ? undefined : checkLinks(schedule, wiring, traffic, hyperperiodNs, faults);
  const values = {
    "min-disabled-flows": schedule.rejected.length,
    "min-flowspan": traffic.flowspanNs,
    "max-freeblock": sums?.lastStartsNs ?? 0,
    "link-desync": sums?.leastDistancesNs ?? 0,
    "min-rescheduling": checkMoves(schedule, admitted, faults),
  };
  if (problem) checkAgainstProblem(schedule, problem, admitted, faults);
  checkStages(schedule, values, faults);
  return { valid: faults.length === 0, faults, values };
}
