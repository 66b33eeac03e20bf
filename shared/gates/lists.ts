import { lcm, roundDown } from "../model/arithmetic.ts";
import { InputError } from "../model/errors.ts";
import type { Link, Node } from "../model/network.ts";
import type { ResolvedSchedule } from "../model/resolve.ts";
import { formatNs, quote } from "../model/text.ts";
import { countEntries, entriesOf, type GateEntry } from "./entries.ts";
import { type Cycle, findGaps } from "./gaps.ts";
import { type FormatLimits, type PortLimits, portError, portLimits } from "./limits.ts";
import { fewestEntries, keepGaps, type PortGaps, shareEntries } from "./merge.ts";
import type { GateOptions } from "./options.ts";
import { type Transmission, transmissionsByLink } from "./transmissions.ts";

/** One egress port's gate control list. */
export interface GateList {
  readonly link: Link;
  readonly cycle: Cycle;
  readonly entries: readonly GateEntry[];
  readonly transmissions: readonly Transmission[];
}

export interface GatedSchedule extends ResolvedSchedule {
  readonly cycleNs: number | undefined;
}

interface Port extends PortGaps {
  readonly link: Link;
  readonly transmissions: readonly Transmission[];
}

/** Keeps an export within the memory of an ordinary machine. */
const MAX_EXPORTED_ENTRIES = 2_000_000;
/** Of a port without scheduled frames, where the schedule has no `cycleNs`. */
const IDLE_CYCLE_NS = 100_000;

/** The gate lists of all ports of `nodes`. Throws an `InputError` if a device's limits cannot be met. */
export function buildGateLists(
  schedule: GatedSchedule,
  nodes: readonly Node[],
  options: GateOptions,
  format?: FormatLimits,
): GateList[] {
  const byLink = transmissionsByLink(schedule);
  const { marginNs } = schedule.network;
  const { guardCycleEnd = false } = options;
  let entriesLeft = MAX_EXPORTED_ENTRIES;
  return nodes.flatMap((node) => {
    const ports = node.outgoing.map((link): Port => {
      const transmissions = byLink[link.index];
      const limits = portLimits(link, transmissions.length === 0, options, format);
      if (transmissions.length === 0) return { link, transmissions, gaps: [], cycle: idleCycle(schedule, limits) };
      const cycle = cycleOf(link, transmissions, limits, schedule.hyperperiodNs);
      return { link, transmissions, gaps: findGaps({ transmissions, marginNs, guardCycleEnd }, cycle), cycle };
    });
    const allowances = entryAllowances(node, ports);
    return ports.map((port, index): GateList => {
      const { link, cycle, transmissions } = port;
      const gaps = keepGaps(port, allowances[index]);
      entriesLeft -= countEntries(gaps, cycle);
      if (entriesLeft < 0) {
        const fault = `the gate lists have more than ${MAX_EXPORTED_ENTRIES} entries`;
        throw new InputError({ fault, fix: "Give the devices' limit with --max-entries." });
      }
      const idle: GateEntry = { open: "best-effort", intervalNs: cycle.cycleNs };
      return { link, cycle, transmissions, entries: transmissions.length > 0 ? entriesOf(gaps, cycle) : [idle] };
    });
  });
}

/** The shortest cycle in which the port's frames repeat. It divides the hyperperiod, so all ports stay in phase. */
function cycleOf(link: Link, transmissions: readonly Transmission[], limits: PortLimits, hyperperiodNs: number): Cycle {
  const { tickNs, minIntervalNs, maxCycleNs, guardBandNs } = limits;
  const repeatNs = transmissions.reduce((cycleNs, { flow }) => lcm(cycleNs, flow.periodNs), 1);
  const cycleNs = lcm(repeatNs, tickNs);
  if (hyperperiodNs % cycleNs !== 0) {
    const fault = `its cycle of ${formatNs(repeatNs)} is no multiple of the tick of ${formatNs(tickNs)}`;
    throw portError(link, fault, "Choose periods that are multiples of the tick.");
  }
  if (cycleNs > maxCycleNs) {
    const fault = `its cycle of ${formatNs(cycleNs)} is longer than the ${formatNs(maxCycleNs)} that the device or format allows`;
    throw portError(link, fault, "Choose shorter periods, or periods that divide one another.");
  }
  if (cycleNs < (guardBandNs > 0 ? 3 : 2) * minIntervalNs) {
    const fault = `its cycle of ${formatNs(cycleNs)} cannot hold a window and best-effort time in intervals of at least ${formatNs(minIntervalNs)}`;
    throw portError(link, fault, "Check the device's shortest interval and tick, or choose longer periods.");
  }
  return { ...limits, cycleNs };
}

/** It does not depend on the flows, so an idle port's list stays the same from round to round. */
function idleCycle({ cycleNs = IDLE_CYCLE_NS }: GatedSchedule, limits: PortLimits): Cycle {
  const longestNs = roundDown(Math.min(cycleNs, limits.maxIntervalNs, limits.maxCycleNs), limits.tickNs);
  return { ...limits, cycleNs: Math.max(longestNs, limits.minIntervalNs) };
}

/** How many entries each of the node's ports may use. */
function entryAllowances(node: Node, ports: readonly Port[]): number[] {
  const total = ports.reduce((least, { cycle }) => Math.min(least, cycle.maxTotalEntries), Infinity);
  let needed = 0;
  for (const port of ports) {
    const { maxEntries } = port.cycle;
    if (maxEntries === Infinity && total === Infinity) continue;
    const fewest = fewestEntries(port);
    needed += fewest;
    if (fewest > maxEntries) {
      const fault = `it needs ${fewest} gate list entries to serve both scheduled and best-effort traffic, and the limit is ${maxEntries}`;
      throw portError(port.link, fault, `Allow at least ${fewest} entries, or use a device that has them.`);
    }
  }
  if (needed > total) {
    throw new InputError({
      place: `node ${quote(node.id)}`,
      fault: `its ${ports.length} ports need ${needed} gate list entries together, and the limit is ${total}`,
      fix: `Allow at least ${needed} entries, or use a device that has them.`,
    });
  }
  return total === Infinity ? ports.map(({ cycle }) => cycle.maxEntries) : shareEntries(ports, total);
}
