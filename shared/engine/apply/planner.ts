import { applyChange, type Change, type RoundProblem } from "../../model/change.ts";
import type { PlanOptions } from "../../model/options.ts";
import { parseChange, parseOptions, parseProblem } from "../../model/parse.ts";
import type { Problem } from "../../model/problem.ts";
import type { Schedule } from "../../model/schedule.ts";
import { nowMs, type Progress } from "../../solver/stages/budget.ts";
import { runRound } from "../../solver/stages/run.ts";
import { verified } from "../../verify/verified.ts";

export type { Progress };

export interface RunOptions extends PlanOptions {
  /** Ends the run early. It then resolves with the best valid schedule so far. */
  signal?: AbortSignal | undefined;
  /** Gets the running stage's figures, about ten times a second. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** Plans a problem. The schedule has passed the verifier. Bad input throws an `InputError`. */
export function plan(problem: Problem, options: RunOptions = {}): Promise<Schedule> {
  return run(() => parseProblem(problem), options);
}

/** Plans a change on top of a schedule, which must pass the verifier itself. */
export function add(schedule: Schedule, change: Change, options: RunOptions = {}): Promise<Schedule> {
  return run(() => applyChange(verified(schedule), parseChange(change)), options);
}

async function run(readProblem: () => RoundProblem, { signal, onProgress, ...given }: RunOptions): Promise<Schedule> {
  const beganMs = nowMs();
  const options = parseOptions(given);
  const problem = readProblem();
  return runRound(problem, options, { signal, onProgress, spentSeconds: (nowMs() - beganMs) / 1000 });
}
