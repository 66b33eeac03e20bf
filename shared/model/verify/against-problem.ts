import { isDeepStrictEqual } from "node:util";
import type { Hop, Problem, ProblemFlow } from "../problem.ts";
import type { Schedule, ScheduledFlow } from "../schedule.ts";
import { quote } from "../text.ts";
import type { AdmittedFlows } from "./records.ts";

const NETWORK_FIELDS = ["cycleNs", "defaults", "marginNs", "gridNs", "wrap", "nodes", "links"] as const;

const REQUIREMENT_FIELDS = [
  "wireBytes",
  "payloadBytes",
  "transmissionNs",
  "periodNs",
  "frames",
  "maxLatencyNs",
  "releaseNs",
  "latestStartNs",
  "deadlineNs",
  "maxShiftNs",
] as const;

/** Checks that the schedule answers this problem: nothing is lost, invented, redefined, rerouted or moved in silence. */
export function checkAgainstProblem(
  schedule: Schedule,
  problem: Problem,
  admitted: AdmittedFlows,
  faults: string[],
): void {
  for (const field of NETWORK_FIELDS) {
    if (!isDeepStrictEqual(schedule[field], problem[field])) faults.push(`"${field}" differs from the problem`);
  }
  const rejected = new Map(schedule.rejected.map(({ id, flow }) => [id, flow]));
  const formerStartsNs = new Map(schedule.moved.map(({ id, fromNs }) => [id, fromNs]));
  const addedIds = schedule.added && new Set(schedule.added);
  const faultOf = (asked: ProblemFlow): string | undefined => {
    const flow = admitted.get(asked.id);
    const wasRunning = asked.startNs !== undefined;
    if (!flow) {
      if (wasRunning) return "it was running, and is gone";
      if (!rejected.has(asked.id)) return "it is neither admitted nor rejected";
      return isDeepStrictEqual(rejected.get(asked.id), asked) ? undefined : "its definition differs from the problem";
    }
    if (addedIds?.has(asked.id) === wasRunning) {
      return wasRunning ? "it was running, but is listed as added" : "it is new, but is not listed as added";
    }
    return definitionFault(asked, flow) ?? moveFault(asked, flow, formerStartsNs.get(asked.id));
  };
  const askedIds = new Set<string>();
  for (const asked of problem.flows) {
    const fault = askedIds.has(asked.id) ? "the problem has it twice" : faultOf(asked);
    if (fault) faults.push(`flow ${quote(asked.id)}: ${fault}`);
    askedIds.add(asked.id);
  }
  for (const id of [...admitted.keys(), ...rejected.keys()]) {
    if (!askedIds.has(id)) faults.push(`flow ${quote(id)}: the problem does not have it`);
  }
}

function moveFault(asked: ProblemFlow, flow: ScheduledFlow, listedFromNs: number | undefined): string | undefined {
  if (asked.startNs === undefined) return listedFromNs === undefined ? undefined : "it is new, but is listed as moved";
  if ((listedFromNs ?? flow.startNs) === asked.startNs) return undefined;
  return listedFromNs === undefined
    ? `it moved from ${asked.startNs} ns to ${flow.startNs} ns, but is not listed as moved`
    : `it is listed as moved from ${listedFromNs} ns, but ran at ${asked.startNs} ns`;
}

function definitionFault(asked: ProblemFlow, flow: ScheduledFlow): string | undefined {
  for (const field of REQUIREMENT_FIELDS) {
    if (asked[field] !== flow[field]) return `its ${field} differs from the problem`;
  }
  const { path, route, source = path?.[0] ?? route?.[0][0] } = asked;
  if (source !== flow.source) return "its source differs from the problem";
  if ((path && !followsPath(flow.route, path)) || (route && !haveSameHops(flow.route, route))) {
    return "it left its given route";
  }
  const destinations = asked.destinations ?? (path ? path.slice(-1) : leavesOf(flow.route));
  return haveSameIds(flow.destinations, destinations) ? undefined : "its destinations differ from the problem";
}

function followsPath(route: readonly Hop[], path: readonly string[]): boolean {
  return route.length === path.length - 1 && route.every((hop, k) => hop[0] === path[k] && hop[1] === path[k + 1]);
}

function haveSameHops(route: readonly Hop[], given: readonly Hop[]): boolean {
  if (route.length !== given.length) return false;
  if (route.every((hop, k) => hop[0] === given[k][0] && hop[1] === given[k][1])) return true;
  // The branches of a tree may be listed in another order.
  const parents = new Map(route.map(([from, to]) => [to, from]));
  return given.every(([from, to]) => parents.get(to) === from);
}

function leavesOf(route: readonly Hop[]): string[] {
  const senders = new Set(route.map(([from]) => from));
  return route.map(([, to]) => to).filter((id) => !senders.has(id));
}

function haveSameIds(ids: readonly string[], others: readonly string[]): boolean {
  if (ids.length !== others.length) return false;
  return ids.every((id, k) => id === others[k]) || isDeepStrictEqual(ids.toSorted(), others.toSorted());
}
