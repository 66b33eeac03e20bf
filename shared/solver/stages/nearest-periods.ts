import { LIMITS } from "../../model/limits.ts";
import { gcd, lcm, primeFactors } from "../../support/arithmetic.ts";
import { MOST_PERIOD_STEPS } from "../tuning.ts";

/** A period that is in use, and the least divisor that another must share with it for both frames to fit. */
export interface Neighbour {
  readonly periodNs: number;
  readonly leastDivisorNs: number;
}

/** The nearest periods below and above `periodNs` that conflict with no neighbour. There may be fewer than two. */
export function nearestPeriodsNs(periodNs: number, neighbours: readonly Neighbour[]): number[] {
  // The periods that suit all neighbours so far are the multiples of these.
  let stepsNs = [1];
  for (const { periodNs: otherNs, leastDivisorNs } of neighbours) {
    const suitsAlready = (stepNs: number): boolean => gcd(stepNs, otherNs) >= leastDivisorNs;
    const divisorsNs = stepsNs.every(suitsAlready) ? [] : divisorsOf(otherNs).filter((ns) => ns >= leastDivisorNs);
    const widened = stepsNs.flatMap((stepNs) =>
      suitsAlready(stepNs) ? stepNs : divisorsNs.map((ns) => lcm(stepNs, ns)),
    );
    stepsNs = [...new Set(widened)]
      .filter((ns) => ns <= LIMITS.timeNs)
      .sort((a, b) => a - b)
      .slice(0, MOST_PERIOD_STEPS);
  }
  const belowNs = Math.max(...stepsNs.map((ns) => Math.floor(periodNs / ns) * ns));
  const aboveNs = Math.min(...stepsNs.map((ns) => Math.ceil(periodNs / ns) * ns));
  return [belowNs, aboveNs].filter((ns) => ns > 0 && ns <= LIMITS.timeNs);
}

function divisorsOf(number: number): number[] {
  const divisors = new Set([1]);
  for (const prime of primeFactors(number)) for (const divisor of Array.from(divisors)) divisors.add(divisor * prime);
  return [...divisors];
}
