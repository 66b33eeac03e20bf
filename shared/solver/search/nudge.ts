import type { Weights } from "../../model/options.ts";
import type { Route } from "../../model/route.ts";
import { roundDown } from "../../support/arithmetic.ts";
import { MinHeap } from "../../support/min-heap.ts";
import { nearestFreeNs, nearestStartNs } from "./nearest-start.ts";
import { Obstacles } from "./obstacles.ts";
import { routeOf } from "./placement.ts";
import type { PortCheck } from "./port-check.ts";
import type { Timetable } from "./timetable.ts";

const NUDGING = {
  /** A flow's neighbours are sought among about this many frames on either side, and other places for it among more. */
  framesAround: 32,
  framesForPlaces: 500,
  otherPlaces: 8,
  /** Neighbours looked at in one round, after which no flow is pushed any more. A count, so that every thread gets the same. */
  mostWork: 40_000_000,
} as const;

/** How far a flow may be from its home. */
export type ShiftLimits = (flow: number) => number;
/** New starts, by flow. */
export type Starts = ReadonlyMap<number, number>;

/** 1 is later, and -1 earlier. */
type Side = 1 | -1;

/** To keep their order, `other` must start at least `apartNs` further to that side than the flow. */
interface Neighbour {
  readonly other: number;
  readonly side: Side;
  readonly apartNs: number;
}

/** An unplaced flow that is to go in at about `baseNs`. */
interface Entry {
  readonly flow: number;
  readonly route: Route;
  readonly baseNs: number;
  readonly limitOf: ShiftLimits;
  readonly neighbours: readonly Neighbour[];
}

/** Fits a flow in near its home: it takes the nearest free start, or keeps its order with its neighbours and pushes them. */
export class Nudger {
  /** While it is set, `find` gives only starts that the ports have room for. */
  ports: PortCheck | undefined;
  private readonly timetable: Timetable;
  private readonly obstacles: Obstacles;
  private readonly homeOf: (flow: number) => number;
  private readonly weights: Weights;
  /** Of placed flows. Pushes keep the order, so these stay true. */
  private readonly neighbours = new Map<number, Neighbour[]>();
  private work = 0;

  /** From now on, nothing else may change the timetable. */
  constructor(timetable: Timetable, homeOf: (flow: number) => number, weights: Weights) {
    this.timetable = timetable;
    this.obstacles = new Obstacles(timetable);
    this.homeOf = homeOf;
    this.weights = weights;
  }

  /** The cheapest starts found that make room for an unplaced flow within the limits. It changes nothing. */
  find(flow: number, route: Route, limitOf: ShiftLimits): Starts | undefined {
    const homeNs = this.homeOf(flow);
    const cheapest = (candidates: Starts[]): Starts | undefined =>
      candidates
        .map((starts) => ({ starts, cost: this.costOf(starts) }))
        .sort((a, b) => a.cost - b.cost)
        .find(({ starts }) => this.fits(flow, route, starts))?.starts;
    const pushesAt = (baseNs: number): Starts[] => {
      if (this.work > NUDGING.mostWork || Math.abs(baseNs - homeNs) > limitOf(flow)) return [];
      return [...this.pushes({ flow, route, baseNs, limitOf, neighbours: this.survey(flow, route, baseNs) })];
    };
    const freeNs = nearestFreeNs(this.timetable, flow, route, homeNs, limitOf(flow));
    const inOrder = pushesAt(nearestStartNs(route, homeNs, this.timetable.gridNs));
    if (freeNs >= 0) return cheapest([new Map([[flow, freeNs]]), ...inOrder]);
    let starts = cheapest(inOrder);
    if (starts || this.work > NUDGING.mostWork) return starts;
    for (const baseNs of this.tightPlaces(flow, route, limitOf(flow))) starts ??= cheapest(pushesAt(baseNs));
    return starts;
  }

  /** Takes what `find` gave. */
  place(flow: number, route: Route, starts: Starts): void {
    const { timetable } = this;
    for (const move of this.lift(flow, route, starts)) timetable.place(move.index, move.route, move.toNs);
    for (const neighbour of this.survey(flow, route, timetable.startsNs[flow])) {
      this.neighbours.get(neighbour.other)?.push(reversed(flow, neighbour));
    }
  }

  /** Pushes everything one way, and then back by as much as a limit refuses. For a given order, that finds room if there is any. */
  private *pushes(entry: Entry): Generator<Starts> {
    const { flow, baseNs, neighbours } = entry;
    for (const side of [1, -1] as const) {
      const behind = neighbours.filter((neighbour) => neighbour.side !== side);
      const clearNs = Math.max(0, ...behind.map((neighbour) => this.overlapNs(baseNs, neighbour)));
      for (const ownNs of new Set([0, Math.min(clearNs, this.roomNs(entry, flow, side))])) {
        const starts = new Map([[flow, baseNs + side * ownNs]]);
        if (this.spread(entry, starts, side) === "circle") return;
        if (this.spread(entry, starts, opposite(side)) === "clear") yield starts;
      }
    }
  }

  /** Passes shifts on to one side, the largest first as in Dijkstra's method. `short`: a flow could not give way far enough. */
  private spread(entry: Entry, starts: Map<number, number>, side: Side): "clear" | "short" | "circle" {
    const { flow, baseNs, neighbours } = entry;
    const { startsNs, gridNs } = this.timetable;
    const formerNs = (index: number): number => (index === flow ? baseNs : startsNs[index]);
    const queue = new MinHeap<[index: number, startNs: number]>();
    for (const [index, startNs] of starts) queue.push(side * (formerNs(index) - startNs), [index, startNs]);
    // The other flows fit, so pushes that go round in a circle come back to this one again and again.
    let turnsLeft = 1 + neighbours.filter((neighbour) => this.overlapNs(baseNs, neighbour) > 0).length;
    let isShort = false;
    for (let next = queue.pop(); next; next = queue.pop()) {
      const [index, startNs] = next;
      if (startNs !== starts.get(index)) continue;
      if (index === flow && turnsLeft-- === 0) return "circle";
      for (const neighbour of index === flow ? neighbours : this.neighboursOf(index, entry)) {
        const { other, apartNs } = neighbour;
        this.work++;
        if (neighbour.side !== side) continue;
        const hasNs = side * ((starts.get(other) ?? startsNs[other]) - formerNs(other));
        const neededNs = -roundDown(side * (formerNs(other) - startNs) - apartNs, gridNs);
        if (neededNs <= hasNs) continue;
        const getsNs = Math.min(neededNs, this.roomNs(entry, other, side));
        isShort ||= getsNs < neededNs;
        if (getsNs <= hasNs) continue;
        const pushedNs = formerNs(other) + side * getsNs;
        starts.set(other, pushedNs);
        queue.push(-getsNs, [other, pushedNs]);
      }
    }
    return isShort ? "short" : "clear";
  }

  /** How far a flow can go to one side. One that an earlier push took past its limit may stay there. */
  private roomNs({ flow, route, baseNs, limitOf }: Entry, index: number, side: Side): number {
    const { timetable } = this;
    const { earliestNs, latestNs } = index === flow ? route : routeOf(timetable, index);
    const startNs = index === flow ? baseNs : timetable.startsNs[index];
    const toLimitNs = roundDown(limitOf(index) - side * (startNs - this.homeOf(index)), timetable.gridNs);
    return Math.min(side * ((side > 0 ? latestNs : earliestNs) - startNs), Math.max(0, toLimitNs));
  }

  /** Rounded up to the grid. It is negative where there is room between them. */
  private overlapNs(startNs: number, { other, side, apartNs }: Neighbour): number {
    const { startsNs, gridNs } = this.timetable;
    return -roundDown(side * (startsNs[other] - startNs) - apartNs, gridNs);
  }

  private neighboursOf(index: number, { flow, neighbours }: Entry): readonly Neighbour[] {
    const { timetable } = this;
    const placed =
      this.neighbours.get(index) ?? this.survey(index, routeOf(timetable, index), timetable.startsNs[index]);
    this.neighbours.set(index, placed);
    const own = neighbours.filter(({ other }) => other === index);
    return own.length > 0 ? [...placed, ...own.map((neighbour) => reversed(flow, neighbour))] : placed;
  }

  /** A flow that it overlaps counts on the side where they overlap less. */
  private survey(flow: number, route: Route, startNs: number): Neighbour[] {
    const reachNs = this.reachNs(flow, route, NUDGING.framesAround);
    const { count, flows, fromsNs, tosNs } = this.obstacles.collect(flow, route, startNs - reachNs, startNs + reachNs);
    return flows.slice(0, count).flatMap((other, at): Neighbour | [] => {
      const otherNs = this.timetable.startsNs[other];
      if (other === flow) return [];
      return fromsNs[at] - startNs >= startNs - tosNs[at]
        ? { other, side: 1, apartNs: otherNs - fromsNs[at] }
        : { other, side: -1, apartNs: tosNs[at] - otherNs };
    });
  }

  /** For a flow without a free start: the starts at which it overlaps other flows least. */
  private tightPlaces(flow: number, route: Route, limitNs: number): number[] {
    const homeNs = this.homeOf(flow);
    const reachNs = Math.min(limitNs, this.reachNs(flow, route, NUDGING.framesForPlaces));
    const { count, fromsNs, tosNs } = this.obstacles.collect(flow, route, homeNs - reachNs, homeNs + reachNs);
    const [froms, tos] = [fromsNs.slice(0, count), tosNs.slice(0, count)];
    this.work += count * count;
    const depthAt = (ns: number): number =>
      froms.reduce((most, fromNs, at) => Math.max(most, Math.min(ns - fromNs, tos[at] - ns)), 0);
    return [...new Set(tos.map((ns) => nearestStartNs(route, ns, this.timetable.gridNs)))]
      .map((ns) => ({ ns, depthNs: depthAt(ns), awayNs: Math.abs(ns - homeNs) }))
      .filter(({ awayNs }) => awayNs <= reachNs)
      .sort((a, b) => a.depthNs - b.depthNs || a.awayNs - b.awayNs)
      .slice(0, NUDGING.otherPlaces)
      .map(({ ns }) => ns);
  }

  private reachNs(flow: number, route: Route, frames: number): number {
    return Math.min(this.timetable.periodsNs[flow], Math.ceil(frames / this.timetable.density(flow, route)));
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
    const fits =
      moves.every(({ index, route: own, toNs }) => timetable.tryPlace(index, own, toNs)) &&
      (this.ports?.fits() ?? true);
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

function opposite(side: Side): Side {
  return side > 0 ? -1 : 1;
}

/** `flow`, as its neighbour sees it. */
function reversed(flow: number, { side, apartNs }: Neighbour): Neighbour {
  return { other: flow, side: opposite(side), apartNs };
}
