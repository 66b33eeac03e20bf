import type { Route } from "../../model/route.ts";
import { roundDown } from "../../support/arithmetic.ts";
import { PORT_EJECTIONS } from "../tuning.ts";
import { FORBIDDEN } from "./cost-curve.ts";
import { routeOf } from "./placement.ts";
import { earliestNs, hasHome, isPinned, latestNs } from "./task.ts";
import type { Workspace } from "./workspace.ts";

const EJECTION = {
  /** Costs are in ejected flows of weight 1. */
  noise: 0.5,
  /** Penalties decay, or in the end no flow would be worth ejecting. */
  movesPerFading: 300,
  fading: 0.8,
} as const;

export interface Spot {
  readonly route: Route;
  readonly startNs: number;
  readonly blockers: readonly number[];
  /** The blockers' penalties. */
  readonly cost: number;
}

/**
 * Places flows by ejecting the cheapest flows in their way into an ejection pool, from which each is placed in turn.
 * A flow's penalty weight grows with each turn, so flows that keep coming out end up being left alone.
 *
 * A start right behind another frame earns that obstacle's `values`. Rewarding one side only matters:
 * runs of frames then all grow the same way, and the leftover gaps merge into usable ones.
 */
export class Ejection {
  /** What it costs to throw each flow out. */
  readonly penalties: Float64Array;
  /** What each penalty starts from, grows by and fades to. */
  readonly basePenalties: Float64Array;
  readonly pool: number[] = [];
  /** What it costs a running flow to take any start but its own. */
  awayCost = 1;
  /** And on top of that, for each of its frame's lengths that it is away. */
  costPerFrameAway = 0;
  private readonly workspace: Workspace;
  private moves = 0;

  constructor(workspace: Workspace) {
    const { task } = workspace;
    this.workspace = workspace;
    this.penalties = new Float64Array(task.flows.map(({ index }) => (isPinned(task, index) ? FORBIDDEN : 1)));
    this.basePenalties = new Float64Array(task.flows.length).fill(1);
  }

  /** A cheap start up to `lastNs`. Undefined if pinned flows deny all that it looked at. */
  findSpot(flow: number, route: Route, lastNs = Infinity): Spot | undefined {
    const { workspace, penalties } = this;
    const { task, obstacles, curve } = workspace;
    workspace.survey(flow, route, earliestNs(task, flow, route), Math.min(lastNs, latestNs(task, flow, route)));
    for (let at = 0; at < obstacles.count; at++) {
      curve.addStep(obstacles.fromsNs[at], obstacles.tosNs[at], penalties[obstacles.flows[at]], obstacles.values[at]);
    }
    if (hasHome(task, flow)) {
      curve.addNotch(task.homesNs[flow], this.awayCost);
      if (this.costPerFrameAway > 0) curve.addValley(task.homesNs[flow], this.costPerFrameAway / route.lengthsNs[0]);
    }
    return this.cheapestSpot(route, EJECTION.noise);
  }

  /** On the workspace's curve as it is. */
  cheapestSpot(route: Route, noise: number): Spot | undefined {
    const { workspace, penalties } = this;
    const { obstacles, curve } = workspace;
    if (!curve.findCheapest(workspace.random, noise)) return undefined;
    const blockers = obstacles.blockersAt(curve.cheapestNs);
    return {
      route,
      startNs: curve.cheapestNs,
      blockers,
      cost: blockers.reduce((sum, other) => sum + penalties[other], 0),
    };
  }

  /** The spot, with further blockers from a port that has no room for the flow. Undefined if a few do not make room. */
  withinPorts(flow: number, spot: Spot, mostEjected = PORT_EJECTIONS): Spot | undefined {
    const { workspace, penalties } = this;
    const { ports, timetable, random } = workspace;
    if (!ports) return spot;
    const out: [flow: number, route: Route][] = [];
    const takeOut = (other: number): void => {
      out.push([other, routeOf(timetable, other)]);
      workspace.remove(other);
    };
    spot.blockers.forEach(takeOut);
    workspace.place(flow, spot.route, spot.startNs);
    let refusal = ports.refusal();
    for (let ejected = 0; refusal && ejected < mostEjected; ejected++) {
      const [cheapest] = ports
        .flowsOn(refusal.link)
        .map(({ flow: { index } }) => ({ index, cost: penalties[index] + EJECTION.noise * random.next() }))
        .filter(({ index, cost }) => index !== flow && cost < FORBIDDEN)
        .sort((a, b) => a.cost - b.cost);
      if (!cheapest) break;
      takeOut(cheapest.index);
      refusal = ports.refusal();
    }
    workspace.remove(flow);
    for (const [other, route] of out) workspace.place(other, route, timetable.startsNs[other]);
    return refusal ? undefined : { ...spot, blockers: out.map(([other]) => other) };
  }

  /** Gives a drawn flow its turn: it takes the spot, or returns to the pool if there is none. */
  insert(flow: number, spot: Spot | undefined): void {
    const { penalties, basePenalties } = this;
    penalties[flow] += basePenalties[flow];
    if (spot) {
      for (const blocker of spot.blockers) this.eject(blocker);
      this.workspace.place(flow, spot.route, spot.startNs);
    } else {
      this.pool.push(flow);
    }
    if (++this.moves % EJECTION.movesPerFading !== 0) return;
    for (let other = 0; other < penalties.length; other++) {
      const base = basePenalties[other];
      if (penalties[other] < FORBIDDEN) penalties[other] = base + EJECTION.fading * (penalties[other] - base);
    }
  }

  /** Gives a random flow of the pool its turn, on the route that it was admitted on and to arrive by `lastArrivalNs`. */
  reinsertOne(lastArrivalNs = Infinity): void {
    const { task } = this.workspace;
    const flow = this.draw();
    const route = routeOf(task.start, flow);
    this.insert(flow, this.findSpot(flow, route, roundDown(lastArrivalNs - route.latencyNs, task.network.gridNs)));
  }

  eject(flow: number): void {
    this.workspace.remove(flow);
    this.pool.push(flow);
  }

  /** Takes a flow out of the pool: by default, a random one. */
  draw(at = this.workspace.random.below(this.pool.length)): number {
    const { pool } = this;
    const flow = pool[at];
    pool[at] = pool[pool.length - 1];
    pool.pop();
    return flow;
  }
}
