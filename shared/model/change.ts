import { isDeepStrictEqual } from "node:util";
import { stated } from "../support/stated.ts";
import { quote } from "../support/text.ts";
import { type ChangedNetwork, changeNetwork, renamedBy } from "./change-network.ts";
import type { Change } from "./change-schema.ts";
import { namesDevices } from "./deployment.ts";
import { InputError, type InputErrorCode, itemAt } from "./errors.ts";
import { givenHops, isResolvable } from "./flow.ts";
import { parallelLinks } from "./link-ids.ts";
import { findLink, type Network, reachableFrom, resolveNetwork } from "./network.ts";
import { type Past, type RoundProblem, withoutPlace, withoutRoutes } from "./past.ts";
import type { Hop, Problem, ProblemFlow } from "./problem.ts";
import { networkOf, pendingFlows, type Schedule, type ScheduledFlow } from "./schedule.ts";

export { type Change, changeSchema } from "./change-schema.ts";
export type { Past, RoundProblem };

/** Each flow's part in the next round, by id. */
interface Roster {
  /** As they run. */
  readonly running: Map<string, ScheduledFlow>;
  readonly pending: Map<string, ProblemFlow>;
  /** What the round tries. Where the id is running too, it is an update. */
  readonly asked: Map<string, ProblemFlow>;
  readonly unasked: string[];
  readonly stranded: string[];
}

/** The next round's problem: the schedule's flows, running where they are, and the change on top. */
export function applyChange(given: Schedule, change: Change): RoundProblem {
  const schedule = renamedBy(given, change);
  const before = networkOf(schedule);
  const changed = changeNetwork(before, change);
  const { network } = changed;
  const isSameNetwork = isDeepStrictEqual(network, before);
  const roster: Roster = {
    running: new Map(schedule.flows.map((flow) => [flow.id, flow])),
    pending: new Map(pendingFlows(schedule).map((flow) => [flow.id, flow])),
    asked: new Map(),
    unasked: [],
    stranded: [],
  };
  const duplicates = editFlows(roster, change);
  if (!isSameNetwork) followNetwork(roster, before, changed);
  const isRetry = change.retryAll === true || Boolean(change.retry?.length);
  if (isRetry || !isSameNetwork) retryFlows(roster, schedule, change, network);
  const seeksRoutes = isRetry || (Boolean(schedule.degraded?.length) && mayFreeRoom(schedule, roster));

  const { running, pending, asked, unasked, stranded } = roster;
  const replaced = [...asked.keys()].flatMap((id) => running.get(id) ?? []);
  const readded = (change.add ?? []).map(({ id }) => id).filter((id) => running.has(id));
  const past: Past = {
    ...(!isSameNetwork && { network: before }),
    ...(namesDevices(network) && { before: { ...networkOf(schedule), flows: schedule.flows } }),
    ...(replaced.length > 0 && { replaced }),
    ...(readded.length > 0 && { readded }),
    ...(pending.size > 0 && { pending: [...pending.values()] }),
    ...(unasked.length > 0 && { retried: unasked }),
    ...(stranded.length > 0 && { stranded }),
    ...(seeksRoutes && { isRetry: true }),
  };
  const flows = [...running.values()].map((flow) => asked.get(flow.id) ?? flow);
  for (const flow of asked.values()) if (!running.has(flow.id)) flows.push(flow);
  checkRemovedEnds(flows, replaced, change, network);
  return { ...network, flows: flows.concat(duplicates), ...(Object.keys(past).length > 0 && { past }) };
}

/** A running flow is removed or updated. */
function mayFreeRoom({ flows }: Schedule, { running, asked }: Roster): boolean {
  return flows.some(({ id }) => !running.has(id) || asked.has(id));
}

/** Returns the flows that `add` lists twice, which the planner refuses with their place. */
function editFlows({ running, pending, asked }: Roster, change: Change): ProblemFlow[] {
  const removed = new Map<string, ScheduledFlow | undefined>();
  change.remove?.forEach((id, index) => {
    if (!removed.has(id)) removed.set(id, running.get(id));
    if (running.delete(id) || pending.delete(id) || change.ignoreMissing) return;
    const fault = `the schedule has no flow ${quote(id)} to remove`;
    throw new InputError({
      code: "unknown-flow",
      ...itemAt("remove", index),
      id,
      fault,
      fix: "Check the id, and list each flow once.",
    });
  });
  change.update?.forEach((flow, index) => {
    const { id } = flow;
    const refuse = (code: InputErrorCode, fault: string, fix: string): InputError =>
      new InputError({ code, ...itemAt("update", index), id, fault, fix });
    if (asked.has(id)) throw refuse("duplicate-id", `flow ${quote(id)} is updated twice`, "Keep one definition.");
    if (removed.has(id))
      throw refuse("conflicting-values", `flow ${quote(id)} is both removed and updated`, "Do one or the other.");
    if (!running.has(id) && !pending.delete(id)) {
      throw refuse(
        "unknown-flow",
        `the schedule has no flow ${quote(id)} to update`,
        "Check the id, or add it as a new flow.",
      );
    }
    asked.set(id, withoutPlace(flow));
  });
  const duplicates: ProblemFlow[] = [];
  change.add?.forEach((flow, index) => {
    const { id } = flow;
    if (asked.has(id)) return void duplicates.push(flow);
    if (running.has(id)) {
      const fix = 'Give the new flow another id, or list it under "update" to replace it.';
      const fault = `flow ${quote(id)} is already running`;
      throw new InputError({ code: "already-running", ...itemAt("add", index), id, fault, fix });
    }
    // Removed and added is an update, so the old one runs on if need be. With a start, the new one is running itself.
    const old = flow.startNs === undefined && removed.get(id);
    if (old) running.set(id, old);
    pending.delete(id);
    asked.set(id, flow);
  });
  return duplicates;
}

/** Keeps the flows' definitions meaning what they did, now that the network is another. */
function followNetwork(roster: Roster, before: Omit<Problem, "flows">, changed: ChangedNetwork): void {
  const { running, pending, asked } = roster;
  const withIds = hopNamer(changed);
  if (withIds) {
    for (const [id, flow] of running) running.set(id, withIds(flow));
    for (const [id, flow] of pending) pending.set(id, withIds(flow));
  }
  // A flow that takes its period or size from the settings is updated with them.
  const [old, now] = [before, changed.network].map(
    ({ cycleNs, defaults: { wireBytes, payloadBytes, transmissionNs } = {} }) => ({
      period: { periodNs: cycleNs },
      size: { wireBytes, payloadBytes, transmissionNs },
    }),
  );
  const differing = (["period", "size"] as const).filter((kind) => !isDeepStrictEqual(old[kind], now[kind]));
  for (const kind of differing) {
    for (const [id, flow] of running) {
      if (Object.keys(old[kind]).some((field) => Reflect.get(flow, field) !== undefined)) continue;
      if (!asked.has(id)) asked.set(id, withoutRoutes(withoutPlace(flow)));
      running.set(id, { ...flow, ...stated(old[kind]) });
    }
  }
}

/** Where a link has got a parallel one, hops over it must say which they mean. */
function hopNamer({
  network,
  successors,
}: ChangedNetwork): (<Flow extends ProblemFlow>(flow: Flow) => Flow) | undefined {
  const parallel = parallelLinks(network.links);
  const wereParallel = parallelLinks([...successors.keys()]);
  const ids = new Map<string, string | undefined>();
  for (const [old, link] of successors) {
    if (!parallel.has(link) || wereParallel.has(old)) continue;
    ids.set(JSON.stringify([old.from, old.to]), link.id);
    if (!old.oneWay) ids.set(JSON.stringify([old.to, old.from]), link.id);
  }
  if (ids.size === 0) return undefined;
  const named = (hops: Hop[]): Hop[] =>
    hops.map((hop) => (ids.has(JSON.stringify(hop)) ? [hop[0], hop[1], ids.get(JSON.stringify(hop))] : hop));
  return (flow) => {
    const hops = givenHops(flow);
    const { path: _path, extraRoutes, ...rest } = flow;
    return hops
      ? ({ ...rest, route: named(hops), ...(extraRoutes && { extraRoutes: extraRoutes.map(named) }) } as typeof flow)
      : flow;
  };
}

function retryFlows(roster: Roster, schedule: Schedule, change: Change, document: Omit<Problem, "flows">): void {
  const { running, pending, asked, unasked, stranded } = roster;
  const network = resolveNetwork(document);
  const keptUpdates = new Map(
    schedule.rejected.flatMap(({ id, flow, kept }) => (kept && running.has(id) ? [[id, flow]] : [])),
  );
  const retry = (flow: ProblemFlow): void => {
    pending.delete(flow.id);
    asked.set(flow.id, flow);
    if (!hasItsRoutes(network, flow)) stranded.push(flow.id);
  };
  change.retry?.forEach((id, index) => {
    const flow = pending.get(id) ?? keptUpdates.get(id) ?? withListenersBack(network, running.get(id));
    if (flow && !asked.has(id)) retry(onPresentLinks(network, flow));
    if (flow || asked.has(id) || (running.has(id) && (change.ignoreMissing || schedule.degraded?.includes(id)))) return;
    const fault = `the schedule has no pending flow ${quote(id)}`;
    throw new InputError({ code: "unknown-flow", ...itemAt("retry", index), id, fault, fix: "Check the id." });
  });
  if (!change.retryAll && !offersMore(schedule, change)) return;
  const cutOff = [...running.values()].flatMap((flow) => withListenersBack(network, flow) ?? []);
  for (const waiting of [...pending.values(), ...(change.retryAll ? keptUpdates.values() : []), ...cutOff]) {
    const flow = onPresentLinks(network, waiting);
    // Whoever asks is told why a flow that is tied to a route that is gone stays out.
    if (asked.has(flow.id) || !isResolvable(document, network, change.retryAll ? withoutRoutes(flow) : flow)) continue;
    retry(flow);
    if (!change.retryAll) unasked.push(flow.id);
  }
}

/** Anything may help a pending flow but taking equipment away. */
function offersMore(
  schedule: Schedule,
  { nodes, links, updateNodes = [], updateLinks = [], settings = {} }: Change,
): boolean {
  const isRelevant = ([field, value]: [string, unknown]): boolean =>
    value !== undefined && !["id", "from", "to", "fromPort", "toPort", "device", "deployment"].includes(field);
  const helps = (update: { down?: boolean | null | undefined }): boolean =>
    !update.down && Object.entries(update).some(isRelevant);
  const hasOtherSettings = Object.entries(settings).some(
    (setting) => isRelevant(setting) && !isDeepStrictEqual(setting[1] ?? undefined, Reflect.get(schedule, setting[0])),
  );
  return (
    Boolean(nodes?.length || links?.length) || updateNodes.some(helps) || updateLinks.some(helps) || hasOtherSettings
  );
}

/** The flow with all its listeners, if one that was cut off can be reached again. */
function withListenersBack(network: Network, flow: ScheduledFlow | undefined): ProblemFlow | undefined {
  const source = flow?.unreachable && network.nodeById.get(flow.source);
  if (!source) return undefined;
  const reached = new Set([...reachableFrom(source)].map(({ id }) => id));
  return flow.unreachable?.some((id) => reached.has(id)) ? withoutPlace(flow) : undefined;
}

/** A pending flow may have been given a route over links that are gone since. */
function onPresentLinks(network: Network, flow: ProblemFlow): ProblemFlow {
  return flow.reroute === false || hasItsRoutes(network, flow) ? flow : withoutRoutes(flow);
}

function hasItsRoutes(network: Network, flow: ProblemFlow): boolean {
  const hops = [...(givenHops(flow) ?? []), ...(flow.extraRoutes ?? []).flat()];
  return hops.every((hop) => {
    const from = findLink(network, hop)?.from;
    return from && (from.isSwitch || from.id === hops[0][0]);
  });
}

/** A flow whose talker or listener is gone could never come back, so that must be meant. */
function checkRemovedEnds(
  flows: readonly ProblemFlow[],
  replaced: readonly ScheduledFlow[],
  { removeNodes = [] }: Change,
  { nodes }: Omit<Problem, "flows">,
): void {
  if (removeNodes.length === 0) return;
  const gone = new Set(removeNodes);
  for (const { id } of nodes) gone.delete(id);
  const replacedIds = new Set(replaced.map(({ id }) => id));
  for (const { id, startNs, source, destinations = [], unreachable = [] } of flows) {
    const end = [source, ...destinations, ...unreachable].find((node) => node !== undefined && gone.has(node));
    if (end === undefined || (startNs === undefined && !replacedIds.has(id))) continue;
    throw new InputError({
      code: "conflicting-values",
      ...itemAt("removeNodes", removeNodes.indexOf(end)),
      fault: `flow ${quote(id)} ${end === source ? "starts" : "ends"} at node ${quote(end)}`,
      fix: "Remove or update the flow in the same change, or mark the node as down.",
    });
  }
}
