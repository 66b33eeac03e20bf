import { mod } from "../../support/arithmetic.ts";
import { MOST_FOLDED_FRAMES } from "../tuning.ts";
import { Frames, firstAtLeast } from "./lane.ts";
import type { Timetable } from "./timetable.ts";

/** The stretches in which a resource is free, in order and half-open. The outer two are endless. */
export interface Gaps {
  readonly fromsNs: number[];
  readonly tosNs: number[];
}

const frames = new Frames();

/** The gaps of at least `leastNs` that a flow of this period meets. They are true within `[fromNs, toNs]` only. */
export function findGaps(
  timetable: Timetable,
  resource: number,
  periodNs: number,
  fromNs: number,
  toNs: number,
  leastNs = 1,
): Gaps {
  frames.count = 0;
  for (const lane of timetable.resourceLanes[resource]) lane.gather(periodNs, fromNs, toNs, frames);
  const { count, startsNs, lengthsNs: endsNs } = frames;
  for (let at = 0; at < count; at++) endsNs[at] += startsNs[at];
  // Sorted apart, the k-th end and the next start still enclose exactly the time in which no frame is under way.
  startsNs.subarray(0, count).sort();
  endsNs.subarray(0, count).sort();
  const gaps: Gaps = { fromsNs: [], tosNs: [] };
  for (let at = 0; at <= count; at++) {
    const beginNs = at > 0 ? endsNs[at - 1] : -Infinity;
    const endNs = at < count ? startsNs[at] : Infinity;
    if (endNs - beginNs < leastNs) continue;
    gaps.fromsNs.push(beginNs);
    gaps.tosNs.push(endNs);
  }
  return gaps;
}

/** What is left over of a gap once frames of about `scrapNs` have filled it: all of a tiny one, and `scrapNs` of a long one. */
function wasteNs(gapNs: number, scrapNs: number): number {
  return gapNs > 0 ? scrapNs - (scrapNs * scrapNs) / (gapNs + scrapNs) : 0;
}

/** How much usable time a gap loses if `[beginNs, endNs)` is taken: that time, and the waste of two gaps for that of one. */
export function lossNs(fromNs: number, toNs: number, beginNs: number, endNs: number, scrapNs: number): number {
  const takenNs = Math.min(toNs, endNs) - Math.max(fromNs, beginNs);
  return (
    takenNs + wasteNs(beginNs - fromNs, scrapNs) + wasteNs(toNs - endNs, scrapNs) - wasteNs(toNs - fromNs, scrapNs)
  );
}

export function canFold(timetable: Timetable, link: number, periodNs: number): boolean {
  const lanes = timetable.lanes[link];
  return lanes.reduce((sum, lane) => sum + (lane.count * periodNs) / lane.stepNs(periodNs), 0) <= MOST_FOLDED_FRAMES;
}

/** A link's free time as a flow of a short period meets it: every slower frame shuts its phase for good. */
export class FoldedGaps {
  readonly periodNs: number;
  /** Within the part `[firstNs, lastNs]` of one period. */
  readonly fromsNs: Float64Array;
  readonly tosNs: Float64Array;

  constructor(timetable: Timetable, link: number, periodNs: number, firstNs: number, lastNs: number) {
    const { fromsNs, tosNs } = findGaps(timetable, link, periodNs, firstNs, lastNs);
    this.periodNs = periodNs;
    this.fromsNs = new Float64Array(fromsNs);
    this.tosNs = new Float64Array(tosNs);
    for (let gap = 0; gap < fromsNs.length; gap++) {
      this.fromsNs[gap] = Math.max(firstNs, Math.min(lastNs, fromsNs[gap]));
      this.tosNs[gap] = Math.max(firstNs, Math.min(lastNs, tosNs[gap]));
    }
  }

  get freeNs(): number {
    return this.tosNs.reduce((sum, toNs, gap) => sum + toNs - this.fromsNs[gap], 0);
  }

  /** The usable time that a frame would take. */
  lossNs(startNs: number, lengthNs: number, scrapNs: number): number {
    const beginNs = mod(startNs, this.periodNs);
    const endNs = beginNs + lengthNs;
    const wrappedNs = endNs > this.periodNs ? this.lossWithinNs(0, endNs - this.periodNs, scrapNs) : 0;
    return this.lossWithinNs(beginNs, endNs, scrapNs) + wrappedNs;
  }

  private lossWithinNs(beginNs: number, endNs: number, scrapNs: number): number {
    const { fromsNs, tosNs } = this;
    let totalNs = 0;
    for (let gap = firstAtLeast(tosNs, tosNs.length, beginNs + 1); gap < tosNs.length && fromsNs[gap] < endNs; gap++) {
      totalNs += lossNs(fromsNs[gap], tosNs[gap], beginNs, endNs, scrapNs);
    }
    return totalNs;
  }
}
