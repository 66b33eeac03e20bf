import { mod } from "../support/arithmetic.ts";
import type { ReportData, ReportFlow } from "./data.ts";

/** A flow's transmission on one link, which repeats every period. */
export interface Slot {
  readonly flow: ReportFlow;
  /** Its start within the period. */
  readonly phaseNs: number;
  /** From the flow's start. */
  readonly offsetNs: number;
  readonly lengthNs: number;
  /** How long the frame waits before it. */
  readonly waitNs: number;
  readonly periodNs: number;
}

export interface Transmission {
  readonly slot: Slot;
  readonly startNs: number;
}

export function slotsByLink({ links, flows }: ReportData): Slot[][] {
  const slots = links.map((): Slot[] => []);
  for (const flow of flows) {
    const { periodNs, startNs, offsetsNs, lengthsNs, waitsNs } = flow;
    flow.links.forEach((link, hop) => {
      const [offsetNs, lengthNs, waitNs] = [offsetsNs[hop], lengthsNs[hop], waitsNs?.[hop] ?? 0];
      slots[link].push({ flow, phaseNs: mod(startNs + offsetNs, periodNs), offsetNs, lengthNs, waitNs, periodNs });
    });
  }
  return slots;
}

/** The slot's last start at or before a time. It is negative for a frame that began before time 0. */
export function lastStartNs({ phaseNs, periodNs }: Slot, timeNs: number): number {
  return phaseNs + Math.floor((timeNs - phaseNs) / periodNs) * periodNs;
}

/** The first transmission that starts after a time (direction 1), or the last that starts before it (-1). */
export function adjacentTransmission(
  slots: readonly Slot[],
  timeNs: number,
  direction: 1 | -1,
): Transmission | undefined {
  let best: Transmission | undefined;
  for (const slot of slots) {
    const startNs =
      direction > 0 ? lastStartNs(slot, timeNs) + slot.periodNs : lastStartNs(slot, Math.ceil(timeNs) - 1);
    if (!best || (startNs - best.startNs) * direction < 0) best = { slot, startNs };
  }
  return best;
}

/** The transmission under way at a time, or else the nearest within a tolerance. */
export function transmissionNear(
  slots: readonly Slot[],
  timeNs: number,
  toleranceNs: number,
): Transmission | undefined {
  let best: Transmission | undefined;
  let bestDistanceNs = toleranceNs;
  for (const slot of slots) {
    const lastNs = lastStartNs(slot, timeNs);
    if (timeNs < lastNs + slot.lengthNs) return { slot, startNs: lastNs };
    for (const startNs of [lastNs, lastNs + slot.periodNs]) {
      const distanceNs = Math.max(startNs - timeNs, timeNs - startNs - slot.lengthNs);
      if (distanceNs > bestDistanceNs) continue;
      best = { slot, startNs };
      bestDistanceNs = distanceNs;
    }
  }
  return best;
}
