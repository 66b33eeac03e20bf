import { Chain, cooled } from "./chain.ts";
import { placedFlows, routeOf } from "./placement.ts";
import type { Score } from "./score.ts";
import { isPinned, quantumNs } from "./task.ts";
import type { Steps, Workspace } from "./workspace.ts";

const ANNEALING = {
  /** In units of cost. */
  temperatures: [15, 0.4],
  /** Per hop of the ejected flow, in units of cost. Each chain draws its own from this range. */
  ejectionCosts: [2.5, 0.3],
  costGrowthPerTurn: 2,
  longestChain: 80,
  largestPool: 5,
  /** How often a chain begins by forcing a link's last flow to start earlier. */
  lastFlowShare: 0.2,
} as const;

/** Simulated annealing over ejection chains, for any score. `costUnit` is by default the mean frame's length, which suits a cost in nanoseconds. */
export function* anneal(workspace: Workspace, score: Score, costUnit?: number): Steps {
  const { task, timetable, random, curve } = workspace;
  const flows = placedFlows(timetable).filter((flow) => !isPinned(task, flow));
  if (flows.length === 0) return;
  const unit = costUnit ?? flows.reduce((sum, flow) => sum + routeOf(timetable, flow).lengthsNs[0], 0) / flows.length;
  const stepNs = Math.max(task.network.gridNs, quantumNs(task, timetable.routes.entries()));
  const lanes = timetable.lanes.flat().filter(({ count }) => count > 0);
  const hopCounts = new Float64Array(timetable.routes.map((route) => route?.links.length ?? 0));
  let costPerHop = 0;
  const chain = new Chain(workspace, {
    score,
    charge: (other, fromNs, toNs, turns) =>
      curve.addStep(fromNs, toNs, costPerHop * hopCounts[other] * (1 + ANNEALING.costGrowthPerTurn * turns)),
  });
  for (;;) {
    const temperature = unit * cooled(ANNEALING.temperatures, workspace.progress);
    costPerHop = unit * cooled(ANNEALING.ejectionCosts, random.next());
    const lane = random.next() < ANNEALING.lastFlowShare ? random.pick(lanes) : undefined;
    const flow = lane ? lane.flows[lane.count - 1] : random.pick(flows);
    if (isPinned(task, flow)) continue;
    chain.takeOut(flow);
    let isPlaced = chain.placeNext(temperature, lane ? timetable.startsNs[flow] - stepNs : Infinity);
    for (
      let turn = 1;
      isPlaced && turn < ANNEALING.longestChain && chain.pool.length > 0 && chain.pool.length <= ANNEALING.largestPool;
      turn++
    ) {
      yield;
      isPlaced = chain.placeNext(temperature);
    }
    chain.close(chain.cost + temperature * random.exponential());
    yield;
  }
}
