import { mod } from "../../support/arithmetic.ts";
import { KERNEL_MARGIN_NS } from "./deployed.ts";
import type { Gap } from "./gaps.ts";
import { type GateChange, heldGateChanges, holdsAtCycleEnd } from "./holds.ts";
import type { Cycle } from "./port.ts";

export interface GateEntry {
  /** As IEEE 802.1Q writes them: bit n is set if traffic class n is open. */
  readonly states: number;
  readonly intervalNs: number;
}

/** The gate list from time 0 that leaves `gaps` between its windows. Its intervals sum to the cycle. */
export function entriesOf(gaps: readonly Gap[], cycle: Cycle): GateEntry[] {
  return spansOf(gaps, cycle).flatMap((span) => split(span, cycle));
}

export function countEntries(gaps: readonly Gap[], cycle: Cycle): number {
  return spansOf(gaps, cycle).reduce((sum, span) => sum + piecesOf(span, cycle), 0);
}

function spansOf(gaps: readonly Gap[], cycle: Cycle): GateEntry[] {
  const { cycleNs, minIntervalNs, standingGates, hasHolds } = cycle;
  const outline = changesAround(gaps, cycle);
  const changes = hasHolds ? heldGateChanges(outline, cycle) : outline;
  const spans: { states: number; intervalNs: number }[] = [];
  changes.forEach((change, index) => {
    const states = change.states | standingGates;
    const intervalNs = (changes.at(index + 1)?.atNs ?? cycleNs) - change.atNs;
    const last = spans.at(-1);
    if (last?.states === states) last.intervalNs += intervalNs;
    else spans.push({ states, intervalNs });
  });
  // At a switch-over the kernel skips the old list's last entry, so that must be one that no frame depends on.
  // In a long one, best effort would pile up and then overrun the first new windows.
  const last = spans[spans.length - 1];
  const endsInWindow = changes[changes.length - 1].isWindow && cycle.transmissions.length > 0;
  const isNeeded = endsInWindow || holdsAtCycleEnd(cycle) || last.intervalNs > KERNEL_MARGIN_NS;
  if (cycle.hardware.runsIn === "kernel" && isNeeded && last.intervalNs >= 2 * minIntervalNs) {
    last.intervalNs -= minIntervalNs;
    spans.push({ states: last.states, intervalNs: minIntervalNs });
  }
  return spans;
}

function changesAround(gaps: readonly Gap[], { cycleNs, hardware, windowGates }: Cycle): GateChange[] {
  const changes: GateChange[] = [];
  for (const { startNs, guardNs, endNs } of gaps) {
    changes.push({ atNs: mod(startNs, cycleNs), states: hardware.classes.bestEffortGates, isWindow: false });
    if (endNs > guardNs) changes.push({ atNs: mod(guardNs, cycleNs), states: 0, isWindow: false });
    changes.push({ atNs: mod(endNs, cycleNs), states: windowGates, isWindow: true });
  }
  changes.sort((a, b) => a.atNs - b.atNs);
  const { states = windowGates, isWindow = true } = changes.at(-1) ?? {};
  if (changes.at(0)?.atNs !== 0) changes.unshift({ atNs: 0, states, isWindow });
  return changes;
}

function piecesOf({ intervalNs }: GateEntry, { maxIntervalNs }: Cycle): number {
  return Math.max(1, Math.ceil(intervalNs / maxIntervalNs));
}

/** Even pieces, so that none falls below the shortest interval. */
function split(span: GateEntry, cycle: Cycle): GateEntry[] {
  const pieces = piecesOf(span, cycle);
  const ticks = span.intervalNs / cycle.tickNs;
  return Array.from({ length: pieces }, (_, piece) => ({
    states: span.states,
    intervalNs: Math.floor((ticks + piece) / pieces) * cycle.tickNs,
  }));
}
