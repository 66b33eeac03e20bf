import { mod, roundDown, roundUp } from "../model/arithmetic.ts";
import type { PortLimits } from "./limits.ts";
import { startsIn, type Transmission } from "./transmissions.ts";

/**
 * The time between two scheduled windows: best effort in `[startNs, guardNs)`, then the guard band up to `endNs`.
 * A gate list is a choice of gaps, and leaving one out merges its two windows. Times may pass the cycle's end.
 */
export interface Gap {
  readonly startNs: number;
  readonly guardNs: number;
  readonly endNs: number;
  /** A burst waits in it for its window, so it cannot be left out. */
  readonly holdsBurst: boolean;
}

export interface Cycle extends PortLimits {
  readonly cycleNs: number;
}

export interface Windows {
  readonly transmissions: readonly Transmission[];
  readonly marginNs: number;
  readonly guardCycleEnd: boolean;
}

export function bestEffortNs({ startNs, guardNs }: Gap): number {
  return guardNs - startNs;
}

/** Every gap that the port can use, in order of time. Any choice of them meets its tick and shortest interval. */
export function findGaps(windows: Windows, cycle: Cycle): Gap[] {
  const wide = gapsBetween(windows, cycle);
  const gaps: Gap[] = [];
  for (const gap of wide) {
    const windowStartNs = gaps.at(-1)?.endNs ?? wide[wide.length - 1].endNs - cycle.cycleNs;
    const startNs = Math.max(gap.startNs, windowStartNs + cycle.minIntervalNs);
    const fitted = fitGap(startNs, gap.endNs, gap.holdsBurst, cycle);
    if (fitted) gaps.push(fitted);
  }
  return gaps;
}

/** Shorter forms of the gap around the cycle's end that change gates right there, which saves an entry. */
export function alignedForms(gap: Gap, cycle: Cycle): Gap[] {
  const { cycleNs } = cycle;
  if (gap.holdsBurst || gap.startNs >= cycleNs || gap.endNs <= cycleNs) return [];
  const head = gap.guardNs > cycleNs ? { ...gap, guardNs: cycleNs } : fitGap(gap.startNs, cycleNs, false, cycle);
  const tail = fitGap(cycleNs, gap.endNs, false, cycle);
  return [head, tail].flatMap((form) => (form && bestEffortNs(form) >= leastBestEffortNs(cycle) ? [form] : []));
}

function gapsBetween({ transmissions, marginNs, guardCycleEnd }: Windows, cycle: Cycle): Gap[] {
  const { cycleNs, tickNs, lookaheadNs } = cycle;
  const count = transmissions.reduce((sum, { flow }) => sum + cycleNs / flow.periodNs, guardCycleEnd ? 1 : 0);
  // With guardCycleEnd, the slot that is left over stays an empty window at time 0.
  const opens = new Float64Array(count);
  const closes = new Float64Array(count);
  const burstOpens = new Set<number>();
  let filled = 0;
  for (const transmission of transmissions) {
    const { flow, lengthNs, waitNs } = transmission;
    const heldOpenNs = lengthNs + Math.max(0, lookaheadNs - lengthNs / flow.frames) + marginNs;
    for (const startNs of startsIn(transmission, cycleNs)) {
      // A waiting burst leaves when its gate opens, so that gate must not open early.
      const openNs = roundDown(waitNs > 0 ? startNs : startNs - marginNs, tickNs);
      opens[filled] = mod(openNs, cycleNs);
      closes[filled] = opens[filled] + roundUp(startNs + heldOpenNs, tickNs) - openNs;
      if (waitNs > 0) burstOpens.add(opens[filled]);
      filled++;
    }
  }
  opens.sort();
  closes.sort();
  const wrappedCloseNs = closes[count - 1] - cycleNs;
  return closes.reduce((gaps: Gap[], closeNs, index) => {
    const nextOpenNs = index + 1 < count ? opens[index + 1] : opens[0] + cycleNs;
    const gap = fitGap(Math.max(closeNs, wrappedCloseNs), nextOpenNs, burstOpens.has(nextOpenNs % cycleNs), cycle);
    if (gap) gaps.push(gap);
    return gaps;
  }, []);
}

function fitGap(fromNs: number, toNs: number, holdsBurst: boolean, cycle: Cycle): Gap | undefined {
  const startNs = notBefore(fromNs, cycle);
  const endNs = notAfter(toNs, cycle);
  const guardNs = notAfter(endNs - cycle.guardBandNs, cycle);
  if (guardNs - startNs >= leastBestEffortNs(cycle)) return { startNs, guardNs, endNs, holdsBurst };
  const isClosedGap = holdsBurst && endNs - startNs >= cycle.minIntervalNs;
  return isClosedGap ? { startNs, guardNs: startNs, endNs, holdsBurst } : undefined;
}

function leastBestEffortNs({ minIntervalNs, lookaheadNs }: Cycle): number {
  return Math.max(minIntervalNs, lookaheadNs);
}

// The cycle's end cuts an entry in two, so gates change either right there or a shortest interval away from it.
function notBefore(timeNs: number, { cycleNs, minIntervalNs }: Cycle): number {
  const phaseNs = mod(timeNs, cycleNs);
  if (phaseNs === 0) return timeNs;
  const allowedNs = Math.max(phaseNs, minIntervalNs);
  return timeNs - phaseNs + (allowedNs > cycleNs - minIntervalNs ? cycleNs : allowedNs);
}

function notAfter(timeNs: number, cycle: Cycle): number {
  return 0 - notBefore(-timeNs, cycle);
}
