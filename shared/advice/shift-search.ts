import { roundDown } from "../model/arithmetic.ts";
import { applyChange } from "../model/change.ts";
import { FORMAT_VERSION } from "../model/fields.ts";
import { DEFAULT_TIME_LIMIT_SECONDS, type PlanOptions } from "../model/options.ts";
import type { Problem, ProblemFlow } from "../model/problem.ts";
import type { Move, Schedule } from "../model/schedule.ts";
import { plan } from "../planner.ts";

/** A trial that fails may take all the time it gets, so each gets only a part. */
const TRIAL_SHARE = 1 / 6;
const NO_LIMIT = -1;

export interface ExplainOptions extends Pick<PlanOptions, "timeLimitSeconds" | "seed" | "iterations" | "threads"> {
  signal?: AbortSignal;
  /** Called before each trial, with the shift limit to be tried; -1 is no limit. */
  onTrial?: (maxShiftNs: number) => void;
}

export interface Remedy {
  /** The least shift limit with which a trial admitted the flow; -1 is no limit. */
  maxShiftNs: number;
  /** What that trial moved. */
  moved: Move[];
  /** The moved flows whose own `maxShiftNs` would have to be raised first. */
  pastOwnLimit: string[];
}

export interface SearchResult {
  readonly remedy: Remedy | undefined;
  /** There is no remedy, and that is proven. */
  readonly isHopeless: boolean;
  readonly trials: number;
}

/** Plans the flow on top of the schedule again and again, to find a small shift limit that admits it. */
export async function searchShiftLimit(
  schedule: Schedule,
  flow: ProblemFlow,
  options: ExplainOptions,
): Promise<SearchResult> {
  const trials = new Trials(options);
  const resultOf = (last: Schedule): SearchResult => ({
    remedy: admits(last) ? remedyOf(schedule, last) : undefined,
    isHopeless: !admits(last) && last.stages[0]?.status === "optimal",
    trials: trials.count,
  });
  let problem = applyChange(schedule, { version: FORMAT_VERSION, add: [flow] });
  const unmoved = await trials.run(problem, 0);
  if (admits(unmoved) || schedule.wrap) return resultOf(unmoved);

  let best = await trials.run(problem, NO_LIMIT);
  if (!admits(best) && schedule.flows.some(({ maxShiftNs = NO_LIMIT }) => maxShiftNs !== NO_LIMIT)) {
    problem = { ...problem, flows: problem.flows.map(({ maxShiftNs: _own, ...free }) => free) };
    best = await trials.run(problem, NO_LIMIT);
  }
  if (!admits(best)) return resultOf(best);

  // Only a limit that was itself tried is advised: a search may miss under a tight limit what it found under a wide one.
  const { gridNs = 1 } = schedule;
  let failedNs = 0;
  let admittedNs = Infinity;
  let nextNs = Math.max(gridNs, largestShiftNs(best));
  while (admittedNs - failedNs > gridNs && !trials.areOver()) {
    const trial = await trials.run(problem, nextNs);
    const isFirstSuccess = admittedNs === Infinity && admits(trial);
    if (admits(trial)) [best, admittedNs] = [trial, nextNs];
    else failedNs = nextNs;
    if (admittedNs === Infinity) nextNs *= 2;
    // The first guess is often the least limit, and one trial just below it settles that.
    else
      nextNs = isFirstSuccess && failedNs === 0 ? admittedNs - gridNs : roundDown((failedNs + admittedNs) / 2, gridNs);
  }
  return resultOf(best);
}

class Trials {
  count = 0;
  private readonly options: ExplainOptions;
  private readonly totalSeconds: number;
  private readonly beganMs = performance.now();

  constructor(options: ExplainOptions) {
    this.options = options;
    this.totalSeconds = options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS;
  }

  areOver(): boolean {
    return this.options.signal?.aborted === true || this.secondsLeft() <= 0;
  }

  run(problem: Problem, maxShiftNs: number): Promise<Schedule> {
    const { onTrial, ...options } = this.options;
    this.count++;
    onTrial?.(maxShiftNs);
    const timeLimitSeconds = Math.max(0.01, Math.min(this.secondsLeft(), this.totalSeconds * TRIAL_SHARE));
    // Without a limit, the trial is there to find a small largest shift.
    const weights = maxShiftNs === NO_LIMIT ? { movedFlows: 0, largestShift: 1, totalShift: 0 } : undefined;
    return plan(problem, { ...options, strategy: "none", maxShiftNs, timeLimitSeconds, weights });
  }

  private secondsLeft(): number {
    return this.totalSeconds - (performance.now() - this.beganMs) / 1000;
  }
}

function admits(trial: Schedule): boolean {
  return trial.rejected.length === 0;
}

function shiftNs({ fromNs, toNs }: Move): number {
  return Math.abs(toNs - fromNs);
}

function largestShiftNs({ moved }: Schedule): number {
  return moved.reduce((most, move) => Math.max(most, shiftNs(move)), 0);
}

function remedyOf(schedule: Schedule, { request, moved }: Schedule): Remedy {
  const ownLimitsNs = new Map(schedule.flows.map(({ id, maxShiftNs = NO_LIMIT }) => [id, maxShiftNs]));
  const isPastOwnLimit = (move: Move): boolean => {
    const ownNs = ownLimitsNs.get(move.id) ?? NO_LIMIT;
    return ownNs !== NO_LIMIT && shiftNs(move) > ownNs;
  };
  return {
    maxShiftNs: request?.maxShiftNs ?? 0,
    moved,
    pastOwnLimit: moved.filter(isPastOwnLimit).map(({ id }) => id),
  };
}
