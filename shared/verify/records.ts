import type { Loss, LostListeners, Move, Rejection, Schedule, ScheduledFlow } from "../model/schedule.ts";
import { quote } from "../support/text.ts";
import { flowFault } from "./flows.ts";

/** The lists in which a schedule says what its round did. */
export type Lists = Pick<
  Schedule,
  | "flows"
  | "rejected"
  | "moved"
  | "added"
  | "lost"
  | "pending"
  | "rerouted"
  | "updated"
  | "retimed"
  | "degraded"
  | "lostListeners"
  | "request"
  | "wrap"
>;

/** The lists, by id. */
export interface Records {
  readonly lists: Lists;
  readonly admitted: Map<string, ScheduledFlow>;
  readonly rejected: ReadonlyMap<string, Rejection>;
  readonly lost: ReadonlyMap<string, Loss>;
  readonly moved: ReadonlyMap<string, Move>;
  readonly lostListeners: ReadonlyMap<string, LostListeners>;
  readonly added: ReadonlySet<string>;
  readonly rerouted: ReadonlySet<string>;
  readonly updated: ReadonlySet<string>;
  readonly retimed: ReadonlySet<string>;
  readonly degraded: ReadonlySet<string>;
}

type Report = (id: string, fault: string) => void;

/** Checks that the lists agree with each other and with the flows. */
export function checkRecords(lists: Lists, faults: string[]): Records {
  const report: Report = (id, fault) => faults.push(flowFault(id, fault));
  const records = indexLists(lists, report);
  checkLeftOut(records, report);
  checkChanged(records, report);
  for (const flow of lists.flows) {
    const fault = routeCountFault(flow, records);
    if (fault) report(flow.id, fault);
  }
  for (const move of records.moved.values()) {
    const fault = moveFault(move, records);
    if (fault) report(move.id, fault);
  }
  return records;
}

function indexLists(lists: Lists, report: Report): Records {
  const byId = <T extends { id: string }>(items: readonly T[] | undefined, state: string): Map<string, T> => {
    const map = new Map<string, T>();
    for (const item of items ?? []) {
      const { size } = map;
      if (map.set(item.id, item).size === size) report(item.id, `it is ${state} twice`);
    }
    return map;
  };
  const admitted = byId(lists.flows, "admitted");
  const admittedIds = (list: "added" | "rerouted" | "updated" | "retimed" | "degraded"): Set<string> => {
    const ids = new Set<string>();
    for (const id of lists[list] ?? []) {
      const { size } = ids;
      if (ids.add(id).size === size) report(id, `it is listed as ${list} twice`);
      if (!admitted.has(id)) report(id, `it is listed as ${list}, but is not admitted`);
    }
    return ids;
  };
  byId(lists.pending, "pending");
  return {
    lists,
    admitted,
    rejected: byId(lists.rejected, "rejected"),
    lost: byId(lists.lost, "lost"),
    moved: byId(lists.moved, "listed as moved"),
    lostListeners: byId(lists.lostListeners, "listed under lostListeners"),
    added: admittedIds("added"),
    rerouted: admittedIds("rerouted"),
    updated: admittedIds("updated"),
    retimed: admittedIds("retimed"),
    degraded: admittedIds("degraded"),
  };
}

function checkLeftOut({ lists, admitted, rejected, lost, added, updated }: Records, report: Report): void {
  for (const { id, flow, kept, reason } of rejected.values()) {
    if (!kept && admitted.has(id)) report(id, "it is both admitted and rejected");
    if (kept && !admitted.has(id)) report(id, "its update is rejected as kept, but it does not run");
    if (kept && (added.has(id) || updated.has(id))) report(id, "its update is rejected, but is listed as done");
    if (flow.id !== id) report(id, `its rejection holds the definition of ${quote(flow.id)}`);
    if (!kept && flow.startNs !== undefined) report(id, "it was running, and is rejected");
    if (reason === "dropped") report(id, "it is rejected as dropped, which only a running flow can be");
  }
  for (const { id, flow, reason } of lost.values()) {
    if (admitted.has(id)) report(id, "it is both admitted and lost");
    if (rejected.has(id)) report(id, "it is both rejected and lost");
    if (flow.id !== id) report(id, `its loss holds the definition of ${quote(flow.id)}`);
    if (flow.startNs !== undefined) report(id, "it is lost, but has a start");
    if (reason === "dropped" && !lists.request?.mayDrop) report(id, "it was dropped, which the request does not allow");
  }
  for (const { id, startNs } of lists.pending ?? []) {
    const state = admitted.has(id) ? "admitted" : rejected.has(id) ? "rejected" : lost.has(id) && "lost";
    if (state) report(id, `it is both ${state} and pending`);
    if (startNs !== undefined) report(id, "it is pending, but has a start");
  }
}

function checkChanged(records: Records, report: Report): void {
  for (const list of ["moved", "rerouted", "retimed", "degraded"] as const) {
    for (const id of records[list].keys()) {
      // A flow that one change removes and adds is both added and updated.
      if (records.added.has(id) && !records.updated.has(id)) report(id, `it is listed as both added and ${list}`);
    }
  }
  for (const { id, listeners } of records.lostListeners.values()) {
    const stray = listeners.find((listener) => !records.admitted.get(id)?.unreachable?.includes(listener));
    if (stray !== undefined) report(id, `it is said to have lost ${quote(stray)}, but does not list it as unreachable`);
  }
}

function routeCountFault(
  { id, extraRoutes, redundancy = 1 }: ScheduledFlow,
  { degraded }: Records,
): string | undefined {
  const count = 1 + (extraRoutes?.length ?? 0);
  if (count > redundancy) return `it has ${count} routes, more than its redundancy of ${redundancy}`;
  if (count < redundancy === degraded.has(id)) return undefined;
  return count < redundancy
    ? `it has ${count} of its ${redundancy} routes, but is not listed as degraded`
    : "it is listed as degraded, but has all its routes";
}

function moveFault({ id, fromNs, toNs }: Move, records: Records): string | undefined {
  const flow = records.admitted.get(id);
  if (!flow) return "it is listed as moved, but is not admitted";
  if (records.rerouted.has(id)) return "it is listed as both rerouted and moved";
  if (records.updated.has(id)) return "it is listed as both updated and moved";
  if (toNs !== flow.startNs) return `it is listed as moved to ${toNs} ns, but starts at ${flow.startNs} ns`;
  if (toNs === fromNs) return "it is listed as moved, but stays where it was";
  return records.retimed.has(id) ? undefined : shiftFault(flow, fromNs, records.lists);
}

/** What is wrong, if anything, with a flow's having come from `fromNs` although it was bound by its shift limit. */
export function shiftFault(flow: ScheduledFlow, fromNs: number, { wrap, request }: Lists): string | undefined {
  const shiftNs = Math.abs(flow.startNs - fromNs);
  if (shiftNs > 0 && wrap) return `it moved by ${shiftNs} ns, and with wrap no running flow may move`;
  const limitNs = shiftLimitNs(flow.maxShiftNs, request?.maxShiftNs);
  return shiftNs > limitNs ? `it moved by ${shiftNs} ns, past its limit of ${limitNs} ns` : undefined;
}

function shiftLimitNs(ownNs: number | undefined, requestNs: number | undefined): number {
  if (ownNs === undefined && requestNs === undefined) return 0;
  const cap = (ns = -1): number => (ns < 0 ? Infinity : ns);
  return Math.min(cap(ownNs), cap(requestNs));
}
