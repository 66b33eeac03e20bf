import { hasSameTrees, type Route, timeRoute } from "../../../model/route.ts";
import { BestFit } from "../../search/best-fit.ts";
import { findFitWithWaits } from "../../search/fit-with-waits.ts";
import { loadsOf } from "../../search/placement.ts";
import { hasHome, mayWait } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";
import { FixedFlows } from "./fixed-flows.ts";

/** Each flow's routes on which the fixed flows leave room, with waits where they leave none without. */
export class OpenRoutes {
  private readonly workspace: Workspace;
  private readonly fixed: FixedFlows;
  private readonly bestFit: BestFit;
  private readonly known: (readonly Route[] | undefined)[];
  private readonly firstRoutes: readonly (Route | undefined)[];

  constructor(workspace: Workspace) {
    const { task, timetable } = workspace;
    this.workspace = workspace;
    this.fixed = new FixedFlows(task);
    this.bestFit = new BestFit(task, this.fixed.timetable, loadsOf(task, timetable));
    this.firstRoutes = [...timetable.routes];
    this.known = task.flows.map(() => undefined);
  }

  of(flow: number): readonly Route[] {
    return (this.known[flow] ??= this.find(flow));
  }

  withoutWaits(flow: number, route: Route): Route {
    const { network, flows } = this.workspace.task;
    return route.queue === 0 ? route : timeRoute(network, flows[flow], route.links);
  }

  private find(index: number): Route[] {
    const { workspace, fixed } = this;
    const { task } = workspace;
    const flow = task.flows[index];
    const own = this.firstRoutes[index];
    if (own && hasHome(task, index)) return [own];
    const routes = task.router.choices(flow).routes.flatMap((route) => {
      if (fixed.leaveRoomOn(flow, route)) return route;
      return (mayWait(task, index) && findFitWithWaits(workspace, this.bestFit, index, route)?.route) || [];
    });
    // A route chosen for its low load need not be among the shortest.
    if (own && !routes.some((route) => hasSameTrees(route, own))) routes.push(own);
    return routes;
  }
}
