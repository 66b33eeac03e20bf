import { BestFit } from "./best-fit.ts";
import { loadsOf, placedFlows, routeOf } from "./placement.ts";
import type { Score } from "./score.ts";
import { earliestNs, hasHome, latestNs, type Task } from "./task.ts";
import type { Steps, Workspace } from "./workspace.ts";

/** A flow can stack on others only once these have gathered. */
const SWEEPS = 3;

export function canRestack(task: Task): boolean {
  const { flows } = task;
  return flows.some(({ periodNs }) => periodNs !== flows[0].periodNs) && flows.some(({ index }) => isFree(task, index));
}

export function isFree(task: Task, flow: number): boolean {
  return !hasHome(task, flow) && !task.formerPlaces.has(flow);
}

/** Keeps room for short periods: moves each new flow to its best fit, wherever that leaves `score` no worse. */
export function* restack(workspace: Workspace, score?: Score): Steps {
  const { task, timetable } = workspace;
  const bestFit = new BestFit(task, timetable, loadsOf(task, timetable));
  const flows = placedFlows(timetable).filter((flow) => isFree(task, flow) && bestFit.suits(routeOf(timetable, flow)));
  flows.sort(
    (a, b) => timetable.periodsNs[a] - timetable.periodsNs[b] || timetable.startsNs[a] - timetable.startsNs[b],
  );
  score?.rescore();
  /** "same" if the flow is best where it is. */
  const moveWithin = (flow: number, lastNs: number): "moved" | "same" | "refused" => {
    const [route, startNs] = [routeOf(timetable, flow), timetable.startsNs[flow]];
    workspace.remove(flow);
    const fit = bestFit.find(flow, route, earliestNs(task, flow, route), lastNs);
    if (!fit || fit.startNs === startNs) {
      workspace.rollBack();
      return "same";
    }
    workspace.place(flow, route, fit.startNs);
    const cost = score?.rescore() ?? workspace.committedCost;
    if (cost <= workspace.committedCost) {
      workspace.commit(cost, true);
      return "moved";
    }
    score?.undo();
    workspace.rollBack();
    return "refused";
  };
  for (let sweep = 0, hasMoved = true; hasMoved && sweep < SWEEPS; sweep++) {
    hasMoved = false;
    for (const flow of flows) {
      if (workspace.progress >= 1) return;
      let result = moveWithin(flow, latestNs(task, flow, routeOf(timetable, flow)));
      // Most scores prefer early starts.
      if (result === "refused") result = moveWithin(flow, timetable.startsNs[flow]);
      hasMoved ||= result === "moved";
      yield;
    }
  }
}
