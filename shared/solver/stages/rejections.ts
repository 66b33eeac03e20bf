import type { Flow } from "../../model/flow.ts";
import { hopOf, nameOf } from "../../model/network.ts";
import { fixedQueueOf } from "../../model/queues.ts";
import type { Route } from "../../model/route.ts";
import type { Rejection } from "../../model/schedule.ts";
import { Random } from "../../support/random.ts";
import { formatNs, listIds, quote } from "../../support/text.ts";
import { FixedFlows } from "../objectives/min-disabled-flows/fixed-flows.ts";
import { BestFit, type Fit } from "../search/best-fit.ts";
import { Ejection } from "../search/ejection.ts";
import { findFitWithWaits } from "../search/fit-with-waits.ts";
import { loadsOf } from "../search/placement.ts";
import { mayWait, type Task } from "../search/task.ts";
import { Workspace } from "../search/workspace.ts";
import { EXAMINATIONS_TIMES_FLOWS, MOST_FLOWS_TO_EXAMINE } from "../tuning.ts";
import { Closures, type Finding } from "./closures.ts";

const NO_PROOF = "not placed in the time given, which is no proof that it cannot be";

/** Why a flow is not there. */
export type Absence = Pick<Rejection, "reason" | "message" | "link" | "blockers">;

/** Says why each of `absent` is not in `task.start`. `isProven`: no placement leaves out less. */
export function explainAbsences(task: Task, absent: readonly Flow[], isProven: boolean): Absence[] {
  if (absent.length === 0) return [];
  const { router, flows } = task;
  const closures = new Closures(task);
  const obstructions = new Map(absent.map((flow) => [flow, router.obstruction(flow)]));
  const unobstructed = absent.filter((flow) => !obstructions.get(flow));
  const examined = unobstructed.slice(
    0,
    flows.length > MOST_FLOWS_TO_EXAMINE ? 0 : Math.ceil(EXAMINATIONS_TIMES_FLOWS / flows.length),
  );
  const isExamined = new Set(examined);
  let examiner: Examiner | undefined;
  const find = (flow: Flow): Finding => {
    if (isExamined.has(flow))
      return (examiner ??= new Examiner(around(task, examined), closures, isProven)).examine(flow);
    const route = router.shortestRoute(flow);
    return (
      (route && closures.find(flow, route, router.unavoidableLinks(flow, route))) ?? {
        reason: "not-placed",
        message: NO_PROOF,
      }
    );
  };
  return absent.map((flow) => {
    const { reason, message, link, blockers }: Finding = obstructions.get(flow) ?? find(flow);
    return {
      reason,
      message,
      ...(link && { link: hopOf(link) }),
      ...(blockers && { blockers: blockers.map((blocker) => task.flows[blocker].id) }),
    };
  });
}

/** The task with only those flows placed that one of `flows` can meet. To lay out all of a large network takes long. */
function around(task: Task, flows: readonly Flow[]): Task {
  if (task.portRules) return task;
  const links = new Set(flows.flatMap((flow) => task.router.choices(flow).routes.flatMap((route) => route.links)));
  const routes = task.start.routes.map((route) => (route?.links.some((link) => links.has(link)) ? route : undefined));
  return { ...task, start: { startsNs: task.start.startsNs, routes } };
}

class Examiner {
  private readonly task: Task;
  private readonly isProven: boolean;
  private readonly workspace: Workspace;
  private readonly ejection: Ejection;
  private readonly bestFit: BestFit;
  private readonly fixed: FixedFlows;
  private readonly closures: Closures;

  constructor(task: Task, closures: Closures, isProven: boolean) {
    this.task = task;
    this.isProven = isProven;
    this.workspace = new Workspace(task, 0, new Random(0));
    this.ejection = new Ejection(this.workspace);
    this.ejection.penalties.fill(1);
    this.bestFit = new BestFit(task, this.workspace.timetable, loadsOf(task, task.start));
    this.fixed = new FixedFlows(task);
    this.closures = closures;
  }

  examine(flow: Flow): Finding {
    const { routes, isComplete } = this.task.router.choices(flow);
    if (routes.length === 0) return { reason: "not-placed", message: "no route was found that meets its limits" };
    const [shortest] = routes;
    const unavoidable = this.closures.find(flow, shortest, this.task.router.unavoidableLinks(flow, shortest));
    if (unavoidable) return unavoidable;
    const closed = isComplete ? routes.map((route) => this.closures.find(flow, route)) : [];
    if (closed[0] && closed.every(Boolean))
      return { ...closed[0], message: `${closed[0].message}; its other routes are closed too` };
    // An update would have the room of its fallback.
    const fallback = this.task.twins[flow.index];
    if (fallback >= 0) this.workspace.remove(fallback);
    const finding = this.fullPort(flow, routes) ?? this.blockers(flow, routes);
    this.workspace.rollBack();
    return finding;
  }

  /** On the first route with free time, the port whose device has no room for it there. */
  private fullPort({ index }: Flow, routes: readonly Route[]): Finding | undefined {
    const { workspace, task, bestFit } = this;
    if (!workspace.ports) return undefined;
    const plain = (route: Route): Omit<Fit, "cost"> | undefined => {
      const startNs = workspace.timetable.firstFreeNs(index, route, route.earliestNs, route.latestNs);
      return startNs < 0 ? undefined : { route, startNs };
    };
    const waiting = (route: Route): Fit | undefined => findFitWithWaits(workspace, bestFit, index, route, () => true);
    for (const find of mayWait(task, index) ? [plain, waiting] : [plain]) {
      for (const route of routes) {
        const fit = find(route);
        if (!fit) continue;
        workspace.place(index, fit.route, fit.startNs);
        const refusal = workspace.ports.refusal();
        workspace.remove(index);
        if (!refusal) return undefined;
        const { link, error, isOfStreams } = refusal;
        if (isOfStreams)
          return {
            reason: "no-route",
            link,
            message: `no route was found that the switches can serve: ${error.message}`,
          };
        const port = `port ${quote(link.port)} of node ${quote(link.from.id)}`;
        return {
          reason: "link-full",
          link,
          message: `${port} has no room for it, although the link has: ${error.fault}`,
        };
      }
    }
    return undefined;
  }

  private whyNoWaiting({ redundancy, definition }: Flow): string {
    const { priorities } = this.task.network;
    if (priorities.length === 1 || redundancy > 1 || fixedQueueOf(definition, priorities) !== 0) return "";
    const fix = `leave the priority out, or give it ${priorities[1]}`;
    return `; its priority ${definition.priority} selects no waiting queue, so it may not wait: ${fix}`;
  }

  private blockers(flow: Flow, routes: readonly Route[]): Finding {
    const [spot] = routes
      .flatMap((route) => this.ejection.findSpot(flow.index, route) ?? [])
      .sort((a, b) => a.cost - b.cost);
    const { route, startNs, blockers } = spot;
    if (blockers.length === 0) return { reason: "not-placed", message: NO_PROOF };
    const { link } = this.workspace.obstacles.firstCollision(flow.index, route, startNs);
    const ids = listIds(blockers.map((blocker) => this.task.flows[blocker].id));
    const inTheWay = `at ${formatNs(startNs)}, where the fewest flows are in its way, it meets ${ids}, first on link ${nameOf(link)}${this.whyNoWaiting(flow)}`;
    if (this.fixed.shutOut(flow)) {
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
}
