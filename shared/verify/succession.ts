import { isDeepStrictEqual } from "node:util";
import { type RoundProblem, withoutPlace, withoutRoutes } from "../model/past.ts";
import type { ProblemFlow } from "../model/problem.ts";
import { withNodesRenamed } from "../model/rename.ts";
import { networkOf, pendingFlows, type Schedule, type ScheduledFlow } from "../model/schedule.ts";
import { stated } from "../support/stated.ts";
import { impliedRenames } from "./renames.ts";

/**
 * The problem that `schedule` must answer if it follows `previous`, where the change between them is not at hand.
 * What it lists as added or updated counts as asked for, and a flow that it does not mention as removed.
 */
export function problemBetween(earlier: Schedule, schedule: Schedule): RoundProblem {
  const previous = withNodesRenamed(earlier, impliedRenames(earlier, schedule));
  const running = new Map(previous.flows.map((flow) => [flow.id, flow]));
  const updated = new Set(schedule.updated);
  const asked = new Map<string, ProblemFlow>();
  const replaced: ScheduledFlow[] = [];
  const ask = (flow: ProblemFlow, mayReplace: boolean): void => {
    const old = running.get(flow.id);
    asked.set(flow.id, old && !mayReplace ? old : withoutRoutes(withoutPlace(flow)));
    if (old && mayReplace) replaced.push(withSettings(old, previous, schedule));
  };
  for (const flow of schedule.flows) ask(flow, updated.has(flow.id));
  for (const { flow, kept = false } of schedule.rejected) ask(flow, kept);
  for (const { flow } of schedule.lost ?? []) ask(flow, true);

  const [before, network] = [networkOf(previous), networkOf(schedule)];
  const isSameNetwork = isDeepStrictEqual(before, network);
  const waiting = pendingFlows(previous);
  const pending = new Map(schedule.pending?.map((flow) => [flow.id, flow]));
  // A pending flow's hops gain an id when a parallel link is laid.
  const stillPending = (old: ProblemFlow): ProblemFlow[] => {
    const flow = pending.get(old.id);
    if (!flow) return [];
    return [isDeepStrictEqual(withoutRoutes(old), withoutRoutes(flow)) && !isSameNetwork ? flow : old];
  };
  const past = {
    ...(!isSameNetwork && { network: before }),
    replaced,
    readded: schedule.added?.filter((id) => updated.has(id) && running.has(id)),
    pending: waiting.flatMap(stillPending),
    retried: [...waiting, ...previous.flows.filter(({ unreachable }) => unreachable)].map(({ id }) => id),
  };
  return { ...network, flows: [...asked.values()], past };
}

/**
 * A fallback for a failure goes on without the required flows that it cannot save, since the equipment is gone either
 * way. So they are excused where equipment going down is all that happens. That the failure hit them is still checked.
 */
export function withFailureExcused(problem: RoundProblem, { added, updated, rejected }: Schedule): RoundProblem {
  const before = problem.past?.network;
  if (!before || added?.length || updated?.length || rejected.length > 0) return problem;
  const network = networkOf(problem);
  const failedLike = <Item extends { down?: boolean | undefined }>(items: Item[], now: Item[]): Item[] =>
    items.map((item, k) => (now[k]?.down ? { ...item, down: true } : item));
  const failed = {
    ...before,
    nodes: failedLike(before.nodes, network.nodes),
    links: failedLike(before.links, network.links),
  };
  if (!isDeepStrictEqual(failed, network)) return problem;
  return { ...problem, past: { ...problem.past, retried: problem.flows.map(({ id }) => id) } };
}

/** A flow that runs on after its update was rejected keeps the period and size that the old settings gave it. */
function withSettings(flow: ScheduledFlow, previous: Schedule, schedule: Schedule): ScheduledFlow {
  const sizeOf = ({ wireBytes, payloadBytes, transmissionNs }: Partial<ProblemFlow> = {}): object =>
    stated({ wireBytes, payloadBytes, transmissionNs });
  const oldSize = sizeOf(previous.defaults);
  const hasOldSize = Object.keys(sizeOf(flow)).length === 0 && !isDeepStrictEqual(oldSize, sizeOf(schedule.defaults));
  return { ...flow, periodNs: flow.periodNs ?? previous.cycleNs, ...(hasOldSize && oldSize) };
}
