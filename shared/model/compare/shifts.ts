import { isDeepStrictEqual } from "node:util";
import { type Move, networkOf, type Schedule } from "../schedule.ts";

/** A running flow that moved further than its shift limit. */
export interface PastLimit {
  readonly id: string;
  readonly shiftNs: number;
  readonly limitNs: number;
}

/** The updated and rerouted flows that have another start. A schedule does not list them under `moved`. */
export function restartedOf({ flows, updated = [], rerouted = [] }: Schedule, previous?: Schedule): Move[] {
  const ids = new Set([...updated, ...rerouted]);
  if (!previous || ids.size === 0) return [];
  const fromsNs = new Map(previous.flows.filter(({ id }) => ids.has(id)).map(({ id, startNs }) => [id, startNs]));
  return flows.flatMap(({ id, startNs: toNs }) => {
    const fromNs = fromsNs.get(id) ?? toNs;
    return fromNs === toNs ? [] : { id, fromNs, toNs };
  });
}

/** The flows whose start changed by more than their limit. Updated and rerouted ones are found only with `previous`. */
export function pastLimitOf(schedule: Schedule, previous?: Schedule): PastLimit[] {
  const { flows, moved, retimed = [], updated = [], request = {}, wrap } = schedule;
  const restarted = restartedOf(schedule, previous);
  if (retimed.length + restarted.length === 0) return [];
  const fromsNs = new Map([...moved, ...restarted].map(({ id, fromNs }) => [id, fromNs]));
  const hasOtherNetwork = previous && !isDeepStrictEqual(networkOf(previous), networkOf(schedule));
  // The default of 0 is not meant for a flow that had to find a new place, as after a failure or for a longer frame.
  const heldByDefault = new Set([
    ...moved.map(({ id }) => id),
    ...(hasOtherNetwork ? updated : []),
    ...(previous?.degraded ?? []),
  ]);
  return flows.flatMap(({ id, startNs, maxShiftNs }) => {
    const statedNs = [maxShiftNs, request.maxShiftNs].filter((ns) => ns !== undefined);
    const isHeld = heldByDefault.has(id) && (wrap || statedNs.length === 0);
    const limitNs = isHeld ? 0 : Math.min(...statedNs.filter((ns) => ns >= 0));
    const shiftNs = Math.abs(startNs - (fromsNs.get(id) ?? startNs));
    return shiftNs > limitNs ? { id, shiftNs, limitNs } : [];
  });
}
