import { bytesToNs } from "../model/timing.ts";
import { lcm, mod } from "../support/arithmetic.ts";
import type { ReportData } from "./data.ts";
import { type Slot, slotsByLink } from "./slots.ts";

const FULL_FRAME_WIRE_BYTES = 1542;
/** Most transmissions laid out over all links, since their patterns can hold any number. */
const TRANSMISSION_BUDGET = 250_000;
/** 0 has a bin to itself; then 100, 200, 500 ns, 1 µs and so on, past the longest period. */
const BIN_EDGES_NS = [
  0,
  1,
  ...Array.from({ length: 30 }, (_, bin) => [1, 2, 5][bin % 3] * 10 ** (2 + Math.floor(bin / 3))),
];

export interface GapBin {
  readonly fromNs: number;
  /** Not included. */
  readonly toNs: number;
  count: number;
  idleNs: number;
}

export interface GapDistribution {
  /** The bins that hold a gap, shortest first, counted over the report's horizon. */
  readonly bins: readonly GapBin[];
  /** The share of idle time in gaps that hold a full-size frame. Unknown if a used link has no rate. */
  readonly fullFrameShare: number | undefined;
  /** Some links were scaled up from their first frames. */
  readonly isEstimate: boolean;
}

/** The idle times from the end of one transmission to the start of the next, on every used link. */
export function distributeGaps(data: ReportData, budget = TRANSMISSION_BUDGET): GapDistribution {
  const bins = BIN_EDGES_NS.slice(1).map((toNs, bin) => ({ fromNs: BIN_EDGES_NS[bin], toNs, count: 0, idleNs: 0 }));
  const used = slotsByLink(data)
    .map((slots, link) => ({ slots, rateMbps: data.links[link].rateMbps, ...patternOf(slots) }))
    .filter(({ slots }) => slots.length > 0)
    .sort((a, b) => a.transmissions - b.transmissions || 0);
  let isEstimate = false;
  let fullFrameIdleNs = 0;
  used.forEach(({ slots, rateMbps, patternNs, perNs, transmissions }, done) => {
    const allowance = Math.max(slots.length, budget / (used.length - done));
    const spanNs = transmissions <= allowance ? patternNs : Math.ceil(allowance / perNs);
    isEstimate ||= spanNs < patternNs;
    const gapsNs = gapsWithin(slots, spanNs);
    budget -= gapsNs.length;
    const weight = spanNs < patternNs ? (perNs * data.horizonNs) / gapsNs.length : data.horizonNs / patternNs;
    const fullFrameNs = rateMbps === undefined ? Infinity : bytesToNs(FULL_FRAME_WIRE_BYTES, rateMbps);
    for (const gapNs of gapsNs) {
      let bin = 0;
      while (gapNs >= bins[bin].toNs) bin++;
      bins[bin].count += weight;
      bins[bin].idleNs += weight * gapNs;
      if (gapNs >= fullFrameNs) fullFrameIdleNs += weight * gapNs;
    }
  });
  const idleNs = bins.reduce((sum, bin) => sum + bin.idleNs, 0);
  const isKnown = idleNs > 0 && used.every(({ rateMbps }) => rateMbps !== undefined);
  return {
    bins: bins.filter(({ count }) => count > 0),
    fullFrameShare: isKnown ? Math.min(1, fullFrameIdleNs / idleNs) : undefined,
    isEstimate,
  };
}

/** After how long a link repeats itself, which is infinite where no double holds it, and how often it sends. */
function patternOf(slots: readonly Slot[]): { patternNs: number; perNs: number; transmissions: number } {
  const exact = (ns: number): number => (ns > Number.MAX_SAFE_INTEGER ? Infinity : ns);
  const patternNs = slots.reduce(
    (multiple, { periodNs }) => (multiple === Infinity ? multiple : exact(lcm(multiple, periodNs))),
    1,
  );
  const perNs = slots.reduce((sum, { periodNs }) => sum + 1 / periodNs, 0);
  return { patternNs, perNs, transmissions: Math.round(patternNs * perNs) };
}

/** The gap after each transmission that starts within `spanNs` of the link's first. */
function gapsWithin(slots: readonly Slot[], spanNs: number): Float64Array {
  const startsNs: number[] = [];
  const endsNs: number[] = [];
  let firstBeyondNs = Infinity;
  for (const { phaseNs, lengthNs, periodNs } of slots) {
    let startNs = mod(phaseNs - slots[0].phaseNs, periodNs);
    for (; startNs < spanNs; startNs += periodNs) {
      startsNs.push(startNs);
      endsNs.push(startNs + lengthNs);
    }
    firstBeyondNs = Math.min(firstBeyondNs, startNs);
  }
  startsNs.push(firstBeyondNs);
  // Transmissions never overlap, so starts and ends sort into the same order.
  const sortedStartsNs = new Float64Array(startsNs).sort();
  return new Float64Array(endsNs).sort().map((endNs, index) => sortedStartsNs[index + 1] - endNs);
}
