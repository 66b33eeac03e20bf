// The gates of classes in which frames wait. Each opens for its own frames only, and is shut while one is held.
import { countBelow, gcd, mod, roundDown, roundUp } from "../../support/arithmetic.ts";
import { afterFirstOpening } from "./gaps.ts";
import { type Cycle, gateOf, leadNs, neededNs, windowNs } from "./port.ts";
import { startsIn, type Transmission } from "./transmissions.ts";

/** From `atNs` in the cycle up to the next change. */
export interface GateChange {
  readonly atNs: number;
  readonly states: number;
  readonly isWindow: boolean;
}

interface Slot {
  readonly transmission: Transmission;
  readonly gate: number;
  readonly startNs: number;
  /** Where its window should end, and where it can at the earliest. */
  readonly endNs: number;
  readonly leastEndNs: number;
}

/** Choosing the gaps of a cycle counts its entries many times. */
const knownSlots = new WeakMap<Cycle, Slot[]>();

/** Whether a frame waits from one cycle into the next. */
export function holdsAtCycleEnd({ transmissions, cycleNs, hasHolds }: Cycle): boolean {
  const waitsAcross = ({ flow, startNs, queuedNs }: Transmission): boolean =>
    mod(startNs, gcd(flow.periodNs, cycleNs)) < queuedNs;
  return hasHolds && transmissions.some(waitsAcross);
}

/**
 * Adds those gates to the `outline` of windows and gaps, with few further changes. It does what the shortest interval
 * and the tick allow, and `findHoldFault` judges whether that is enough.
 */
export function heldGateChanges(outline: readonly GateChange[], cycle: Cycle): GateChange[] {
  const slots = knownSlots.get(cycle) ?? slotsOf(cycle);
  knownSlots.set(cycle, slots);
  const cuts = new Cuts(outline, cycle);
  const held = slots.filter(({ transmission }) => transmission.queuedNs > 0);
  const openings = new Map(held.map((slot) => [slot, cuts.addAtOrBefore(roundDown(slot.startNs, cycle.tickNs))]));
  const shut: [gate: number, fromNs: number, toNs: number][] = [];
  // The ends of each gate's last window, starting with those that reach in from the cycle before.
  const ends = new Map<number, Pick<Slot, "endNs" | "leastEndNs">>();
  const pass = ({ gate, endNs, leastEndNs }: Slot, shiftNs: number): void => {
    const last = ends.get(gate);
    ends.set(gate, {
      endNs: Math.max(endNs + shiftNs, last?.endNs ?? -Infinity),
      leastEndNs: Math.max(leastEndNs + shiftNs, last?.leastEndNs ?? -Infinity),
    });
  };
  for (const slot of slots) pass(slot, -cycle.cycleNs);
  for (const slot of slots) {
    const [openNs, last] = [openings.get(slot), ends.get(slot.gate)];
    if (openNs !== undefined && last) shut.push([slot.gate, shutBefore(slot, openNs, last, cuts, cycle), openNs]);
    pass(slot, 0);
  }

  const states = cuts.timesNs.map(() => 0);
  for (const { transmission, gate, startNs, endNs } of slots) {
    const fromNs = startNs - leadNs(transmission, cycle);
    for (const index of cuts.covering(fromNs, endNs + cycle.spareNs)) states[index] |= gate;
  }
  for (const [gate, fromNs, toNs] of shut) for (const index of cuts.covering(fromNs, toNs)) states[index] &= ~gate;
  let around = 0;
  return cuts.timesNs.map((atNs, index) => {
    if (outline.at(around + 1)?.atNs === atNs) around++;
    return { atNs, states: outline[around].states | states[index], isWindow: outline[around].isWindow };
  });
}

function slotsOf(cycle: Cycle): Slot[] {
  const slots = cycle.transmissions.flatMap((transmission) => {
    const gate = gateOf(transmission, cycle.hardware);
    if (gate & cycle.windowGates) return [];
    const { lengthNs, frameNs } = transmission;
    return [...startsIn(transmission, cycle.cycleNs)].map((startNs) => {
      const closing = (afterNs: number): number => afterFirstOpening(roundUp(startNs + afterNs, cycle.tickNs), cycle);
      const leastEndNs = closing(lengthNs - frameNs + cycle.marginNs + neededNs(cycle, frameNs));
      return { transmission, gate, startNs, endNs: closing(windowNs(transmission, cycle)), leastEndNs };
    });
  });
  return slots.sort((a, b) => a.startNs - b.startNs);
}

/** When the slot's gate shuts, after the `last` window of its class. `openNs` if it cannot. */
function shutBefore(
  { transmission, startNs }: Slot,
  openNs: number,
  last: Pick<Slot, "endNs" | "leastEndNs">,
  cuts: Cuts,
  cycle: Cycle,
): number {
  // A gate that is about to close starts no frame, so it may stay open a little into the hold.
  const latestNs = startNs - transmission.queuedNs + neededNs(cycle, transmission.frameNs) - 1;
  const safeNs = latestNs - transmission.aheadNs - cycle.marginNs;
  const wantedNs = Math.max(last.leastEndNs, Math.min(last.endNs, roundDown(safeNs, cycle.tickNs)));
  const choices = cuts.around(wantedNs).filter((timeNs) => timeNs >= last.leastEndNs && timeNs < openNs);
  const shutNs = choices.find((timeNs) => timeNs <= safeNs) ?? Math.min(openNs, ...choices);
  cuts.add(shutNs);
  return shutNs;
}

/** The times in a cycle at which gates may change. They keep the shortest interval apart. */
class Cuts {
  readonly timesNs: number[];
  private readonly cycle: Cycle;

  constructor(outline: readonly GateChange[], cycle: Cycle) {
    this.timesNs = outline.map(({ atNs }) => atNs);
    this.cycle = cycle;
  }

  add(timeNs: number): void {
    const phaseNs = mod(timeNs, this.cycle.cycleNs);
    const index = countBelow(this.timesNs, phaseNs);
    if (this.timesNs[index] !== phaseNs) this.timesNs.splice(index, 0, phaseNs);
  }

  addAtOrBefore(timeNs: number): number {
    const index = this.indexAt(timeNs);
    const { minIntervalNs } = this.cycle;
    const atNs = Math.min(timeNs, this.timeOf(index + 1) - minIntervalNs);
    if (atNs < this.timeOf(index) + minIntervalNs) return this.timeOf(index);
    this.add(atNs);
    return atNs;
  }

  /** Where a gate could shut instead of at `timeNs`: first a cut that is there, then new ones, then an earlier one. */
  around(timeNs: number): number[] {
    const index = this.indexAt(timeNs);
    const [beforeNs, afterNs] = [this.timeOf(index), this.timeOf(index + 1)];
    if (beforeNs === timeNs) return [timeNs];
    const [leastNs, mostNs] = [beforeNs + this.cycle.minIntervalNs, afterNs - this.cycle.minIntervalNs];
    const fresh = leastNs <= mostNs ? [Math.min(Math.max(timeNs, leastNs), mostNs)] : [];
    return [afterNs, ...fresh, beforeNs];
  }

  /** The indexes of the intervals that `[fromNs, toNs)` touches. */
  *covering(fromNs: number, toNs: number): Generator<number> {
    if (toNs <= fromNs) return;
    const first = this.indexAt(fromNs);
    const count = this.timesNs.length;
    for (let index = first; index < first + count && this.timeOf(index) < toNs; index++) yield mod(index, count);
  }

  /** Of the last cut at or before `timeNs`, counting on through all cycles. */
  private indexAt(timeNs: number): number {
    const cycles = Math.floor(timeNs / this.cycle.cycleNs);
    return cycles * this.timesNs.length + countBelow(this.timesNs, timeNs - cycles * this.cycle.cycleNs + 1) - 1;
  }

  private timeOf(index: number): number {
    const count = this.timesNs.length;
    return Math.floor(index / count) * this.cycle.cycleNs + this.timesNs[mod(index, count)];
  }
}
