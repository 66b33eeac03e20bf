import { attempt, InputError } from "../../model/errors.ts";
import type { Link, Node } from "../../model/network.ts";
import { roundDown } from "../../support/arithmetic.ts";
import { quote } from "../../support/text.ts";
import { findHoldFault, type GateList, kernelRefusesLaunch, verifyGateLists } from "./check.ts";
import { chooseCycle, MAX_EXPORTED_ENTRIES } from "./cycles.ts";
import { type DeployedSchedule, type Devices, deviceLayers } from "./deployed.ts";
import { countEntries, entriesOf } from "./entries.ts";
import { worthOf } from "./gaps.ts";
import { EntriesError, LimitError, portError } from "./limits.ts";
import { fewestEntries, keepGaps, type PortGaps, shareEntries } from "./merge.ts";
import { type Port, portOf } from "./port.ts";
import { bestEffortShare } from "./summary.ts";
import { type Transmission, transmissionsByLink } from "./transmissions.ts";

export type { GateList };

/** Of a port without scheduled frames, where the schedule has no `cycleNs`. */
const IDLE_CYCLE_NS = 100_000;
/** A share that meets its floor exactly can miss it in the last digit. */
const PERCENT_TOLERANCE = 1e-9;

/** The entries that an export may still have. */
interface Budget {
  entries: number;
}

/**
 * The checked gate lists of the ports of `nodes`. A port that is down has none, as some drivers take none then.
 * Throws an `InputError` if a device's limits cannot be met.
 */
export function buildGateLists(
  deployed: DeployedSchedule,
  nodes: readonly Node[] = deployed.network.nodes,
): GateList[] {
  const byLink = transmissionsByLink(deployed);
  const budget = { entries: MAX_EXPORTED_ENTRIES };
  try {
    return nodes.flatMap((node) => nodeLists(deployed, node.outgoing, byLink, budget));
  } catch (error) {
    if (!(error instanceof EntriesError)) throw error;
    // Name the greatest need, or a limit that is raised as advised would only meet the next.
    const tables = new Set(nodes.flatMap(({ outgoing }) => outgoing.map((link) => portsOfTable(deployed, link))));
    throw [...tables]
      .map((links) =>
        attempt(() =>
          listsOf(
            deployed,
            links.map((link) => portOf(deployed, link, byLink[link.index])),
          ),
        ),
      )
      .filter((outcome) => outcome instanceof EntriesError)
      .reduce((worst, other) => (other.excess > worst.excess ? other : worst), error);
  }
}

/** Those of `links`, which must have all that share a table with one of them. */
export function nodeLists(
  devices: Devices,
  links: readonly Link[],
  byLink: readonly (readonly Transmission[])[],
  budget?: Budget,
): GateList[] {
  const lists = listsOf(
    devices,
    links.map((link) => portOf(devices, link, byLink[link.index])),
    budget,
  );
  lists.forEach(checkIdleList);
  verifyGateLists(lists);
  for (const list of lists) {
    const fault = bestEffortFault(devices, list);
    if (fault) throw fault;
  }
  return lists;
}

/** The lists of ports of one node, not yet checked. A port goes without the launch times that the kernel would refuse. */
export function listsOf(
  devices: Devices,
  ports: readonly Port[],
  budget: Budget = { entries: MAX_EXPORTED_ENTRIES },
): GateList[] {
  const first = listsAsGiven(devices, ports, budget);
  const isRefused = (list: GateList): boolean =>
    list.hasLaunchTime && list.hardware.runsIn === "kernel" && kernelRefusesLaunch(list);
  const refused = new Set(first.filter(isRefused).map(({ link }) => link));
  if (refused.size === 0) return first;
  const second = ports.map((port) =>
    refused.has(port.link) ? portOf(devices, port.link, port.transmissions, false) : port,
  );
  return listsAsGiven(devices, second, budget);
}

function listsAsGiven(devices: Devices, ports: readonly Port[], budget: Budget): GateList[] {
  const idle = ports.filter(({ transmissions }) => transmissions.length === 0).map((port) => idleList(devices, port));
  const busy = ports.filter(({ transmissions }) => transmissions.length > 0);
  return [...idle, ...busyLists(busy, idle, budget)].sort((a, b) => a.link.index - b.link.index);
}

/** The ports whose lists share a table with this one's, itself included. */
export function portsOfTable({ settings }: Devices, link: Link): readonly Link[] {
  const isShared = deviceLayers(link.from, settings).some(({ maxTotalEntries }) => maxTotalEntries !== undefined);
  return isShared ? link.from.outgoing : [link];
}

export function bestEffortFault({ settings }: Devices, list: GateList): LimitError | undefined {
  const { minBestEffortPercent = 0 } = settings;
  const percent = minBestEffortPercent > 0 ? 100 * bestEffortShare(list) : 0;
  if (percent + PERCENT_TOLERANCE >= minBestEffortPercent) return undefined;
  const fault = `it leaves best effort ${Math.floor(10 * percent) / 10}% of its time, and the limit is at least ${minBestEffortPercent}% (minBestEffortPercent)`;
  const fix = "Lower `minBestEffortPercent`, allow more entries, or take flows off the link.";
  return new LimitError(portError(list.link, fault, fix), minBestEffortPercent - percent);
}

function busyLists(ports: readonly Port[], idle: readonly GateList[], budget: Budget): GateList[] {
  const total = ports.reduce((least, { maxTotalEntries }) => Math.min(least, maxTotalEntries), Infinity);
  const kept =
    total === Infinity
      ? ports.map((port) => chooseCycle(port, port.maxEntries)).map(({ kept: gaps, cycle }) => ({ gaps, cycle }))
      : shareTable(ports, idle, total);
  return kept.map(({ gaps, cycle }) => {
    budget.entries -= countEntries(gaps, cycle);
    if (budget.entries < 0) {
      const fault = `the gate lists have more than ${MAX_EXPORTED_ENTRIES} entries`;
      throw new InputError({ fault, fix: "Give the devices' limit with `maxEntries`." });
    }
    const entries = entriesOf(gaps, cycle);
    const holdFault = total < Infinity && cycle.hasHolds && findHoldFault(cycle, entries);
    if (holdFault) throw holdFault;
    return { ...cycle, entries };
  });
}

function within(port: PortGaps, maxEntries: number): PortGaps {
  return { cycle: port.cycle, gaps: keepGaps(port, maxEntries) };
}

/** For a node with one table. Each port takes the cycle that suits its even share of it, or the whole, if that is better. */
function shareTable(ports: readonly Port[], idle: readonly GateList[], total: number): PortGaps[] {
  const left = idle.reduce((rest, { entries }) => rest - entries.length, total);
  const unshared = ports.map((port) => chooseCycle(port, port.maxEntries));
  const cyclesFor = (share: number): PortGaps[] =>
    ports.map((port, index) => {
      const cycle = attempt(() => chooseCycle(port, Math.min(port.maxEntries, share)));
      return cycle instanceof InputError ? unshared[index] : cycle;
    });
  const choices = [cyclesFor(left), cyclesFor(Math.floor(left / ports.length))];
  const neededBy = (choice: PortGaps[]): number => choice.reduce((sum, port) => sum + fewestEntries(port), 0);
  const shared = choices
    .filter((choice) => neededBy(choice) <= left)
    .map((choice) => shareEntries(choice, left).map((share, index) => within(choice[index], share)));
  const worth = (choice: PortGaps[]): number => choice.reduce((sum, { gaps, cycle }) => sum + worthOf(gaps, cycle), 0);
  if (shared.length > 0) return shared.reduce((best, choice) => (worth(choice) > worth(best) ? choice : best));
  const needed = total - left + Math.min(...choices.map(neededBy));
  const place = `node ${quote(ports[0].link.from.id)}`;
  const fault = `its ${ports.length + idle.length} ports need ${needed} gate list entries together, and the limit is ${total}`;
  const fix = `Allow at least ${needed} entries, or use a device that has them.`;
  throw new EntriesError({ code: "device-limit", place, fault, fix }, needed - total);
}

/** It does not depend on the flows, so an idle port's list stays the same from round to round. */
function idleList({ schedule }: Devices, port: Port): GateList {
  const { gateCycleNs, classes } = port.hardware;
  const wantedNs = Math.min(gateCycleNs ?? schedule.cycleNs ?? IDLE_CYCLE_NS, port.maxCycleNs);
  // A given cycle is kept even if that takes several entries, since some devices cannot change theirs.
  const pieces = gateCycleNs === undefined ? 1 : Math.max(1, Math.ceil(wantedNs / port.maxIntervalNs));
  const cycleNs = Math.max(roundDown(Math.min(wantedNs, pieces * port.maxIntervalNs), port.tickNs), port.minIntervalNs);
  const cycle = { ...port, cycleNs, standingGates: 0, windowGates: classes.bestEffortGates };
  return { ...cycle, entries: entriesOf([], cycle) };
}

function checkIdleList({ link, transmissions, entries: { length }, maxEntries }: GateList): void {
  if (transmissions.length > 0 || length <= maxEntries) return;
  const fault = `it needs ${length} gate list entries to fill its cycle, and the limit is ${maxEntries}`;
  const fix = `Allow at least ${length} entries, or choose a shorter \`gateCycleNs\`.`;
  throw new EntriesError(portError(link, fault, fix), length - maxEntries);
}
