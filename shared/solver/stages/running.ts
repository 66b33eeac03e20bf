import type { InputErrorCode } from "../../model/errors.ts";
import { type Flow, flowError, givenRoutes } from "../../model/flow.ts";
import { findLink, type Network, nameOf } from "../../model/network.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { type Route, withoutHolds } from "../../model/route.ts";
import { formatNs, quote } from "../../support/text.ts";
import { obstructionOn } from "../routing/obstruction.ts";
import type { Router } from "../routing/router.ts";
import { Obstacles } from "../search/obstacles.ts";
import type { Timetable } from "../search/timetable.ts";

interface Fault {
  readonly field: keyof ProblemFlow;
  readonly message: string;
}

/** Why the flow cannot run so, even on an empty network. */
export function faultAt(network: Network, flow: Flow, route: Route, startNs: number): Fault | undefined {
  const at = (field: Fault["field"], message: string): Fault => ({ field, message });
  const obstruction = obstructionOn(network, flow, route);
  if (obstruction) return at(obstruction.reason === "latency" ? "maxLatencyNs" : "startNs", obstruction.message);
  if (startNs % network.gridNs !== 0)
    return at("startNs", `starts must be multiples of ${formatNs(network.gridNs)} (gridNs)`);
  if (startNs < route.earliestNs || startNs > route.latestNs) {
    return at(
      "startNs",
      `it must start between ${formatNs(route.earliestNs)} and ${formatNs(route.latestNs)} to be on time`,
    );
  }
  if (route.queue > network.waitQueues) return at("queue", `there is no queue ${route.queue} (waitQueues)`);
  if (route.queue > 0 && flow.redundancy > 1) return at("queue", "a redundant flow takes queue 0");
  const [{ links, waitsNs }] = route.trees;
  const isMisplaced = (ns: number, hop: number): boolean => ns > 0 && (links[hop]?.from ?? flow.source) === flow.source;
  if (waitsNs && route.queue === 0) return at("waitsNs", "it waits in queue 0");
  return waitsNs?.some(isMisplaced) ? at("waitsNs", "it waits where no switch sends it (waitsNs)") : undefined;
}

/** Places a flow that the problem says is running, or throws an `InputError` that says why it cannot be. */
export function placeRunning(
  { network, flows, router }: { network: Network; flows: readonly Flow[]; router: Router },
  timetable: Timetable,
  flow: Flow,
  startNs: number,
): void {
  const refuse = ({ field, message }: Fault): Error =>
    flowError(
      flow.id,
      `it is running at ${formatNs(startNs)}, but ${message}`,
      "Correct it, or remove startNs to have the flow planned anew.",
      pointingTo(flow, field, "conflicting-values"),
    );
  const route = runningRoute(router, flow);
  const shared = router.redundant.givenObstruction(flow);
  if (shared) throw refuse({ field: "extraRoutes", message: shared.message });
  if (!faultAt(network, flow, route, startNs) && timetable.tryPlace(flow.index, route, startNs)) return;
  // A valid schedule need not keep queue 0 clear while a burst catches up.
  const plain = route.queue === 0 ? withoutHolds(route) : route;
  const fault = faultAt(network, flow, plain, startNs);
  if (fault) throw refuse(fault);
  if (timetable.tryPlace(flow.index, plain, startNs)) return;
  const { link, blockers } = new Obstacles(timetable).firstCollision(flow.index, plain, startNs);
  const message = `collides there with running flow ${quote(flows[blockers[0]].id)} on link ${nameOf(link)}`;
  throw refuse({ field: "startNs", message });
}

function pointingTo({ id, index }: Flow, field: Fault["field"], code: InputErrorCode): Parameters<typeof flowError>[3] {
  return { code, path: ["flows", index, field], id };
}

/** Whether a flow that ran as `ran` now has other trees, another queue or other waits. */
export function isRerouted(network: Network, ran: ProblemFlow, { trees, queue }: Route): boolean {
  const former = givenRoutes(ran).map((hops) => hops.map((hop) => findLink(network, hop)));
  if (former.length === 0) return false;
  const hadTree = ({ links }: Route["trees"][number]): boolean =>
    former.some((old) => old.length === links.length && links.every((link) => old.includes(link)));
  if (former.length !== trees.length || !trees.every(hadTree) || queue !== (ran.queue ?? 0)) return true;
  const [{ links, waitsNs }] = trees;
  return links.some((link, hop) => (waitsNs?.[hop] ?? 0) !== (ran.waitsNs?.[former[0].indexOf(link)] ?? 0));
}

function runningRoute(router: Router, flow: Flow): Route {
  const given = router.givenRoute(flow);
  if (given) return given;
  const { routes, isComplete } = router.choices(flow);
  if (isComplete && routes.length === 1) return routes[0];
  throw flowError(
    flow.id,
    "it is running (startNs) but has no route",
    "Give the path or route that it runs on.",
    pointingTo(flow, "route", "missing-value"),
  );
}
