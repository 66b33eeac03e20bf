import { forEachPlaced, type Placement } from "../../search/placement.ts";
import type { Score } from "../../search/score.ts";
import type { Workspace } from "../../search/workspace.ts";

export function flowspanOf(placement: Placement): number {
  let flowspanNs = 0;
  forEachPlaced(placement, (_flow, route, startNs) => {
    flowspanNs = Math.max(flowspanNs, startNs + route.latencyNs);
  });
  return flowspanNs;
}

export function flowspanScore({ timetable, curve }: Workspace): Score {
  let flowspanNs = flowspanOf(timetable);
  let previousNs = flowspanNs;
  return {
    rescore: () => {
      previousNs = flowspanNs;
      flowspanNs = flowspanOf(timetable);
      return flowspanNs;
    },
    undo: () => {
      flowspanNs = previousNs;
    },
    shape: (_flow, route, weight) => curve.addRamp(flowspanNs - route.latencyNs, weight),
  };
}
