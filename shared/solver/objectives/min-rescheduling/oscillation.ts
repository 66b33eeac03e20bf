import { Ejection } from "../../search/ejection.ts";
import { loadsOf, routeOf } from "../../search/placement.ts";
import { earliestNs, hasHome, latestNs } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { ReschedulingScore, shiftNs } from "./score.ts";

/** Prices are in ejected flows, for moving a running flow by one frame's length. */
const OSCILLATION = {
  firstPrice: 0.3,
  highestPrice: 10,
  /** Whenever all flows are in, and with each move while some are not. */
  rise: 1.01,
  fall: 0.9997,
  /** As shares of the price: for pushing a flow from its home, and for not going back there. */
  pushShare: 0.3,
  awayShare: 0.1,
  noise: 0.4,
  /** For a start right behind another frame on the fullest link, and how that falls with a link's load. */
  packingReward: 0.05,
  scarcityPower: 4,
  /** Annealing does better from here on. */
  fewMoved: 30,
  untilProgress: 0.8,
} as const;

/**
 * Strategic oscillation, for a crowded network on which admission has moved many flows. Short chains cannot undo that.
 * This is admission's ejection search with a price on every shift, which rises while all flows fit and falls while they do not.
 */
export function* oscillate(workspace: Workspace): Steps {
  const { task, timetable, obstacles, curve, random } = workspace;
  const score = new ReschedulingScore(workspace);
  if (task.keptStrategy || score.moved.length <= OSCILLATION.fewMoved) return;
  const ejection = new Ejection(workspace);
  const loads = loadsOf(task, timetable);
  const mostLoad = loads.reduce((most, load) => Math.max(most, load), 0);
  obstacles.linkValues.set(
    loads.map((load) => OSCILLATION.packingReward * (load / mostLoad) ** OSCILLATION.scarcityPower),
  );
  const frameNs =
    score.moved.reduce((sum, flow) => sum + routeOf(timetable, flow).lengthsNs[0], 0) / score.moved.length;
  const unit = task.weights.movedFlows + score.slope * frameNs;
  const countShare = task.weights.movedFlows / unit;

  for (
    let price: number = OSCILLATION.firstPrice;
    workspace.progress < OSCILLATION.untilProgress;
    price *= OSCILLATION.fall
  ) {
    if (ejection.pool.length === 0) {
      if (!workspace.commit(score.rescore())) score.undo();
      if (score.moved.length <= OSCILLATION.fewMoved) break;
      price = Math.min(OSCILLATION.highestPrice, price * OSCILLATION.rise);
      const [one, other] = [random.pick(score.moved), random.pick(score.moved)];
      ejection.eject(shiftNs(task, timetable, one) >= shiftNs(task, timetable, other) ? one : other);
    }
    const flow = ejection.draw();
    const route = routeOf(task.start, flow);
    const slope = (price * score.slope) / unit;
    workspace.survey(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
    for (let at = 0; at < obstacles.count; at++) {
      const other = obstacles.flows[at];
      const isAtHome = hasHome(task, other) && shiftNs(task, timetable, other) === 0;
      const pushCost = isAtHome ? price * (OSCILLATION.pushShare + countShare) : 0;
      curve.addStep(
        obstacles.fromsNs[at],
        obstacles.tosNs[at],
        ejection.penalties[other] + pushCost,
        obstacles.values[at],
      );
      if (isAtHome) curve.addPeak(obstacles.fromsNs[at], obstacles.tosNs[at], slope);
    }
    if (hasHome(task, flow)) {
      curve.addValley(task.homesNs[flow], slope);
      curve.addNotch(task.homesNs[flow], price * (OSCILLATION.awayShare + countShare));
    }
    ejection.insert(flow, ejection.cheapestSpot(route, OSCILLATION.noise));
    yield;
  }
  workspace.returnToBest();
}
