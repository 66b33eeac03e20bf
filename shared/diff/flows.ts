import { hopOf } from "../model/network.ts";
import type { ResolvedSchedule, TimedFlow } from "../model/resolve.ts";
import type { Move } from "../model/schedule.ts";

export interface FlowChanges {
  added: string[];
  removed: string[];
  moved: Move[];
  /** Flows that keep their id, but have another route, period, size or number of frames. */
  changed: string[];
}

export function diffFlows(before: ResolvedSchedule, after: ResolvedSchedule): FlowChanges {
  const unmatched = new Map(before.timedFlows.map((timed) => [timed.flow.id, timed]));
  const changes: FlowChanges = { added: [], removed: [], moved: [], changed: [] };
  for (const timed of after.timedFlows) {
    const { id } = timed.flow;
    const old = unmatched.get(id);
    unmatched.delete(id);
    if (!old) changes.added.push(id);
    if (old && old.startNs !== timed.startNs) changes.moved.push({ id, fromNs: old.startNs, toNs: timed.startNs });
    if (old && shapeOf(old) !== shapeOf(timed)) changes.changed.push(id);
  }
  return { ...changes, removed: [...unmatched.keys()] };
}

function shapeOf({ flow, route }: TimedFlow): string {
  const hops = route.links.map((link) => JSON.stringify(hopOf(link))).sort();
  return JSON.stringify([flow.periodNs, flow.frames, flow.size, hops, flow.destinations.map(({ id }) => id).sort()]);
}
