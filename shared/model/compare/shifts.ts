import { isDeepStrictEqual } from "node:util";
import { networkOf, type Schedule } from "../schedule.ts";

/** A running flow that moved further than its shift limit. */
export interface PastLimit {
  readonly id: string;
  readonly shiftNs: number;
  readonly limitNs: number;
}

/**
 * The flows that new timing, or the return of their routes, took past their limit. A schedule does not say where an
 * updated or rerouted flow was, so those are found only with `previous`.
 */
export function pastLimitOf(schedule: Schedule, previous?: Schedule): PastLimit[] {
  const { flows, moved, retimed = [], updated = [], rerouted = [], request = {}, wrap } = schedule;
  const fromsNs = new Map(moved.map(({ id, fromNs }) => [id, fromNs]));
  const wereDegraded = new Set(previous?.degraded);
  const hasOtherNetwork =
    previous && updated.length > 0 && !isDeepStrictEqual(networkOf(previous), networkOf(schedule));
  const unlisted = new Set([...(hasOtherNetwork ? updated : []), ...rerouted.filter((id) => wereDegraded.has(id))]);
  if (retimed.length + unlisted.size === 0) return [];
  for (const { id, startNs } of previous?.flows ?? []) if (unlisted.has(id)) fromsNs.set(id, startNs);
  return flows.flatMap(({ id, startNs, maxShiftNs }) => {
    const statedNs = [maxShiftNs, request.maxShiftNs].filter((ns) => ns !== undefined);
    const limitNs = wrap || statedNs.length === 0 ? 0 : Math.min(...statedNs.filter((ns) => ns >= 0));
    const shiftNs = Math.abs(startNs - (fromsNs.get(id) ?? startNs));
    return shiftNs > limitNs ? { id, shiftNs, limitNs } : [];
  });
}
