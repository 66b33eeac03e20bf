// PTP time as the devices have it, and the times of one load.
import { setTimeout } from "node:timers/promises";
import { quote } from "../../support/text.ts";
import { firstStartNs } from "../gates/timebase.ts";
import type { ClockReading, Deadlines } from "./driver.ts";

/** PTP counts TAI, which has been this far ahead of UTC since 2017. */
const TAI_AHEAD_MS = 37_000;
const NS_PER_MS = 1_000_000n;
/** Synchronised clocks agree far better. This allows for a server that keeps its state for a moment. */
const MOST_SKEW_MS = 1000;
/** However far off the switch-over is, no device holds a change for longer without its confirmation. */
const LONGEST_WINDOW_MS = 600_000;

export class PlantClock {
  /** No device tells its time, so this is the computer's. */
  readonly isAssumed: boolean;
  /** Why the devices cannot switch over together, if so. */
  readonly fault: string | undefined;
  /** PTP time less `performance.now()`, at least and at most. */
  private readonly leastAheadMs: number;
  private readonly mostAheadMs: number;

  constructor(told: ReadonlyMap<string, ClockReading>) {
    this.isAssumed = told.size === 0;
    const clocks = [...told].map(([id, { timeNs, atMs, errorMs }]) => {
      const aheadMs = Number(timeNs / NS_PER_MS) - atMs;
      return { id, least: aheadMs - errorMs, most: aheadMs + errorMs };
    });
    const ownMs = Date.now() + TAI_AHEAD_MS - performance.now();
    if (this.isAssumed) clocks.push({ id: "", least: ownMs, most: ownMs });
    const first = clocks.reduce((best, one) => (one.least > best.least ? one : best));
    const last = clocks.reduce((best, one) => (one.most < best.most ? one : best));
    [this.leastAheadMs, this.mostAheadMs] = [Math.min(first.least, last.most), Math.max(first.least, last.most)];
    const skewMs = first.least - last.most;
    this.fault =
      skewMs > MOST_SKEW_MS
        ? `The clock of ${quote(first.id)} is ${(skewMs / 1000).toFixed(1)} s ahead of that of ${quote(last.id)}. ` +
          "Synchronise them by PTP; on Linux, that is CLOCK_TAI."
        : undefined;
  }

  /** No device's clock is further on. */
  nowNs(): bigint {
    return BigInt(Math.ceil(performance.now() + this.mostAheadMs)) * NS_PER_MS;
  }

  /** Until the first device reaches the time. */
  msUntil(timeNs: bigint): number {
    return Number((timeNs - this.nowNs()) / NS_PER_MS);
  }

  /** Until the last has passed it. Ends early on `signal`. */
  async waitFor(timeNs: bigint, signal: AbortSignal | undefined): Promise<void> {
    const untilMs = (): number => this.msUntil(timeNs) + this.mostAheadMs - this.leastAheadMs + 1;
    while (untilMs() > 0 && !signal?.aborted) {
      await setTimeout(Math.min(untilMs(), LONGEST_WINDOW_MS), undefined, { signal }).catch(() => {});
    }
  }

  /** The first multiple of the step after the lead, counted from the base time, and a whole second if that is near. */
  switchTimeNs(baseTimeNs: bigint, stepNs: bigint, leadSeconds: number): bigint {
    const secondNs = 1000n * NS_PER_MS;
    const switchAtNs = this.nowNs() + BigInt(Math.ceil(1000 * leadSeconds)) * NS_PER_MS;
    return firstStartNs({ baseTimeNs, switchAtNs }, Number(secondNs % stepNs === 0n ? secondNs : stepNs));
  }
}

/** Each device is confirmed, or has gone back by its own timer, well before the new lists would start. */
export function deadlinesWithin(ms: number): Deadlines {
  const after = (share: number): number => performance.now() + share * Math.min(ms, LONGEST_WINDOW_MS);
  return { loadByMs: after(0.5), confirmByMs: after(0.7), revertAtMs: after(0.75) };
}
