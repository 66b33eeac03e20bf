import { InputError, RequiredFlowsError } from "../../model/errors.ts";
import { DEFAULT_TIME_LIMIT_SECONDS, type PlanOptions } from "../../model/options.ts";
import { parseOptions } from "../../model/parse.ts";
import type { RoundProblem } from "../../model/past.ts";
import type { Schedule } from "../../model/schedule.ts";
import { runRound } from "../../solver/stages/run.ts";

const LEAST_SECONDS = 0.01;

export interface ExplainOptions extends Pick<PlanOptions, "timeLimitSeconds" | "seed" | "iterations" | "threads"> {
  /** Ends the trials early, with what they have found. */
  signal?: AbortSignal;
  /** Called before each trial, with the shift limit to be tried; -1 is no limit. */
  onTrial?: (maxShiftNs: number) => void;
}

/** Plans one flow again and again, within one time limit. A trial that fails may take all the time it gets, so each gets a share. */
export class Trials {
  count = 0;
  private readonly hooks: Pick<ExplainOptions, "signal" | "onTrial">;
  private readonly options: PlanOptions;
  private readonly totalSeconds: number;
  private readonly beganMs = performance.now();

  constructor({ signal, onTrial, ...options }: ExplainOptions) {
    this.hooks = { signal, onTrial };
    this.options = parseOptions(options);
    this.totalSeconds = options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS;
  }

  shareLeft(): number {
    return this.hooks.signal?.aborted ? 0 : 1 - (performance.now() - this.beganMs) / 1000 / this.totalSeconds;
  }

  /** Asks only whether the flow gets in: any cost of moving is within a gap of 100%, so no time goes into that. */
  admit(
    problem: RoundProblem,
    maxShiftNs: number | undefined,
    share: number,
    options: PlanOptions = {},
  ): Promise<Schedule> {
    const stageLimits = { "min-rescheduling": { gapLimit: 1, timeLimitSeconds: LEAST_SECONDS } };
    return this.run(problem, maxShiftNs, share, { ...options, stageLimits });
  }

  /** Plans as a command without flags would. Undefined where that would write nothing. */
  async attempt(problemOf: () => RoundProblem, share: number): Promise<Schedule | undefined> {
    try {
      return await this.admit(problemOf(), undefined, share);
    } catch (error) {
      if (error instanceof InputError || error instanceof RequiredFlowsError) return undefined;
      throw error;
    }
  }

  run(
    problem: RoundProblem,
    maxShiftNs: number | undefined,
    share: number,
    options: PlanOptions = {},
  ): Promise<Schedule> {
    const { signal, onTrial } = this.hooks;
    this.count++;
    onTrial?.(maxShiftNs ?? 0);
    const timeLimitSeconds = Math.max(LEAST_SECONDS, this.totalSeconds * Math.min(share, this.shareLeft()));
    return runRound(
      problem,
      { ...this.options, ...options, strategy: "none", maxShiftNs, timeLimitSeconds },
      { signal },
    );
  }
}

export function admits(trial: Schedule): boolean {
  return trial.rejected.length === 0;
}
