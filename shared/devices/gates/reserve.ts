// Held frames can share gate changes with their neighbours, so a list can grow when a flow is removed. The planner
// therefore counts what a list needs if none is shared.
import { gcd, lcm } from "../../support/arithmetic.ts";
import { quote } from "../../support/text.ts";
import { longestCycle } from "./cycles.ts";
import { findGaps, worthOf } from "./gaps.ts";
import { LimitError, portError } from "./limits.ts";
import { gateOf, type Port } from "./port.ts";
import { countSlots } from "./transmissions.ts";

/** A held frame's gate is shut and opened again. */
const ENTRIES_PER_HOLD = 2;

/** The most entries that a list with one gap takes, wherever its frames lie. */
function mostEntries({ transmissions, guardBandNs, maxIntervalNs, hardware }: Port, cycleNs: number): number {
  const held = transmissions.filter(({ queuedNs }) => queuedNs > 0);
  // A window, a gap, perhaps a guard band, and the cut at the cycle's end. The kernel skips a last entry.
  const outline = 3 + Number(guardBandNs > 0) + Number(hardware.runsIn === "kernel");
  return outline + ENTRIES_PER_HOLD * countSlots(held, cycleNs) + Math.floor(cycleNs / maxIntervalNs);
}

/** Whether the port can have this cycle, and those entries in its share of a table of `portCount` ports. */
function fitsInAnyOrder(port: Port, cycleNs: number, portCount: number): boolean {
  const { tickNs, minIntervalNs, maxCycleNs, maxEntries, maxTotalEntries } = port;
  const isAllowed = cycleNs >= 3 * minIntervalNs && cycleNs <= maxCycleNs && cycleNs % tickNs === 0;
  return isAllowed && mostEntries(port, cycleNs) <= Math.min(maxEntries, maxTotalEntries / portCount);
}

/** The same for any frames of these periods that are not held. `port` has none. */
export function fitsAnyFrames(port: Port, periodsNs: readonly number[], portCount: number): boolean {
  const {
    tickNs,
    minIntervalNs,
    hardware: { gateCycleNs },
  } = port;
  // The export's longest cycle lies between these two. A port without frames needs less than the shortest list.
  const leastNs = lcm(tickNs, periodsNs.reduce(gcd, 0) || 3 * minIntervalNs);
  const cyclesNs = gateCycleNs ? [gateCycleNs] : [leastNs, periodsNs.reduce(lcm, leastNs)];
  return cyclesNs.every((cycleNs) => fitsInAnyOrder(port, cycleNs, portCount));
}

/**
 * Whether the port has a list, without building one. Gates that can change at any time hold the frames of waiting queues
 * if each queue has a class and no flow is folded, because a valid schedule keeps such holds apart.
 */
export function isSureOfList(port: Port, priorities: readonly number[], portCount: number): boolean {
  const { transmissions, hardware, hasHolds, minIntervalNs, lookaheadNs, standingGates } = port;
  const cycleNs = hardware.gateCycleNs ?? longestCycle(port).cycleNs;
  const canHold =
    minIntervalNs === 1 &&
    lookaheadNs + standingGates === 0 &&
    new Set(priorities.map((priority) => hardware.classes.classOf[priority])).size === priorities.length &&
    transmissions.every(
      ({ flow, queuedNs, priority }) => cycleNs % flow.periodNs === 0 && (queuedNs === 0 || priority !== priorities[0]),
    );
  return (!hasHolds || canHold) && fitsInAnyOrder(port, cycleNs, portCount);
}

/** The most entries, in the shortest cycle that holds the port's frames and leaves best effort more than `leastShare`. */
export function reservedEntries(port: Port, leastShare = 0): number {
  const { transmissions, hardware, windowGates, tickNs, maxEntries, maxTotalEntries } = port;
  const cycleNs = hardware.gateCycleNs ?? longestCycle(port).cycleNs;
  const entries = mostEntries(port, cycleNs);
  if (hardware.gateCycleNs !== undefined || entries <= Math.min(maxEntries, maxTotalEntries)) return entries;
  // Flows of a class in which no frame is held can be folded.
  const unfolded = transmissions.filter((one) => !(gateOf(one, hardware) & windowGates));
  const folded = { ...port, cycleNs: unfolded.reduce((ns, { flow }) => lcm(ns, flow.periodNs), tickNs) };
  const fewer = folded.cycleNs < cycleNs ? mostEntries(port, folded.cycleNs) : entries;
  return fewer <= maxEntries && fewer < entries && worthOf(findGaps(folded), folded) > leastShare ? fewer : entries;
}

/** Where ports that share a table, or one alone, hold more frames than they are sure to have entries for. */
export function* reserveFaults(ports: readonly Port[]): Generator<LimitError> {
  if (!ports.some(({ hasHolds }) => hasHolds)) return;
  const [{ link, maxTotalEntries }] = ports;
  const fix = "Allow more entries, or let fewer frames wait there.";
  // A port that is down takes an entry again when it comes back.
  let total = link.from.ports.length - link.from.outgoing.length;
  for (const port of ports) {
    const { maxEntries, hasHolds, transmissions } = port;
    const entries = transmissions.length > 0 ? reservedEntries(port) : 1;
    total += entries;
    if (!hasHolds || entries <= maxEntries) continue;
    const fault = `its waiting frames can take ${entries} gate list entries, and the limit is ${maxEntries}`;
    yield new LimitError(portError(port.link, fault, fix), entries - maxEntries);
  }
  if (total <= maxTotalEntries) return;
  const fault = `the waiting frames of the node's ports can take ${total} gate list entries together, and the limit is ${maxTotalEntries}`;
  yield new LimitError(
    { code: "device-limit", place: `node ${quote(link.from.id)}`, fault, fix },
    total - maxTotalEntries,
  );
}
