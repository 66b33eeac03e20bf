// Checks finished lists against the frames and the limits, without the code that chose their windows.

import { InputError, VerificationError } from "../../model/errors.ts";
import { nameOf } from "../../model/network.ts";
import { countBelow } from "../../support/arithmetic.ts";
import { formatNs, quote } from "../../support/text.ts";
import type { GateEntry } from "./entries.ts";
import { portError } from "./limits.ts";
import { Openings, openTimes } from "./openings.ts";
import { type Cycle, gateOf, neededNs } from "./port.ts";
import { startsIn, type Transmission } from "./transmissions.ts";

/** One egress port's gate control list. */
export interface GateList extends Cycle {
  readonly entries: readonly GateEntry[];
}

/** No list of the port can hold a frame for as long as the schedule has it wait. */
export class HoldError extends InputError {}

export function verifyGateLists(lists: readonly GateList[]): void {
  const faults = lists.flatMap((list) =>
    [...limitFaults(list), ...frameFaults(list)].map(
      (fault) => `the gate list of ${quote(nameOf(list.link))} ${fault}`,
    ),
  );
  if (faults.length > 0) throw new VerificationError(faults);
}

/** The openings of each gate, worked out when they are asked for. */
export function openingsByGate(entries: readonly GateEntry[]): (gates: number) => Openings {
  const known = new Map<number, Openings>();
  return (gates) => {
    const openings = known.get(gates) ?? new Openings(entries, gates);
    known.set(gates, openings);
    return openings;
  };
}

/** How much too early each held transmission can leave, if it comes `clockErrorNs` early. */
export function earlyDepartures(list: GateList, clockErrorNs: number): Map<Transmission, number> {
  const openingsOf = openingsByGate(list.entries);
  const early = new Map<Transmission, number>();
  for (const transmission of list.hasHolds ? list.transmissions : []) {
    const { queuedNs, aheadNs, frameNs } = transmission;
    if (queuedNs === 0) continue;
    const openings = openingsOf(gateOf(transmission, list.hardware));
    for (const startNs of startsIn(transmission, list.cycleNs)) {
      const earlyNs = startNs - openings.firstFit(startNs - queuedNs - aheadNs - clockErrorNs, neededNs(list, frameNs));
      if (earlyNs > (early.get(transmission) ?? 0)) early.set(transmission, earlyNs);
    }
  }
  return early;
}

/** If a frame's gate is open while it is to wait, it leaves early and takes the place of other frames. */
export function findHoldFault(cycle: Cycle, entries: readonly GateEntry[]): InputError | undefined {
  const list = { ...cycle, entries };
  const [leaving] = [...earlyDepartures(list, 0)].find(([one, earlyNs]) => earlyNs > one.earlyNs) ?? [];
  const transmission = leaving ?? findBlockingHold(cycle);
  // Shutting a gate for one flow can also cut the window of another, where a short cycle folds them together.
  const flow = transmission?.flow ?? unservedSlots(list).next().value?.transmission.flow;
  if (!flow) return undefined;
  const fault = transmission
    ? `${flow.frames > 1 ? "the burst of " : ""}flow ${quote(flow.id)} must wait ${formatNs(transmission.queuedNs)} here, but the gate cannot stay closed for that time`
    : `the gate of flow ${quote(flow.id)} cannot both open for it and stay closed while other frames wait`;
  return new HoldError(portError(cycle.link, fault, holdFix(cycle)));
}

/** A held frame at the head of its queue blocks every frame that is to leave that queue before it. */
function findBlockingHold({ transmissions, hardware, cycleNs }: Cycle): Transmission | undefined {
  const startsByGate = new Map<number, number[]>();
  for (const transmission of transmissions) {
    const startsNs = startsByGate.get(gateOf(transmission, hardware)) ?? [];
    startsByGate.set(gateOf(transmission, hardware), startsNs);
    for (const startNs of startsIn(transmission, cycleNs)) startsNs.push(startNs - cycleNs, startNs);
  }
  for (const startsNs of startsByGate.values()) startsNs.sort((a, b) => a - b);
  return transmissions.find((held) => {
    const startsNs = held.queuedNs > 0 ? startsByGate.get(gateOf(held, hardware)) : undefined;
    const isCrossed = (startNs: number, all: number[]): boolean =>
      countBelow(all, startNs) > countBelow(all, startNs - held.queuedNs);
    return startsNs && [...startsIn(held, cycleNs)].some((startNs) => isCrossed(startNs, startsNs));
  });
}

function holdFix({ standingGates, lookaheadNs, hardware, transmissions }: Cycle): string {
  const instead = "or plan without waitQueues, and send bursts from a slower link as flows of one frame each";
  if (standingGates !== 0) return `This device cannot hold frames. Use another, ${instead}.`;
  const priorities = new Set(transmissions.map(({ priority }) => priority));
  if (new Set([...priorities].map((priority) => hardware.classes.classOf[priority])).size < priorities.size) {
    return "The device has no class for each queue. Plan with fewer waitQueues.";
  }
  if (lookaheadNs > 0) return `The device's lookahead keeps gates open after each frame. Use another, ${instead}.`;
  return `Plan the flow again, allow a finer tick and shorter intervals, ${instead}.`;
}

/**
 * Software taprio drops a frame whose launch time does not put it strictly inside one entry. That time is the planned
 * one plus the margin, and the kernel counts no preamble, checksum or gap.
 */
export function kernelRefusesLaunch({ transmissions, entries, cycleNs, marginNs, fullFrameNs }: GateList): boolean {
  let endNs = 0;
  const endsNs = entries.map(({ intervalNs }) => (endNs += intervalNs));
  const uncountedNs = Math.max(1, Math.floor(fullFrameNs / 100));
  return transmissions.some((transmission) =>
    [...startsIn(transmission, cycleNs)].some((startNs) => {
      const launchNs = (startNs + marginNs) % cycleNs;
      const lastNs = launchNs + transmission.lengthNs - uncountedNs;
      return launchNs === 0 || endsNs[countBelow(endsNs, launchNs)] <= lastNs;
    }),
  );
}

function* limitFaults(list: GateList): Generator<string> {
  const { entries, hardware, transmissions } = list;
  const intervals = entries.map(({ intervalNs }) => intervalNs);
  if (intervals.reduce((sum, ns) => sum + ns, 0) !== list.cycleNs) yield "does not sum to its cycle";
  if (entries.length > list.maxEntries) yield `has ${entries.length} entries`;
  const misfit = intervals.find((ns) => ns < list.minIntervalNs || ns > list.maxIntervalNs || ns % list.tickNs !== 0);
  if (misfit !== undefined) yield `has an interval of ${formatNs(misfit)}`;
  if (!hardware.profile || transmissions.length === 0) return;
  for (let trafficClass = 0; trafficClass < hardware.classes.count; trafficClass++) {
    const times = openTimes(entries, 1 << trafficClass);
    if (hardware.profile.opensOnce && times.length > 1) yield `opens class ${trafficClass} twice`;
    const [fromNs, toNs] = times.at(0) ?? [];
    if (fromNs === 0 && toNs !== undefined && toNs < Math.min(list.firstOpeningNs, list.cycleNs)) {
      yield `starts with only ${formatNs(toNs)} for class ${trafficClass}`;
    }
  }
}

function* frameFaults(list: GateList): Generator<string> {
  for (const { transmission, startNs, lacks } of unservedSlots(list)) {
    yield `has no ${lacks} for flow ${quote(transmission.flow.id)} at ${formatNs(startNs)}`;
    return;
  }
  const holdFault = list.hasHolds && findHoldFault(list, list.entries);
  if (holdFault) yield `fails: ${holdFault.fault}`;
}

interface UnservedSlot {
  readonly transmission: Transmission;
  readonly startNs: number;
  readonly lacks: string;
}

function* unservedSlots(list: GateList): Generator<UnservedSlot, undefined> {
  const { cycleNs, guardBandNs, marginNs, hardware } = list;
  const openingsOf = openingsByGate(list.entries);
  const bestEffort = openingsOf(hardware.classes.bestEffortGates);
  for (const transmission of list.transmissions) {
    const { lengthNs, frameNs } = transmission;
    const own = openingsOf(gateOf(transmission, hardware));
    for (const startNs of startsIn(transmission, cycleNs)) {
      const lastStartNs = startNs + lengthNs - frameNs + marginNs;
      if (!own.isOpenThrough(startNs, lastStartNs + neededNs(list, frameNs))) {
        yield { transmission, startNs, lacks: "window" };
      } else if (!bestEffort.isShutThrough(startNs - guardBandNs, startNs + lengthNs)) {
        yield { transmission, startNs, lacks: "guard band" };
      }
    }
  }
}
