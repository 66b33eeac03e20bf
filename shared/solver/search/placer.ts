import { courseOf, type Route, timeCourse } from "../../model/route.ts";
import { isUsable } from "../routing/obstruction.ts";
import { compareProtection } from "../routing/router.ts";
import { BestFit, type Fit } from "./best-fit.ts";
import { FirstFit } from "./first-fit.ts";
import { findFitWithWaits } from "./fit-with-waits.ts";
import { earliestNs, hasHome, latestNs, mayWait } from "./task.ts";
import type { Workspace } from "./workspace.ts";

/** Puts unplaced flows into free time. It moves no other flow, and commits nothing. */
export class Placer {
  readonly bestFit: BestFit;
  /** Set it while time is short: first fit is many times quicker. */
  isHurried = false;
  private readonly workspace: Workspace;
  readonly firstFit: FirstFit;

  /** `loads` is each link's share of time that is asked for. */
  constructor(workspace: Workspace, loads: ArrayLike<number>) {
    this.workspace = workspace;
    this.firstFit = new FirstFit(workspace.timetable, loads);
    this.bestFit = new BestFit(workspace.task, workspace.timetable, loads);
  }

  placeAt(flow: number, route: Route, startNs: number): boolean {
    const { workspace } = this;
    const { task, timetable } = workspace;
    const isOnTime = earliestNs(task, flow, route) <= startNs && startNs <= latestNs(task, flow, route);
    const fits = isOnTime && timetable.firstFreeNs(flow, route, startNs, startNs) === startNs;
    if (fits) workspace.place(flow, route, startNs);
    return fits;
  }

  /** The route that the flow had, if it can still use it. */
  formerRoute(flow: number): Route | undefined {
    const { network, flows, formerPlaces, router } = this.workspace.task;
    const route = hasHome(this.workspace.task, flow)
      ? router.choices(flows[flow]).routes.at(0)
      : formerPlaces.get(flow)?.route;
    return route && isUsable(network, flows[flow], route) ? route : undefined;
  }

  /** At the start that the flow had, on the route that it had or else on `route`. */
  placeAsBefore(flow: number, route: Route): boolean {
    const { formerPlaces, homesNs } = this.workspace.task;
    const startNs = formerPlaces.get(flow)?.startNs ?? homesNs[flow];
    return startNs >= 0 && this.placeAt(flow, this.formerRoute(flow) ?? route, startNs);
  }

  /** Without a further wait. */
  placeOn(flow: number, route: Route): boolean {
    return this.inQueues(flow, route).some((queued) => this.placeRigidly(flow, queued));
  }

  /** On the route as it is. */
  placeRigidly(flow: number, route: Route): boolean {
    const { workspace } = this;
    const { task } = workspace;
    if (!this.isHurried && this.bestFit.suits(route)) return this.take(flow, this.fitOn(flow, route));
    const startNs = this.firstFit.startNs(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
    if (startNs >= 0) workspace.place(flow, route, startNs);
    return startNs >= 0;
  }

  /** On any of its routes, and with waits only where none has room without. */
  placeAnywhere(flow: number): boolean {
    const { task } = this.workspace;
    const { routes } = task.router.choices(task.flows[flow]);
    if (routes.some((route) => this.placeOn(flow, route))) return true;
    return mayWait(task, flow) && this.take(flow, this.fitWithWaits(flow, routes));
  }

  /** On a route that protects it better than `route`, at `startNs` if it can. */
  placeBetterProtected(flow: number, route: Route, startNs: number): boolean {
    const { flows, router } = this.workspace.task;
    const better = router
      .choices(flows[flow])
      .routes.filter((other) => compareProtection(flows[flow], other, route) < 0);
    return better.some((other) => this.placeAt(flow, other, startNs) || this.placeOn(flow, other));
  }

  fitOn(flow: number, route: Route): Fit | undefined {
    const { task } = this.workspace;
    return this.bestFit.find(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
  }

  /** On the first of `routes` that has room with waits. */
  fitWithWaits(flow: number, routes: readonly Route[]): Fit | undefined {
    for (const route of routes) {
      const fit = findFitWithWaits(this.workspace, this.bestFit, flow, route);
      if (fit) return fit;
    }
    return undefined;
  }

  take(flow: number, fit: Fit | undefined): boolean {
    if (fit) this.workspace.place(flow, fit.route, fit.startNs);
    return fit !== undefined;
  }

  /** A burst that has to catch up does so in a waiting queue if it can, where it keeps no other frame off the link. */
  private inQueues(flow: number, route: Route): Route[] {
    const { task } = this.workspace;
    if (!route.queuedNs || route.queue > 0 || !mayWait(task, flow)) return [route];
    const inQueue = (_: unknown, at: number): Route =>
      timeCourse(task.network, task.flows[flow], { ...courseOf(route), queue: at + 1 });
    return [...Array.from({ length: task.network.waitQueues }, inQueue), route];
  }
}
