import { mod } from "../../../support/arithmetic.ts";
import { firstAtLeast, type Lane } from "../../search/lane.ts";

/** Per flow on a link, the least distance from one of its starts to the next start or to the hyperperiod's end. */
export class Spacings {
  count = 0;
  valuesNs = new Float64Array(64);
  /** Frames that run into the next one. */
  overlaps = 0;

  measure(lanes: readonly Lane[]): this {
    const total = lanes.reduce((sum, { count }) => sum + count, 0);
    if (total > this.valuesNs.length) this.valuesNs = new Float64Array(2 * total);
    this.count = 0;
    this.overlaps = 0;
    for (const lane of lanes) {
      const { count, startsNs, lengthsNs, periodNs } = lane;
      const { valuesNs, count: first } = this;
      for (let at = 0; at < count; at++) {
        valuesNs[first + at] = (at + 1 < count ? startsNs[at + 1] : startsNs[0] + periodNs) - startsNs[at];
      }
      for (const other of lanes) if (other !== lane && other.count > 0) this.lowerTo(lane, other);
      for (let at = 0; at < count; at++) {
        if (valuesNs[first + at] < lengthsNs[at]) this.overlaps++;
        valuesNs[first + at] = Math.min(valuesNs[first + at], periodNs - startsNs[at]);
      }
      this.count += count;
    }
    return this;
  }

  /** The link's part of the objective; 0 for an unused link. */
  get leastNs(): number {
    let leastNs = this.count > 0 ? Infinity : 0;
    for (let at = 0; at < this.count; at++) leastNs = Math.min(leastNs, this.valuesNs[at]);
    return leastNs;
  }

  /** Frames of two periods come as close as their starts are modulo the periods' gcd. */
  private lowerTo(lane: Lane, other: Lane): void {
    const stepNs = lane.stepNs(other.periodNs);
    const foldedNs = other.startsNs
      .slice(0, other.count)
      .map((ns) => mod(ns, stepNs))
      .sort();
    for (let at = 0; at < lane.count; at++) {
      const phaseNs = mod(lane.startsNs[at], stepNs);
      const next = firstAtLeast(foldedNs, other.count, phaseNs);
      const nextNs = next < other.count ? foldedNs[next] : foldedNs[0] + stepNs;
      this.valuesNs[this.count + at] = Math.min(this.valuesNs[this.count + at], nextNs - phaseNs);
    }
  }
}
