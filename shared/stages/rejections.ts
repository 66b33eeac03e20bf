import type { Flow } from "../model/flow.ts";
import { hopOf, type Link, nameOf } from "../model/network.ts";
import { Random } from "../model/random.ts";
import type { Rejection } from "../model/schedule.ts";
import { formatNs, listIds, quote } from "../model/text.ts";
import type { Route } from "../model/timing.ts";
import { PinnedFlows } from "../objectives/min-disabled-flows/hopeless.ts";
import type { Obstruction } from "../routing/obstruction.ts";
import { Ejection } from "../search/ejection.ts";
import type { Task } from "../search/task.ts";
import { Workspace } from "../search/workspace.ts";

/** The time limit leaves room to look for other routes and for blockers of this many flows. */
const MOST_EXAMINED = 1000;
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
      (examined++ < MOST_EXAMINED ? examiner.examine(flow) : { reason: "not-placed", message: NO_PROOF });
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

  constructor(task: Task, isProven: boolean) {
    this.task = task;
    this.isProven = isProven;
    this.workspace = new Workspace(task, 0, new Random(0));
    this.ejection = new Ejection(this.workspace);
    this.ejection.weights.fill(1);
    this.pinned = new PinnedFlows(task);
  }

  examine(flow: Flow): Finding {
    const { routes, isComplete } = this.task.router.choices(flow);
    if (routes.length === 0) return { reason: "not-placed", message: "no route was found that meets its limits" };
    const [shortest] = routes;
    const unavoidable = this.closedHop(flow, shortest, this.task.router.unavoidableHops(flow, shortest));
    if (unavoidable) return unavoidable;
    const closed = isComplete ? routes.map((route) => this.closedHop(flow, route, [...route.links.keys()])) : [];
    if (closed[0] && closed.every(Boolean)) {
      return { ...closed[0], message: `${closed[0].message}; its other routes are closed too` };
    }

    const [spot] = routes
      .flatMap((route) => this.ejection.findSpot(flow.index, route) ?? [])
      .sort((a, b) => a.cost - b.cost);
    if (spot.blockers.length === 0) return { reason: "not-placed", message: NO_PROOF };
    const { link } = this.workspace.obstacles.firstCollision(flow.index, spot.route, spot.startNs);
    const { blockers } = spot;
    const ids = listIds(blockers.map((blocker) => this.task.flows[blocker].id));
    const inTheWay = `at ${formatNs(spot.startNs)}, where the fewest flows are in its way, it meets ${ids}, first on link ${nameOf(link)}`;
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
  private closedHop(flow: Flow, route: Route, hops: readonly number[]): Finding | undefined {
    const { marginNs } = this.task.network;
    const crossings = hops.map((hop) => ({ link: route.links[hop], lengthNs: route.lengthsNs[hop] + marginNs }));
    for (const find of [this.periodConflict, this.fullLink]) {
      for (const { link, lengthNs } of crossings) {
        const finding = find(flow, link, lengthNs);
        if (finding) return finding;
      }
    }
    return undefined;
  }

  private readonly periodConflict = (flow: Flow, link: Link, lengthNs: number): Finding | undefined => {
    for (const lane of this.workspace.timetable.lanes[link.index]) {
      if (lane.periodNs === flow.periodNs) continue;
      const stepNs = lane.stepNs(flow.periodNs);
      const at = lane.lengthsNs.subarray(0, lane.count).findIndex((otherNs) => lengthNs + otherNs > stepNs);
      if (at < 0) continue;
      const message =
        `its period of ${formatNs(flow.periodNs)} and the ${formatNs(lane.periodNs)} of flow ${quote(this.task.flows[lane.flows[at]].id)} ` +
        `have a greatest common divisor of ${formatNs(stepNs)}, which cannot hold both frames ` +
        `(${formatNs(lengthNs)} and ${formatNs(lane.lengthsNs[at])}) on link ${nameOf(link)}`;
      return { reason: "period-conflict", message, link, blockers: [lane.flows[at]] };
    }
    return undefined;
  };

  private readonly fullLink = (flow: Flow, link: Link, lengthNs: number): Finding | undefined => {
    let load = 0;
    for (const { lengthsNs, count, periodNs } of this.workspace.timetable.lanes[link.index]) {
      for (let at = 0; at < count; at++) load += lengthsNs[at] / periodNs;
    }
    const share = lengthNs / flow.periodNs;
    if (load + share <= 1 + 1e-9) return undefined;
    const percent = (part: number): string => `${Number((100 * part).toPrecision(3))}%`;
    const message = `link ${nameOf(link)} is full: admitted flows take ${percent(load)} of its time, and this one needs ${percent(share)}`;
    return { reason: "link-full", message, link };
  };
}
