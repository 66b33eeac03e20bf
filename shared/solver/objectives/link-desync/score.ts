import { mod } from "../../../support/arithmetic.ts";
import type { CostCurve } from "../../search/cost-curve.ts";
import type { Frames } from "../../search/lane.ts";
import type { Placement } from "../../search/placement.ts";
import { LinkSum, type Score } from "../../search/score.ts";
import type { Task } from "../../search/task.ts";
import { Timetable } from "../../search/timetable.ts";
import type { Workspace } from "../../search/workspace.ts";
import { Spacings } from "./spacing.ts";

export function desyncOf(task: Task, placement: Placement): number {
  const spacings = new Spacings();
  return new Timetable(task, placement).lanes.reduce((total, lanes) => total + spacings.measure(lanes).leastNs, 0);
}

export function desyncScore(workspace: Workspace): Score {
  const { timetable, curve, frames } = workspace;
  const spacings = new Spacings();
  const linkCost = (link: number): number => -spacings.measure(timetable.lanes[link]).leastNs;
  const links = new LinkSum(workspace, linkCost, (flow, route, weight) => {
    route.links.forEach(({ index }, hop) => {
      const offsetNs = route.offsetsNs[hop];
      const spacingNs = -links.costs[index];
      timetable.gather(index, flow, curve.fromNs + offsetNs - spacingNs, curve.toNs + offsetNs + spacingNs, frames);
      addCrowding(curve, frames, offsetNs, timetable.periodsNs[flow], spacingNs, weight);
    });
  });
  return links;
}

/** Charges `slope` for each nanosecond that a start on one hop is nearer than `spacingNs` to one of `frames`, or to its period's end. */
export function addCrowding(
  curve: Pick<CostCurve, "addRamp" | "addStep">,
  frames: Frames,
  offsetNs: number,
  periodNs: number,
  spacingNs: number,
  slope: number,
): void {
  for (let at = 0; at < frames.count; at++) {
    const otherNs = frames.startsNs[at] - offsetNs;
    curve.addRamp(otherNs - spacingNs, slope);
    curve.addRamp(otherNs, -2 * slope);
    curve.addRamp(otherNs + spacingNs, slope);
  }
  const endNs = periodNs - mod(offsetNs, periodNs);
  curve.addRamp(endNs - spacingNs, slope);
  // With wrap, a later start is in the next period, and far from its end again.
  curve.addRamp(endNs, -slope);
  curve.addStep(endNs - 1, Infinity, -slope * spacingNs);
}
