import { FORBIDDEN } from "../../search/cost-curve.ts";
import { Ejection, type Spot } from "../../search/ejection.ts";
import { isPlaced, loadsOf } from "../../search/placement.ts";
import { Placer } from "../../search/placer.ts";
import { hasHome, isFallback, isFixed, isPinned, mayWait, mustStay } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { currentCost } from "./cost.ts";
import { OpenRoutes } from "./open-routes.ts";
import { Tolls } from "./tolls.ts";

interface Phase {
  /** What it costs to throw out a running flow, and for it not to go back to its own start. */
  readonly runningWeight: number;
  readonly awayCost: number;
  readonly costPerFrameAway: number;
  /** The phase ends after this many moves without a gain, or at this share of the budget. */
  readonly patience: number;
  readonly untilProgress: number;
}

/** Running flows stay, and then move ever more freely: the later a phase, the more it admits and the more it scatters. */
const PHASES: readonly Phase[] = [
  { runningWeight: FORBIDDEN, awayCost: 0, costPerFrameAway: 0, patience: 1000, untilProgress: 0.1 },
  { runningWeight: 1, awayCost: 30, costPerFrameAway: 0.3, patience: 5000, untilProgress: 0.2 },
  { runningWeight: 1, awayCost: 10, costPerFrameAway: 0.3, patience: 10_000, untilProgress: 0.3 },
  { runningWeight: 1, awayCost: 4, costPerFrameAway: 0.3, patience: 10_000, untilProgress: 0.45 },
  { runningWeight: 1, awayCost: 0.8, costPerFrameAway: 0.1, patience: Infinity, untilProgress: Infinity },
];
const ADMISSION = {
  /** Moves with a running flow out before the search goes back to its last valid schedule. */
  mostInfeasibleMoves: 2000,
  movesPerDeferral: 100,
  smallPool: 2,
  deferredPerPooled: 20,
  packingReward: 0.5,
  /** A deferred flow comes back if it is the cheapest of this many. */
  tournament: 8,
  routesPerMove: 2,
  /** The mean rank of the routes that are tried, shortest first. */
  meanRouteRank: 4,
  /** What a route costs, in ejected flows, for taking twice the scarce time of the flow's shortest. */
  detourCost: 0.5,
  /** Ejecting a flow costs its importance against the median's, to this power and within these limits. */
  importancePower: 0.5,
  basePenalties: [0.25, 20],
} as const;

/**
 * Ejection search. When not all flows fit, most of those left out are deferred, and only a few are in the ejection pool.
 * The flow that keeps failing and takes the most scarce time is swapped for a cheap deferred one.
 */
export function* search(workspace: Workspace): Steps {
  const { task } = workspace;
  const admission = new Admission(workspace);
  yield* admission.findRoutes();
  const isOffensive = task.flows.some(({ index }) => hasHome(task, index) && !isPinned(task, index));
  for (const phase of isOffensive ? PHASES : PHASES.slice(-1)) {
    yield* admission.admit(phase);
    workspace.returnToBest();
  }
}

class Admission {
  private readonly workspace: Workspace;
  private readonly ejection: Ejection;
  private readonly placer: Placer;
  private readonly routes: OpenRoutes;
  private readonly deferred: number[] = [];
  private readonly hasEqualCosts: boolean;

  constructor(workspace: Workspace) {
    const { task, timetable } = workspace;
    this.workspace = workspace;
    this.ejection = new Ejection(workspace);
    this.placer = new Placer(workspace, loadsOf(task, timetable));
    this.routes = new OpenRoutes(workspace);
    const costs = task.leaveOutCosts.filter(Number.isFinite).sort();
    this.hasEqualCosts = costs[0] === costs[costs.length - 1];
    const [least, most] = ADMISSION.basePenalties;
    task.leaveOutCosts.forEach((cost, flow) => {
      const base = cost === Infinity ? 1 : (cost / costs[costs.length >> 1]) ** ADMISSION.importancePower;
      this.ejection.basePenalties[flow] = this.ejection.penalties[flow] = Math.max(least, Math.min(most, base));
    });
  }

  *findRoutes(): Steps {
    const { task, timetable } = this.workspace;
    for (const { index } of task.flows) {
      if (isPlaced(timetable, index)) continue;
      this.routes.of(index);
      yield;
    }
  }

  *admit({ runningWeight, awayCost, costPerFrameAway, patience, untilProgress }: Phase): Steps {
    const { workspace, ejection, deferred } = this;
    const { task, timetable } = workspace;
    const { pool, penalties, basePenalties } = ejection;
    const tolls = new Tolls(task, (flow) => timetable.routes[flow] ?? this.routes.of(flow)[0]);
    workspace.obstacles.linkValues.set(tolls.scarcities.map((scarcity) => ADMISSION.packingReward * scarcity));
    for (const { index } of task.flows) {
      if (!hasHome(task, index)) continue;
      penalties[index] =
        isFixed(task, index) || runningWeight === FORBIDDEN ? FORBIDDEN : runningWeight * basePenalties[index];
    }
    ejection.awayCost = awayCost;
    ejection.costPerFrameAway = costPerFrameAway;
    this.deferAll();
    for (
      let move = 1, stale = 0, infeasible = 0;
      stale < patience && pool.length + deferred.length > 0;
      move++, stale++
    ) {
      if (workspace.progress >= untilProgress) return;
      if (pool.length === 0) this.release(tolls);
      this.insert(this.draw(), tolls);
      if (!pool.some((other) => mustStay(task, other))) {
        const cost = currentCost(workspace);
        if (cost < workspace.bestCost) stale = 0;
        if (!workspace.commit(cost)) this.deferAll();
        infeasible = 0;
      } else if (++infeasible > ADMISSION.mostInfeasibleMoves) {
        workspace.rollBack();
        this.deferAll();
      }
      if (move % ADMISSION.movesPerDeferral === 0) this.deferOne(tolls);
      yield;
    }
  }

  /** What must stay comes first, and what is important more often. */
  private draw(): number {
    const { task, random } = this.workspace;
    const { ejection } = this;
    const { pool } = ejection;
    // An ejected update gets its turn too, or its fallback would always come back first.
    const urgent = pool.findIndex((flow) => mustStay(task, flow) && (!isFallback(task, flow) || random.next() < 0.5));
    if (urgent >= 0) return ejection.draw(urgent);
    if (this.hasEqualCosts) return ejection.draw();
    const [one, other] = [random.below(pool.length), random.below(pool.length)];
    return ejection.draw(task.leaveOutCosts[pool[one]] >= task.leaveOutCosts[pool[other]] ? one : other);
  }

  /** A fallback is in the pool or deferred exactly while neither it nor its update is placed. */
  private insert(flow: number, tolls: Tolls): void {
    const { workspace, ejection, deferred } = this;
    const { task, timetable } = workspace;
    const fallback = isFallback(task, flow) ? -1 : task.twins[flow];
    const oldRoute = fallback < 0 ? undefined : timetable.routes[fallback];
    if (oldRoute) workspace.remove(fallback);
    const spot = this.findSpot(flow, tolls);
    ejection.insert(flow, spot);
    if (!spot) {
      if (oldRoute) workspace.place(fallback, oldRoute, timetable.startsNs[fallback]);
      return;
    }
    for (const list of fallback < 0 ? [] : [ejection.pool, deferred]) {
      if (list.includes(fallback)) list.splice(list.indexOf(fallback), 1);
    }
    for (const blocker of spot.blockers) {
      const twin = task.twins[blocker];
      if (twin > blocker && this.routes.of(twin).length > 0) ejection.pool.push(twin);
    }
  }

  private deferAll(): void {
    const { task, timetable } = this.workspace;
    this.ejection.pool.length = 0;
    this.deferred.length = 0;
    for (const { index } of task.flows) {
      const isCovered =
        isPlaced(timetable, index) || (isFallback(task, index) && isPlaced(timetable, task.twins[index]));
      if (!isCovered && this.routes.of(index).length > 0) this.deferred.push(index);
    }
  }

  /** While the pool is small, another flow takes the deferred one's place. Otherwise the task gets easier by one. */
  private deferOne(tolls: Tolls): void {
    const { ejection, deferred } = this;
    const { pool, penalties, basePenalties } = ejection;
    const burdens = pool.map((flow) =>
      mustStay(this.workspace.task, flow)
        ? -1
        : (penalties[flow] / basePenalties[flow]) * this.pricePerCost(flow, tolls),
    );
    const most = Math.max(...burdens);
    if (most < 0) return;
    const flow = ejection.draw(burdens.indexOf(most));
    if (deferred.length > 0 && pool.length < ADMISSION.smallPool + deferred.length / ADMISSION.deferredPerPooled)
      this.release(tolls);
    deferred.push(flow);
  }

  private release(tolls: Tolls): void {
    const { ejection, deferred } = this;
    let cheapest = this.workspace.random.below(deferred.length);
    for (let drawn = 1; drawn < ADMISSION.tournament; drawn++) {
      const at = this.workspace.random.below(deferred.length);
      if (this.pricePerCost(deferred[at], tolls) < this.pricePerCost(deferred[cheapest], tolls)) cheapest = at;
    }
    const [flow] = deferred.splice(cheapest, 1);
    ejection.penalties[flow] = ejection.basePenalties[flow];
    ejection.pool.push(flow);
  }

  /** Waiting comes before ejecting. */
  private findSpot(flow: number, tolls: Tolls): Spot | undefined {
    const { task, random } = this.workspace;
    const routes = this.routes.of(flow);
    let best = routes.length === 1 ? this.ejection.findSpot(flow, routes[0]) : undefined;
    let leastCost = Infinity;
    for (let tried = 0; routes.length > 1 && tried < ADMISSION.routesPerMove; tried++) {
      const rank =
        routes.length <= ADMISSION.routesPerMove ? tried : Math.floor(ADMISSION.meanRouteRank * random.exponential());
      const route = routes[rank % routes.length];
      const spot = this.ejection.findSpot(flow, route);
      const detourCost = (ADMISSION.detourCost * tolls.price(flow, route)) / (tolls.price(flow, routes[0]) || 1);
      const cost = spot ? spot.cost + detourCost : Infinity;
      if (cost < leastCost) [best, leastCost] = [spot, cost];
    }
    const { ejection, placer } = this;
    const isFree = best?.blockers.length === 0;
    const fit =
      !isFree &&
      mayWait(task, flow) &&
      placer.fitWithWaits(flow, this.routes.withoutWaits(flow, best?.route ?? random.pick(routes)));
    const waiting = fit ? ejection.withinPorts(flow, { ...fit, blockers: [], cost: 0 }, 0) : undefined;
    return waiting ?? (best && ejection.withinPorts(flow, best));
  }

  /** The scarce time that the flow takes, for what it is worth. */
  private pricePerCost(flow: number, tolls: Tolls): number {
    return tolls.price(flow, this.routes.of(flow)[0]) / this.workspace.task.leaveOutCosts[flow];
  }
}
