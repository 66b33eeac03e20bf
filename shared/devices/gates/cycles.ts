// Chooses a port's cycle. A long one leaves the most best-effort time; a short one needs the fewest entries.

import { InputError } from "../../model/errors.ts";
import { gcd, primeFactors } from "../../support/arithmetic.ts";
import { groupBy } from "../../support/group-by.ts";
import { formatNs } from "../../support/text.ts";
import { findHoldFault } from "./check.ts";
import { countEntries, entriesOf } from "./entries.ts";
import { findGaps, type Gap, longestUncutGap, worthOf } from "./gaps.ts";
import { EntriesError, portError } from "./limits.ts";
import { fewestEntries, keepGaps, type PortGaps } from "./merge.ts";
import type { Cycle, Port } from "./port.ts";
import { countSlots } from "./transmissions.ts";

/** The share of best-effort time that each further entry must add: 1% for a thousand entries. */
const ENTRY_COST = 1e-5;
/** No shorter cycle is tried for a list this short, if the limits cost it no best-effort time. */
const SHORT_LIST_ENTRIES = 64;
/** The longest cycle that is tried has so many slots, or so many for each flow. */
const SLOTS = { least: 2048, perFlow: 8 };
/** Folding can open a gate while a frame is held, so for flows that share its class longer cycles are tried. */
const HELD_SLOTS = 20_000;
/** Keeps an export within the memory of an ordinary machine. */
export const MAX_EXPORTED_ENTRIES = 2_000_000;
const MAX_CYCLE_NS = 2 ** 40;

interface Trial {
  /** Its best-effort share without a limit on entries. No cycle that divides it does better. */
  readonly bound: number;
  readonly outcome: Choice | InputError;
}

interface Choice extends PortGaps {
  /** Those of its gaps that the limit leaves. */
  readonly kept: readonly Gap[];
  readonly worth: number;
  readonly entries: number;
}

/**
 * The cycle that serves best effort best within `maxEntries`, and its gaps. Throws an `InputError` if none will do.
 * The `first` that will do only shows that there is a best.
 */
export function chooseCycle(port: Port, maxEntries: number, wanted: "best" | "first" = "best"): Choice {
  const { gateCycleNs } = port.hardware;
  const longest = gateCycleNs === undefined ? longestCycle(port) : { cycleNs: gateCycleNs, primes: [] };
  const score = ({ worth, entries }: Choice): number => worth - ENTRY_COST * entries;
  const open = new Set([longest.cycleNs]);
  let best: Choice | undefined;
  let refusal: InputError | undefined;
  let hasGaps: boolean | undefined;
  for (const cycleNs of open) {
    const { bound, outcome } = tryCycle({ ...port, cycleNs }, maxEntries);
    // Skip a cycle without best-effort time if a longer one has some, although it would fit any device.
    if (bound === 0 && cycleNs !== longest.cycleNs && (hasGaps ??= bestWorth(port) > 0)) continue;
    if (outcome instanceof InputError) {
      if (!refusal || (bound < Infinity && refusal.code === "gate-cycle")) refusal = outcome;
    } else {
      if (wanted === "first") return outcome;
      if (!best || score(outcome) > score(best)) best = outcome;
      if (outcome.worth === bound && outcome.entries <= SHORT_LIST_ENTRIES) continue;
    }
    if (bound < 0 || (best && bound <= score(best))) continue;
    for (const prime of longest.primes) if (cycleNs % (prime * port.tickNs) === 0) open.add(cycleNs / prime);
  }
  if (best) return best;
  throw refusal;
}

/** The port's best-effort share in the longest cycle, however many entries they take. */
export function bestWorth(port: Port): number {
  const cycle = { ...port, cycleNs: longestCycle(port).cycleNs };
  return worthOf(findGaps(cycle), cycle);
}

/** A bound of -1 says that no shorter cycle works either, and an infinite one says nothing. */
function tryCycle(cycle: Cycle, maxEntries: number): Trial {
  const { link, cycleNs, tickNs, minIntervalNs, maxCycleNs, guardBandNs } = cycle;
  const refuse = (bound: number, fault: string, fix: string): Trial => ({
    bound,
    outcome: portError(link, fault, fix, "gate-cycle"),
  });
  const its = `its cycle of ${formatNs(cycleNs)}`;
  if (cycleNs % tickNs !== 0) {
    return refuse(-1, `${its} is no multiple of the tick of ${formatNs(tickNs)}`, "Choose another `gateCycleNs`.");
  }
  if (cycleNs > maxCycleNs) {
    const fault = `${its} is longer than the ${formatNs(maxCycleNs)} that the device or format allows`;
    if (cycle.hardware.gateCycleNs !== undefined) return refuse(-1, fault, "Choose a shorter `gateCycleNs`.");
    return refuse(
      Infinity,
      `${fault}, and no shorter one leaves best-effort time`,
      "Allow a longer cycle, or take flows off the link.",
    );
  }
  if (cycleNs < (guardBandNs > 0 ? 3 : 2) * minIntervalNs) {
    const fault = `${its} cannot hold a window and best-effort time in intervals of at least ${formatNs(minIntervalNs)}`;
    return refuse(-1, fault, "Check the device's shortest interval and tick, or choose longer periods.");
  }
  if (countSlots(cycle.transmissions, cycleNs) > MAX_EXPORTED_ENTRIES) {
    return refuse(Infinity, `${its} has more than ${MAX_EXPORTED_ENTRIES} slots`, "Choose a shorter `gateCycleNs`.");
  }
  const all = findGaps(cycle);
  const bound = worthOf(all, cycle);
  const gaps = cycle.hardware.profile?.opensOnce ? longestUncutGap(all, cycle) : all;
  const fewest = maxEntries === Infinity ? 0 : fewestEntries({ gaps, cycle });
  const kept = fewest > maxEntries ? gaps : keepGaps({ gaps, cycle }, maxEntries);
  const entries = countEntries(kept, cycle);
  const holdFault = cycle.hasHolds && entries <= MAX_EXPORTED_ENTRIES && findHoldFault(cycle, entriesOf(kept, cycle));
  if (holdFault) return { bound: -1, outcome: holdFault };
  if (fewest > maxEntries) {
    const fault = `it needs ${fewest} gate list entries to serve both scheduled and best-effort traffic, and the limit is ${maxEntries}`;
    const fewerWaits = cycle.hasHolds ? " Frames that wait take up to two each: plan with fewer waitQueues." : "";
    const fix = `Allow at least ${fewest} entries, or use a device that has them.${fewerWaits}`;
    return { bound, outcome: new EntriesError(portError(link, fault, fix), fewest - maxEntries) };
  }
  return { bound, outcome: { gaps, cycle, kept, worth: worthOf(kept, cycle), entries } };
}

/** The least common multiple of the tick and the port's periods, or a divisor of it where that has too many slots. */
export function longestCycle({ transmissions, tickNs, hasHolds }: Port): { cycleNs: number; primes: number[] } {
  const periods = [...groupBy(transmissions, ({ flow }) => flow.periodNs)].sort(([a], [b]) => a - b);
  const slotsIn = (cycleNs: number): number =>
    periods.reduce((sum, [periodNs, flows]) => sum + (flows.length * cycleNs) / gcd(periodNs, cycleNs), 0);
  const mostSlots = Math.max(
    hasHolds ? HELD_SLOTS : SLOTS.least,
    SLOTS.perFlow * transmissions.length,
    slotsIn(tickNs),
  );
  const primes = new Set<number>();
  let cycleNs = tickNs;
  for (const [periodNs] of periods) {
    for (const prime of primeFactors(periodNs / gcd(periodNs, cycleNs))) {
      if (cycleNs * prime > MAX_CYCLE_NS || slotsIn(cycleNs * prime) > mostSlots) continue;
      cycleNs *= prime;
      primes.add(prime);
    }
  }
  return { cycleNs, primes: [...primes] };
}
