import type { RoundProblem } from "../../model/past.ts";
import type { Move, Schedule } from "../../model/schedule.ts";
import { roundDown } from "../../support/arithmetic.ts";
import { admits, type Trials } from "./trials.ts";

export type { ExplainOptions } from "./trials.ts";

const NO_LIMIT = -1;
/** Of the time for all trials. */
const SHARES = { decisive: 1 / 4, bisection: 1 / 12, tidying: 1 / 5 };
/** Bisection stops this near to a limit that failed. */
const PRECISION = 0.02;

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
}

/** Finds a small shift limit that admits the problem's one new flow. `unmoved` is the trial without any. */
export async function searchShiftLimit(
  schedule: Schedule,
  asked: RoundProblem,
  unmoved: Schedule,
  trials: Trials,
): Promise<SearchResult> {
  const resultOf = (last: Schedule): SearchResult => ({
    remedy: admits(last) ? remedyOf(schedule, last) : undefined,
    isHopeless: !admits(last) && last.stages[0]?.status === "optimal",
  });
  let problem = asked;
  if (admits(unmoved) || schedule.wrap) return resultOf(unmoved);

  let best = await trials.admit(problem, NO_LIMIT, SHARES.decisive);
  if (!admits(best) && schedule.flows.some(({ maxShiftNs = NO_LIMIT }) => maxShiftNs !== NO_LIMIT)) {
    problem = { ...problem, flows: problem.flows.map(({ maxShiftNs: _own, ...free }) => free) };
    best = await trials.admit(problem, NO_LIMIT, SHARES.decisive);
  }
  if (!admits(best)) return resultOf(best);

  const { gridNs = 1 } = schedule;
  let failedNs = 0;
  let enoughNs = largestShiftNs(best);
  while (enoughNs - failedNs > Math.max(gridNs, PRECISION * enoughNs) && trials.shareLeft() > SHARES.tidying) {
    const middleNs = roundDown((failedNs + enoughNs) / 2, gridNs);
    const trial = await trials.admit(problem, middleNs, SHARES.bisection);
    if (admits(trial)) [best, enoughNs] = [trial, middleNs];
    else failedNs = middleNs;
  }
  // Only a limit that was itself tried is advised: a search may miss under a tight limit what it found under a wide one.
  const tidied = trials.shareLeft() > 0 ? await trials.run(problem, enoughNs, SHARES.tidying) : best;
  return resultOf(admits(tidied) ? tidied : best);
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
