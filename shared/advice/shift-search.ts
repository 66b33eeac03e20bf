import { roundDown } from "../model/arithmetic.ts";
import { applyChange } from "../model/change.ts";
import { FORMAT_VERSION } from "../model/fields.ts";
import { DEFAULT_TIME_LIMIT_SECONDS, type PlanOptions } from "../model/options.ts";
import type { Problem, ProblemFlow } from "../model/problem.ts";
import type { Move, Schedule } from "../model/schedule.ts";
import { plan } from "../planner.ts";

const NO_LIMIT = -1;
// A trial that fails may take all the time it gets, so each gets only a share of the whole.
const DECISIVE_SHARE = 1 / 4;
const BISECTION_SHARE = 1 / 12;
const TIDYING_SHARE = 1 / 5;
/** Bisection stops this near to a limit that failed. */
const PRECISION = 0.02;
const LEAST_SECONDS = 0.01;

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
  const unmoved = await trials.admit(problem, 0, schedule.wrap ? 1 : DECISIVE_SHARE);
  if (admits(unmoved) || schedule.wrap) return resultOf(unmoved);

  let best = await trials.admit(problem, NO_LIMIT, DECISIVE_SHARE);
  if (!admits(best) && schedule.flows.some(({ maxShiftNs = NO_LIMIT }) => maxShiftNs !== NO_LIMIT)) {
    problem = { ...problem, flows: problem.flows.map(({ maxShiftNs: _own, ...free }) => free) };
    best = await trials.admit(problem, NO_LIMIT, DECISIVE_SHARE);
  }
  if (!admits(best)) return resultOf(best);

  const { gridNs = 1 } = schedule;
  let failedNs = 0;
  let enoughNs = largestShiftNs(best);
  while (enoughNs - failedNs > Math.max(gridNs, PRECISION * enoughNs) && trials.shareLeft() > TIDYING_SHARE) {
    const middleNs = roundDown((failedNs + enoughNs) / 2, gridNs);
    const trial = await trials.admit(problem, middleNs, BISECTION_SHARE);
    if (admits(trial)) [best, enoughNs] = [trial, middleNs];
    else failedNs = middleNs;
  }
  // Only a limit that was itself tried is advised: a search may miss under a tight limit what it found under a wide one.
  const tidied = trials.shareLeft() > 0 ? await trials.admitWithFewMoves(problem, enoughNs) : best;
  return resultOf(admits(tidied) ? tidied : best);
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

  shareLeft(): number {
    return this.options.signal?.aborted ? 0 : 1 - (performance.now() - this.beganMs) / 1000 / this.totalSeconds;
  }

  /** Asks only whether the flow gets in: any cost of moving is within a gap of 100%, so no time goes into that. */
  admit(problem: Problem, maxShiftNs: number, share: number): Promise<Schedule> {
    return this.run(problem, maxShiftNs, share, {
      "min-rescheduling": { gapLimit: 1, timeLimitSeconds: LEAST_SECONDS },
    });
  }

  admitWithFewMoves(problem: Problem, maxShiftNs: number): Promise<Schedule> {
    return this.run(problem, maxShiftNs, TIDYING_SHARE, {});
  }

  private run(
    problem: Problem,
    maxShiftNs: number,
    share: number,
    stageLimits: PlanOptions["stageLimits"],
  ): Promise<Schedule> {
    const { onTrial, ...options } = this.options;
    this.count++;
    onTrial?.(maxShiftNs);
    const timeLimitSeconds = Math.max(LEAST_SECONDS, this.totalSeconds * Math.min(share, this.shareLeft()));
    return plan(problem, { ...options, strategy: "none", maxShiftNs, timeLimitSeconds, stageLimits });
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
