import { mod } from "../../../support/arithmetic.ts";
import { forEachPlaced, type Placement } from "../../search/placement.ts";
import { LinkSum, type Score } from "../../search/score.ts";
import type { Task } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";
import { LATE_LEANING } from "../../tuning.ts";

export function freeblockOf(task: Task, placement: Placement): number {
  return lastStartsNs(task, placement).reduce((total, ns) => total + ns, 0);
}

/** By link index; 0 for an unused link. */
export function lastStartsNs({ network, flows, horizonNs }: Task, placement: Placement): Float64Array {
  const startsNs = new Float64Array(network.links.length);
  forEachPlaced(placement, (flow, { links, offsetsNs }, startNs) => {
    const { periodNs } = flows[flow];
    links.forEach(({ index }, hop) => {
      const lastNs = horizonNs - periodNs + mod(startNs + offsetsNs[hop], periodNs);
      startsNs[index] = Math.max(startsNs[index], lastNs);
    });
  });
  return startsNs;
}

/** A link's last frame is never before the last period of its fastest flow, however slow the flows elsewhere are. */
export function freeblockBaseline({ network, flows, horizonNs, start }: Task): number {
  const lastLapsNs = new Float64Array(network.links.length);
  forEachPlaced(start, (flow, { links }) => {
    for (const { index } of links) lastLapsNs[index] = Math.max(lastLapsNs[index], horizonNs - flows[flow].periodNs);
  });
  return lastLapsNs.reduce((total, ns) => total + ns, 0);
}

export function freeblockScore(workspace: Workspace): Score {
  const { task, timetable, curve } = workspace;
  const lastStartNs = (link: number): number => {
    let lastNs = 0;
    for (const { count, startsNs, periodNs } of timetable.lanes[link]) {
      if (count > 0) lastNs = Math.max(lastNs, task.horizonNs - periodNs + startsNs[count - 1]);
    }
    return lastNs;
  };
  return new LinkSum(workspace, lastStartNs, (flow, route, weight) => {
    const periodNs = timetable.periodsNs[flow];
    curve.addRamp(0, -LATE_LEANING);
    route.links.forEach(({ index }, hop) => {
      const lastPhaseNs = lastStartNs(index) - (task.horizonNs - periodNs);
      curve.addRamp(lastPhaseNs - route.offsetsNs[hop], weight);
    });
  });
}
