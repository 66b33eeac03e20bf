import { type Copy, copiesOf } from "../../model/copies.ts";
import { InputError } from "../../model/errors.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import { frameNs } from "../../model/timing.ts";
import { gcd, mod } from "../../support/arithmetic.ts";
import type { DeployedSchedule } from "./deployed.ts";
import { attempt, portLimits } from "./limits.ts";

/** A flow's frames on one link, once per period. */
export interface Transmission {
  readonly flow: Flow;
  readonly priority: number;
  /** From the start of the flow's period. With `wrap` it may lie in a later one. */
  readonly startNs: number;
  readonly lengthNs: number;
  readonly frameNs: number;
  /** How long before `startNs` the first frame is in the queue, where its gate must hold it. */
  readonly queuedNs: number;
  /** How early a held frame may leave, for a coarse list: so little that it overtakes no frame, here or further on. */
  earlyNs: number;
  /** How early the frame can arrive here, having left an earlier port early. */
  aheadNs: number;
  readonly isBooked: boolean;
}

/** The transmissions on each link, by the link's index. */
export function transmissionsByLink(deployed: DeployedSchedule): Transmission[][] {
  const { network, timedFlows, priorities, target } = deployed;
  const byLink = network.links.map((): Transmission[] => []);
  const held: [Transmission, Copy][] = [];
  for (const timed of timedFlows) {
    const { flow, route } = timed;
    for (const copy of copiesOf(route.trees, network.marginNs)) {
      // An earlier time of the same copy keeps the gate open, whether or not a frame takes it.
      let openUntilNs = -Infinity;
      for (const { offsetNs, lengthNs, queuedNs, isBooked } of copy.timings) {
        const transmission = {
          flow,
          priority: priorities[route.queue],
          startNs: timed.startNs + offsetNs,
          lengthNs,
          frameNs: frameNs(flow, copy.link),
          queuedNs: target.ignoresHolds ? 0 : Math.max(0, Math.min(queuedNs, offsetNs - openUntilNs)),
          earlyNs: 0,
          aheadNs: 0,
          isBooked,
        };
        openUntilNs = Math.max(openUntilNs, offsetNs + lengthNs + network.marginNs);
        byLink[copy.link.index].push(transmission);
        if (transmission.queuedNs > 0) held.push([transmission, copy]);
      }
    }
  }
  const shortestNs = byLink.map((all) => all.reduce((least, one) => Math.min(least, one.frameNs), Infinity));
  const heldByCopy = new Map(held.map(([transmission, copy]) => [copy, transmission]));
  const coarsenessNs: number[] = [];
  for (const [transmission, copy] of held) {
    const [, ...later] = copiesFrom(copy);
    const roomNs = Math.min(...[copy, ...later].map(({ link }) => shortestNs[link.index])) - 1;
    coarsenessNs[copy.link.index] ??= coarsenessOf(deployed, copy.link);
    transmission.earlyNs = Math.min(roomNs, coarsenessNs[copy.link.index]);
    for (const next of later.flatMap((one) => heldByCopy.get(one) ?? [])) {
      next.aheadNs = Math.max(next.aheadNs, transmission.earlyNs);
    }
  }
  return byLink;
}

function copiesFrom(first: Copy): Set<Copy> {
  const copies = new Set([first]);
  for (const { children } of copies) for (const child of children) copies.add(child);
  return copies;
}

/** How far from a given time the nearest earlier one can be at which the port's gates may change. */
function coarsenessOf(deployed: DeployedSchedule, link: Link): number {
  const limits = attempt(() => portLimits(deployed, link, false));
  // Whoever builds this port's list reports a refusal.
  return limits instanceof InputError ? 0 : 2 * (limits.minIntervalNs - 1);
}

/**
 * The transmission's starts within a list's cycle, over all time. Where its period does not divide the cycle, it is
 * folded: the slot is kept in every cycle, and used in some.
 */
export function* startsIn({ flow, startNs }: Transmission, cycleNs: number): Generator<number> {
  const stepNs = gcd(flow.periodNs, cycleNs);
  for (let atNs = mod(startNs, stepNs); atNs < cycleNs; atNs += stepNs) yield atNs;
}

export function countSlots(transmissions: readonly Transmission[], cycleNs: number): number {
  return transmissions.reduce((sum, { flow }) => sum + cycleNs / gcd(flow.periodNs, cycleNs), 0);
}
