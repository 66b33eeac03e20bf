import { lcm } from "../../support/arithmetic.ts";
import type { Lane } from "./lane.ts";

/**
 * Ends a search for a free start early: once some lanes have denied every start for as long as their pattern takes to
 * repeat, no later start is free. It starts again at doubling intervals, so that one frame of a very long period does not
 * make it run for that period.
 */
export class RepeatDetector {
  private readonly periodNs: number;
  private readonly gridNs: number;
  private leaps = 0;
  private nextRestart = 1;
  private sinceNs = 0;
  private repeatNs = Infinity;

  constructor(periodNs: number, gridNs: number) {
    this.periodNs = periodNs;
    this.gridNs = gridNs;
  }

  /** Records that `lane` denies the starts `[fromNs, toNs)`. True once no later start can be free. */
  deniesAllStarts(lane: Lane, fromNs: number, toNs: number): boolean {
    if (++this.leaps === this.nextRestart) {
      this.nextRestart *= 2;
      this.sinceNs = fromNs;
      this.repeatNs = this.gridNs;
    }
    this.repeatNs = lcm(this.repeatNs, lane.stepNs(this.periodNs));
    return toNs - this.sinceNs > this.repeatNs;
  }
}
