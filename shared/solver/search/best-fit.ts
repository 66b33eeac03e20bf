import type { Link } from "../../model/network.ts";
import type { Route } from "../../model/route.ts";
import { gcd, roundDown, roundUp } from "../../support/arithmetic.ts";
import { canFold, FoldedGaps, findGaps, type Gaps, lossNs } from "./gaps.ts";
import type { Lane } from "./lane.ts";
import type { Task } from "./task.ts";
import type { Timetable } from "./timetable.ts";

const FIT = {
  /** Of every gap, this share of the link's mean frame is taken to stay unused. */
  scrapShare: 0.4,
  /** A link weighs its load to this power. The least load makes frames stack up on an empty link too. */
  loadPower: 3,
  leastLoad: 0.05,
  /** Without wrap, fast flows cannot use the ends of their period: about this many times the flow's own way to and from a link. */
  travelFactor: 1.5,
  /** Frames that cannot wait need the same time free on link after link. Leaning to early phases keeps it in line. */
  earlyLeaning: 0.01,
  mostFolds: 4,
  /** Work is bounded by these, whatever the periods: the frames that one search meets, and the short periods that it spans. */
  mostFrames: 4000,
  mostLaps: 16,
} as const;

export interface Fit {
  readonly route: Route;
  readonly startNs: number;
  readonly cost: number;
}

/** One slot of a route. Times are starts of the flow, as if it had not waited before this slot. */
export interface SlotView {
  readonly offsetNs: number;
  /** With the margin. */
  readonly lengthNs: number;
  /** Those that are long enough. */
  readonly gaps: Gaps;
  readonly folds: readonly FoldedGaps[];
  readonly weight: number;
  readonly scrapNs: number;
}

/**
 * Finds the free start that harms later flows least. A slot costs the usable time that it takes from its own period and,
 * modulo each, from the shorter ones, the more so the fuller its link. So frames touch, and slow flows stack up in one
 * phase and leave the others to fast ones.
 */
export class BestFit {
  readonly task: Task;
  readonly timetable: Timetable;
  private readonly loads: ArrayLike<number>;
  private readonly periodsNs: number[];
  private readonly foldsByPeriod = new Map<number, number[]>();

  /** `loads` is each link's share of time that is asked for. */
  constructor(task: Task, timetable: Timetable, loads: ArrayLike<number>) {
    this.task = task;
    this.timetable = timetable;
    this.loads = loads;
    this.periodsNs = [...new Set(timetable.periodsNs)].sort((a, b) => a - b);
  }

  /** Whether there are periods or devices to keep room for, and few enough frames on the route to look at them all. */
  suits({ links }: Route): boolean {
    const framesOn = ({ index }: Link): number =>
      this.timetable.lanes[index].reduce((sum, { count }) => sum + count, 0);
    const isWanted = this.periodsNs.length > 1 || this.task.portRules !== undefined;
    return isWanted && links.reduce((sum, link) => sum + framesOn(link), 0) <= FIT.mostFrames;
  }

  /** The shorter periods that a flow of this one can shut out, each as the two meet: by their common divisor. */
  private foldsNs(periodNs: number): readonly number[] {
    let foldsNs = this.foldsByPeriod.get(periodNs);
    if (!foldsNs) {
      const divisorsNs = this.periodsNs.filter((ns) => ns < periodNs).map((ns) => gcd(ns, periodNs));
      foldsNs = [...new Set(divisorsNs)].slice(0, FIT.mostFolds);
      this.foldsByPeriod.set(periodNs, foldsNs);
    }
    return foldsNs;
  }

  /** The best free start of an unplaced flow in `[fromNs, toNs]`, on a route that stays as it is. */
  find(flow: number, route: Route, fromNs: number, toNs: number): Fit | undefined {
    const [best] = this.ranked(flow, route, fromNs, toNs);
    return best;
  }

  /** The free starts that are worth a try, the best first. The timetable must be the same whenever the next is asked for. */
  *ranked(flow: number, route: Route, fromNs: number, toNs: number): Generator<Fit, void> {
    const { timetable } = this;
    const firstNs = timetable.firstFreeNs(flow, route, fromNs, toNs);
    if (firstNs < 0) return;
    const lastNs = Math.min(
      toNs,
      firstNs + roundDown(FIT.mostFrames / timetable.density(flow, route), timetable.gridNs),
    );
    const slots = this.view(flow, route, firstNs, lastNs);
    const startsNs = this.anchorsNs(slots, firstNs, lastNs, true);
    const costs = new Float64Array(startsNs.length);
    // Where a start is not free on one link, the others need not work out its cost.
    for (const slot of slots) addSlotCosts(slot, startsNs, costs, 0);
    for (const slot of slots) addSlotCosts(slot, startsNs, costs, slot.weight);
    if (this.task.network.waitQueues === 0) {
      const leaning = FIT.earlyLeaning * slots.reduce((sum, { weight }) => sum + weight, 0);
      for (let at = 0; at < costs.length; at++) costs[at] += leaning * (startsNs[at] % this.periodsNs[0]);
    }
    const hasHolds = route.claims.resources.length > route.links.length;
    const isFree = (startNs: number): boolean =>
      startNs % timetable.gridNs === 0 && (!hasHolds || timetable.firstFreeNs(flow, route, startNs, startNs) >= 0);
    for (;;) {
      let [best, cost] = [-1, Infinity];
      for (let at = 0; at < costs.length; at++)
        if (costs[at] < cost && isFree(startsNs[at])) [best, cost] = [at, costs[at]];
      if (best < 0) return;
      costs[best] = Infinity;
      yield { route, startNs: startsNs[best], cost };
    }
  }

  /** The route's slots, as the unplaced flow meets them at the starts `[firstNs, lastNs]`. */
  view(flow: number, { links, offsetsNs, lengthsNs, latencyNs }: Route, firstNs: number, lastNs: number): SlotView[] {
    const { timetable } = this;
    const periodNs = timetable.periodsNs[flow];
    return links.map(({ index }, slot) => {
      const offsetNs = offsetsNs[slot];
      const lengthNs = lengthsNs[slot] + timetable.marginNs;
      const foldsNs = this.foldsNs(periodNs).filter((ns) => ns > lengthNs && canFold(timetable, index, ns));
      const unusedNs = (foldNs: number, travelNs: number): number =>
        this.task.network.wrap ? 0 : Math.round(Math.min(foldNs / 4, FIT.travelFactor * Math.max(0, travelNs)));
      const fold = (foldNs: number): FoldedGaps =>
        new FoldedGaps(
          timetable,
          index,
          foldNs,
          unusedNs(foldNs, offsetNs),
          foldNs - unusedNs(foldNs, latencyNs - offsetNs - lengthNs),
        );
      return {
        offsetNs,
        lengthNs,
        gaps: findGaps(timetable, index, periodNs, firstNs + offsetNs, lastNs + offsetNs + lengthNs, lengthNs),
        folds: foldsNs.map(fold),
        weight: Math.min(1, this.loads[index] + FIT.leastLoad) ** FIT.loadPower,
        scrapNs: FIT.scrapShare * meanLengthNs(timetable.lanes[index], lengthNs),
      };
    });
  }

  /** The starts, in order, at which a slot touches another frame; with `seeksPhases`, also in another lap of a shorter period. */
  anchorsNs(slots: readonly SlotView[], firstNs: number, lastNs: number, seeksPhases: boolean): Float64Array {
    const { gridNs } = this.timetable;
    const anchorsNs = [firstNs, lastNs];
    const add = (ns: number): void => {
      if (ns > firstNs && ns < lastNs) anchorsNs.push(ns);
    };
    for (const { offsetNs, lengthNs, gaps, folds } of slots) {
      for (const ns of gaps.fromsNs) add(roundUp(ns - offsetNs, gridNs));
      for (const ns of gaps.tosNs) add(roundDown(ns - offsetNs - lengthNs, gridNs));
      if (!seeksPhases || folds.length === 0) continue;
      const [{ periodNs, fromsNs, tosNs }] = folds;
      const firstLapNs = roundDown(firstNs + offsetNs, periodNs) - offsetNs;
      for (let lapNs = firstLapNs; lapNs < Math.min(lastNs, firstLapNs + FIT.mostLaps * periodNs); lapNs += periodNs) {
        for (const ns of tosNs) add(roundUp(lapNs + ns, gridNs));
        for (const ns of fromsNs) add(roundDown(lapNs + ns - lengthNs, gridNs));
      }
    }
    return Float64Array.from(anchorsNs)
      .sort()
      .filter((ns, at, all) => at === 0 || ns !== all[at - 1]);
  }
}

function meanLengthNs(lanes: readonly Lane[], ownNs: number): number {
  let totalNs = ownNs;
  for (const { count, lengthsNs } of lanes) for (let at = 0; at < count; at++) totalNs += lengthsNs[at];
  return totalNs / lanes.reduce((sum, { count }) => sum + count, 1);
}

/** Adds the slot's cost, times `weight`, at each of the sorted starts. It is infinite where the link is not free. */
export function addSlotCosts(slot: SlotView, startsNs: Float64Array, costs: Float64Array, weight: number): void {
  const { offsetNs, lengthNs, gaps, folds, scrapNs } = slot;
  const { fromsNs, tosNs } = gaps;
  for (let at = 0, gap = 0; at < startsNs.length; at++) {
    if (costs[at] === Infinity) continue;
    const beginNs = startsNs[at] + offsetNs;
    while (tosNs[gap] < beginNs + lengthNs) gap++;
    if (fromsNs[gap] > beginNs) costs[at] = Infinity;
    else if (weight > 0) {
      let costNs = lossNs(fromsNs[gap], tosNs[gap], beginNs, beginNs + lengthNs, scrapNs);
      for (const fold of folds) costNs += fold.lossNs(beginNs, lengthNs, scrapNs);
      costs[at] += weight * costNs;
    }
  }
}
