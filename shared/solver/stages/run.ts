import { namesDevices } from "../../model/deployment.ts";
import { DEFAULT_TIME_LIMIT_SECONDS, type PlanOptions } from "../../model/options.ts";
import type { RoundProblem } from "../../model/past.ts";
import type { Schedule } from "../../model/schedule.ts";
import { EXPORT_SECONDS_PER_FLOW, FINISH_SECONDS, FINISH_SECONDS_PER_FLOW } from "../tuning.ts";
import { type Budget, nowMs } from "./budget.ts";
import { finishSchedule } from "./finish.ts";
import { initialIncumbent } from "./incumbent.ts";
import { prepareRound } from "./round.ts";
import { constructSeconds, hasWork, runStage, STAGE_NAMES, stageSeconds } from "./table.ts";

export interface RoundHooks extends Pick<Budget, "signal" | "onProgress"> {
  /** The part of the time limit that is gone already, for example on reading files. */
  readonly spentSeconds?: number | undefined;
}

/** Runs the stages in a row, on input whose shape is checked already. */
export async function runRound(problem: RoundProblem, options: PlanOptions, hooks: RoundHooks = {}): Promise<Schedule> {
  const { signal, onProgress, spentSeconds = 0 } = hooks;
  const seconds = (options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS) - spentSeconds;
  const secondsPerFlow = FINISH_SECONDS_PER_FLOW + (namesDevices(problem) ? EXPORT_SECONDS_PER_FLOW : 0);
  const reservedSeconds = Math.min(seconds / 2, FINISH_SECONDS + secondsPerFlow * problem.flows.length);
  const deadlineMs = nowMs() + 1000 * (seconds - reservedSeconds);
  const round = prepareRound(problem, options, seconds - reservedSeconds);
  let incumbent = initialIncumbent(round);
  for (const name of STAGE_NAMES) {
    if (!hasWork(name, round, incumbent)) continue;
    const leftSeconds = (deadlineMs - nowMs()) / 1000;
    const budget = {
      seconds: stageSeconds(name, round, leftSeconds),
      constructSeconds: constructSeconds(name, round, leftSeconds),
      signal,
      onProgress,
    };
    incumbent = await runStage(name, round, incumbent, budget);
  }
  return finishSchedule(round, incumbent);
}
