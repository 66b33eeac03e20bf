import { roundUp } from "../../../support/arithmetic.ts";
import { Ejection } from "../../search/ejection.ts";
import { forEachPlaced } from "../../search/placement.ts";
import { quantumNs } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { jobsByLink } from "../single-link.ts";
import { preemptiveFlowspanNs } from "./bounds.ts";
import { flowspanOf } from "./score.ts";

const FLOWSPAN = {
  /** A link with 7% of slack counts half as much as one with none. */
  tightnessPower: 10,
  /** The stride doubles while a target throws out fewer flows than this, and they fit in again with ease. */
  fewFlows: 50,
} as const;

/** Sets a target below the best flowspan, throws out the flows that miss it, and fits them in again by ejection. */
export function* search(workspace: Workspace): Steps {
  const { task, timetable, obstacles, leastCost } = workspace;
  const ejection = new Ejection(workspace);
  jobsByLink(task).forEach((jobs, link) => {
    const workNs = jobs.reduce((sum, { lengthNs }) => sum + lengthNs, 0);
    const slackNs = Math.max(0, leastCost - preemptiveFlowspanNs(jobs));
    obstacles.linkValues[link] = workNs === 0 ? 0 : (workNs / (workNs + slackNs)) ** FLOWSPAN.tightnessPower;
  });
  const stepNs = Math.max(1, quantumNs(task, timetable.routes.entries()));
  let strideNs = stepNs;
  while (workspace.bestCost > workspace.leastCost) {
    const targetNs = Math.max(workspace.leastCost, roundUp(workspace.bestCost, stepNs) - strideNs);
    forEachPlaced(timetable, (flow, route, startNs) => {
      if (startNs + route.latencyNs > targetNs) ejection.eject(flow);
    });
    const ejected = ejection.pool.length;
    // A long stride may aim past the optimum, so it is given up in time; the shortest one never is.
    const mostMoves = strideNs > stepNs ? 100 * FLOWSPAN.fewFlows + 10 * ejected : Infinity;
    let moves = 0;
    for (; ejection.pool.length > 0 && moves < mostMoves; moves++) {
      ejection.reinsertOne(targetNs);
      yield;
    }
    if (ejection.pool.splice(0).length === 0) workspace.commit(flowspanOf(timetable));
    else workspace.rollBack();
    strideNs =
      ejected < FLOWSPAN.fewFlows && moves <= 4 * ejected
        ? 2 * strideNs
        : Math.max(stepNs, roundUp(strideNs / 4, stepNs));
  }
}
