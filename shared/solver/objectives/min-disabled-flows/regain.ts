import type { Route } from "../../../model/route.ts";
import { nearestFreeNs } from "../../search/nearest-start.ts";
import type { DegradedFlow } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";

/**
 * Gives a degraded flow one more route, and changes as little else as it can: it keeps its start rather than its
 * routes, since devices can switch routes without a gap. If this returns false, the caller rolls back.
 */
export function regainRoute(workspace: Workspace, { flow, mayTake, homeNs, limitNs }: DegradedFlow): boolean {
  const { task, timetable } = workspace;
  const [route, startNs] = [timetable.routes[flow], timetable.startsNs[flow]];
  if (!route || route.trees.length >= task.flows[flow].redundancy) return false;
  workspace.remove(flow);
  const kept = route.trees.map(({ links }) => links);
  const beside = task.router.widerRoutes(task.flows[flow], kept, kept.length + 1);
  const isForced = beside.isComplete && beside.routes.length === task.flows[flow].redundancy - kept.length;
  if (mayTake === "former-route" && !isForced) return false;
  const placeNear = (routes: readonly Route[], nearNs: number, reachNs: number): boolean => {
    const places = routes
      .map((wider) => ({ wider, atNs: nearestFreeNs(timetable, flow, wider, nearNs, reachNs) }))
      .filter(({ atNs }) => atNs >= 0)
      .sort((a, b) => Math.abs(a.atNs - nearNs) - Math.abs(b.atNs - nearNs));
    for (const { wider, atNs } of places) {
      workspace.place(flow, wider, atNs);
      if (workspace.ports?.fits() ?? true) return true;
      workspace.remove(flow);
    }
    return false;
  };
  if (placeNear(beside.routes, startNs, 0)) return true;
  const others = mayTake === "any-routes" ? task.router.widerRoutes(task.flows[flow], [], kept.length + 1).routes : [];
  return placeNear(others, startNs, 0) || (limitNs > 0 && placeNear([...beside.routes, ...others], homeNs, limitNs));
}
