// The public calls that judge a schedule. Each checks all its arguments.
import { applyChange, type Change } from "../model/change.ts";
import { parseChange, parseProblem, parseSchedule } from "../model/parse.ts";
import type { Problem } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";
import { type Verdict, verifySchedule } from "../verify/index.ts";
import { problemBetween, withFailureExcused } from "../verify/succession.ts";
import { verified } from "../verify/verified.ts";
import { own } from "./handover.ts";

/** Judges a schedule, independently of the planner. Given its problem, also checks that it answers that problem. */
export function verify(schedule: Schedule, problem?: Problem): Verdict {
  return verifySchedule(own(schedule, parseSchedule), problem ? own(problem, parseProblem) : undefined);
}

/**
 * Judges a schedule as the one that follows `previous`: nothing was rerouted, moved, redefined or lost in silence.
 * Without the `change`, a flow that is simply gone counts as removed.
 */
export function verifyAfter(previous: Schedule, schedule: Schedule, change?: Change): Verdict {
  const [before, after] = [verified(previous), own(schedule, parseSchedule)];
  const problem = change === undefined ? problemBetween(before, after) : applyChange(before, own(change, parseChange));
  return verifySchedule(after, withFailureExcused(problem, after));
}
