import type { Route } from "../model/timing.ts";
import { FORBIDDEN } from "./cost-curve.ts";
import { routeOf } from "./placement.ts";
import type { Score } from "./score.ts";
import { earliestNs, isPinned, latestNs } from "./task.ts";
import type { Steps, Workspace } from "./workspace.ts";

export interface ChainRules {
  readonly score: Score;
  /** Chooses the flows to take out first. */
  ruin(): readonly number[];
  /** What it costs to throw out a flow, in the objective's units. */
  ejectionCost(flow: number): number;
  /** The temperature at the start and at the end, in the objective's units. */
  readonly temperatures: readonly [hot: number, cold: number];
  /** A chain that has not closed after this many placements is given up. */
  readonly longestChain: number;
}

/** Falls geometrically from `hot` to `cold` as `progress` goes from 0 to 1. */
export function cooled([hot, cold]: readonly [number, number], progress: number): number {
  return hot * (cold / hot) ** progress;
}

/**
 * Simulated annealing over ejection chains: take a few flows out, and put each back where it costs least, throwing out
 * others as needed until all are in. The schedule is valid after every move, and a move's work does not grow with the network.
 */
export function* annealChains(workspace: Workspace, rules: ChainRules): Steps {
  const { task, random, obstacles, curve } = workspace;
  const { score } = rules;
  const placedInChain = new Int32Array(task.flows.length);
  const waiting: number[] = [];
  let chain = 0;

  const placeNext = (flow: number, route: Route, noise: number): boolean => {
    workspace.survey(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
    for (let at = 0; at < obstacles.count; at++) {
      const other = obstacles.flows[at];
      const isFixed = placedInChain[other] === chain || isPinned(task, other);
      curve.addStep(obstacles.fromsNs[at], obstacles.tosNs[at], isFixed ? FORBIDDEN : rules.ejectionCost(other));
    }
    score.shape(flow, route, 1);
    if (!curve.findCheapest(random, noise)) return false;
    for (const blocker of obstacles.blockersAt(curve.cheapestNs)) {
      workspace.remove(blocker);
      waiting.push(blocker);
    }
    workspace.place(flow, route, curve.cheapestNs);
    placedInChain[flow] = chain;
    return true;
  };

  let cost = score.rescore();
  while (workspace.progress < 1) {
    chain++;
    const temperature = cooled(rules.temperatures, workspace.progress);
    waiting.length = 0;
    for (const flow of rules.ruin()) {
      if (isPinned(task, flow) || !workspace.timetable.routes[flow]) continue;
      workspace.remove(flow);
      waiting.push(flow);
    }
    let isWhole = true;
    for (let next = 0; isWhole && next < waiting.length; next++) {
      const flow = waiting[next];
      isWhole = waiting.length <= rules.longestChain && placeNext(flow, routeOf(task.start, flow), temperature);
    }
    const newCost = isWhole ? score.rescore() : Infinity;
    if (newCost <= cost + temperature * random.exponential()) {
      cost = newCost;
      workspace.commit(cost);
    } else {
      if (isWhole) score.undo();
      workspace.rollBack();
    }
    yield;
  }
}
