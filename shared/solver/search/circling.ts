import { lcm } from "../../support/arithmetic.ts";
import type { Lane } from "./lane.ts";

/**
 * Tells a search when it is in vain: some lanes alone have denied every start for as long as they take to repeat.
 * It begins anew at ever longer intervals, so that one frame of a very long period cannot make it wait for that period.
 */
export class Circling {
  private readonly periodNs: number;
  private readonly gridNs: number;
  private leaps = 0;
  private nextBeginning = 1;
  private sinceNs = 0;
  private repeatNs = Infinity;

  constructor(periodNs: number, gridNs: number) {
    this.periodNs = periodNs;
    this.gridNs = gridNs;
  }

  /** Takes note that `lane` denies the starts `[fromNs, toNs)`. */
  isInVain(lane: Lane, fromNs: number, toNs: number): boolean {
    if (++this.leaps === this.nextBeginning) {
      this.nextBeginning *= 2;
      this.sinceNs = fromNs;
      this.repeatNs = this.gridNs;
    }
    this.repeatNs = lcm(this.repeatNs, lane.stepNs(this.periodNs));
    return toNs - this.sinceNs > this.repeatNs;
  }
}
