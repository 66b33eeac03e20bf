import type { Flow } from "../../../model/flow.ts";
import type { Link } from "../../../model/network.ts";
import type { Route } from "../../../model/route.ts";
import { burstNs } from "../../../model/timing.ts";
import { Obstacles } from "../../search/obstacles.ts";
import { isFixed, mayWait, type Task } from "../../search/task.ts";
import { Timetable } from "../../search/timetable.ts";
import { MOST_FRAMES_IN_WINDOW } from "../../tuning.ts";

/** Tells which new flows the running flows that may not move leave no room for. */
export class FixedFlows {
  readonly timetable: Timetable;
  private readonly obstacles: Obstacles;
  private readonly task: Task;

  constructor(task: Task) {
    const routes = task.start.routes.map((route, flow) => (isFixed(task, flow) ? route : undefined));
    this.task = task;
    this.timetable = new Timetable(task, { startsNs: task.start.startsNs, routes });
    this.obstacles = new Obstacles(this.timetable);
  }

  leaveRoomOn(flow: Flow, route: Route): boolean {
    return this.timetable.firstFreeNs(flow.index, route, route.earliestNs, route.latestNs) >= 0;
  }

  /** The ranges of starts that are free, ends included. Undefined if there are more than `most`, or too many frames to look at. */
  gapsOn(flow: Flow, route: Route, most: number): [fromNs: number, toNs: number][] | undefined {
    const { timetable, obstacles } = this;
    const { earliestNs, latestNs } = route;
    if (timetable.density(flow.index, route) * (latestNs - earliestNs) > MOST_FRAMES_IN_WINDOW) return undefined;
    obstacles.collect(flow.index, route, earliestNs, latestNs);
    const endsNs = obstacles.fromsNs.slice(0, obstacles.count);
    const gaps: [number, number][] = [];
    for (let fromNs = timetable.firstFreeNs(flow.index, route, earliestNs, latestNs); fromNs >= 0; ) {
      const toNs = endsNs.reduce((firstNs, ns) => (ns >= fromNs && ns < firstNs ? ns : firstNs), latestNs);
      if (gaps.push([fromNs, toNs]) > most) return undefined;
      fromNs = timetable.firstFreeNs(flow.index, route, toNs + 1, latestNs);
    }
    return gaps;
  }

  /** A proof that the flow has no place on any route. */
  shutOut(flow: Flow): boolean {
    const { router } = this.task;
    const { routes, isComplete } = router.choices(flow);
    if (routes.some((route) => this.leaveRoomOn(flow, route))) return false;
    if (routes.length === 0 || (isComplete && !mayWait(this.task, flow.index))) return isComplete;
    // On other routes, or with waits, it still needs a gap on each link.
    const hasGap = (link: Link): boolean => this.timetable.countSlots(link, flow.periodNs, burstNs(flow, link), 1) > 0;
    if (isComplete) return !routes.some(({ links }) => links.every(hasGap));
    return !router.unavoidableLinks(flow, routes[0]).every(hasGap);
  }
}
