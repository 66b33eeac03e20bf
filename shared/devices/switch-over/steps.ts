// How to get from one configuration to the next with no frame delayed. Both lists of a port serve a flow that stays
// as it is at every instant, so it is safe whenever they change. The others stop, or skip the frames at risk.

import { nameOf } from "../../model/network.ts";
import { formatNs, listIds } from "../../support/text.ts";
import { changedSettings, diffDevices, inOrder, type Setting } from "../config/compare.ts";
import { type Configuration, portKey } from "../config/index.ts";
import { unshared } from "../config/shared-addresses.ts";
import type { GateList } from "../gates/lists.ts";
import { Openings } from "../gates/openings.ts";
import { gateOf, leadNs, windowNs } from "../gates/port.ts";
import { commonMultiple, takesList } from "../gates/timebase.ts";
import { startsIn, type Transmission } from "../gates/transmissions.ts";
import { cablesOf } from "./cables.ts";
import { pilesUpBestEffort, unpolicedWarnings } from "./kernel.ts";

/** A flow that sends nothing in the periods that start in this time around the switch-over. */
export interface Skip {
  /** The flow's id. */
  id: string;
  /** From this long before the switch-over, included. */
  beforeNs: number;
  /** Up to this long after it. */
  afterNs: number;
}

/** A port, by its name at a node. */
export interface PortName {
  /** The node's id. */
  node: string;
  /** The port's name. */
  port: string;
}

/** The steps around one load of the devices, in their order. */
export interface Steps {
  /** It takes place at the base time plus a multiple of this. Digits, like all such times. */
  stepNs: string;
  /** Flows to stop before any device is configured. */
  stopFirst: string[];
  /** How long their last frames take to leave the network. */
  drainNs: number;
  /** Ports whose running list must be deleted before they take the new one. */
  restart: PortName[];
  /** Ports on which best-effort traffic must pause from before the devices are configured until all is done. */
  pauseBestEffort: PortName[];
  /**
   * Ports on which the scripts drop best-effort traffic for about a cycle. A list of an earlier release needs the
   * pause too.
   */
  dropsBestEffort: PortName[];
  /** Flows that take their new times at the switch-over. */
  shift: string[];
  /** Frames to leave out. */
  skip: Skip[];
  /** Flows to start after the switch-over, new ones and those that were stopped for it. */
  startLater: string[];
  /** They start with their first period that begins this long after the switch-over, or later. */
  startAfterNs: number;
}

/** Nobody waits longer for an instant that suits all ports and flows. */
const LONGEST_STEP_NS = 3_600_000_000_000n;

interface PortPair {
  readonly old: GateList;
  readonly fresh: GateList;
  readonly isChanged: boolean;
}

/**
 * The flows of `handedOver` keep running on a route that both configurations have. Each says whether its start
 * changes.
 */
export function planSteps(
  before: Configuration,
  after: Configuration,
  handedOver: ReadonlyMap<string, boolean> = new Map(),
): { steps: Steps; settleNs: number; warnings: string[] } {
  const [oldIds, newIds] = [before, after].map(({ deployed }) => new Set(deployed.flows.map(({ id }) => id)));
  const differing = (settingsOf: (one: Configuration) => Setting[]): Set<string> =>
    new Set(changedSettings(settingsOf(before), settingsOf(after)).filter((id) => !handedOver.has(id)));
  const paused = differing(pathSettings);
  const retimed = differing(timingSettings);
  for (const [id, isRetimed] of handedOver) if (isRetimed) retimed.add(id);
  const changedPorts = new Map(diffDevices(before, after).devices.map(({ id, ports }) => [id, ports]));
  const pairs = pairPorts(before, after, changedPorts);
  const restarted = pairs.filter(mustRestart);
  const reloaded = pairs.filter(({ old, isChanged }) => isChanged && old.hardware.runsIn === "kernel");
  for (const pair of pairs) {
    const [isRestarted, isReloaded] = [restarted.includes(pair), reloaded.includes(pair)];
    const isEarly = takesList(pair.fresh.hardware) !== undefined;
    for (const { flow, startNs, queuedNs } of pair.old.transmissions) {
      const keepsSlot = (): boolean =>
        !retimed.has(flow.id) &&
        pair.fresh.transmissions.some((one) => one.flow.id === flow.id && one.startNs === startNs);
      // While the kernel loads a list, all its gates are open, and a held frame would leave.
      if (isRestarted || (isEarly && !keepsSlot()) || (isReloaded && queuedNs > 0)) paused.add(flow.id);
    }
  }

  const cycles = pairs
    .filter(({ fresh, isChanged }) => isChanged && !takesList(fresh.hardware))
    .flatMap(({ old, fresh }) => [old, fresh].filter(({ transmissions }) => transmissions.length > 0))
    .map(({ cycleNs }) => cycleNs);
  const periods = [...before.deployed.flows, ...after.deployed.flows].filter(
    ({ id }) => retimed.has(id) && !paused.has(id),
  );
  let stepNs = commonMultiple([...cycles, ...periods.map(({ periodNs }) => periodNs)]);
  if (stepNs > LONGEST_STEP_NS) {
    for (const id of retimed) paused.add(id);
    stepNs = commonMultiple(cycles);
  }
  const isStaggered = stepNs > LONGEST_STEP_NS;
  const shifted = new Set([...newIds].filter((id) => retimed.has(id) && !paused.has(id)));
  const { skips, unguarded } = findSkips(before, pairs, shifted, paused);
  const stopFirst = [...oldIds].filter((id) => paused.has(id));
  const drainNs = most(before.lists, ({ transmissions, marginNs }) =>
    most(transmissions, ({ flow, startNs, lengthNs }) =>
      paused.has(flow.id) ? startNs + lengthNs + marginNs - (flow.definition.startNs ?? 0) : 0,
    ),
  );
  // A port that is not in step changes within a cycle, and the last best-effort frame of the old list must end.
  const settleNs = most(after.lists, ({ link, cycleNs, hardware, guardBandNs, fullFrameNs, marginNs }) => {
    const isLate = (isStaggered || takesList(hardware)) && changedPorts.has(link.from.id);
    return (isLate ? cycleNs : 0) + Math.max(guardBandNs, fullFrameNs) + 2 * marginNs;
  });
  const startLater = [...newIds].filter((id) => paused.has(id));
  const steps = {
    stepNs: String(isStaggered ? 1n : stepNs),
    stopFirst,
    drainNs,
    restart: restarted.map(nameOfPair),
    pauseBestEffort: reloaded
      .filter(({ old, fresh }) => fresh.transmissions.length > 0 && pilesUpBestEffort(old.entries, old.hardware))
      .map(nameOfPair),
    dropsBestEffort: reloaded.map(nameOfPair),
    shift: [...shifted],
    skip: [...skips.values()],
    startLater,
    startAfterNs: startLater.length > 0 ? settleNs : 0,
  };
  const warnings = [
    unguarded.size > 0 &&
      `On ${listIds([...unguarded])}, a best-effort frame from the last old cycle can delay a running flow in the ` +
        "first new one. Skip its frame, pause best-effort traffic there for the switch-over, " +
        "or export every schedule with `guardCycleEnd`.",
    before.deployed.network.wrap &&
      stopFirst.length > 0 &&
      `Frames of ${listIds(stopFirst)} are still under way when their period ends, and would take other flows' ` +
        `windows. Stop them at least ${formatNs(drainNs)} before you configure a device.`,
    isStaggered &&
      pairs.some(({ fresh }) => fresh.hardware.runsIn === "kernel") &&
      "The ports' cycles have no common start within an hour, and the kernel skips the entry in which it changes lists. " +
        "Frames in that entry can be late. Export both schedules with one `gateCycleNs`.",
    ...unpolicedWarnings(before, after),
  ];
  return { steps, settleNs, warnings: warnings.filter((warning) => warning !== false) };
}

function nameOfPair({ fresh: { link } }: PortPair): PortName {
  return { node: link.from.id, port: link.port };
}

/** What a device cannot change at a given time: forwarding, addresses, and the equipment itself. */
function pathSettings(configuration: Configuration): Setting[] {
  const cables = [...cablesOf(configuration).values()];
  const equipment = new Map(cables.map((cable) => [portKey(cable.farNode, cable.farPort), cable.equipment]));
  return configuration.nodes.flatMap(({ id, rules, sendings }) => [
    ...sendings.map(({ flow, tagPriority }): Setting => [flow, tagPriority]),
    ...unshared(rules).map((rule): Setting => {
      const { flow, port, mac, vlan, priority, isNumbered, numbers, isListener, gate, handle } = rule;
      // A stream gate that gets another handle is shut until its base time.
      const actions = [priority, isNumbered, numbers, isListener, gate && handle];
      const outputs = inOrder(rule).outputs.map((one) => [one.port, one.vlan, one.isNumbered, Boolean(one.recovery)]);
      return [flow, [equipment.get(portKey(id, port)), mac, vlan, actions, outputs]];
    }),
  ]);
}

function timingSettings({ lists }: Configuration): Setting[] {
  return lists.flatMap(({ link, transmissions }) =>
    transmissions.map(
      ({ flow, startNs, lengthNs }): Setting => [
        flow.id,
        [link.from.id, link.port, startNs, lengthNs, flow.periodNs, flow.frames],
      ],
    ),
  );
}

/** All ports of the nodes that are configured: a node's file has them all. */
function pairPorts(
  before: Configuration,
  after: Configuration,
  changedPorts: ReadonlyMap<string, string[]>,
): PortPair[] {
  const keyOf = ({ link }: GateList): string => portKey(link.from.id, link.port);
  const oldLists = new Map(before.lists.map((list) => [keyOf(list), list]));
  return after.lists.flatMap((fresh) => {
    const [old, changed] = [oldLists.get(keyOf(fresh)), changedPorts.get(fresh.link.from.id)];
    return old && changed ? { old, fresh, isChanged: changed.includes(fresh.link.port) } : [];
  });
}

function mustRestart({ old, fresh }: PortPair): boolean {
  const { runsIn, classes } = fresh.hardware;
  if (runsIn !== old.hardware.runsIn || (runsIn && String(classes.classOf) !== String(old.hardware.classes.classOf)))
    return true;
  const launchOf = (list: GateList): unknown => list.hasLaunchTime && list.marginNs;
  if (runsIn === "kernel" && launchOf(old) !== launchOf(fresh)) return true;
  const takes = takesList(fresh.hardware);
  return takes === "by-restart" || (takes === "at-once" && fresh.cycleNs !== old.cycleNs);
}

function findSkips(
  before: Configuration,
  pairs: readonly PortPair[],
  shifted: ReadonlySet<string>,
  paused: ReadonlySet<string>,
): { skips: Map<string, Skip>; unguarded: Set<string> } {
  const skips = new Map<string, Skip>();
  const skip = (id: string, beforeNs: number, afterNs: number): void => {
    const known = skips.get(id) ?? { beforeNs, afterNs };
    skips.set(id, { id, beforeNs: Math.max(beforeNs, known.beforeNs), afterNs: Math.max(afterNs, known.afterNs) });
  };
  for (const list of before.lists) {
    for (const transmission of list.transmissions) {
      const { id, periodNs } = transmission.flow;
      const reachNs = transmission.startNs + windowNs(transmission, list);
      if (shifted.has(id) && reachNs > periodNs) skip(id, reachNs - 1, 0);
    }
  }
  const unguarded = new Set<string>();
  for (const { old, fresh, isChanged } of pairs) {
    const busyNs = bestEffortOverhangNs(old);
    for (const transmission of fresh.transmissions) {
      const { flow, startNs, queuedNs } = transmission;
      if (!shifted.has(flow.id)) continue;
      const errorNs = fresh.link.from === flow.source ? 0 : fresh.marginNs;
      const isUnguarded = startNs - Math.min(errorNs, leadNs(transmission, fresh)) < busyNs && busyNs > 0;
      if (isUnguarded) unguarded.add(nameOf(fresh.link));
      if (isUnguarded || startNs - queuedNs < errorNs)
        skip(flow.id, 0, Math.max(1, busyNs + errorNs - startNs + queuedNs));
    }
    for (const transmission of isChanged && old.hardware.runsIn === "kernel" ? old.transmissions : []) {
      const { flow, startNs } = transmission;
      if (paused.has(flow.id) || !needsLastEntry(transmission, old, fresh.entries[0].states)) continue;
      skip(flow.id, startNs + windowNs(transmission, old) + old.entries[old.entries.length - 1].intervalNs, 0);
    }
  }
  return { skips, unguarded };
}

/** How far into the first new cycle a best-effort frame that the old list let start can reach. */
function bestEffortOverhangNs({ entries, hardware, guardBandNs, fullFrameNs }: GateList): number {
  const [, closesNs] = new Openings(entries, hardware.classes.bestEffortGates).before(0);
  return Math.max(0, Math.min(closesNs + guardBandNs, Math.max(guardBandNs, fullFrameNs)));
}

/** The kernel puts the first entry of the new list in the place of the last of the old. */
function needsLastEntry(transmission: Transmission, old: GateList, firstStates: number): boolean {
  const { cycleNs, entries, marginNs, hardware } = old;
  const { lengthNs, frameNs, queuedNs } = transmission;
  const fromNs = cycleNs - entries[entries.length - 1].intervalNs;
  const isOpen = (firstStates & gateOf(transmission, hardware)) !== 0;
  const isServed = isOpen && !(firstStates & hardware.classes.bestEffortGates);
  return [...startsIn(transmission, cycleNs)].some((phaseNs) =>
    [phaseNs, phaseNs + cycleNs].some((startNs) => {
      const isHeld = queuedNs > 0 && startNs > fromNs && startNs - queuedNs - marginNs < cycleNs;
      const isSent = startNs < cycleNs && startNs + lengthNs - frameNs + marginNs >= fromNs;
      return (isHeld && isOpen) || (isSent && !isServed);
    }),
  );
}

function most<T>(items: readonly T[], valueOf: (item: T) => number): number {
  return items.reduce((greatest, item) => Math.max(greatest, valueOf(item)), 0);
}
