import { mod, roundDown, roundUp } from "../../support/arithmetic.ts";
import { type Cycle, leadNs, neededNs, windowNs } from "./port.ts";
import { countSlots, startsIn } from "./transmissions.ts";

/**
 * The time between two scheduled windows: best effort in `[startNs, guardNs)`, then the guard band up to `endNs`.
 * A gate list is a choice of gaps, and leaving one out merges its two windows. Times may pass the cycle's end.
 */
export interface Gap {
  readonly startNs: number;
  readonly guardNs: number;
  readonly endNs: number;
}

const SHORT_GAP_WORTH = 0.01;

export function bestEffortNs({ startNs, guardNs }: Gap): number {
  return guardNs - startNs;
}

/** The gaps' share of the cycle. A gap too short for a full frame counts very little. */
export function worthOf(gaps: readonly Gap[], cycle: Cycle): number {
  const usableNs = neededNs(cycle, cycle.fullFrameNs);
  const worthNs = (openNs: number): number => (openNs >= usableNs ? openNs : openNs * SHORT_GAP_WORTH);
  return gaps.reduce((sum, gap) => sum + worthNs(bestEffortNs(gap)), 0) / cycle.cycleNs;
}

/** Every gap that the port can use, in order of time. Any choice of them meets its tick and shortest interval. */
export function findGaps(cycle: Cycle): Gap[] {
  const wide = gapsBetween(cycle);
  const gaps: Gap[] = [];
  for (const gap of wide) {
    const windowStartNs = gaps.at(-1)?.endNs ?? wide[wide.length - 1].endNs - cycle.cycleNs;
    const fitted = fitGap(Math.max(gap.startNs, windowStartNs + cycle.minIntervalNs), gap.endNs, cycle);
    if (fitted) gaps.push(fitted);
  }
  return gaps;
}

/** Shorter forms of the gap around the cycle's end that change gates right there, which saves an entry. */
export function alignedForms(gap: Gap, cycle: Cycle): Gap[] {
  const { cycleNs } = cycle;
  if (gap.startNs >= cycleNs || gap.endNs <= cycleNs) return [];
  const head = gap.guardNs > cycleNs ? { ...gap, guardNs: cycleNs } : fitGap(gap.startNs, cycleNs, cycle);
  const tail = fitGap(cycleNs, gap.endNs, cycle);
  return [head, tail].flatMap((form) => (form && bestEffortNs(form) >= leastBestEffortNs(cycle) ? [form] : []));
}

/** The gap that is left to a device whose gates open once in a cycle, and not across its end. */
export function longestUncutGap(gaps: readonly Gap[], cycle: Cycle): Gap[] {
  const isCut = ({ startNs, guardNs }: Gap): boolean => startNs < cycle.cycleNs && guardNs > cycle.cycleNs;
  const uncut = gaps.flatMap((gap) => (isCut(gap) ? alignedForms(gap, cycle) : [gap]));
  return uncut.sort((a, b) => bestEffortNs(b) - bestEffortNs(a)).slice(0, 1);
}

/** The first time from `timeNs` at which a gate that is open at time 0 may close. */
export function afterFirstOpening(timeNs: number, { cycleNs, firstOpeningNs }: Cycle): number {
  const phaseNs = mod(timeNs, cycleNs);
  return phaseNs > 0 && phaseNs < firstOpeningNs ? timeNs - phaseNs + firstOpeningNs : timeNs;
}

function gapsBetween(cycle: Cycle): Gap[] {
  const { transmissions, cycleNs, tickNs, spareNs } = cycle;
  const count = countSlots(transmissions, cycleNs) + (cycle.guardCycleEnd ? 1 : 0);
  // With guardCycleEnd, the slot that is left over stays an empty window at time 0.
  const opens = new Float64Array(count);
  const closes = new Float64Array(count);
  let filled = 0;
  for (const transmission of transmissions) {
    for (const startNs of startsIn(transmission, cycleNs)) {
      const openNs = roundDown(startNs - leadNs(transmission, cycle), tickNs);
      opens[filled] = mod(openNs, cycleNs);
      closes[filled] = opens[filled] + roundUp(startNs + windowNs(transmission, cycle) + spareNs, tickNs) - openNs;
      filled++;
    }
  }
  opens.sort();
  closes.sort();
  const wrappedCloseNs = closes[count - 1] - cycleNs;
  return closes.reduce((gaps: Gap[], closeNs, index) => {
    const nextOpenNs = index + 1 < count ? opens[index + 1] : opens[0] + cycleNs;
    const gap = fitGap(Math.max(closeNs, wrappedCloseNs), nextOpenNs, cycle);
    if (gap) gaps.push(gap);
    return gaps;
  }, []);
}

function fitGap(fromNs: number, toNs: number, cycle: Cycle): Gap | undefined {
  const startNs = afterFirstOpening(notBefore(fromNs, cycle), cycle);
  const endNs = notAfter(toNs, cycle);
  const latestNs = notAfter(endNs - cycle.guardBandNs, cycle);
  const guardNs = afterFirstOpening(latestNs, cycle) === latestNs ? latestNs : roundDown(latestNs, cycle.cycleNs);
  return guardNs - startNs >= leastBestEffortNs(cycle) ? { startNs, guardNs, endNs } : undefined;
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
