import { mod } from "../model/arithmetic.ts";
import type { Cycle, Gap } from "./gaps.ts";

export interface GateEntry {
  readonly open: "scheduled" | "best-effort" | "none";
  readonly intervalNs: number;
}

/** The gate list from time 0 that leaves `gaps` between its windows. Its intervals sum to the cycle. */
export function entriesOf(gaps: readonly Gap[], cycle: Cycle): GateEntry[] {
  return spansOf(gaps, cycle).flatMap((span) => split(span, cycle));
}

export function countEntries(gaps: readonly Gap[], cycle: Cycle): number {
  return spansOf(gaps, cycle).reduce((sum, span) => sum + piecesOf(span, cycle), 0);
}

/** The gate states as IEEE 802.1Q writes them: bit n is set if traffic class n is open. */
export function gateStates({ open }: GateEntry, scheduledClass: number): number {
  if (open === "none") return 0;
  return open === "scheduled" ? 1 << scheduledClass : 0xff ^ (1 << scheduledClass);
}

/** The times `[startNs, endNs)` of one cycle in which the given gates are open, in order. */
export function openTimes(entries: readonly GateEntry[], open: GateEntry["open"]): [startNs: number, endNs: number][] {
  const times: [number, number][] = [];
  let endNs = 0;
  for (const entry of entries) {
    const startNs = endNs;
    endNs += entry.intervalNs;
    if (entry.open !== open) continue;
    const last = times.at(-1);
    if (last?.[1] === startNs) last[1] = endNs;
    else times.push([startNs, endNs]);
  }
  return times;
}

function spansOf(gaps: readonly Gap[], { cycleNs }: Cycle): GateEntry[] {
  const changes: { atNs: number; open: GateEntry["open"] }[] = [];
  for (const { startNs, guardNs, endNs } of gaps) {
    if (guardNs > startNs) changes.push({ atNs: mod(startNs, cycleNs), open: "best-effort" });
    if (endNs > guardNs) changes.push({ atNs: mod(guardNs, cycleNs), open: "none" });
    changes.push({ atNs: mod(endNs, cycleNs), open: "scheduled" });
  }
  changes.sort((a, b) => a.atNs - b.atNs);
  if (changes.at(0)?.atNs !== 0) changes.unshift({ atNs: 0, open: changes.at(-1)?.open ?? "scheduled" });
  return changes.map(({ atNs, open }, index) => ({
    open,
    intervalNs: (changes.at(index + 1)?.atNs ?? cycleNs) - atNs,
  }));
}

function piecesOf({ intervalNs }: GateEntry, { maxIntervalNs }: Cycle): number {
  return Math.max(1, Math.ceil(intervalNs / maxIntervalNs));
}

/** Even pieces, so that none falls below the shortest interval. */
function split(span: GateEntry, cycle: Cycle): GateEntry[] {
  const pieces = piecesOf(span, cycle);
  const ticks = span.intervalNs / cycle.tickNs;
  return Array.from({ length: pieces }, (_, piece) => ({
    open: span.open,
    intervalNs: Math.floor((ticks + piece) / pieces) * cycle.tickNs,
  }));
}
