import type { Link } from "../../model/network.ts";
import { type Route, timeCourse } from "../../model/route.ts";
import { parentOf } from "../../model/timing.ts";
import { isUsable } from "../routing/obstruction.ts";
import { WAIT_NS_PER_USABLE_NS } from "../tuning.ts";
import { addSlotCosts, type BestFit, type Fit, type SlotView } from "./best-fit.ts";
import { findGaps } from "./gaps.ts";
import { queuesOf } from "./task.ts";
import type { Workspace } from "./workspace.ts";

/**
 * The best start, queue and waits of an unplaced flow on the tree of `route`, which does not wait. It is a shortest path
 * over hops and times, found in one sweep per hop from the listeners back to the talker. The times tried are those at
 * which some hop touches another frame, so it may miss a place that there is.
 */
export function findFitWithWaits(
  workspace: Workspace,
  bestFit: BestFit,
  flow: number,
  route: Route,
  mayWaitOn = (link: Link): boolean => workspace.ports?.mayHold(link, flow) ?? true,
): Fit | undefined {
  const { network, flows } = workspace.task;
  const { periodNs, definition } = flows[flow];
  const lastArrivalNs = Math.min(definition.deadlineNs ?? Infinity, network.wrap ? Infinity : periodNs);
  const endNs = Math.min(route.latestNs + periodNs, lastArrivalNs);
  const [firstNs, lastNs] = workspace.narrow(flow, route, route.earliestNs, endNs);
  if (firstNs > route.latestNs) return undefined;
  const slots = bestFit.view(flow, route, firstNs, lastNs);
  // The last time at which each hop is on time.
  const limitsNs = route.links.map((link, hop) =>
    flows[flow].destinations.includes(link.to)
      ? lastArrivalNs - route.offsetsNs[hop] - route.lengthsNs[hop] - link.propagationNs
      : Infinity,
  );
  const isOpen = ({ gaps: { fromsNs, tosNs }, offsetNs, lengthNs }: SlotView): boolean =>
    fromsNs.some((ns, gap) => ns <= lastNs + offsetNs && tosNs[gap] >= firstNs + offsetNs + lengthNs);
  if (!slots.every(isOpen)) return undefined;
  const ownNs = [route.latestNs, ...limitsNs].filter((ns) => firstNs < ns && ns < lastNs);
  const timesNs = Float64Array.from([...bestFit.anchorsNs(slots, firstNs, lastNs, false), ...ownNs]).sort();
  const mayHold = route.links.map((link) => link.from !== flows[flow].source && mayWaitOn(link));
  if (workspace.ports && !mayHold.includes(true)) return undefined;
  const sweep = new Sweep(bestFit, flow, route, slots, timesNs, limitsNs, mayHold);
  // The best fit may wait longer than the flow's latency allows, where the shortest wait does not.
  if (!bestFit.suits(route)) return sweep.best(0);
  return sweep.best(WAIT_NS_PER_USABLE_NS) ?? (definition.maxLatencyNs === undefined ? undefined : sweep.best(0));
}

class Sweep {
  private readonly bestFit: BestFit;
  private readonly flow: number;
  private readonly route: Route;
  private readonly slots: readonly SlotView[];
  /** Times on every hop are given as the start that would bring the flow there without a wait. */
  private readonly timesNs: Float64Array;
  private readonly limitsNs: readonly number[];
  /** By hop. */
  private readonly mayHold: readonly boolean[];
  private readonly parents: readonly number[];

  constructor(
    bestFit: BestFit,
    flow: number,
    route: Route,
    slots: readonly SlotView[],
    timesNs: Float64Array,
    limitsNs: readonly number[],
    mayHold: readonly boolean[],
  ) {
    this.bestFit = bestFit;
    this.flow = flow;
    this.route = route;
    this.slots = slots;
    this.timesNs = timesNs;
    this.limitsNs = limitsNs;
    this.mayHold = mayHold;
    this.parents = route.links.map((_, hop) => parentOf(route.links, hop));
  }

  /** Over all queues. `fitWeight` 0 minds the waits alone. */
  best(fitWeight: number): Fit | undefined {
    const { timesNs, bestFit } = this;
    const { network, flows } = bestFit.task;
    const slotCosts = this.slots.map((slot, hop) => {
      const costs = timesNs.map((ns) => (ns > this.limitsNs[hop] ? Infinity : 0));
      addSlotCosts(slot, timesNs, costs, fitWeight * slot.weight);
      return costs;
    });
    // No queue does better than one that is never held.
    const leastCost = this.inQueue(undefined, slotCosts)?.cost;
    let best: Fit | undefined;
    for (const queue of queuesOf(bestFit.task, this.flow)) {
      if (best?.cost === leastCost) break;
      const found = queue > 0 && this.inQueue(queue, slotCosts);
      if (!found || found.cost >= (best?.cost ?? Infinity)) continue;
      const route = timeCourse(network, flows[this.flow], { trees: [this.route.links], queue, waitsNs: found.waitsNs });
      if (isUsable(network, flows[this.flow], route)) best = { route, startNs: found.startNs, cost: found.cost };
    }
    return best;
  }

  private inQueue(
    queue: number | undefined,
    slotCosts: readonly Float64Array[],
  ): (Omit<Fit, "route"> & { waitsNs: number[] }) | undefined {
    const { timesNs, parents, route } = this;
    const { gridNs } = this.bestFit.timetable;
    const totals = slotCosts.map((costs) => costs.slice());
    const startCosts = timesNs.map((ns) => (ns > route.latestNs || ns % gridNs !== 0 ? Infinity : 0));
    const departures: Int32Array[] = [];
    for (let hop = parents.length - 1; hop >= 0; hop--) {
      departures[hop] = this.chooseDepartures(
        hop,
        queue,
        totals[hop],
        parents[hop] < 0 ? startCosts : totals[parents[hop]],
      );
    }
    let first = 0;
    for (let at = 1; at < timesNs.length; at++) if (startCosts[at] < startCosts[first]) first = at;
    if (startCosts[first] === Infinity) return undefined;
    const chosen: number[] = [];
    const waitsNs = parents.map((parent, hop) => {
      const ready = parent < 0 ? first : chosen[parent];
      chosen[hop] = departures[hop][ready];
      return timesNs[chosen[hop]] - timesNs[ready];
    });
    return { startNs: timesNs[first], waitsNs, cost: startCosts[first] };
  }

  /** For each time at which the flow is ready for a hop, picks its cheapest departure, and adds the cost to `into`. */
  private chooseDepartures(
    hop: number,
    queue: number | undefined,
    totals: Float64Array,
    into: Float64Array,
  ): Int32Array {
    const { timesNs, route } = this;
    const { timetable } = this.bestFit;
    const { offsetNs, lengthNs } = this.slots[hop];
    const periodNs = timetable.periodsNs[this.flow];
    const leadNs = route.queuedNs?.[hop] ?? 0;
    const resource = queue === undefined ? undefined : route.links[hop].queues[queue];
    const untilNs = timesNs[timesNs.length - 1] + offsetNs + lengthNs;
    const { fromsNs, tosNs } = resource
      ? findGaps(timetable, resource.index, periodNs, timesNs[0] + offsetNs - leadNs, untilNs, leadNs + lengthNs)
      : { fromsNs: [-Infinity], tosNs: [Infinity] };
    const mostWaitNs = this.mayHold[hop] ? periodNs - leadNs - lengthNs : 0;
    const costFrom = (ready: number, at: number): number => totals[at] + timesNs[at] - timesNs[ready];
    const departures = new Int32Array(timesNs.length);
    // The departures in reach that no later one beats, so the first is the cheapest.
    const candidates = new Int32Array(timesNs.length);
    for (let ready = 0, gap = 0, next = 0, head = 0, tail = 0; ready < timesNs.length; ready++) {
      if (into[ready] === Infinity) continue;
      const holdFromNs = timesNs[ready] + offsetNs - leadNs;
      while (tosNs[gap] <= holdFromNs) gap++;
      if (fromsNs[gap] > holdFromNs) {
        into[ready] = Infinity;
        continue;
      }
      const lastNs = Math.min(timesNs[ready] + mostWaitNs, tosNs[gap] - offsetNs - lengthNs);
      for (; next < timesNs.length && timesNs[next] <= lastNs; next++) {
        if (totals[next] === Infinity) continue;
        while (tail > head && costFrom(ready, candidates[tail - 1]) > costFrom(ready, next)) tail--;
        candidates[tail++] = next;
      }
      while (head < tail && candidates[head] < ready) head++;
      departures[ready] = candidates[head];
      into[ready] += head < tail ? costFrom(ready, candidates[head]) : Infinity;
    }
    return departures;
  }
}
