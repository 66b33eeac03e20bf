import { courseOf, type Route, timeCourse } from "../../model/route.ts";
import { isUsable } from "../routing/obstruction.ts";
import { compareProtection } from "../routing/router.ts";
import { PORT_TRIES } from "../tuning.ts";
import { BestFit, type Fit } from "./best-fit.ts";
import { FirstFit } from "./first-fit.ts";
import { findFitWithWaits } from "./fit-with-waits.ts";
import type { PortCheck } from "./port-check.ts";
import { earliestNs, hasHome, latestNs, mayWait } from "./task.ts";
import type { Workspace } from "./workspace.ts";

/** Puts unplaced flows into free time that the ports have room for. It moves no other flow, and commits nothing. */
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
    const isFree = isOnTime && timetable.firstFreeNs(flow, route, startNs, startNs) === startNs;
    return isFree && this.take(flow, route, startNs);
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
    const [fromNs, toNs] = [earliestNs(task, flow, route), latestNs(task, flow, route)];
    const startNs =
      !this.isHurried && this.bestFit.suits(route)
        ? (this.bestFit.find(flow, route, fromNs, toNs)?.startNs ?? -1)
        : this.firstFit.startNs(flow, route, fromNs, toNs);
    if (startNs < 0) return false;
    return workspace.ports
      ? this.placeWithinPorts(workspace.ports, flow, route, startNs)
      : this.take(flow, route, startNs);
  }

  /** On any of its routes, and with waits only where none has room without. */
  placeAnywhere(flow: number): boolean {
    return this.placeWithoutWaits(flow) || this.placeWithWaits(flow);
  }

  placeWithoutWaits(flow: number): boolean {
    const { router, flows } = this.workspace.task;
    return router.choices(flows[flow]).routes.some((route) => this.placeOn(flow, route));
  }

  placeWithWaits(flow: number): boolean {
    const { task } = this.workspace;
    const routes = mayWait(task, flow) ? task.router.choices(task.flows[flow]).routes : [];
    return routes.some((route) => {
      const fit = this.fitWithWaits(flow, route);
      return fit !== undefined && this.take(flow, fit.route, fit.startNs);
    });
  }

  /** On a route that protects it better than `route`, at `startNs` if it can. */
  placeBetterProtected(flow: number, route: Route, startNs: number): boolean {
    const { flows, router } = this.workspace.task;
    const better = router
      .choices(flows[flow])
      .routes.filter((other) => compareProtection(flows[flow], other, route) < 0);
    return better.some((other) => this.placeAt(flow, other, startNs) || this.placeOn(flow, other));
  }

  /** `route` has none. */
  fitWithWaits(flow: number, route: Route): Fit | undefined {
    return findFitWithWaits(this.workspace, this.bestFit, flow, route);
  }

  /** Tries further starts after `firstNs`. One that takes a port's last gap for best effort comes last. */
  private placeWithinPorts(ports: PortCheck, flow: number, route: Route, firstNs: number): boolean {
    const { workspace, bestFit } = this;
    const { task } = workspace;
    const gapsNs = route.links.map((link) => ports.gapNs(link));
    const others = bestFit.ranked(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
    const closingNs: number[] = [];
    let checks = PORT_TRIES.checks;
    for (let startNs = firstNs; startNs >= 0; ) {
      workspace.place(flow, route, startNs);
      const keepsGaps = route.links.every((link, slot) => ports.hasGap(link, gapsNs[slot]));
      if (keepsGaps && ports.fits()) return true;
      workspace.remove(flow);
      if (keepsGaps ? --checks === 0 : closingNs.push(startNs) === PORT_TRIES.gaps) break;
      do startNs = others.next().value?.startNs ?? -1;
      while (startNs === firstNs);
    }
    return closingNs.slice(0, checks).some((startNs) => this.take(flow, route, startNs));
  }

  /** At a free start, if the ports have room. */
  private take(flow: number, route: Route, startNs: number): boolean {
    const { workspace } = this;
    workspace.place(flow, route, startNs);
    const fits = workspace.ports?.fits() ?? true;
    if (!fits) workspace.remove(flow);
    return fits;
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
