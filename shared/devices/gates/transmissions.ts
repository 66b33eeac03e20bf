import { type Copy, copiesOf } from "../../model/copies.ts";
import { attempt, InputError } from "../../model/errors.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import { frameNs } from "../../model/timing.ts";
import { gcd, mod } from "../../support/arithmetic.ts";
import type { DeployedSchedule, Devices } from "./deployed.ts";
import { portLimits } from "./limits.ts";

/** A flow's frames on one link, once per period. */
export interface Transmission {
  readonly flow: Flow;
  readonly link: Link;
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
  const { network, timedFlows } = deployed;
  const shortestNs = network.links.map(() => Infinity);
  for (const { flow, route } of timedFlows) {
    for (const link of route.links) shortestNs[link.index] = Math.min(shortestNs[link.index], frameNs(flow, link));
  }
  const byLink = network.links.map((): Transmission[] => []);
  for (const timed of timedFlows) {
    for (const one of transmissionsOf(deployed, timed, ({ index }) => shortestNs[index]))
      byLink[one.link.index].push(one);
  }
  return byLink;
}

/** Those of one flow. `shortestNs` gives the shortest frame of any flow on a link. */
export function transmissionsOf(
  devices: Devices,
  { flow, route, startNs }: TimedFlow,
  shortestNs: (link: Link) => number,
): Transmission[] {
  const { network, priorities, target } = devices;
  const transmissions: Transmission[] = [];
  const held: [Copy, Transmission][] = [];
  for (const copy of copiesOf(route.trees, network.marginNs)) {
    // An earlier time of the same copy keeps the gate open, whether or not a frame takes it.
    let openUntilNs = -Infinity;
    for (const { offsetNs, lengthNs, queuedNs, isBooked } of copy.timings) {
      const transmission = {
        flow,
        link: copy.link,
        priority: priorities[route.queue],
        startNs: startNs + offsetNs,
        lengthNs,
        frameNs: frameNs(flow, copy.link),
        queuedNs: target.ignoresHolds ? 0 : Math.max(0, Math.min(queuedNs, offsetNs - openUntilNs)),
        earlyNs: 0,
        aheadNs: 0,
        isBooked,
      };
      openUntilNs = Math.max(openUntilNs, offsetNs + lengthNs + network.marginNs);
      transmissions.push(transmission);
      if (transmission.queuedNs > 0) held.push([copy, transmission]);
    }
  }
  for (const [copy, transmission] of held) {
    const coarsenessNs = coarsenessOf(devices, copy.link);
    if (coarsenessNs === 0) continue;
    const [, ...later] = copiesFrom(copy);
    transmission.earlyNs = Math.min(coarsenessNs, ...[copy, ...later].map(({ link }) => shortestNs(link) - 1));
    for (const next of later.flatMap((one) => held.findLast(([own]) => own === one)?.[1] ?? [])) {
      next.aheadNs = Math.max(next.aheadNs, transmission.earlyNs);
    }
  }
  return transmissions;
}

function copiesFrom(first: Copy): Set<Copy> {
  const copies = new Set([first]);
  for (const { children } of copies) for (const child of children) copies.add(child);
  return copies;
}

/** How far from a given time the nearest earlier one can be at which the port's gates may change. */
function coarsenessOf(deployed: Devices, link: Link): number {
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
