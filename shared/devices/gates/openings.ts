import { countBelow, mod } from "../../support/arithmetic.ts";
import type { GateEntry } from "./entries.ts";

export type Opening = readonly [fromNs: number, toNs: number];

/** The times of one cycle in which any of `gates` is open, in order. The cycle's end cuts an opening in two. */
export function openTimes(entries: readonly GateEntry[], gates: number): [fromNs: number, toNs: number][] {
  const times: [number, number][] = [];
  let endNs = 0;
  for (const { states, intervalNs } of entries) {
    const startNs = endNs;
    endNs += intervalNs;
    if (!(states & gates)) continue;
    const last = times.at(-1);
    if (last?.[1] === startNs) last[1] = endNs;
    else times.push([startNs, endNs]);
  }
  return times;
}

/** When any of some gates is open, in a list that repeats for ever in both directions. */
export class Openings {
  /** Those that begin in the first cycle. The last may run on into the next. */
  readonly inCycle: readonly Opening[];
  private readonly cycleNs: number;
  private readonly startsNs: number[];
  private readonly isConstant: boolean;

  constructor(entries: readonly GateEntry[], gates: number) {
    this.cycleNs = entries.reduce((sum, { intervalNs }) => sum + intervalNs, 0);
    const times = openTimes(entries, gates);
    const last = times.at(-1);
    const runsOn = last?.[1] === this.cycleNs && times[0][0] === 0;
    this.isConstant = !last || (runsOn && times.length === 1);
    if (runsOn && !this.isConstant) last[1] += times.splice(0, 1)[0][1];
    this.inCycle = times;
    this.startsNs = times.map(([fromNs]) => fromNs);
  }

  /** The last that begins before `timeNs`. */
  before(timeNs: number): Opening {
    if (this.isConstant) return [-Infinity, this.inCycle.length > 0 ? Infinity : -Infinity];
    return this.at(this.indexBefore(timeNs));
  }

  isOpenThrough(fromNs: number, toNs: number): boolean {
    return this.before(fromNs + 1)[1] >= toNs;
  }

  isShutThrough(fromNs: number, toNs: number): boolean {
    return toNs <= fromNs || this.before(toNs)[1] <= fromNs;
  }

  /** The first time from `timeNs` after which it stays open for `lengthNs`. Infinite if there is none. */
  firstFit(timeNs: number, lengthNs: number): number {
    if (this.isConstant) return this.inCycle.length > 0 ? timeNs : Infinity;
    const first = this.indexBefore(timeNs + 1);
    for (let index = first; index <= first + this.inCycle.length; index++) {
      const [fromNs, toNs] = this.at(index);
      if (Math.max(fromNs, timeNs) + lengthNs <= toNs) return Math.max(fromNs, timeNs);
    }
    return Infinity;
  }

  private indexBefore(timeNs: number): number {
    const cycles = Math.floor(timeNs / this.cycleNs);
    return cycles * this.inCycle.length + countBelow(this.startsNs, timeNs - cycles * this.cycleNs) - 1;
  }

  private at(index: number): Opening {
    const shiftNs = Math.floor(index / this.inCycle.length) * this.cycleNs;
    const [fromNs, toNs] = this.inCycle[mod(index, this.inCycle.length)];
    return [fromNs + shiftNs, toNs + shiftNs];
  }
}
