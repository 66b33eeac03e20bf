import type { Flow } from "../../model/flow.ts";
import { hopOf } from "../../model/network.ts";
import { withoutPlace, withoutRoutes } from "../../model/past.ts";
import type { Hop } from "../../model/problem.ts";
import type { Route } from "../../model/route.ts";
import { type Lists, listsOf, type Schedule, type ScheduledFlow } from "../../model/schedule.ts";
import { listIds } from "../../support/text.ts";
import { isPlaced } from "../search/placement.ts";
import { hasHome, type Task } from "../search/task.ts";
import { explainAbsences } from "./rejections.ts";
import type { Round } from "./round.ts";
import { isRerouted } from "./running.ts";

/** What became of each flow of a round, as a schedule lists it. */
export type RoundLists = Lists & Pick<Schedule, "flows">;

/** `task.start` is the final placement. `isProven`: no placement leaves out less. */
export function roundListsOf(round: Round, task: Task, isProven: boolean): RoundLists {
  const { start, twins } = task;
  const lists: RoundLists = { flows: [], ...listsOf() };
  const hops = round.network.links.map(hopOf);
  const absent: Flow[] = [];
  for (const asked of round.problem.flows.keys()) {
    if (!isPlaced(start, asked)) absent.push(round.flows[asked]);
    const index = isPlaced(start, asked) ? asked : twins[asked];
    const route = index < 0 ? undefined : start.routes[index];
    if (!route) continue;
    const flow = scheduledFlow(round.flows[index], route, start.startsNs[index], hops);
    lists.flows.push(flow);
    noteChanges(round, index, route, flow, lists);
  }
  const updated = new Set(lists.updated);
  for (const id of round.problem.past?.readded ?? []) if (updated.has(id)) lists.added.push(id);
  explainAbsences(task, absent, isProven).forEach((absence, at) => {
    const { index, id } = absent[at];
    const flow = round.problem.flows[index];
    const origin = round.origins.get(index);
    const isKept = twins[index] >= 0 && isPlaced(start, twins[index]);
    if (hasHome(round, index)) {
      const { message, ...rest } = absence;
      const why = rest.reason === "not-placed" ? "" : `: ${message}`;
      lists.lost.push({
        id,
        ...rest,
        reason: "dropped",
        message: `it gave way to more important flows${why}`,
        flow: withoutPlace(flow),
      });
    } else if (origin && !isKept) {
      const keepsRoute = flow.reroute === false || origin.isUpdate;
      const message =
        origin.cause && !absence.message.includes(origin.cause)
          ? `${origin.cause}, and ${absence.message}`
          : absence.message;
      lists.lost.push({
        id,
        ...absence,
        message,
        flow: keepsRoute ? withoutPlace(flow) : withoutRoutes(withoutPlace(flow)),
      });
    } else {
      lists.rejected.push({ id, ...absence, flow, ...(isKept && { kept: true }) });
    }
  });
  return lists;
}

/** `hops` is `hopOf` each link, by its index. */
export function scheduledFlow(flow: Flow, route: Route, startNs: number, hops: readonly Hop[]): ScheduledFlow {
  const { id, source, destinations, definition, givenTrees } = flow;
  const { id: _id, path: _path, startNs: _startNs, queue: _queue, waitsNs: _waitsNs, ...withRoutes } = definition;
  const { route: given, extraRoutes: givenExtra = [], ...rest } = withRoutes;
  // Given hops stay as they were written.
  const [first, ...extraRoutes] = route.trees.map(({ links }, at) => {
    const written = links === givenTrees[at] ? (at === 0 ? given : givenExtra[at - 1]) : undefined;
    return written ?? links.map(({ index }) => hops[index]);
  });
  const { waitsNs } = route.trees[0];
  return {
    id,
    startNs,
    ...rest,
    source: source.id,
    destinations: destinations.map((node) => node.id),
    route: first,
    ...(extraRoutes.length > 0 && { extraRoutes }),
    ...(route.queue > 0 && { queue: route.queue }),
    ...(waitsNs && { waitsNs: [...waitsNs] }),
    periodNs: flow.periodNs,
    latencyNs: route.latencyNs,
  };
}

function noteChanges(round: Round, index: number, route: Route, flow: ScheduledFlow, lists: RoundLists): void {
  const { id, startNs, redundancy = 1, unreachable = [] } = flow;
  const origin = round.origins.get(index);
  const fromNs = origin?.ran.startNs ?? round.homesNs[index];
  const hasOtherRoute = origin !== undefined && isRerouted(round.network, origin.ran, route);
  if (fromNs < 0) lists.added.push(id);
  if (route.trees.length < redundancy) lists.degraded.push(id);
  if (origin?.isUpdate) lists.updated.push(id);
  if (hasOtherRoute) lists.rerouted.push(id);
  if (!origin?.isUpdate && !hasOtherRoute) {
    if (origin?.isRetimed) lists.retimed.push(id);
    if (fromNs >= 0 && fromNs !== startNs) lists.moved.push({ id, fromNs, toNs: startNs });
  }
  const listeners = origin ? unreachable.filter((listener) => !origin.ran.unreachable?.includes(listener)) : [];
  if (listeners.length === 0) return;
  const message = `no route leads to ${listIds(listeners)} any more; it runs on for ${listIds(flow.destinations)}`;
  lists.lostListeners.push({ id, listeners, message });
}
