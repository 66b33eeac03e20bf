import { mod } from "../../model/arithmetic.ts";
import { Frames, type Lane } from "../../search/lane.ts";
import type { Placement } from "../../search/placement.ts";
import { LinkSum, type Score } from "../../search/score.ts";
import type { Task } from "../../search/task.ts";
import { Timetable } from "../../search/timetable.ts";
import type { Workspace } from "../../search/workspace.ts";

export function desyncOf(task: Task, placement: Placement): number {
  return new Timetable(task, placement).lanes.reduce((total, lanes) => total + leastSpacingNs(lanes), 0);
}

/** The least distance on a link from a start to the next, or to the hyperperiod's end. 0 for an unused link. */
export function leastSpacingNs(lanes: readonly Lane[]): number {
  let leastNs = Infinity;
  for (let at = 0; at < lanes.length; at++) {
    const { count, startsNs, periodNs } = lanes[at];
    if (count === 0) continue;
    leastNs = Math.min(leastNs, periodNs - startsNs[count - 1]);
    for (let next = 1; next < count; next++) leastNs = Math.min(leastNs, startsNs[next] - startsNs[next - 1]);
    for (let other = 0; other < at; other++) leastNs = Math.min(leastNs, leastBetweenNs(lanes[at], lanes[other]));
  }
  return leastNs === Infinity ? 0 : leastNs;
}

/** Frames of two periods come as close as their starts are modulo the periods' gcd. */
function leastBetweenNs(a: Lane, b: Lane): number {
  if (b.count === 0) return Infinity;
  const stepNs = a.stepNs(b.periodNs);
  const [first, second] = [a, b].map(({ startsNs, count }) =>
    startsNs
      .slice(0, count)
      .map((ns) => mod(ns, stepNs))
      .sort(),
  );
  let leastNs = stepNs + Math.min(first[0] - second[b.count - 1], second[0] - first[a.count - 1]);
  for (let i = 0, j = 0; i < a.count && j < b.count; first[i] < second[j] ? i++ : j++) {
    leastNs = Math.min(leastNs, Math.abs(first[i] - second[j]));
  }
  return leastNs;
}

export function desyncScore(workspace: Workspace, ambition = 1): Score {
  const { timetable, curve } = workspace;
  const links = new LinkSum(workspace, (link) => -leastSpacingNs(timetable.lanes[link]));
  const frames = new Frames();
  return {
    rescore: () => links.rescore(),
    undo: () => links.undo(),
    shape: (flow, route, weight) => {
      route.links.forEach(({ index }, hop) => {
        const offsetNs = route.offsetsNs[hop];
        const reachNs = Math.ceil(-links.costs[index] * ambition);
        timetable.gather(
          index,
          flow,
          workspace.surveyFromNs + offsetNs - reachNs,
          workspace.surveyToNs + offsetNs + reachNs,
          frames,
        );
        for (let at = 0; at < frames.count; at++) {
          curve.addPeak(frames.startsNs[at] - offsetNs - reachNs, frames.startsNs[at] - offsetNs + reachNs, weight);
        }
        const periodNs = timetable.periodsNs[flow];
        const endNs = periodNs - mod(offsetNs, periodNs);
        curve.addRamp(endNs - reachNs, weight);
        curve.addRamp(endNs, -weight);
        curve.addStep(endNs - 1, Infinity, -weight * reachNs);
      });
    },
  };
}
