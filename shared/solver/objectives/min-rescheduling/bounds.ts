import type { Route } from "../../../model/route.ts";
import { roundUp } from "../../../support/arithmetic.ts";
import { Obstacles } from "../../search/obstacles.ts";
import { routeOf } from "../../search/placement.ts";
import { hasHome, type Task } from "../../search/task.ts";
import { Timetable } from "../../search/timetable.ts";
import { MOST_FRAMES_IN_WINDOW } from "../../tuning.ts";
import type { Bounds } from "../objective.ts";

interface Interval {
  readonly flow: number;
  readonly fromNs: number;
  toNs: number;
}

interface Need {
  /** Some running flow must move at least this far to let the new flow in. */
  readonly shiftNs: number;
  /** The least that the flows in its way cost in count and summed shift, wherever it goes. */
  readonly cost: number;
  /** The running flows that could be in its way. */
  readonly neighbours: ReadonlySet<number>;
}

/** New flows that fit nowhere among the running flows at home each force a shift. These add up where no running flow serves two. */
export function* reschedulingBounds(task: Task): Bounds {
  yield 0;
  const routes = task.start.routes.map((route, flow) => (hasHome(task, flow) ? route : undefined));
  const atHome = new Timetable(task, { startsNs: task.homesNs, routes });
  const obstacles = new Obstacles(atHome);
  const needs: Need[] = [];
  for (const { index: flow } of task.flows) {
    if (hasHome(task, flow) || !task.start.routes[flow]) continue;
    const route = routeOf(task.start, flow);
    const isSurveyable = atHome.density(flow, route) * (route.latestNs - route.earliestNs) <= MOST_FRAMES_IN_WINDOW;
    if (isSurveyable && atHome.firstFreeNs(flow, route, route.earliestNs, route.latestNs) < 0) {
      needs.push(needOf(task, route, obstacles.collect(flow, route, route.earliestNs, route.latestNs)));
    }
    yield 0;
  }
  needs.sort((a, b) => b.cost - a.cost);
  const counted = new Set<number>();
  let bound = task.weights.largestShift * needs.reduce((most, { shiftNs }) => Math.max(most, shiftNs), 0);
  for (const { cost, neighbours } of needs) {
    if ([...neighbours].some((flow) => counted.has(flow))) continue;
    for (const flow of neighbours) counted.add(flow);
    yield (bound += cost);
  }
}

/** A shift of some length takes as much off both ends of an obstacle at best. Bisects for the least that opens a gap. */
function needOf(task: Task, { earliestNs, latestNs }: Route, obstacles: Obstacles): Need {
  const intervals = obstacles.flows
    .slice(0, obstacles.count)
    .map((flow, at) => ({ flow, fromNs: obstacles.fromsNs[at], toNs: obstacles.tosNs[at] }));
  const opensGap = (shiftNs: number): boolean => {
    let freeNs = earliestNs;
    const shrunk = intervals.map(({ flow, fromNs, toNs }) => {
      const byNs = Math.min(shiftNs, task.shiftLimitsNs[flow]);
      return [fromNs + byNs, toNs - byNs];
    });
    for (const [fromNs, toNs] of shrunk.sort(([a], [b]) => a - b)) if (fromNs < freeNs && freeNs < toNs) freeNs = toNs;
    return freeNs <= latestNs;
  };
  let closedNs = 0;
  let openNs = intervals.reduce((most, { fromNs, toNs }) => Math.max(most, toNs - fromNs), 1);
  while (openNs - closedNs > 1) {
    const middleNs = Math.floor((closedNs + openNs) / 2);
    if (opensGap(middleNs)) openNs = middleNs;
    else closedNs = middleNs;
  }
  const shiftNs = roundUp(openNs, task.network.gridNs);
  const { movedFlows, totalShift } = task.weights;
  const cost = Math.max(movedFlows + totalShift * shiftNs, leastPushCost(task, intervals, earliestNs, latestNs));
  return { shiftNs, cost, neighbours: new Set(intervals.map(({ flow }) => flow)) };
}

/** At any start, each flow in the way must move at least to the nearer end of its obstacle. The sum is least where some obstacle ends. */
function leastPushCost(task: Task, intervals: Interval[], earliestNs: number, latestNs: number): number {
  const { movedFlows, totalShift } = task.weights;
  const merged: Interval[] = [];
  const lastOfFlow = new Map<number, Interval>();
  for (const interval of intervals.toSorted((a, b) => a.fromNs - b.fromNs)) {
    const last = lastOfFlow.get(interval.flow);
    if (last && interval.fromNs < last.toNs) last.toNs = Math.max(last.toNs, interval.toNs);
    else lastOfFlow.set(interval.flow, merged[merged.push({ ...interval }) - 1]);
  }
  const startsNs = [earliestNs, latestNs, ...merged.flatMap(({ fromNs, toNs }) => [fromNs, toNs])];
  let least = Infinity;
  let next = 0;
  let active: Interval[] = [];
  for (const startNs of startsNs.filter((ns) => earliestNs <= ns && ns <= latestNs).sort((a, b) => a - b)) {
    while (next < merged.length && merged[next].fromNs < startNs) active.push(merged[next++]);
    active = active.filter(({ toNs }) => toNs > startNs);
    const totalNs = active.reduce((sum, { fromNs, toNs }) => sum + Math.min(startNs - fromNs, toNs - startNs), 0);
    least = Math.min(least, movedFlows * active.length + totalShift * totalNs);
  }
  return least;
}
