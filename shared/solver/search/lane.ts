import { gcd, mod } from "../../support/arithmetic.ts";

/** V8 keeps typed arrays of up to 64 bytes on its heap. Larger ones are slow to allocate, so they start large. */
const FIRST_CAPACITY = 8;
const GROWN_CAPACITY = 64;

/** A reusable list of frames. The arrays run in step, and only the first `count` items hold. */
export class Frames {
  count = 0;
  startsNs = new Float64Array(FIRST_CAPACITY);
  /** With the margin. */
  lengthsNs = new Float64Array(FIRST_CAPACITY);
  flows = new Int32Array(FIRST_CAPACITY);

  push(startNs: number, lengthNs: number, flow: number): void {
    if (this.count === this.flows.length) this.grow();
    this.startsNs[this.count] = startNs;
    this.lengthsNs[this.count] = lengthNs;
    this.flows[this.count++] = flow;
  }

  private grow(): void {
    const { startsNs, lengthsNs, flows } = this;
    const capacity = Math.max(GROWN_CAPACITY, 2 * this.count);
    this.startsNs = new Float64Array(capacity);
    this.lengthsNs = new Float64Array(capacity);
    this.flows = new Int32Array(capacity);
    this.startsNs.set(startsNs);
    this.lengthsNs.set(lengthsNs);
    this.flows.set(flows);
  }
}

/** The index of the first of `count` sorted values that is at least `least`, or `count`. */
export function firstAtLeast(sorted: Float64Array, count: number, least: number): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** From here on, a block move beats a loop. */
const BLOCK_MOVE_FRAMES = 48;
/** Up to here, a loop beats a binary search. */
const NEARBY_FRAMES = 8;

/**
 * The frames of one period on one link, sorted by their start within that period.
 * A flow of another period meets them modulo the gcd of the two periods, so no hyperperiod is ever expanded.
 */
export class Lane extends Frames {
  readonly periodNs: number;
  /** Of all frames that were ever in the lane. */
  private longestNs = 0;
  /** The last answer of `firstFrom`. A search for a free start asks again and again, each time a little later. */
  private hint = 0;

  constructor(periodNs: number) {
    super();
    this.periodNs = periodNs;
  }

  insert(startNs: number, lengthNs: number, flow: number): void {
    const phaseNs = mod(startNs, this.periodNs);
    const at = this.firstFrom(phaseNs);
    this.push(phaseNs, lengthNs, flow);
    this.shift(at, this.count - 1, 1);
    this.startsNs[at] = phaseNs;
    this.lengthsNs[at] = lengthNs;
    this.flows[at] = flow;
    if (lengthNs > this.longestNs) this.longestNs = lengthNs;
  }

  delete(startNs: number, flow: number): void {
    let at = this.firstFrom(mod(startNs, this.periodNs));
    while (this.flows[at] !== flow) at++;
    this.shift(at + 1, this.count, -1);
    this.count--;
  }

  /** A wait that a frame of period `periodNs` cannot avoid here, 0 if it fits now. Looks no further than `mostNs`. */
  waitNs(periodNs: number, startNs: number, lengthNs: number, mostNs: number): number {
    if (this.count === 0) return 0;
    const stepNs = this.stepNs(periodNs);
    if (this.periodNs > stepNs * this.count) return this.waitForEachNs(stepNs, startNs, lengthNs);
    for (let repeatNs = 0; repeatNs < this.periodNs; repeatNs += stepNs) {
      const waitNs = this.waitForGapNs(mod(startNs + repeatNs, this.periodNs), lengthNs, mostNs);
      if (waitNs > 0) return waitNs;
    }
    return 0;
  }

  /** Appends the frames that touch `[fromNs, toNs]`, as a flow of period `periodNs` meets them. */
  gather(periodNs: number, fromNs: number, toNs: number, into: Frames): void {
    const { count, startsNs, lengthsNs, flows } = this;
    if (count === 0) return;
    const stepNs = this.stepNs(periodNs);
    const firstNs = fromNs - this.longestNs;
    if (this.periodNs > stepNs * count) {
      for (let at = 0; at < count; at++) {
        const soonestNs = firstNs + mod(startsNs[at] - firstNs, stepNs);
        for (let ns = soonestNs; ns <= toNs; ns += stepNs) into.push(ns, lengthsNs[at], flows[at]);
      }
      return;
    }
    for (let repeatNs = 0; repeatNs < this.periodNs; repeatNs += stepNs) {
      const phaseNs = mod(firstNs + repeatNs, this.periodNs);
      let baseNs = firstNs - phaseNs;
      for (let at = this.firstFrom(phaseNs); ; at++) {
        if (at === count) {
          at = 0;
          baseNs += this.periodNs;
        }
        if (baseNs + startsNs[at] > toNs) break;
        into.push(baseNs + startsNs[at], lengthsNs[at], flows[at]);
      }
    }
  }

  /** How often a flow of period `periodNs` meets the same frame of this lane. */
  stepNs(periodNs: number): number {
    return periodNs === this.periodNs ? periodNs : gcd(periodNs, this.periodNs);
  }

  private waitForGapNs(phaseNs: number, lengthNs: number, mostNs: number): number {
    const { count, startsNs, lengthsNs, periodNs } = this;
    let at = this.firstFrom(phaseNs);
    const before = at === 0 ? count - 1 : at - 1;
    let freeNs = Math.max(phaseNs, startsNs[before] + lengthsNs[before] - (at === 0 ? periodNs : 0));
    for (let baseNs = 0; freeNs - phaseNs <= mostNs; at++) {
      if (at === count) {
        at = 0;
        baseNs += periodNs;
      }
      if (freeNs + lengthNs <= baseNs + startsNs[at]) break;
      if (freeNs - phaseNs > periodNs) return Infinity;
      freeNs = baseNs + startsNs[at] + lengthsNs[at];
    }
    return freeNs - phaseNs;
  }

  private waitForEachNs(stepNs: number, startNs: number, lengthNs: number): number {
    for (let at = 0; at < this.count; at++) {
      if (lengthNs + this.lengthsNs[at] > stepNs) return Infinity;
      const sinceNs = mod(startNs - this.startsNs[at], stepNs);
      if (sinceNs < this.lengthsNs[at]) return this.lengthsNs[at] - sinceNs;
      if (sinceNs + lengthNs > stepNs) return stepNs - sinceNs + this.lengthsNs[at];
    }
    return 0;
  }

  private firstFrom(phaseNs: number): number {
    const { startsNs, count, hint } = this;
    if (hint <= count && (hint === 0 || startsNs[hint - 1] < phaseNs)) {
      const end = Math.min(count, hint + NEARBY_FRAMES);
      let at = hint;
      while (at < end && startsNs[at] < phaseNs) at++;
      if (at < end || at === count) return (this.hint = at);
    }
    return (this.hint = firstAtLeast(startsNs, count, phaseNs));
  }

  private shift(from: number, to: number, by: 1 | -1): void {
    const { startsNs, lengthsNs, flows } = this;
    if (to - from > BLOCK_MOVE_FRAMES) {
      startsNs.copyWithin(from + by, from, to);
      lengthsNs.copyWithin(from + by, from, to);
      flows.copyWithin(from + by, from, to);
      return;
    }
    for (let left = to - from, at = by > 0 ? to - 1 : from; left > 0; left--, at -= by) {
      startsNs[at + by] = startsNs[at];
      lengthsNs[at + by] = lengthsNs[at];
      flows[at + by] = flows[at];
    }
  }
}
