import type { Hop, ProblemFlow } from "../model/problem.ts";
import type { ScheduledFlow } from "../model/schedule.ts";
import { quote } from "../support/text.ts";
import { haveSameItems, routesOf } from "./definitions.ts";
import type { Impact, Transition } from "./impact.ts";
import { type Records, shiftFault } from "./records.ts";

export type RunningFlow = ProblemFlow & { readonly startNs: number };

/** What is wrong with the way from `old` to `flow`, which have the same definition. */
export function continuationFault(
  old: RunningFlow,
  flow: ScheduledFlow,
  records: Records,
  transition: Transition,
  isInTheWay: () => boolean,
): string | undefined {
  const { id } = flow;
  const isRerouted = records.rerouted.has(id);
  const isRetimed = records.retimed.has(id);
  const keepsRoutes = hasSameRoutes(old, flow, transition);
  const keepsCourse = keepsRoutes && hasSameWaits(old, flow);
  const listenersFault = lostListenersFault(old, flow, records);
  if (listenersFault) return listenersFault;
  if (keepsCourse && isRerouted) return "it is listed as rerouted, but keeps its route";
  if (!keepsCourse || isRetimed || transition.before || records.lostListeners.has(id)) {
    const impact = transition.impactOn(old);
    const isPushed = isRetimed && !impact.isRetimed && !transition.hasNewRules;
    if (isPushed && !(keepsCourse && !records.lists.wrap && isInTheWay())) {
      return "it is listed as retimed, but no change touched its timing, nor that of a flow beside it";
    }
    const fault = isPushed ? undefined : libertyFault(old, flow, impact, records, transition);
    if (fault) return fault;
    if (!keepsRoutes && !isRerouted) return "it has another route, but is not listed as rerouted";
    if (!keepsCourse && !isRerouted && !isRetimed)
      return "it waits otherwise, but is not listed as rerouted or retimed";
    if (impact.isRetimed && !isRerouted && !isRetimed) return "its timing changed, but it is not listed as retimed";
  }
  return isRerouted ? undefined : moveFault(old, flow, records.moved.get(id)?.fromNs);
}

/** Checks that the flow takes no more liberty than the change gives it. */
function libertyFault(
  old: RunningFlow,
  flow: ScheduledFlow,
  { working, isAnyBroken, sharesNeedlessly, isDisplaced }: Impact,
  records: Records,
  transition: Transition,
): string | undefined {
  const keys = routesOf(flow).map((route) => transition.keyOf(route));
  if (records.lostListeners.has(flow.id) && !isAnyBroken) return "it lost listeners, although its route works";
  // One that is degraded may still gain a route, but none in place of another.
  const keepsToItsRoutes =
    keys.every((key) => working.includes(key)) || (!isAnyBroken && working.every((key) => keys.includes(key)));
  if (old.reroute === false && !keepsToItsRoutes) {
    return "it takes a new route, although it may not be rerouted";
  }
  if (isDisplaced) return undefined;
  const kept = working.filter((key) => keys.includes(key)).length;
  const keepable = sharesNeedlessly ? 1 : working.length;
  // To get routes back, a flow may give up those that it has. One that was degraded may also move, if no stated limit forbids it.
  const regains = new Set(keys).size > new Set(working.slice(0, keepable)).size;
  if (kept < keepable && !regains) return "it left its given route, which still works";
  if (!hasSameWaits(old, flow)) return "it changed its queue or waits, although its route works";
  const { lists } = records;
  const mayMove = regains && keys.length > routesOf(old).length;
  return shiftFault(
    flow,
    old.startNs,
    mayMove ? { ...lists, request: { maxShiftNs: lists.request?.maxShiftNs ?? -1 } } : lists,
  );
}

/** Checks that `lostListeners` names exactly the listeners that this round cut off. */
export function lostListenersFault(old: ProblemFlow, flow: ScheduledFlow, records: Records): string | undefined {
  const listed = records.lostListeners.get(flow.id)?.listeners;
  if (!flow.unreachable && !listed) return undefined;
  const cutOff = flow.unreachable?.filter((listener) => !old.unreachable?.includes(listener)) ?? [];
  const unlisted = cutOff.find((listener) => !listed?.includes(listener));
  if (unlisted !== undefined) return `it no longer reaches ${quote(unlisted)}, which lostListeners does not say`;
  return haveSameItems(cutOff, listed ?? [])
    ? undefined
    : "lostListeners names a listener that this round did not cut off";
}

function moveFault(old: RunningFlow, flow: ScheduledFlow, listedFromNs: number | undefined): string | undefined {
  if ((listedFromNs ?? flow.startNs) === old.startNs) return undefined;
  return listedFromNs === undefined
    ? `it moved from ${old.startNs} ns to ${flow.startNs} ns, but is not listed as moved`
    : `it is listed as moved from ${listedFromNs} ns, but ran at ${old.startNs} ns`;
}

/** A running flow that gives no route runs on the only one that there is. */
export function hasSameRoutes(old: ProblemFlow, flow: ScheduledFlow, transition: Transition): boolean {
  if (old.route && !old.extraRoutes && !flow.extraRoutes && isSpeltAlike(old.route, flow.route)) return true;
  const [oldKeys, keys] = [old, flow].map((each) => routesOf(each).map((route) => transition.keyOf(route)));
  return oldKeys.length === 0 || haveSameItems(oldKeys, keys);
}

export function isSpeltAlike(route: readonly Hop[], other: readonly Hop[]): boolean {
  if (route === other) return true;
  return (
    route.length === other.length &&
    route.every((hop, k) => hop[0] === other[k][0] && hop[1] === other[k][1] && hop[2] === other[k][2])
  );
}

export function hasSameWaits(old: ProblemFlow, flow: ScheduledFlow): boolean {
  if ((old.queue ?? 0) !== (flow.queue ?? 0)) return false;
  return old.waitsNs === flow.waitsNs || haveSameItems(waitsOf(old), waitsOf(flow));
}

/** Each wait with the node that its hop leads to, which a tree reaches once. */
function waitsOf(flow: ProblemFlow): string[] {
  const [route] = routesOf(flow);
  return flow.waitsNs?.flatMap((ns, k) => (ns === 0 ? [] : `${ns} ${route?.[k]?.[1]}`)) ?? [];
}
