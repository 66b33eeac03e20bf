import { roundDown } from "../../model/arithmetic.ts";
import { Ejection } from "../../search/ejection.ts";
import { forEachPlaced, routeOf } from "../../search/placement.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { flowspanOf } from "./score.ts";

export function* search(workspace: Workspace): Steps {
  const { task, timetable } = workspace;
  const ejection = new Ejection(workspace);
  while (workspace.progress < 1 && workspace.bestCost > workspace.leastCost) {
    const targetNs = workspace.bestCost - 1;
    forEachPlaced(timetable, (flow, route, startNs) => {
      if (startNs + route.latencyNs > targetNs) ejection.eject(flow);
    });
    while (ejection.waiting.length > 0) {
      const flow = ejection.draw();
      const route = routeOf(task.start, flow);
      const spot = ejection.findSpot(flow, route, 0.5, roundDown(targetNs - route.latencyNs, timetable.gridNs));
      ejection.weights[flow]++;
      if (spot) ejection.take(flow, spot);
      else ejection.waiting.push(flow);
      yield;
    }
    workspace.commit(flowspanOf(timetable));
  }
}
