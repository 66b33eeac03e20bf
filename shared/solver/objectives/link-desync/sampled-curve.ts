import type { Random } from "../../../support/random.ts";
import { NEGLIGIBLE_TEMPERATURES } from "../../tuning.ts";

/** Far above any sum of spacings, which no weight multiplies. It is finite, so that steps can be summed. */
export const FORBIDDEN = 1e13;
export const MOST_SAMPLES = 512;

/**
 * A cost at evenly spaced starts. It misses what lies between them, but takes the hundreds of peaks of one move
 * several times faster than an exact `CostCurve`.
 */
export class SampledCurve {
  /** The result of `draw`. */
  drawnNs = 0;
  drawnCost = 0;
  fromNs = 0;
  toNs = 0;
  private stepNs = 1;
  private count = 0;
  private costAtFrom = 0;
  private slopeAtFrom = 0;
  private readonly jumps = new Float64Array(MOST_SAMPLES + 2);
  private readonly bends = new Float64Array(MOST_SAMPLES + 2);
  private readonly costs = new Float64Array(MOST_SAMPLES + 2);

  reset(fromNs: number, toNs: number, stepNs: number): void {
    this.fromNs = fromNs;
    this.toNs = toNs;
    this.stepNs = stepNs;
    this.count = Math.floor((toNs - fromNs) / stepNs) + 1;
    this.costAtFrom = 0;
    this.slopeAtFrom = 0;
    this.jumps.fill(0, 0, this.count + 1);
    this.bends.fill(0, 0, this.count + 1);
  }

  /** Adds `cost` to every start strictly between the two. */
  addStep(afterNs: number, beforeNs: number, cost: number): void {
    const first = Math.max(0, Math.floor((afterNs - this.fromNs) / this.stepNs) + 1);
    const end = Math.min(this.count, Math.ceil((beforeNs - this.fromNs) / this.stepNs));
    if (first >= end) return;
    this.jumps[first | 0] += cost;
    this.jumps[end | 0] -= cost;
  }

  /** Adds a cost that grows by `slope` per nanosecond past `atNs`. */
  addRamp(atNs: number, slope: number): void {
    const at = (atNs - this.fromNs) / this.stepNs;
    if (at >= this.count) return;
    if (at < 0) {
      this.costAtFrom -= slope * at;
      this.slopeAtFrom += slope;
      return;
    }
    // Shared between two samples in this way, the ramp is exact at every sample.
    const sample = at | 0;
    const late = slope * (at - sample);
    this.bends[sample] += slope - late;
    this.bends[sample + 1] += late;
  }

  /** Draws a start, the cheaper the likelier. False if all are forbidden. */
  draw(random: Random, temperature: number): boolean {
    const { costs, jumps, bends, count, stepNs } = this;
    let least = Infinity;
    for (let at = 0, steps = 0, ramps = this.costAtFrom, slope = this.slopeAtFrom; at < count; at++) {
      steps += jumps[at];
      costs[at] = steps + ramps * stepNs;
      if (costs[at] < least) least = costs[at];
      slope += bends[at];
      ramps += slope;
    }
    if (least >= FORBIDDEN / 2) return false;
    for (let at = 0, total = 0; at < count; at++) {
      if (costs[at] > least + NEGLIGIBLE_TEMPERATURES * temperature) continue;
      const weight = Math.exp((least - costs[at]) / temperature);
      total += weight;
      if (random.next() * total >= weight) continue;
      this.drawnNs = this.fromNs + at * stepNs;
      this.drawnCost = costs[at];
    }
    return true;
  }
}
