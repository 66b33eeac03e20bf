import type { Flow } from "../model/flow.ts";
import { hopOf, type Link, nameOf } from "../model/network.ts";
import { Random } from "../model/random.ts";
import type { Rejection } from "../model/schedule.ts";
import { formatNs, listIds, quote } from "../model/text.ts";
import type { Route } from "../model/timing.ts";
import { PinnedFlows } from "../objectives/min-disabled-flows/pinned-flows.ts";
import type { Obstruction } from "../routing/obstruction.ts";
import { addLoad } from "../routing/router.ts";
import { Ejection } from "../search/ejection.ts";
import { forEachPlaced } from "../search/placement.ts";
import type { Task } from "../search/task.ts";
import { Workspace } from "../search/workspace.ts";

/** Looking for other routes and for blockers takes longer in a larger problem, and the time limit must hold. */
const MOST_EXAMINED_TIMES_FLOWS = 1_000_000;
const NO_PROOF = "not placed in the time given, which is no proof that it cannot be";

interface Finding extends Obstruction {
  readonly blockers?: readonly number[];
}

/** Says why each flow that `task.start` leaves out is not there. `isProven`: no schedule admits more flows. */
export function explainRejections(task: Task, isProven: boolean): Rejection[] {
  const rejected = task.flows.filter(({ index }) => !task.start.routes[index]);
  if (rejected.length === 0) return [];
  const examiner = new Examiner(task, isProven);
  let examined = 0;
  return rejected.map((flow) => {
    const { reason, message, link, blockers }: Finding =
      task.router.obstruction(flow) ??
      (examined++ * task.flows.length < MOST_EXAMINED_TIMES_FLOWS ? examiner.examine(flow) : examiner.glance(flow));
    return {
      id: flow.id,
      reason,
      message,
      ...(link && { link: hopOf(link) }),
      ...(blockers && { blockers: blockers.map((blocker) => task.flows[blocker].id) }),
      flow: flow.definition,
    };
  });
}

class Examiner {
  private readonly task: Task;
  private readonly isProven: boolean;
  private readonly workspace: Workspace;
  private readonly ejection: Ejection;
  private readonly pinned: PinnedFlows;
  private readonly loads: Float64Array;

  constructor(task: Task, isProven: boolean) {
    this.task = task;
    this.isProven = isProven;
    this.workspace = new Workspace(task, 0, new Random(0));
    this.ejection = new Ejection(this.workspace);
    this.ejection.weights.fill(1);
    this.pinned = new PinnedFlows(task);
    this.loads = new Float64Array(task.network.links.length);
    forEachPlaced(task.start, (flow, route) => addLoad(this.loads, task.network, task.flows[flow], route));
  }

  /** Checks only the links that the flow plainly cannot avoid. */
  glance(flow: Flow): Finding {
    const { router } = this.task;
    const route = router.shortestRoute(flow);
    const closed = route && this.closedHop(flow, route, router.unavoidableHops(flow, route));
    return closed ?? { reason: "not-placed", message: NO_PROOF };
  }

  examine(flow: Flow): Finding {
    const { routes, isComplete } = this.task.router.choices(flow);
    if (routes.length === 0) return { reason: "not-placed", message: "no route was found that meets its limits" };
    const [shortest] = routes;
    const unavoidable = this.closedHop(flow, shortest, this.task.router.unavoidableHops(flow, shortest));
    if (unavoidable) return unavoidable;
    const closed = isComplete ? routes.map((route) => this.closedHop(flow, route, [...route.links.keys()])) : [];
    if (closed[0] && closed.every(Boolean))
      return { ...closed[0], message: `${closed[0].message}; its other routes are closed too` };
    return this.blockers(flow, routes);
  }

  private blockers(flow: Flow, routes: readonly Route[]): Finding {
    const [spot] = routes
      .flatMap((route) => this.ejection.findSpot(flow.index, route) ?? [])
      .sort((a, b) => a.cost - b.cost);
    const { route, startNs, blockers } = spot;
    if (blockers.length === 0) return { reason: "not-placed", message: NO_PROOF };
    const { link } = this.workspace.obstacles.firstCollision(flow.index, route, startNs);
    const ids = listIds(blockers.map((blocker) => this.task.flows[blocker].id));
    const inTheWay = `at ${formatNs(startNs)}, where the fewest flows are in its way, it meets ${ids}, first on link ${nameOf(link)}`;
    if (this.pinned.shutOut(flow)) {
      return { reason: "blocked", message: `blocked by running flows that may not move: ${inTheWay}`, link, blockers };
    }
    return this.isProven
      ? {
          reason: "blocked",
          message: `blocked, and it fits only in place of another flow: ${inTheWay}`,
          link,
          blockers,
        }
      : { reason: "not-placed", message: `${NO_PROOF}: ${inTheWay}`, link, blockers };
  }

  /** A hop that the admitted flows close to this flow however they are shifted. */
  private closedHop(flow: Flow, { links, lengthsNs }: Route, hops: readonly number[]): Finding | undefined {
    let full: Finding | undefined;
    for (const hop of hops) {
      const lengthNs = lengthsNs[hop] + this.task.network.marginNs;
      const conflict = this.periodConflict(flow, links[hop], lengthNs);
      if (conflict) return conflict;
      full ??= this.fullLink(links[hop], lengthNs / flow.periodNs);
    }
    return full;
  }

  private periodConflict(flow: Flow, link: Link, lengthNs: number): Finding | undefined {
    for (const lane of this.workspace.timetable.lanes[link.index]) {
      const stepNs = lane.stepNs(flow.periodNs);
      if (lane.periodNs === flow.periodNs || lengthNs + lane.longestNs <= stepNs) continue;
      const at = lane.lengthsNs.indexOf(lane.longestNs);
      const message =
        `its period of ${formatNs(flow.periodNs)} and the ${formatNs(lane.periodNs)} of flow ${quote(this.task.flows[lane.flows[at]].id)} ` +
        `have a greatest common divisor of ${formatNs(stepNs)}, which cannot hold both frames ` +
        `(${formatNs(lengthNs)} and ${formatNs(lane.longestNs)}) on link ${nameOf(link)}`;
      return { reason: "period-conflict", message, link, blockers: [lane.flows[at]] };
    }
    return undefined;
  }

  private fullLink(link: Link, share: number): Finding | undefined {
    const load = this.loads[link.index];
    if (load + share <= 1 + 1e-9) return undefined;
    const percent = (part: number): string => `${Number((100 * part).toPrecision(3))}%`;
    const message = `link ${nameOf(link)} is full: admitted flows take ${percent(load)} of its time, and this one needs ${percent(share)}`;
    return { reason: "link-full", message, link };
  }
}
