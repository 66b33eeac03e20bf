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
  /** Flows that may leap do so once a push has moved so many. Each is tried. */
  leapsAfter: [0, 30],
} as const;

/** New starts, by flow. */
export type Starts = ReadonlyMap<number, number>;

/** An unplaced flow that is to go in near its home, and the terms. */
export interface Nudge {
  readonly flow: number;
  readonly route: Route;
  /** How far a flow may be from its home. */
  readonly limitOf: (flow: number) => number;
  readonly costOf: (starts: Starts) => number;
  /** The flows that may leap to a free start, so that a push ends at them. */
  readonly mayLeap: ((flow: number) => boolean) | undefined;
  readonly ports: PortCheck | undefined;
  /** No other places are tried for a flow that can neither stay nor find a free start. */
  readonly isHurried: boolean;
}

/** 1 is later, and -1 earlier. */
type Side = 1 | -1;

/** To keep their order, `other` must start at least `apartNs` further to that side than the flow. */
interface Neighbour {
  readonly other: number;
  readonly side: Side;
  readonly apartNs: number;
}

/** One way to make room. */
export interface Push extends Nudge {
  readonly starts: Map<number, number>;
  readonly leapers: Set<number>;
}

/** A push in the making, for the flow to go in at about `baseNs`. */
interface Entry extends Push {
  readonly baseNs: number;
  readonly neighbours: readonly Neighbour[];
  readonly leapsAfter: number;
}

/** Fits a flow in near its home: it takes the nearest free start, or keeps its order with its neighbours and pushes them. */
export class Nudger {
  /** The homes of flows that are yet to go in. No leap takes them, or the last flows would find no room. */
  readonly reserved: Timetable;
  private readonly timetable: Timetable;
  private readonly obstacles: Obstacles;
  private readonly homeOf: (flow: number) => number;
  /** Of placed flows. Pushes keep the order, so these stay true until a flow leaps. */
  private readonly neighbours = new Map<number, Neighbour[]>();
  /** The flows that have found no free start, and within which limit. */
  private readonly stuck = new Map<number, number>();
  private stuckCount = 0;

  /** From now on, nothing else may change the timetable. */
  constructor(timetable: Timetable, reserved: Timetable, homeOf: (flow: number) => number) {
    this.timetable = timetable;
    this.reserved = reserved;
    this.obstacles = new Obstacles(timetable);
    this.homeOf = homeOf;
  }

  /** The cheapest way found to make room. Nothing changes until it is given to `place`. */
  find(nudge: Nudge): Push | undefined {
    const { flow, route, limitOf, costOf, mayLeap } = nudge;
    const homeNs = this.homeOf(flow);
    const cheapest = (pushes: Push[]): Push | undefined =>
      pushes
        .map((push) => ({ push, cost: costOf(push.starts) }))
        .sort((a, b) => a.cost - b.cost)
        .find(({ push }) => this.fits(push))?.push;
    const freeNs = nearestFreeNs(this, flow, route, homeNs, limitOf(flow));
    const starts = new Map([[flow, freeNs]]);
    const leaps = freeNs < 0 ? [] : [{ ...nudge, starts, leapers: new Set([]) }];
    const inOrder = [...this.pushes(nudge, nearestStartNs(route, homeNs, this.timetable.gridNs))];
    let push = mayLeap?.(flow) === false ? (cheapest(inOrder) ?? cheapest(leaps)) : cheapest([...leaps, ...inOrder]);
    if (push || freeNs >= 0 || nudge.isHurried) return push;
    for (const baseNs of this.tightPlaces(nudge)) push ??= cheapest([...this.pushes(nudge, baseNs)]);
    return push;
  }

  place(push: Push): void {
    const { timetable, neighbours } = this;
    const { flow, leapers } = push;
    const isLeaper = ({ other }: Neighbour): boolean => leapers.has(other);
    for (const { index, route, toNs } of this.lift(push)) timetable.place(index, route, toNs);
    for (const index of leapers) neighbours.delete(index);
    for (const [index, known] of leapers.size > 0 ? neighbours : []) {
      if (known.some(isLeaper))
        neighbours.set(
          index,
          known.filter((neighbour) => !isLeaper(neighbour)),
        );
    }
    for (const index of [flow, ...leapers]) {
      for (const neighbour of this.survey(index, routeOf(timetable, index), timetable.startsNs[index])) {
        neighbours.get(neighbour.other)?.push(reversed(index, neighbour));
      }
    }
  }

  firstFreeNs(flow: number, route: Route, fromNs: number, toNs: number): number {
    for (let ns = fromNs; ; ) {
      const freeNs = this.timetable.firstFreeNs(flow, route, ns, toNs);
      ns = freeNs < 0 ? -1 : this.reserved.firstFreeNs(flow, route, freeNs, toNs);
      if (ns <= freeNs) return ns;
    }
  }

  /** Pushes everything one way, and then back by as much as a limit refuses. For a given order, that finds room if there is any. */
  private *pushes(nudge: Nudge, baseNs: number): Generator<Push> {
    const { flow, route, limitOf } = nudge;
    if (Math.abs(baseNs - this.homeOf(flow)) > limitOf(flow)) return;
    const neighbours = this.survey(flow, route, baseNs);
    for (const leapsAfter of nudge.mayLeap ? NUDGING.leapsAfter : [Infinity]) {
      for (const side of [1, -1] as const) {
        const behind = neighbours.filter((neighbour) => neighbour.side !== side);
        const clearNs = Math.max(0, ...behind.map((neighbour) => this.overlapNs(baseNs, neighbour)));
        for (const ownNs of new Set([0, Math.min(clearNs, this.roomNs(nudge, route, flow, baseNs, side))])) {
          // A flow that turns out to be stuck is pushed the next time.
          for (let stuckCount = -1; stuckCount < this.stuckCount; ) {
            stuckCount = this.stuckCount;
            const starts = new Map([[flow, baseNs + side * ownNs]]);
            const push = { ...nudge, leapsAfter, baseNs, neighbours, starts, leapers: new Set<number>() };
            const isClear = this.spread(push, side, true) && this.spread(push, opposite(side), false);
            for (const [index, ns] of starts)
              if (ns === this.timetable.startsNs[index] && index !== flow) starts.delete(index);
            if (isClear && (push.leapers.size === 0 || this.fits(push))) yield push;
          }
        }
      }
    }
  }

  /** Passes shifts on to one side, the largest first as in Dijkstra's method. False if that cannot make room. */
  private spread(push: Entry, side: Side, mayFallShort: boolean): boolean {
    const { flow, route, baseNs, neighbours, starts } = push;
    const { timetable } = this;
    const formerNs = (index: number): number => (index === flow ? baseNs : timetable.startsNs[index]);
    const queue = new MinHeap<[index: number, startNs: number, isFromFlow: boolean]>();
    let backNs = 0;
    for (const [index, ns] of starts) {
      queue.push(side * (formerNs(index) - ns), [index, ns, index === flow]);
      backNs = Math.max(backNs, side * (formerNs(index) - ns));
    }
    for (let next = queue.pop(); next; next = queue.pop()) {
      const [index, startNs, isFromFlow] = next;
      if (startNs !== starts.get(index)) continue;
      for (const neighbour of index === flow ? neighbours : this.neighboursOf(index, push)) {
        if (neighbour.side !== side) continue;
        const { other, apartNs } = neighbour;
        const neededNs = -roundDown(side * (formerNs(other) - startNs) - apartNs, timetable.gridNs);
        if (neededNs <= -backNs) continue;
        const hasNs = side * ((starts.get(other) ?? formerNs(other)) - formerNs(other));
        if (neededNs <= hasNs || this.leaps(push, other)) continue;
        // The other flows fit, so a circle of pushes passes through this one.
        if (other === flow && isFromFlow) return false;
        const own = other === flow ? route : routeOf(timetable, other);
        const getsNs = Math.min(neededNs, this.roomNs(push, own, other, formerNs(other), side));
        if (getsNs < neededNs && !mayFallShort) return false;
        // One that cannot give way at all must push back too.
        if (!starts.has(other)) starts.set(other, formerNs(other));
        if (getsNs <= hasNs) continue;
        const pushedNs = formerNs(other) + side * getsNs;
        starts.set(other, pushedNs);
        queue.push(-getsNs, [other, pushedNs, isFromFlow || other === flow]);
      }
    }
    return true;
  }

  /** Whether a flow that is in the way leaps. `fits` finds it a start. */
  private leaps({ mayLeap, limitOf, leapsAfter, starts, leapers }: Entry, index: number): boolean {
    const mayTry = starts.size > leapsAfter && mayLeap?.(index) && !starts.has(index);
    if (mayTry && limitOf(index) > (this.stuck.get(index) ?? 0)) leapers.add(index);
    return leapers.has(index);
  }

  /** How far a flow can go to one side. One that an earlier push took past its limit may stay there. */
  private roomNs({ limitOf }: Nudge, route: Route, index: number, startNs: number, side: Side): number {
    const toLimitNs = roundDown(limitOf(index) - side * (startNs - this.homeOf(index)), this.timetable.gridNs);
    return Math.min(side * ((side > 0 ? route.latestNs : route.earliestNs) - startNs), Math.max(0, toLimitNs));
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
  private tightPlaces({ flow, route, limitOf }: Nudge): number[] {
    const homeNs = this.homeOf(flow);
    const reachNs = Math.min(limitOf(flow), this.reachNs(flow, route, NUDGING.framesForPlaces));
    const { count, fromsNs, tosNs } = this.obstacles.collect(flow, route, homeNs - reachNs, homeNs + reachNs);
    const [froms, tos] = [fromsNs.slice(0, count), tosNs.slice(0, count)];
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

  /** Gives the leapers their starts. A long push can meet a flow that was too far away to be seen. */
  private fits(push: Push): boolean {
    const { timetable, stuck } = this;
    const { flow, starts, leapers, limitOf, ports } = push;
    for (const index of leapers) starts.set(index, -1);
    const moves = this.lift(push);
    let fits = moves.every(({ index, route, toNs }) => leapers.has(index) || timetable.tryPlace(index, route, toNs));
    for (const { index, route } of fits ? moves.filter((move) => leapers.has(move.index)) : []) {
      const freeNs = nearestFreeNs(this, index, route, this.homeOf(index), limitOf(index));
      starts.set(index, freeNs);
      if (freeNs >= 0) timetable.place(index, route, freeNs);
      else {
        stuck.set(index, limitOf(index));
        this.stuckCount++;
      }
      fits &&= freeNs >= 0;
    }
    fits &&= ports?.fits() ?? true;
    for (const { index } of moves) timetable.remove(index);
    for (const { index, route, fromNs } of moves) if (index !== flow) timetable.place(index, route, fromNs);
    return fits;
  }

  /** Takes the flows that are to move out of the timetable. */
  private lift({ flow, route, starts }: Push): { index: number; route: Route; fromNs: number; toNs: number }[] {
    const { timetable } = this;
    return [...starts].map(([index, toNs]) => {
      const [own, fromNs] = [index === flow ? route : routeOf(timetable, index), timetable.startsNs[index]];
      timetable.remove(index);
      return { index, route: own, fromNs, toNs };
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
