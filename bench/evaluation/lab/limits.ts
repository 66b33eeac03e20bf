import type { PlanOptions, Strategy } from "../../../shared/model/options.ts";

/** So that only the stages' own limits bind. */
const AMPLE_SECONDS = 3600;

/**
 * Gives a round's main stage `seconds`, and min-rescheduling a third of that.
 * Unlike one limit for the round, this gives admission the same time in defensive and offensive rounds.
 */
export function roundLimits(
  seconds: number,
  stage: Strategy | "min-disabled-flows" = "min-disabled-flows",
): PlanOptions {
  return {
    timeLimitSeconds: AMPLE_SECONDS,
    stageLimits: { [stage]: { timeLimitSeconds: seconds }, "min-rescheduling": { timeLimitSeconds: seconds / 3 } },
  };
}

export function describeLimits(seconds: number): string {
  return `A round has ${seconds} s for admission, and a third of that for min-rescheduling.`;
}
