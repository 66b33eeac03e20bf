import { LIMITS } from "../model/limits.ts";
import { bytesToNs } from "../model/timing.ts";
import { countBelow, roundDown } from "../support/arithmetic.ts";
import type { Random } from "../support/random.ts";

/** Gigabit Ethernet with 40 m cables and small frames. */
export const DEFAULTS = { rateMbps: 1000, propagationNs: 200, processingNs: 2000, wireBytes: 100 } as const;
export const FRAME_NS = bytesToNs(DEFAULTS.wireBytes, DEFAULTS.rateMbps);
const HOP_NS = FRAME_NS + DEFAULTS.propagationNs + DEFAULTS.processingNs;
/** Every delay is a multiple of it, so starts between two multiples would only waste time. */
const STEP_NS = 200;

export function latencyNs(path: readonly number[]): number {
  return (path.length - 1) * HOP_NS - DEFAULTS.processingNs;
}

export function linkKey(path: readonly number[], hop: number): number {
  return path[hop] * LIMITS.nodes + path[hop + 1];
}

/** The frames booked so far. All have one length, so a link is a sorted list of starts. */
export class Timetable {
  private readonly startsByLink = new Map<number, number[]>();
  private readonly hyperperiodNs: number;
  private readonly random: Random;

  constructor(hyperperiodNs: number, random: Random) {
    this.hyperperiodNs = hyperperiodNs;
    this.random = random;
  }

  /** Books the next free start after a random time, and returns it. Undefined if the path has none. */
  book(path: readonly number[], periodNs: number): number | undefined {
    const latestNs = periodNs - latencyNs(path);
    if (latestNs < 0) return undefined;
    const lanes = path.slice(1).map((_, hop) => this.lane(linkKey(path, hop)));
    const wishNs = roundDown(this.random.below(latestNs + 1), STEP_NS);
    const startNs = this.firstFree(lanes, periodNs, wishNs, latestNs) ?? this.firstFree(lanes, periodNs, 0, wishNs);
    if (startNs === undefined) return undefined;
    lanes.forEach((lane, hop) => {
      for (let atNs = startNs + hop * HOP_NS; atNs < this.hyperperiodNs; atNs += periodNs) {
        lane.splice(countBelow(lane, atNs + 1), 0, atNs);
      }
    });
    return startNs;
  }

  private lane(key: number): number[] {
    const lane = this.startsByLink.get(key) ?? [];
    if (lane.length === 0) this.startsByLink.set(key, lane);
    return lane;
  }

  private firstFree(lanes: number[][], periodNs: number, fromNs: number, toNs: number): number | undefined {
    let startNs = fromNs;
    // Going on from the hop that was in the way, not from the first, keeps the search on the busy links.
    for (let hop = 0, clearHops = 0; clearHops < lanes.length; hop = (hop + 1) % lanes.length) {
      clearHops++;
      for (let waitNs = 1; waitNs > 0; startNs += waitNs) {
        if (startNs > toNs) return undefined;
        waitNs = this.waitNs(lanes[hop], startNs + hop * HOP_NS, periodNs);
        if (waitNs > 0) clearHops = 1;
      }
    }
    return startNs;
  }

  /** How much later a frame must go at least to clear the link in every period; 0 if it is clear. */
  private waitNs(lane: readonly number[], firstNs: number, periodNs: number): number {
    for (let atNs = firstNs; atNs < this.hyperperiodNs; atNs += periodNs) {
      let freeNs = atNs;
      for (let k = countBelow(lane, atNs - FRAME_NS + 1); k < lane.length && lane[k] < freeNs + FRAME_NS; k++) {
        freeNs = lane[k] + FRAME_NS;
      }
      if (freeNs > atNs) return freeNs - atNs;
    }
    return 0;
  }
}
