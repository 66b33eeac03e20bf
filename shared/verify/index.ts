// The verifier is a second reading of the timing rules. It takes no timing or collision code from the planner.
import type { RoundProblem } from "../model/past.ts";
import type { Schedule } from "../model/schedule.ts";
import { Audit, type Verdict } from "./audit.ts";

export type { Verdict };

/** Judges a schedule of the right shape. Given its problem, also checks that it is an answer to that problem. */
export function verifySchedule(schedule: Schedule, problem?: RoundProblem): Verdict {
  return new Audit(schedule, problem).verdict;
}
