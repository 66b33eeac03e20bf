import type { Flow } from "../../model/flow.ts";
import type { Network } from "../../model/network.ts";
import type { Route } from "../../model/route.ts";
import { parentOf } from "../../model/timing.ts";
import { roundDown } from "../../support/arithmetic.ts";
import { constant, type Linear, minus, sum } from "./linear.ts";
import type { Program } from "./program.ts";

/** How much later than without waits a flow is on each hop. */
export interface Delays {
  readonly byHop: readonly Linear[];
  /** The same for the hop before each: when the flow is ready for it. */
  readonly beforeHop: readonly Linear[];
  readonly mostNs: number;
}

/** From the flow's start to its arrival over each hop that ends at a listener, and undefined for the others. */
export function arrivalsNs({ destinations }: Flow, { links, offsetsNs, lengthsNs }: Route): (number | undefined)[] {
  return links.map((link, hop) =>
    destinations.includes(link.to) ? offsetsNs[hop] + lengthsNs[hop] + link.propagationNs : undefined,
  );
}

/** Adds a flow's waits on `route`, which has none, with its limits. `waitsNs` are their start values. */
export function addDelays(
  program: Program,
  { wrap, marginNs }: Network,
  flow: Flow,
  route: Route,
  start: Linear,
  waitsNs: readonly number[] | undefined,
): Delays {
  const { periodNs, definition } = flow;
  const { maxLatencyNs = Infinity, deadlineNs = Infinity } = definition;
  const lastArrivalNs = Math.min(deadlineNs, wrap ? Infinity : periodNs);
  const arrivals = arrivalsNs(flow, route);
  const soonestNs = arrivals.reduce<number>((least, ns) => Math.min(least, ns ?? Infinity), Infinity);
  const spareNs = Math.min(lastArrivalNs - route.earliestNs, maxLatencyNs) - soonestNs;
  const mostNs = roundDown(Math.min(spareNs, route.links.length * periodNs), program.unitNs);
  const byHop: Linear[] = [];
  const beforeHop = route.links.map((_, hop) => {
    const parent = parentOf(route.links, hop);
    const before = parent < 0 ? constant(0) : byHop[parent];
    const delay = parent < 0 ? before : program.addTime(0, mostNs, program.startOf(before) + (waitsNs?.[hop] ?? 0));
    byHop.push(delay);
    program.requireAtLeast(delay, before);
    // A hold must end before the flow's next one begins.
    const longestWaitNs = periodNs - (route.queuedNs?.[hop] ?? 0) - route.lengthsNs[hop] - marginNs;
    if (longestWaitNs < mostNs) program.requireAtLeast(constant(longestWaitNs), minus(delay, before));
    const arrivalNs = arrivals[hop];
    if (arrivalNs !== undefined && maxLatencyNs < Infinity)
      program.requireAtLeast(constant(maxLatencyNs - arrivalNs), delay);
    if (arrivalNs !== undefined && lastArrivalNs < Infinity)
      program.requireAtLeast(constant(lastArrivalNs - arrivalNs), sum([start, delay]));
    return before;
  });
  return { byHop, beforeHop, mostNs };
}
