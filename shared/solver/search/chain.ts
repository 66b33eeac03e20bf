import { FORBIDDEN } from "./cost-curve.ts";
import { routeOf } from "./placement.ts";
import type { Score } from "./score.ts";
import { earliestNs, isPinned, latestNs } from "./task.ts";
import type { Workspace } from "./workspace.ts";

export interface ChainRules {
  readonly score: Score;
  /** Adds to the curve what it costs to throw `other` out of an obstacle, after `turns` placements of it in this chain. */
  charge(other: number, fromNs: number, toNs: number, turns: number): void;
}

/** Falls geometrically from `hot` to `cold` as `progress` goes from 0 to 1. */
export function cooled([hot, cold]: readonly [number, number], progress: number): number {
  return hot * (cold / hot) ** progress;
}

/**
 * An ejection chain: flows are taken out, and each goes back where it costs least, throwing out others as needed until all
 * are in. Simulated annealing then keeps or undoes the whole chain. Its work does not grow with the network.
 */
export class Chain {
  cost: number;
  readonly pool: number[] = [];
  private readonly turns: Int32Array;
  private readonly workspace: Workspace;
  private readonly rules: ChainRules;

  constructor(workspace: Workspace, rules: ChainRules) {
    this.workspace = workspace;
    this.rules = rules;
    this.turns = new Int32Array(workspace.task.flows.length);
    this.cost = rules.score.rescore();
  }

  takeOut(flow: number): void {
    this.workspace.remove(flow);
    this.pool.push(flow);
  }

  /** Places the flow that was taken out first, not after `lastNs`. False if it has no place. */
  placeNext(noise: number, lastNs = Infinity): boolean {
    const { workspace, rules, turns } = this;
    const { task, obstacles, curve } = workspace;
    const [flow] = this.pool;
    const route = routeOf(task.start, flow);
    const fromNs = earliestNs(task, flow, route);
    if (lastNs < fromNs) return false;
    workspace.survey(flow, route, fromNs, Math.min(lastNs, latestNs(task, flow, route)));
    for (let at = 0; at < obstacles.count; at++) {
      const other = obstacles.flows[at];
      if (isPinned(task, other)) curve.addStep(obstacles.fromsNs[at], obstacles.tosNs[at], FORBIDDEN);
      else rules.charge(other, obstacles.fromsNs[at], obstacles.tosNs[at], turns[other]);
    }
    rules.score.shape(flow, route, 1);
    if (!curve.findCheapest(workspace.random, noise)) return false;
    this.pool.shift();
    for (const blocker of obstacles.blockersAt(curve.cheapestNs)) this.takeOut(blocker);
    workspace.place(flow, route, curve.cheapestNs);
    turns[flow]++;
    return true;
  }

  /** Keeps the chain if all flows are in and the cost is at most `mostCost`; otherwise undoes it. */
  close(mostCost: number): boolean {
    const { workspace } = this;
    const { score } = this.rules;
    const isWhole = this.pool.length === 0;
    const cost = isWhole ? score.rescore() : Infinity;
    for (const flow of workspace.changed) this.turns[flow] = 0;
    this.pool.length = 0;
    const isKept = cost <= mostCost && cost < Infinity && workspace.commit(cost);
    if (isKept) {
      this.cost = cost;
    } else {
      if (isWhole) score.undo();
      workspace.rollBack();
    }
    return isKept;
  }
}
