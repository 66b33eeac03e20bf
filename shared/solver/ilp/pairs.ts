import { gcd, mod } from "../../support/arithmetic.ts";
import { constant, type Linear, minus, sum, times } from "./linear.ts";
import type { ModelledCrossing, ModelledFlow, ScheduleModel } from "./schedule-model.ts";

/** A run of links on which two flows keep the same distance and lengths, so one variable orders them on all. */
interface Segment {
  readonly second: ModelledFlow;
  /** The second flow's offset less the first's. */
  readonly lagNs: number;
  readonly firstLengthNs: number;
  readonly secondLengthNs: number;
  /** The crossings themselves where waits move one of them. Such a segment has one link. */
  readonly delayed: readonly [ModelledCrossing, ModelledCrossing] | undefined;
  readonly links: number[];
}

/** The thesis's no-collision constraints, for any periods. `hasSpacings` also records the distances on each link. */
export function separatePairs(model: ScheduleModel, hasSpacings: boolean): void {
  const seenByLink = model.claims.map(() => 0);
  for (const first of model.flows) {
    const segmentsByFlow = new Map<ModelledFlow, Segment[]>();
    for (const { index: link } of first.route.claims.resources) {
      const crossings = model.claims[link];
      const own = crossings[seenByLink[link]++];
      for (const other of crossings.slice(seenByLink[link])) {
        if (hasSpacings && other.owner === first) model.spacings.at(link)?.push(...ownSpacings(model, own, other));
        if (other.owner.flow === first.flow || model.task.twins[first.flow] === other.owner.flow) continue;
        if (!hasSpacings && isSettled(first) && isSettled(other.owner)) continue;
        const segments = segmentsByFlow.get(other.owner) ?? [];
        segmentsByFlow.set(other.owner, segments);
        segmentOf(segments, own, other).links.push(link);
      }
    }
    for (const segment of [...segmentsByFlow.values()].flat()) {
      if (segment.delayed) separateDelayed(model, ...segment.delayed);
      const spacings = segment.delayed ? [] : separate(model, first, segment);
      if (hasSpacings) for (const link of segment.links) model.spacings.at(link)?.push(...spacings);
    }
  }
}

/** Two slots of one redundant flow keep their distance. */
function ownSpacings({ task }: ScheduleModel, one: ModelledCrossing, other: ModelledCrossing): Linear[] {
  const { periodNs } = task.flows[one.owner.flow];
  return [one.offsetNs - other.offsetNs, other.offsetNs - one.offsetNs].map((ns) => constant(mod(ns, periodNs)));
}

function isSettled({ earliestNs, latestNs, isOptional }: ModelledFlow): boolean {
  return earliestNs === latestNs && !isOptional;
}

function segmentOf(segments: Segment[], own: ModelledCrossing, other: ModelledCrossing): Segment {
  const lagNs = other.offsetNs - own.offsetNs;
  const delayed = own.delays || other.delays ? ([own, other] as const) : undefined;
  const known = segments.find(
    (segment) =>
      !delayed &&
      segment.lagNs === lagNs &&
      segment.firstLengthNs === own.lengthNs &&
      segment.secondLengthNs === other.lengthNs,
  );
  if (known) return known;
  segments.push({
    second: other.owner,
    lagNs,
    firstLengthNs: own.lengthNs,
    secondLengthNs: other.lengthNs,
    delayed,
    links: [],
  });
  return segments[segments.length - 1];
}

/**
 * Two flows repeat their distance modulo the gcd of their periods, so with an integer number of laps:
 * `firstLength ≤ distance − laps × gcd ≤ gcd − secondLength`. With one period and no wrap, laps is the thesis's binary.
 * If either flow is left out, both lengths count as zero, and some number of laps always fits.
 *
 * With two values of laps, the lower one switches the row `distance − laps × gcd ≥ firstLength` off by a big M of one gcd.
 * The least M that does so is `firstLength − (leastDistance − mostLaps × gcd)`, which is `gcd − spare` for
 * `spare = leastDistance − fewestLaps × gcd − firstLength`. The other row mirrors this.
 */
function separate({ program, task }: ScheduleModel, first: ModelledFlow, segment: Segment): Linear[] {
  const { second, lagNs, firstLengthNs, secondLengthNs } = segment;
  const stepNs = gcd(task.flows[first.flow].periodNs, task.flows[second.flow].periodNs);
  const distance = sum([minus(second.start, first.start), lagNs]);
  const leastNs = second.earliestNs - first.latestNs + lagNs;
  const mostNs = second.latestNs - first.earliestNs + lagNs;
  const isOptional = first.isOptional || second.isOptional;
  const fewestLaps = Math.floor((leastNs + (isOptional ? 0 : secondLengthNs - 1)) / stepNs);
  const mostLaps = Math.floor((mostNs - (isOptional ? 0 : firstLengthNs)) / stepNs);
  const laps = program.addInteger(fewestLaps, mostLaps, Math.floor(program.startOf(distance) / stepNs));
  const ahead = minus(distance, times(stepNs, laps));
  const behind = minus(constant(stepNs), ahead);
  const areBothUsed = sum([first.isUsed, second.isUsed, -1]);

  const requireRoom = (room: Linear, lengthNs: number, spareNs: number, isOuterLap: Linear): void => {
    if (spareNs >= 0 && mostLaps === fewestLaps) return;
    // Where the windows alone keep the outer lap clear, what they leave spare comes off the big M.
    const isTightened = spareNs > 0 && mostLaps === fewestLaps + 1;
    program.requireAtLeast(isTightened ? minus(room, times(spareNs, isOuterLap)) : room, times(lengthNs, areBothUsed));
  };
  requireRoom(ahead, firstLengthNs, leastNs - fewestLaps * stepNs - firstLengthNs, minus(constant(mostLaps), laps));
  requireRoom(behind, secondLengthNs, (mostLaps + 1) * stepNs - mostNs - secondLengthNs, minus(laps, fewestLaps));
  return [ahead, behind];
}

/** The same where waits move the two, or lengthen them as holds. A wait is shorter than its period, which so serves as big M. */
function separateDelayed({ program, task }: ScheduleModel, first: ModelledCrossing, second: ModelledCrossing): void {
  const periodOf = ({ owner }: ModelledCrossing): number => task.flows[owner.flow].periodNs;
  const beginOf = ({ owner, offsetNs, delays }: ModelledCrossing): Linear =>
    sum([owner.start, offsetNs, delays?.[0] ?? 0]);
  const mostDistanceNs = (from: ModelledCrossing, to: ModelledCrossing): number =>
    to.owner.latestNs + to.offsetNs + (to.owner.delays?.mostNs ?? 0) - from.owner.earliestNs - from.offsetNs;
  const stepNs = gcd(periodOf(first), periodOf(second));
  const distance = minus(beginOf(second), beginOf(first));
  const laps = program.addInteger(
    Math.floor(-mostDistanceNs(second, first) / stepNs),
    Math.floor(mostDistanceNs(first, second) / stepNs),
    Math.floor(program.startOf(distance) / stepNs),
  );
  const ahead = minus(distance, times(stepNs, laps));
  const areBothUsed = sum([first.owner.isUsed, second.owner.isUsed, -1]);
  const requireRoom = (room: Linear, crossing: ModelledCrossing): void => {
    const { lengthNs, delays, owner } = crossing;
    const isHold = delays !== undefined && delays[0] !== delays[1];
    const bigM = isHold ? Math.min(periodOf(crossing), owner.delays?.mostNs ?? 0) : 0;
    program.requireAtLeast(
      room,
      sum([times(lengthNs + bigM, areBothUsed), -bigM, isHold ? minus(delays[1], delays[0]) : 0]),
    );
  };
  requireRoom(ahead, first);
  requireRoom(minus(constant(stepNs), ahead), second);
}
