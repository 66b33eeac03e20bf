import type { Route } from "../model/timing.ts";
import { FORBIDDEN } from "./cost-curve.ts";
import { earliestNs, isPinned, latestNs } from "./task.ts";
import type { Workspace } from "./workspace.ts";

export interface Spot {
  readonly route: Route;
  readonly startNs: number;
  readonly blockers: readonly number[];
  /** The blockers' weights. */
  readonly cost: number;
}

/** Places flows by throwing out the lightest flows in their way, which then wait for their own turn. */
export class Ejection {
  /** What it costs to throw each flow out. */
  readonly weights: Float64Array;
  readonly waiting: number[] = [];
  private readonly workspace: Workspace;

  constructor(workspace: Workspace) {
    const { task } = workspace;
    this.workspace = workspace;
    this.weights = new Float64Array(task.flows.map(({ index }) => (isPinned(task, index) ? FORBIDDEN : 1)));
  }

  /** The cheapest start up to `lastNs`, give or take `noise`. Undefined if pinned flows deny them all. */
  findSpot(flow: number, route: Route, noise: number, lastNs = Infinity): Spot | undefined {
    const { workspace, weights } = this;
    const { task, obstacles, curve } = workspace;
    workspace.survey(flow, route, earliestNs(task, flow, route), Math.min(lastNs, latestNs(task, flow, route)));
    for (let at = 0; at < obstacles.count; at++) {
      curve.addStep(obstacles.fromsNs[at], obstacles.tosNs[at], weights[obstacles.flows[at]]);
    }
    if (!curve.findCheapest(workspace.random, noise)) return undefined;
    return {
      route,
      startNs: curve.cheapestNs,
      blockers: obstacles.blockersAt(curve.cheapestNs),
      cost: curve.cheapestCost,
    };
  }

  take(flow: number, { route, startNs, blockers }: Spot): void {
    for (const blocker of blockers) this.eject(blocker);
    this.workspace.place(flow, route, startNs);
  }

  eject(flow: number): void {
    this.workspace.remove(flow);
    this.waiting.push(flow);
  }

  /** Takes a flow off the waiting list: by default, a random one. */
  draw(at = this.workspace.random.below(this.waiting.length)): number {
    const { waiting } = this;
    const flow = waiting[at];
    waiting[at] = waiting[waiting.length - 1];
    waiting.pop();
    return flow;
  }
}
