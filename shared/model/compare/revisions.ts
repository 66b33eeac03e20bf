import { isDeepStrictEqual } from "node:util";
import type { Link } from "../network.ts";
import type { ResolvedSchedule, TimedFlow } from "../resolve.ts";
import { knownIds, type Move, type Schedule } from "../schedule.ts";
import { changedFields } from "./flows.ts";

/** A schedule with its flows' timing. */
export interface Revision extends Pick<ResolvedSchedule, "network" | "timedFlows"> {
  readonly schedule: Schedule;
}

/** What happens to the flows, by id. */
export interface FlowChanges {
  /** Flows that run only in the new schedule. */
  added: string[];
  /** Flows that run only in the old one, the lost ones included. */
  removed: string[];
  /** Flows with another start. */
  moved: Move[];
  /** Flows that keep their id, but have another route, period, size or number of frames. */
  changed: string[];
  /** Flows on other links than before, in another queue or with other waits. */
  rerouted: string[];
  /** Flows with another definition. */
  updated: string[];
  /** Those of `removed` that nobody withdrew: the new schedule could not keep them. */
  lost: string[];
}

export function diffFlows(before: Revision, after: Revision): FlowChanges {
  const unmatched = new Map(before.timedFlows.map((timed) => [timed.flow.id, timed]));
  const changes: FlowChanges = { added: [], removed: [], moved: [], changed: [], rerouted: [], updated: [], lost: [] };
  // A link gets an id when a second one joins it, but it keeps its port.
  const isParallel = ({ from, to }: Link): boolean =>
    [before, after].some(({ network }) => (network.nodeById.get(from.id)?.linksTo.get(to.id)?.length ?? 0) > 1);
  const hopKey = (link: Link, waitNs = 0): string =>
    JSON.stringify([link.from.id, link.to.id, isParallel(link) && link.port, waitNs]);
  const routesOf = ({ route: { queue, trees } }: TimedFlow): unknown => [
    queue,
    trees
      .map(({ links, waitsNs }) =>
        links
          .map((link, hop) => hopKey(link, waitsNs?.[hop]))
          .sort()
          .join(),
      )
      .sort(),
  ];
  for (const timed of after.timedFlows) {
    const { id } = timed.flow;
    const old = unmatched.get(id);
    unmatched.delete(id);
    if (!old) {
      changes.added.push(id);
      continue;
    }
    const differs = (aspect: (one: TimedFlow) => unknown): boolean => !isDeepStrictEqual(aspect(old), aspect(timed));
    const [isRerouted, isReshaped] = [differs(routesOf), differs(shapeOf)];
    if (old.startNs !== timed.startNs) changes.moved.push({ id, fromNs: old.startNs, toNs: timed.startNs });
    if (isRerouted || isReshaped) changes.changed.push(id);
    if (isRerouted) changes.rerouted.push(id);
    const fields = changedFields(old.flow.definition, timed.flow.definition, before.schedule, after.schedule);
    if (fields.length > 0) changes.updated.push(id);
  }
  const { lost = [], pending = [] } = after.schedule;
  const wanted = new Set([...lost, ...pending].map(({ id }) => id));
  const removed = [...unmatched.keys()];
  return { ...changes, removed, lost: removed.filter((id) => wanted.has(id)) };
}

function shapeOf({ flow }: TimedFlow): unknown {
  return [flow.periodNs, flow.frames, flow.size, flow.destinations.map(({ id }) => id).sort()];
}

/** The ids that `previous` has in any state, and `schedule` in none. */
export function vanishedIds(previous: Schedule, schedule: Schedule): string[] {
  const present = knownIds(schedule);
  return [...knownIds(previous)].filter((id) => !present.has(id));
}
