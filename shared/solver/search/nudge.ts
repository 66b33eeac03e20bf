import type { Weights } from "../../model/options.ts";
import type { Route } from "../../model/route.ts";
import { roundDown, roundUp } from "../../support/arithmetic.ts";
import { Obstacles } from "./obstacles.ts";
import { routeOf } from "./placement.ts";
import type { Timetable } from "./timetable.ts";

const NUDGING = {
  /** A flow's neighbours are sought among about this many frames on either side. */
  framesAround: 64,
  /** Gaps looked at in one round, after which no flow is pushed any more. A count, so that every thread gets the same. */
  mostWork: 20_000_000,
  mostWorkPerPush: 500_000,
} as const;

/** How far a flow may be from its home. */
export type ShiftLimits = (flow: number) => number;
/** New starts, by flow. */
export type Starts = ReadonlyMap<number, number>;

/** 1 is later, and -1 earlier. */
type Side = 1 | -1;

/** How far a flow can move to one side before it meets `other`. It is negative where they overlap. */
interface Gap {
  readonly other: number;
  readonly side: Side;
  readonly freeNs: number;
}

/** The free start of an unplaced flow that is nearest to `homeNs` and at most `limitNs` from it, or -1. */
export function nearestFreeNs(
  timetable: Timetable,
  flow: number,
  route: Route,
  homeNs: number,
  limitNs: number,
): number {
  const freeWithin = (reachNs: number): number =>
    timetable.firstFreeNs(
      flow,
      route,
      Math.max(route.earliestNs, homeNs - reachNs),
      Math.min(route.latestNs, homeNs + reachNs),
    );
  const mostNs = Math.min(limitNs, Math.max(homeNs, route.latestNs));
  const reachNs = leastNs(mostNs, (ns) => freeWithin(ns) >= 0);
  return reachNs < 0 ? -1 : freeWithin(reachNs);
}

/** The least time up to `mostNs` that is enough, or -1. Any longer one must be enough too. */
export function leastNs(mostNs: number, isEnough: (ns: number) => boolean): number {
  if (!isEnough(mostNs)) return -1;
  let [shortNs, enoughNs] = [-1, mostNs];
  while (enoughNs - shortNs > 1) {
    const middleNs = Math.floor((shortNs + enoughNs) / 2);
    if (isEnough(middleNs)) enoughNs = middleNs;
    else shortNs = middleNs;
  }
  return enoughNs;
}

/** Fits a flow in near its home: it takes the nearest free start, or keeps its order with its neighbours and pushes them. */
export class Nudger {
  private readonly timetable: Timetable;
  private readonly obstacles: Obstacles;
  private readonly homeOf: (flow: number) => number;
  private readonly weights: Weights;
  private work = 0;

  constructor(timetable: Timetable, homeOf: (flow: number) => number, weights: Weights) {
    this.timetable = timetable;
    this.obstacles = new Obstacles(timetable);
    this.homeOf = homeOf;
    this.weights = weights;
  }

  /** The cheapest starts found that make room for an unplaced flow within the limits. It changes nothing. */
  find(flow: number, route: Route, limitOf: ShiftLimits): Starts | undefined {
    const freeNs = nearestFreeNs(this.timetable, flow, route, this.homeOf(flow), limitOf(flow));
    const candidates = [...(freeNs < 0 ? [] : [new Map([[flow, freeNs]])]), ...this.pushes(flow, route, limitOf)];
    candidates.sort((a, b) => this.costOf(a) - this.costOf(b));
    return candidates.find((starts) => this.fits(flow, route, starts));
  }

  /** Takes what `find` gave. */
  place(flow: number, route: Route, starts: Starts): void {
    const { timetable } = this;
    for (const { index, route: own, toNs } of this.lift(flow, route, starts)) timetable.place(index, own, toNs);
  }

  /** Pushes everything one way, and then back by as much as a limit refuses. For a given order, that finds room if there is any. */
  private *pushes(flow: number, route: Route, limitOf: ShiftLimits): Generator<Starts> {
    if (this.work > NUDGING.mostWork) return;
    const { timetable } = this;
    const { gridNs } = timetable;
    const baseNs = nearestStartNs(route, this.homeOf(flow), gridNs);
    const startOf = (index: number): number => (index === flow ? baseNs : timetable.startsNs[index]);
    /** How far the flow can go to one side. One that an earlier push took past its limit may stay there. */
    const roomNs = (index: number, side: Side): number => {
      const { earliestNs, latestNs } = index === flow ? route : routeOf(timetable, index);
      const toLimitNs = limitOf(index) - side * (startOf(index) - this.homeOf(index));
      const toEndNs = side * ((side > 0 ? latestNs : earliestNs) - startOf(index));
      return Math.min(toEndNs, Math.max(0, roundDown(toLimitNs, gridNs)));
    };
    if (Math.abs(baseNs - this.homeOf(flow)) > limitOf(flow)) return;
    const own = this.gapsAround(flow, route, baseNs);
    const known = new Map([[flow, own]]);
    const gapsOf = (index: number): Gap[] => {
      const gaps = known.get(index) ?? [
        ...this.gapsAround(index, routeOf(timetable, index), startOf(index)),
        ...own.filter(({ other }) => other === index).map((gap) => ({ ...gap, other: flow, side: opposite(gap.side) })),
      ];
      known.set(index, gaps);
      return gaps;
    };
    /** False if a flow could not give way far enough. */
    const spread = (shiftsNs: Map<number, number>, side: Side): boolean => {
      let isClear = true;
      const queue = new Set(shiftsNs.keys());
      const lastWork = this.work + NUDGING.mostWorkPerPush;
      for (const index of queue) {
        queue.delete(index);
        if ((this.work += gapsOf(index).length) > lastWork) return false;
        for (const gap of gapsOf(index)) {
          const neededNs = side * (shiftsNs.get(index) ?? 0) - gap.freeNs;
          const hasNs = side * (shiftsNs.get(gap.other) ?? 0);
          if (gap.side !== side || neededNs <= hasNs) continue;
          const getsNs = Math.min(neededNs, roomNs(gap.other, side));
          isClear &&= getsNs === neededNs;
          if (getsNs <= hasNs) continue;
          shiftsNs.set(gap.other, side * getsNs);
          queue.add(gap.other);
        }
      }
      return isClear;
    };
    for (const side of [1, -1] as const) {
      const overlapNs = own.reduce((most, gap) => (gap.side === side ? most : Math.max(most, -gap.freeNs)), 0);
      for (const ownNs of new Set([0, Math.min(overlapNs, roomNs(flow, side))])) {
        const shiftsNs = new Map([[flow, side * ownNs]]);
        spread(shiftsNs, side);
        if (!spread(shiftsNs, opposite(side))) continue;
        const moves = [...shiftsNs].filter(([index, ns]) => ns !== 0 || index === flow);
        yield new Map(moves.map(([index, ns]) => [index, startOf(index) + ns]));
      }
    }
  }

  /** A flow that it overlaps counts on the side where they overlap less. */
  private gapsAround(flow: number, route: Route, startNs: number): Gap[] {
    const { timetable } = this;
    const reachNs = Math.min(
      timetable.periodsNs[flow],
      Math.ceil(NUDGING.framesAround / timetable.density(flow, route)),
    );
    const { count, flows, fromsNs, tosNs } = this.obstacles.collect(flow, route, startNs - reachNs, startNs + reachNs);
    return flows.slice(0, count).flatMap((other, at): Gap | [] => {
      const [aheadNs, behindNs] = [fromsNs[at] - startNs, startNs - tosNs[at]];
      const freeNs = roundDown(Math.max(aheadNs, behindNs), timetable.gridNs);
      return other === flow ? [] : { other, side: aheadNs >= behindNs ? 1 : -1, freeNs };
    });
  }

  /** What min-rescheduling would charge more. */
  private costOf(starts: Starts): number {
    const { movedFlows, largestShift, totalShift } = this.weights;
    const charge = (shiftNs: number): number => (shiftNs > 0 ? movedFlows + totalShift * shiftNs : 0);
    let [cost, largestNs] = [0, 0];
    for (const [flow, startNs] of starts) {
      const shiftNs = Math.abs(startNs - this.homeOf(flow));
      const formerNs = this.timetable.routes[flow] ? Math.abs(this.timetable.startsNs[flow] - this.homeOf(flow)) : 0;
      cost += charge(shiftNs) - charge(formerNs);
      largestNs = Math.max(largestNs, shiftNs);
    }
    return cost + largestShift * largestNs;
  }

  /** A long push can meet a flow that was too far away to be seen. */
  private fits(flow: number, route: Route, starts: Starts): boolean {
    const { timetable } = this;
    const moves = this.lift(flow, route, starts);
    const fits = moves.every(({ index, route: own, toNs }) => timetable.tryPlace(index, own, toNs));
    for (const { index } of moves) timetable.remove(index);
    for (const { index, route: own, fromNs } of moves) if (index !== flow) timetable.place(index, own, fromNs);
    return fits;
  }

  /** Takes the flows that are to move out of the timetable. */
  private lift(
    flow: number,
    route: Route,
    starts: Starts,
  ): { index: number; route: Route; fromNs: number; toNs: number }[] {
    const { timetable } = this;
    return [...starts].map(([index, toNs]) => {
      const move = {
        index,
        route: index === flow ? route : routeOf(timetable, index),
        fromNs: timetable.startsNs[index],
        toNs,
      };
      timetable.remove(index);
      return move;
    });
  }
}

/** The start in the route's window and on the grid that is nearest to `homeNs`. */
export function nearestStartNs({ earliestNs, latestNs }: Route, homeNs: number, gridNs: number): number {
  return Math.max(earliestNs, Math.min(latestNs, roundUp(homeNs - gridNs / 2, gridNs) + 0));
}

function opposite(side: Side): Side {
  return side > 0 ? -1 : 1;
}
