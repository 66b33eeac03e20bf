import type { Route } from "../../model/route.ts";
import { roundUp } from "../../support/arithmetic.ts";
import type { Timetable } from "./timetable.ts";

/** The start in the route's window and on the grid that is nearest to `homeNs`. */
export function nearestStartNs({ earliestNs, latestNs }: Route, homeNs: number, gridNs: number): number {
  return Math.max(earliestNs, Math.min(latestNs, roundUp(homeNs - gridNs / 2, gridNs) + 0));
}

/** The free start of an unplaced flow that is nearest to `homeNs` and at most `limitNs` from it, or -1. */
export function nearestFreeNs(
  timetable: Pick<Timetable, "firstFreeNs">,
  flow: number,
  route: Route,
  homeNs: number,
  limitNs: number,
): number {
  const firstIn = (fromNs: number, toNs: number): number =>
    timetable.firstFreeNs(flow, route, Math.max(route.earliestNs, fromNs), Math.min(route.latestNs, toNs));
  let nearestNs = firstIn(homeNs, homeNs + limitNs);
  // The search only goes forwards, so the last free start before home is bisected for.
  let fromNs = Math.max(route.earliestNs, homeNs - (nearestNs < 0 ? limitNs : nearestNs - homeNs));
  for (let toNs = homeNs - 1; fromNs <= toNs; ) {
    const middleNs = Math.floor((fromNs + toNs) / 2);
    const freeNs = firstIn(middleNs, toNs);
    if (freeNs < 0) toNs = middleNs - 1;
    else [nearestNs, fromNs] = [freeNs, freeNs + 1];
  }
  return nearestNs;
}

/** The least time up to `mostNs` that is enough, or -1. Any longer one must be enough too. */
export function leastNs(mostNs: number, isEnough: (ns: number) => boolean): number {
  if (!isEnough(mostNs)) return -1;
  let [shortNs, enoughNs] = [-1, mostNs];
  while (enoughNs - shortNs > 1) {
    // The answer is mostly small, so the steps double before they halve.
    const middleNs = Math.min(2 * shortNs + 2, Math.floor((shortNs + enoughNs) / 2));
    if (isEnough(middleNs)) enoughNs = middleNs;
    else shortNs = middleNs;
  }
  return enoughNs;
}
