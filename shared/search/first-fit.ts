import type { Route } from "../model/timing.ts";
import { earliestNs, latestNs } from "./task.ts";
import type { Workspace } from "./workspace.ts";

/** Places an unplaced flow at its first free start on a route, if there is one. */
export function fitFirst(workspace: Workspace, flow: number, route: Route): boolean {
  const { task, timetable } = workspace;
  const startNs = timetable.firstFreeNs(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
  if (startNs >= 0) workspace.place(flow, route, startNs);
  return startNs >= 0;
}
