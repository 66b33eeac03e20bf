import { roundDown, roundUp } from "../../../support/arithmetic.ts";
import { Chain, cooled } from "../../search/chain.ts";
import { FORBIDDEN } from "../../search/cost-curve.ts";
import { placedFlows, routeOf } from "../../search/placement.ts";
import { earliestNs, hasHome, latestNs } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { oscillate } from "./oscillation.ts";
import { ReschedulingScore, shiftNs } from "./score.ts";

const RESCHEDULING = {
  /** Costs are in units of what the average moved flow costs now. */
  temperatures: [0.6, 0.06],
  /** Each chain draws its cost of throwing out a new flow from this range. */
  ejectionCosts: [3, 0.15],
  /** Pushing a running flow costs this on top of the distance, because it may have to push others. */
  pushCost: 0.2,
  /** A chain is given up once it costs this much more than could be accepted. */
  mostExcess: 0.5,
  longestChain: 60,
  /** How often a chain begins with a new flow, which makes room elsewhere at no cost. */
  newFlowShare: 0.7,
  mostEased: 30,
} as const;

/** Simulated annealing over ejection chains. A chain sends a moved flow home; new flows give way for free, running ones at their cost. */
export function* search(workspace: Workspace): Steps {
  const { task, timetable, random, curve } = workspace;
  yield* oscillate(workspace);
  const cooledFrom = workspace.progress;
  const score = new ReschedulingScore(workspace);
  const newFlows = placedFlows(timetable).filter((flow) => !hasHome(task, flow));
  let unit = 1;
  let ejectionCost = 1;
  const chain = new Chain(workspace, {
    score,
    charge: (other, fromNs, toNs, turns) => {
      if (!hasHome(task, other)) return curve.addStep(fromNs, toNs, ejectionCost * (1 + turns));
      const leavingCost = shiftNs(task, timetable, other) === 0 ? task.weights.movedFlows : 0;
      curve.addStep(fromNs, toNs, leavingCost + unit * RESCHEDULING.pushCost + ejectionCost * turns);
      curve.addPeak(fromNs, toNs, score.slope);
    },
  });

  while (chain.cost > 0) {
    unit = chain.cost / score.moved.length;
    ejectionCost = unit * cooled(RESCHEDULING.ejectionCosts, random.next());
    const mostCost =
      chain.cost +
      unit *
        cooled(RESCHEDULING.temperatures, (workspace.progress - cooledFrom) / (1 - cooledFrom)) *
        random.exponential();
    const beginsAtHome = newFlows.length === 0 || random.next() >= RESCHEDULING.newFlowShare;
    if (beginsAtHome) {
      sendHome(workspace, chain, random.pick(score.moved));
      // Flows that were pushed aside by one that is out now can move back.
      const eased = score.moved.length > RESCHEDULING.mostEased ? [] : score.moved;
      for (const flow of eased) ease(workspace, score, flow);
    } else {
      chain.takeOut(random.pick(newFlows));
      if (score.moved.length > RESCHEDULING.mostEased) ease(workspace, score, random.pick(score.moved));
    }
    for (let turn = 0; turn < RESCHEDULING.longestChain && chain.pool.length > 0; turn++) {
      if (!chain.placeNext(ejectionCost) || score.partialCost() > mostCost + RESCHEDULING.mostExcess * unit) break;
      yield;
    }
    if (beginsAtHome && chain.pool.length === 0) for (const flow of workspace.changed) ease(workspace, score, flow);
    chain.close(mostCost);
    yield;
  }
}

/** Puts a running flow back where it was, and takes out all that is in its way. */
function sendHome(workspace: Workspace, chain: Chain, flow: number): void {
  const { task, obstacles } = workspace;
  const route = routeOf(task.start, flow);
  // New timing can put a flow's home outside its window.
  const onGridNs = roundDown(task.homesNs[flow], task.network.gridNs);
  const homeNs = Math.max(earliestNs(task, flow, route), Math.min(latestNs(task, flow, route), onGridNs));
  workspace.remove(flow);
  for (const blocker of obstacles.collect(flow, route, homeNs, homeNs).blockersAt(homeNs)) chain.takeOut(blocker);
  workspace.place(flow, route, homeNs);
}

/** Moves a running flow to the free start that is nearest its home. */
function ease(workspace: Workspace, score: ReschedulingScore, flow: number): void {
  const { task, timetable, obstacles, curve, random } = workspace;
  const route = timetable.routes[flow];
  const awayNs = shiftNs(task, timetable, flow);
  if (!route || awayNs === 0) return;
  const homeNs = task.homesNs[flow];
  workspace.remove(flow);
  workspace.survey(
    flow,
    route,
    Math.max(earliestNs(task, flow, route), roundUp(homeNs - awayNs, task.network.gridNs)),
    Math.min(latestNs(task, flow, route), roundDown(homeNs + awayNs, task.network.gridNs)),
  );
  for (let at = 0; at < obstacles.count; at++) curve.addStep(obstacles.fromsNs[at], obstacles.tosNs[at], FORBIDDEN);
  score.shape(flow, route, 1);
  workspace.place(flow, route, curve.findCheapest(random, 0) ? curve.cheapestNs : timetable.startsNs[flow]);
}
