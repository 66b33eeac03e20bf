import { Chain, cooled } from "../../search/chain.ts";
import { placedFlows, routeOf } from "../../search/placement.ts";
import { isPinned, quantumNs } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { freeblockScore } from "./score.ts";

/** In mean frame lengths. */
const TEMPERATURES = [15, 0.4] as const;
/** Per hop of the ejected flow, in mean frame lengths. Each chain draws its own from this range. */
const EJECTION_COSTS = [2.5, 0.3] as const;
const COST_GROWTH_PER_TURN = 2;
const LONGEST_CHAIN = 80;
const MOST_WAITING = 5;
/** How often a chain begins by forcing a link's last flow to start earlier. */
const LAST_FLOW_SHARE = 0.2;

/** Simulated annealing over ejection chains. */
export function* search(workspace: Workspace): Steps {
  const { task, timetable, random, curve } = workspace;
  const flows = placedFlows(timetable).filter((flow) => !isPinned(task, flow));
  if (flows.length === 0) return;
  const frameNs = flows.reduce((sum, flow) => sum + routeOf(timetable, flow).lengthsNs[0], 0) / flows.length;
  const stepNs = Math.max(task.network.gridNs, quantumNs(task, timetable.routes.entries()));
  const lanes = timetable.lanes.flat().filter(({ count }) => count > 0);
  const hopCounts = new Float64Array(timetable.routes.map((route) => route?.links.length ?? 0));
  let costPerHop = 0;
  const chain = new Chain(workspace, {
    score: freeblockScore(workspace),
    charge: (other, fromNs, toNs, turns) =>
      curve.addStep(fromNs, toNs, costPerHop * hopCounts[other] * (1 + COST_GROWTH_PER_TURN * turns)),
  });
  for (;;) {
    const temperature = frameNs * cooled(TEMPERATURES, workspace.progress);
    costPerHop = frameNs * cooled(EJECTION_COSTS, random.next());
    const lane = random.next() < LAST_FLOW_SHARE ? random.pick(lanes) : undefined;
    const flow = lane ? lane.flows[lane.count - 1] : random.pick(flows);
    if (isPinned(task, flow)) continue;
    chain.takeOut(flow);
    let isPlaced = chain.placeNext(temperature, lane ? timetable.startsNs[flow] - stepNs : Infinity);
    for (
      let turn = 1;
      isPlaced && turn < LONGEST_CHAIN && chain.waiting.length > 0 && chain.waiting.length <= MOST_WAITING;
      turn++
    ) {
      yield;
      isPlaced = chain.placeNext(temperature);
    }
    chain.close(chain.cost + temperature * random.exponential());
    yield;
  }
}
