import type { Route } from "../../model/timing.ts";
import { Ejection } from "../../search/ejection.ts";
import { isRunning } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { PinnedFlows } from "./hopeless.ts";

export function* search(workspace: Workspace): Steps {
  const { task, timetable, random } = workspace;
  const pinned = new PinnedFlows(task);
  const ejection = new Ejection(workspace);
  const routesOf = (flow: number): readonly Route[] => task.router.choices(task.flows[flow]).routes;
  let hopeless = 0;
  for (const flow of task.flows) {
    if (timetable.routes[flow.index]) continue;
    if (routesOf(flow.index).some((route) => pinned.leaveRoomOn(flow, route))) ejection.waiting.push(flow.index);
    else hopeless++;
    yield;
  }
  while (workspace.progress < 1 && ejection.waiting.length > 0) {
    const urgent = ejection.waiting.findIndex((flow) => isRunning(task, flow));
    const flow = urgent >= 0 ? ejection.draw(urgent) : ejection.draw();
    const spot = ejection.findSpot(flow, random.pick(routesOf(flow)), 0.5);
    ejection.weights[flow]++;
    if (spot) ejection.take(flow, spot);
    else ejection.waiting.push(flow);
    if (!ejection.waiting.some((other) => isRunning(task, other))) workspace.commit(hopeless + ejection.waiting.length);
    yield;
  }
}
