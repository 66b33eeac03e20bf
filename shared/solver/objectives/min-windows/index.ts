import { mod } from "../../../support/arithmetic.ts";
import { anneal } from "../../search/anneal.ts";
import { firstAtLeast, type Lane } from "../../search/lane.ts";
import type { Placement } from "../../search/placement.ts";
import { LinkSum, type Score } from "../../search/score.ts";
import type { Task } from "../../search/task.ts";
import { Timetable } from "../../search/timetable.ts";
import type { Workspace } from "../../search/workspace.ts";
import { defineStrategy } from "../define-strategy.ts";
import type { Bounds } from "../objective.ts";
import { jobsByLink } from "../single-link.ts";

/** Gathers frames back to back, so that gate lists are short and few guard bands cut into best-effort time. */
export const minWindows = defineStrategy({
  name: "min-windows",
  sign: 1,
  value: windowsOf,
  bounds,
  score,
  search: (workspace) => {
    const { task } = workspace;
    const meanLaps = task.flows.reduce((sum, { periodNs }) => sum + lapsOf(task, periodNs), 0) / task.flows.length;
    // The annealer's unit is one window in each period of a mean flow.
    return anneal(workspace, score(workspace), meanLaps);
  },
});

function lapsOf({ horizonNs }: Task, periodNs: number): number {
  return Math.floor(horizonNs / periodNs);
}

function windowsOf(task: Task, placement: Placement): number {
  return new Timetable(task, placement).lanes.reduce((total, lanes) => total + windowsOn(task, lanes), 0);
}

/** A frame opens a window unless it follows on, in every period, from another. */
function windowsOn(task: Task, lanes: readonly Lane[]): number {
  let windows = 0;
  for (const lane of lanes) {
    const leaders = lanes.filter(({ periodNs, count }) => count > 0 && lane.periodNs % periodNs === 0);
    for (let at = 0; at < lane.count; at++) {
      if (!leaders.some((leader) => hasFrameEndingAt(leader, lane, at))) windows += lapsOf(task, lane.periodNs);
    }
  }
  return windows;
}

function hasFrameEndingAt(leader: Lane, lane: Lane, frame: number): boolean {
  const { startsNs, lengthsNs, count, periodNs } = leader;
  const phaseNs = mod(lane.startsNs[frame], periodNs);
  const before = mod((leader === lane ? frame : firstAtLeast(startsNs, count, phaseNs)) - 1, count);
  return !(leader === lane && before === frame) && mod(startsNs[before] + lengthsNs[before], periodNs) === phaseNs;
}

/** The fastest flows of a link open at least one window, unless they fill it. */
function* bounds(task: Task): Bounds {
  yield jobsByLink(task).reduce((total, jobs) => {
    const shortestNs = jobs.reduce((least, { periodNs }) => Math.min(least, periodNs), Infinity);
    const busyNs = jobs.reduce((sum, { periodNs, lengthNs }) => sum + (periodNs === shortestNs ? lengthNs : 0), 0);
    return total + (busyNs < shortestNs ? lapsOf(task, shortestNs) : 0);
  }, 0);
}

function score(workspace: Workspace): Score {
  const { task, timetable, curve, frames } = workspace;
  const linkCost = (link: number): number => windowsOn(task, timetable.lanes[link]);
  const reward = (startNs: number, windows: number): void => {
    if (startNs % timetable.gridNs === 0) curve.addStep(-Infinity, startNs, 0, windows);
  };
  return new LinkSum(workspace, linkCost, (flow, route, weight) => {
    const periodNs = timetable.periodsNs[flow];
    route.links.forEach(({ index }, slot) => {
      const [offsetNs, lengthNs] = [route.offsetsNs[slot], route.lengthsNs[slot] + timetable.marginNs];
      timetable.gather(index, flow, curve.fromNs + offsetNs, curve.toNs + offsetNs + lengthNs, frames);
      for (let at = 0; at < frames.count; at++) {
        const [otherNs, otherPeriodNs] = [frames.startsNs[at] - offsetNs, timetable.periodsNs[frames.flows[at]]];
        if (periodNs % otherPeriodNs === 0) reward(otherNs + frames.lengthsNs[at], weight * lapsOf(task, periodNs));
        if (otherPeriodNs % periodNs === 0) reward(otherNs - lengthNs, weight * lapsOf(task, otherPeriodNs));
      }
    });
  });
}
