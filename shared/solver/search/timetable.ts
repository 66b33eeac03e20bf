import type { Link } from "../../model/network.ts";
import type { ResolvedProblem } from "../../model/resolve.ts";
import type { Route } from "../../model/route.ts";
import { roundUp } from "../../support/arithmetic.ts";
import { LEAPS_BEFORE_REPEAT_CHECK } from "../tuning.ts";
import { type Frames, Lane } from "./lane.ts";
import { emptyPlacement, inStartOrder, type Placement, routeOf } from "./placement.ts";
import { RepeatDetector } from "./repeat-detector.ts";

/** A placement, with the occupancy of every link and queue. */
export class Timetable implements Placement {
  readonly startsNs: Float64Array;
  readonly routes: (Route | undefined)[];
  readonly periodsNs: Float64Array;
  /** By link index, one lane per period in use. */
  readonly lanes: Lane[][];
  /** The same for all resources: the links, and then their queues. */
  readonly resourceLanes: Lane[][];
  readonly marginNs: number;
  readonly gridNs: number;
  /** Called after a flow is placed, with 1, and after it is removed, with -1. */
  onChange: ((flow: number, route: Route, count: 1 | -1) => void) | undefined;
  /** The lane that denied the last start. */
  private blockingLane = new Lane(1);

  constructor({ network, flows }: ResolvedProblem, placement?: Placement) {
    const empty = emptyPlacement(flows.length);
    this.startsNs = empty.startsNs;
    this.routes = empty.routes;
    this.periodsNs = new Float64Array(flows.map(({ periodNs }) => periodNs));
    this.resourceLanes = Array.from({ length: network.resourceCount }, () => []);
    this.lanes = this.resourceLanes.slice(0, network.links.length);
    this.marginNs = network.marginNs;
    this.gridNs = network.gridNs;
    if (!placement) return;
    // In this order, each frame goes in near the end of its lanes.
    for (const flow of inStartOrder(placement)) this.place(flow, routeOf(placement, flow), placement.startsNs[flow]);
  }

  /** The flow must be unplaced. While frames overlap, `gather` stays right but the search for free starts does not. */
  place(flow: number, route: Route, startNs: number): void {
    const { resources, offsetsNs, lengthsNs } = route.claims;
    for (let at = 0; at < resources.length; at++) {
      this.lane(resources[at].index, flow).insert(startNs + offsetsNs[at], lengthsNs[at] + this.marginNs, flow);
    }
    this.startsNs[flow] = startNs;
    this.routes[flow] = route;
    this.onChange?.(flow, route, 1);
  }

  /** Places an unplaced flow if the start is free. */
  tryPlace(flow: number, route: Route, startNs: number): boolean {
    const isFree = this.firstFreeNs(flow, route, startNs, startNs) === startNs;
    if (isFree) this.place(flow, route, startNs);
    return isFree;
  }

  remove(flow: number): void {
    const route = this.routes[flow];
    if (!route) return;
    const { resources, offsetsNs } = route.claims;
    for (let at = 0; at < resources.length; at++) {
      this.lane(resources[at].index, flow).delete(this.startsNs[flow] + offsetsNs[at], flow);
    }
    this.routes[flow] = undefined;
    this.onChange?.(flow, route, -1);
  }

  /** The first free start of an unplaced flow in `[fromNs, toNs]`, or -1. Each hop in turn pushes it later, until none does. */
  firstFreeNs(flow: number, route: Route, fromNs: number, toNs: number): number {
    const { resources, offsetsNs, lengthsNs } = route.claims;
    const periodNs = this.periodsNs[flow];
    let startNs = roundUp(fromNs, this.gridNs);
    let repeats: RepeatDetector | undefined;
    for (let hop = 0, agreed = 0, leaps = 0; startNs <= toNs; ) {
      const waitNs = this.waitNs(
        resources[hop].index,
        periodNs,
        startNs + offsetsNs[hop],
        lengthsNs[hop],
        toNs - startNs,
      );
      if (waitNs > 0) {
        if (++leaps === LEAPS_BEFORE_REPEAT_CHECK) repeats = new RepeatDetector(periodNs, this.gridNs);
        if (repeats?.deniesAllStarts(this.blockingLane, startNs, startNs + waitNs)) break;
        startNs = roundUp(startNs + waitNs, this.gridNs);
        agreed = 0;
      } else if (++agreed === resources.length) {
        return startNs;
      } else if (++hop === resources.length) {
        hop = 0;
      }
    }
    return -1;
  }

  /** How many frames of one period and length fit on a link at best, counting no further than `most`. */
  countSlots(link: Link, periodNs: number, lengthNs: number, most: number): number {
    let count = 0;
    let repeats: RepeatDetector | undefined;
    for (let atNs = 0; count < most && atNs < periodNs; ) {
      const waitNs = this.waitNs(link.index, periodNs, atNs, lengthNs, periodNs - atNs);
      repeats = waitNs > 0 ? (repeats ?? new RepeatDetector(periodNs, 1)) : undefined;
      if (repeats?.deniesAllStarts(this.blockingLane, atNs, atNs + waitNs)) break;
      atNs += waitNs > 0 ? waitNs : lengthNs + this.marginNs;
      if (waitNs === 0) count++;
    }
    return count;
  }

  /** Fills `into` with the frames on a link that touch `[fromNs, toNs]`, as `flow` meets them. */
  gather(link: number, flow: number, fromNs: number, toNs: number, into: Frames): void {
    into.count = 0;
    for (const lane of this.resourceLanes[link]) lane.gather(this.periodsNs[flow], fromNs, toNs, into);
  }

  /** How many frames `flow` meets per nanosecond, summed over the hops of a route. */
  density(flow: number, { claims }: Route): number {
    let density = 0;
    for (const { index } of claims.resources) {
      for (const lane of this.resourceLanes[index]) density += lane.count / lane.stepNs(this.periodsNs[flow]);
    }
    return density;
  }

  private waitNs(link: number, periodNs: number, atNs: number, lengthNs: number, mostNs: number): number {
    const lanes = this.resourceLanes[link];
    for (let at = 0; at < lanes.length; at++) {
      const waitNs = lanes[at].waitNs(periodNs, atNs, lengthNs + this.marginNs, mostNs);
      if (waitNs === 0) continue;
      this.blockingLane = lanes[at];
      return waitNs;
    }
    return 0;
  }

  private lane(link: number, flow: number): Lane {
    const lanes = this.resourceLanes[link];
    const periodNs = this.periodsNs[flow];
    for (let at = 0; at < lanes.length; at++) if (lanes[at].periodNs === periodNs) return lanes[at];
    lanes.push(new Lane(periodNs));
    return lanes[lanes.length - 1];
  }
}
