import { InputError } from "../model/errors.ts";
import { LIMITS } from "../model/limits.ts";
import { lcm, roundUp } from "../support/arithmetic.ts";
import type { Random } from "../support/random.ts";
import { formatNs } from "../support/text.ts";
import { FRAME_NS, latencyNs, linkKey, Timetable } from "./timetable.ts";
import { type Host, shortestPath } from "./topology.ts";

/** Filling up tries every pair of hosts with every period. */
const MOST_CANDIDATES = 2_000_000;
const TRIES_PER_FLOW = 100;

export interface Source {
  readonly hosts: readonly Host[];
  readonly periodFactors: readonly number[];
  readonly random: Random;
}

interface Demand {
  readonly path: readonly number[];
  readonly periodFactor: number;
}

export interface PlacedFlow extends Demand {
  readonly startNs: number;
}

export interface FlowSet {
  readonly cycleNs: number;
  readonly flows: PlacedFlow[];
}

/** Places up to `count` flows: between segments until no further one fits, then within segments. Shuffles them. */
export function filledSet(source: Source, count: number, cycleNs: number): FlowSet {
  const { hosts, periodFactors, random } = source;
  const mostFlows = Math.min(count, (hosts.length * cycleNs * Math.max(...periodFactors)) / FRAME_NS);
  if (mostFlows > LIMITS.flows || hosts.length ** 2 * periodFactors.length > MOST_CANDIDATES) {
    throw new InputError({
      fault: `${hosts.length} hosts with a cycle of ${formatNs(cycleNs)} are too much to fill up with flows`,
      fix: "Give a number of flows and a load, such as 0.5, in place of a cycle.",
    });
  }
  const timetable = emptyTimetable(source, cycleNs);
  const flows: PlacedFlow[] = [];
  for (const crossesSegments of [true, false]) {
    const candidates = hosts.flatMap((from) =>
      hosts
        .filter((to) => to !== from && (to.segment !== from.segment) === crossesSegments)
        .flatMap((to) => periodFactors.map((periodFactor) => ({ from, to, periodFactor }))),
    );
    while (candidates.length > 0 && flows.length < count) {
      const index = random.below(candidates.length);
      const { from, to, periodFactor } = candidates[index];
      const path = shortestPath(from, to);
      const startNs = timetable.book(path, periodFactor * cycleNs);
      if (startNs === undefined) {
        candidates[index] = candidates[candidates.length - 1];
        candidates.pop();
      } else flows.push({ path, periodFactor, startNs });
    }
  }
  return { cycleNs, flows: random.shuffle(flows) };
}

/** Draws flows between segments, and takes the cycle at which they fill the busiest link to `load`. */
export function loadedSet(source: Source, count: number, load: number): FlowSet {
  const demands = Array.from({ length: count }, () => drawDemand(source, true));
  // The hardest first: each flow that finds no start is replaced by a random one, which tends to be shorter.
  demands.sort((a, b) => a.periodFactor - b.periodFactor || b.path.length - a.path.length);
  const busyNs = busiestLinkNs(demands);
  const longestNs = demands.reduce((most, { path }) => Math.max(most, latencyNs(path)), 0);
  const cycleNs = roundUp(Math.max(busyNs / load, busyNs + longestNs), 1000);
  const timetable = emptyTimetable(source, cycleNs);
  const flows = demands.map((first): PlacedFlow => {
    for (let tries = 0; tries < TRIES_PER_FLOW; tries++) {
      const { path, periodFactor } = tries === 0 ? first : drawDemand(source, tries < TRIES_PER_FLOW / 2);
      const startNs = timetable.book(path, periodFactor * cycleNs);
      if (startNs !== undefined) return { path, periodFactor, startNs };
    }
    throw new InputError({ fault: `no schedule was found for a load of ${load}`, fix: "Ask for a lower load." });
  });
  return { cycleNs, flows: source.random.shuffle(flows) };
}

/** The time per cycle that the busiest link spends sending. */
export function busiestLinkNs(demands: readonly Demand[]): number {
  const busyNs = new Map<number, number>();
  let mostNs = 0;
  for (const { path, periodFactor } of demands) {
    for (let hop = 0; hop < path.length - 1; hop++) {
      const key = linkKey(path, hop);
      const sumNs = (busyNs.get(key) ?? 0) + FRAME_NS / periodFactor;
      busyNs.set(key, sumNs);
      mostNs = Math.max(mostNs, sumNs);
    }
  }
  return mostNs;
}

function drawDemand({ hosts, periodFactors, random }: Source, crossesSegments: boolean): Demand {
  // Hosts are listed segment by segment, so the two ends tell whether there are several.
  const mustCross = crossesSegments && hosts[0].segment !== hosts[hosts.length - 1].segment;
  const from = random.pick(hosts);
  let to = from;
  while (to === from || (mustCross && to.segment === from.segment)) to = random.pick(hosts);
  return { path: shortestPath(from, to), periodFactor: random.pick(periodFactors) };
}

function emptyTimetable({ periodFactors, random }: Source, cycleNs: number): Timetable {
  const cycles = periodFactors.reduce(lcm);
  if (cycles > 1024 || cycles * cycleNs > LIMITS.timeNs) {
    throw new InputError({
      fault: `the flows repeat only after ${cycles} × ${formatNs(cycleNs)}, which is too long`,
      fix: "Choose period factors that divide one another, such as 1, 2 and 4, or a shorter cycle or higher load.",
    });
  }
  return new Timetable(cycles * cycleNs, random);
}
