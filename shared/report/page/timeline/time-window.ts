import { clamp } from "../clamp.ts";

const SHORTEST_SPAN_NS = 20;

/** The stretch of time in sight. It stays within `[0, limitNs]`. */
export class TimeWindow {
  readonly limitNs: number;
  readonly fromNs: number;
  readonly spanNs: number;

  constructor(limitNs: number, fromNs = 0, spanNs = limitNs) {
    this.limitNs = limitNs;
    this.spanNs = Math.min(limitNs, Math.max(SHORTEST_SPAN_NS, spanNs));
    this.fromNs = clamp(fromNs, 0, limitNs - this.spanNs);
  }

  get toNs(): number {
    return this.fromNs + this.spanNs;
  }

  /** 0 at the left edge, 1 at the right. */
  shareOf(timeNs: number): number {
    return (timeNs - this.fromNs) / this.spanNs;
  }

  timeAt(share: number): number {
    return this.fromNs + share * this.spanNs;
  }

  panned(share: number): TimeWindow {
    return new TimeWindow(this.limitNs, this.timeAt(share), this.spanNs);
  }

  /** The time at `share` stays where it is. */
  zoomed(factor: number, share: number): TimeWindow {
    const { spanNs } = new TimeWindow(this.limitNs, 0, this.spanNs / factor);
    return new TimeWindow(this.limitNs, this.timeAt(share) - share * spanNs, spanNs);
  }

  /** Round times, at most `most` steps apart from edge to edge, with labels in one unit. */
  ticks(most: number): { timeNs: number; label: string }[] {
    const roughNs = Math.max(1, this.spanNs / Math.max(1, most));
    const decade = 10 ** Math.floor(Math.log10(roughNs));
    const stepNs = decade * ([1, 2, 5].find((factor) => factor * decade >= roughNs) ?? 10);
    const power = clamp(Math.floor(Math.log10(this.toNs) / 3), 0, 3);
    const unit = ["ns", "µs", "ms", "s"][power];
    const decimals = Math.max(0, 3 * power - Math.floor(Math.log10(stepNs)));
    const ticks = [];
    for (let timeNs = Math.ceil(this.fromNs / stepNs) * stepNs; timeNs <= this.toNs; timeNs += stepNs) {
      ticks.push({ timeNs, label: timeNs === 0 ? "0" : `${(timeNs / 1000 ** power).toFixed(decimals)} ${unit}` });
    }
    return ticks;
  }
}
