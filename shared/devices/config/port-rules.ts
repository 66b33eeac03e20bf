// The one check of a port that the planner consults. It builds the port's list with the code that the export uses.
import { namesDevices } from "../../model/deployment.ts";
import { attempt, InputError } from "../../model/errors.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link, Network } from "../../model/network.ts";
import type { RoundProblem } from "../../model/past.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import type { Route } from "../../model/route.ts";
import { frameNs } from "../../model/timing.ts";
import { chooseCycle } from "../gates/cycles.ts";
import { addressedTarget, type Devices, LINUX, TC_MAX_ENTRIES, withSettings } from "../gates/deployed.ts";
import { FULL_FRAME_BYTES, isLeftToExport, LimitError, PTP_BYTES } from "../gates/limits.ts";
import { bestEffortFault, type GateList, listsOf, portsOfTable } from "../gates/lists.ts";
import { type Port, portOf, priorityFault } from "../gates/port.ts";
import { fitsAnyFrames, isSureOfList, reservedEntries, reserveFaults } from "../gates/reserve.ts";
import { type Transmission, transmissionsOf } from "../gates/transmissions.ts";
import { StreamRules } from "./stream-rules.ts";

/** A gate list folds flows into a shorter cycle at about this many of its shortest periods. */
const MOST_UNFOLDED_PERIODS = 64;

/** A hold that needs a folded cycle shuts out the flows that would fill it, so it is only sought on a port this empty. */
const LEAST_FOLDED_SHARE = 0.7;

/** A rule that a port breaks. */
export interface PortFault {
  /** Faults of the same rule are compared by `excess`, so that a port that fails already can be kept from getting worse. */
  readonly rule: string;
  readonly excess: number;
  readonly error: InputError;
  /** It is the switch that refuses these streams, wherever they lie in time. */
  readonly isOfStreams?: true;
  /** The ids of the flows that have a part in it, if not all on the port do. */
  readonly flows?: readonly string[];
}

/** The flows that leave through a port. */
export type FlowsOn = (link: Link) => readonly TimedFlow[];

/** Undefined if it names no devices. Classes that contradict each other leave no rules either: the export refuses them. */
export function portRulesOf(plant: RoundProblem, network: Network): PortRules | undefined {
  const rules = namesDevices(plant) ? attempt(() => new PortRules(plant, network)) : undefined;
  return rules instanceof InputError ? undefined : rules;
}

/** What a problem's devices allow on each port. */
export class PortRules {
  readonly devices: Devices;
  /** No frame that is longer changes how early a held frame may leave. */
  readonly mostEarlyNs: number;
  /** Some port has only so many entries. */
  readonly limitsEntries: boolean;
  private readonly linux: Devices;
  /** By link index, without frames. Undefined where its settings cannot work. */
  private readonly emptyPorts: (Port | undefined)[];
  /** The same in Linux, of those ports that may run it. */
  private readonly emptyLinuxPorts: (Port | undefined)[];
  private readonly streams: StreamRules | undefined;
  private readonly tables: (readonly Link[])[] = [];
  private readonly knownTransmissions = new WeakMap<TimedFlow, Transmission[]>();

  constructor(plant: RoundProblem, network: Network) {
    this.devices = withSettings({ network, schedule: plant, target: { isLinux: false } }, plant.deployment ?? {});
    this.linux = withSettings({ ...this.devices, target: LINUX }, this.devices.settings);
    const emptyPort = (devices: Devices, link: Link): Port | undefined => {
      const port = attempt(() => portOf(devices, link, []));
      return port instanceof InputError ? undefined : port;
    };
    this.emptyPorts = network.links.map((link) => emptyPort(this.devices, link));
    const hasLinux = network.links.some((link) => this.suggestsLinux(link));
    // No other format configures hosts.
    const mayRunLinux = (link: Link): boolean =>
      this.suggestsLinux(link) || (hasLinux && !link.from.isSwitch && this.hasRate(link));
    this.emptyLinuxPorts = network.links.map((link) => (mayRunLinux(link) ? emptyPort(this.linux, link) : undefined));
    this.limitsEntries = this.emptyPorts.some(
      (port) => port && Math.min(port.maxEntries, port.maxTotalEntries) < Infinity,
    );
    if (this.devices.settings.streams)
      this.streams = new StreamRules(this.devices, plant.flows.concat(plant.past?.replaced ?? []));
    this.mostEarlyNs = network.links.reduce(
      (most, link) => Math.max(most, 2 * (emptyPort(this.linux, link)?.minIntervalNs ?? 0)),
      0,
    );
  }

  /** The ports that are checked together with this one, because their lists share a table. */
  tableOf(link: Link): readonly Link[] {
    return (this.tables[link.index] ??= portsOfTable(this.devices, link));
  }

  /** Whether a flow's frames need more of this port than a window. */
  isDemanding(flow: Flow, route: Route, slot: number): boolean {
    const priority = this.devices.priorities[route.queue];
    if (this.streams?.isDemanding({ flow, route }, route.links[slot].to)) return true;
    return (route.queuedNs?.[slot] ?? 0) > 0 || (flow.definition.priority ?? priority) !== priority;
  }

  /** Whether the port can have a list for any frames of these periods, none of them demanding. Most ports need no more checking. */
  takesAnyFrames(link: Link, periodsNs: readonly number[]): boolean {
    const port = this.emptyPorts[link.index];
    if (!port || this.devices.settings.minBestEffortPercent) return false;
    const [linuxPort, portCount] = [this.emptyLinuxPorts[link.index], this.tableOf(link).length];
    return fitsAnyFrames(port, periodsNs, portCount) && (!linuxPort || fitsAnyFrames(linuxPort, periodsNs, portCount));
  }

  /** What the table of this port breaks, the quickest checks first. `hasSameQueued`: no flow that can wait has changed there since it passed. */
  *faults(link: Link, flowsOn: FlowsOn, hasSameQueued = false): Generator<PortFault> {
    const { devices } = this;
    const links = this.tableOf(link);
    for (const port of devices.settings.streams ? links : []) yield* this.priorityFaults(port, flowsOn(port));
    for (const port of links) yield* this.streams?.faults(port.to, flowsOn) ?? [];
    if (links.some((port) => isLeftToExport(this.devices, port))) return;
    const isHeld = ({ route }: TimedFlow): boolean =>
      route.queuedNs?.some((ns, slot) => ns > 0 && links.includes(route.links[slot])) === true;
    const hasList =
      hasSameQueued && !devices.settings.minBestEffortPercent && links.some((port) => flowsOn(port).some(isHeld));
    for (const fault of this.mayRunLinux(link) ? this.listFaults(this.linux, links, flowsOn, hasList) : []) {
      const error = fault.error.with({ fault: `in Linux ${fault.error.fault}` });
      yield { ...fault, rule: `${fault.rule} in Linux`, error };
    }
    yield* this.listFaults(devices, links, flowsOn);
  }

  /** Whether the port has the entries to hold this flow too. It guides the choice of waits, and promises nothing. */
  mayHold(link: Link, flow: Flow, flowsOn: FlowsOn): boolean {
    const devices = this.mayRunLinux(link) ? this.linux : this.devices;
    if ((this.emptyPorts[link.index]?.maxEntries ?? Infinity) === Infinity && devices !== this.linux) return true;
    const times = { startNs: 0, lengthNs: 1, frameNs: 1, queuedNs: 1, earlyNs: 0, aheadNs: 0 };
    const held = { ...times, flow, link, priority: devices.priorities[1], isBooked: true };
    const port = attempt(() => portOf(devices, link, [...this.transmissionsOn(this.devices, link, flowsOn), held]));
    return port instanceof InputError || reservedEntries(port, LEAST_FOLDED_SHARE) <= port.maxEntries;
  }

  /** The idle times that let a whole best-effort frame pass, and a PTP message, beside the margins. */
  bestEffortGapsNs(link: Link): number[] {
    const port = this.emptyPorts[link.index];
    if (!port || isLeftToExport(this.devices, link)) return [];
    const { bestEffortBytes = FULL_FRAME_BYTES } = this.devices.settings;
    const { guardBandNs, lookaheadNs, minIntervalNs, fullFrameNs, spareFrames, tickNs } = port;
    const lostNs = guardBandNs + lookaheadNs + spareFrames * fullFrameNs + 2 * (tickNs - 1);
    const ptpNs = Math.ceil(fullFrameNs * Math.min(1, PTP_BYTES / bestEffortBytes));
    return [fullFrameNs, ptpNs].map((openNs) => lostNs + Math.max(openNs, lookaheadNs, minIntervalNs));
  }

  /** The cycle in which to look for such a time, among frames of these periods. */
  gapCycleNs(link: Link, periodsNs: readonly number[]): number {
    const port = this.emptyPorts[link.index];
    const shortestNs = Math.min(...periodsNs);
    const mostNs = Math.min(port?.maxCycleNs ?? Infinity, MOST_UNFOLDED_PERIODS * shortestNs);
    return port?.hardware.gateCycleNs ?? Math.max(shortestNs, ...periodsNs.filter((ns) => ns <= mostNs));
  }

  /** The problem does not name its format, so such a port must keep the rules in Linux too. */
  private mayRunLinux(link: Link): boolean {
    return this.emptyLinuxPorts[link.index] !== undefined;
  }

  private suggestsLinux(link: Link): boolean {
    const port = this.emptyPorts[link.index];
    if (!port || port.hardware.profile?.netconf || !this.hasRate(link)) return false;
    const addressed = addressedTarget(link.from);
    if (addressed) return addressed === LINUX;
    const isStated = this.devices.settings.offload !== undefined || port.hardware.profile !== undefined;
    return isStated || port.maxEntries <= TC_MAX_ENTRIES;
  }

  private hasRate({ rateMbps = this.devices.settings.rateMbps }: Link): boolean {
    return rateMbps !== undefined;
  }

  private *priorityFaults(link: Link, flows: readonly TimedFlow[]): Generator<PortFault> {
    for (const { flow, route } of flows) {
      const hardware = this.emptyPorts[link.index]?.hardware;
      const priority = this.devices.priorities[route.queue];
      const error = hardware && link.from !== flow.source && priorityFault(hardware, flow, priority);
      if (error) yield { rule: `priority of ${flow.id}`, excess: 1, error, flows: [flow.id] };
    }
  }

  private *listFaults(
    devices: Devices,
    links: readonly Link[],
    flowsOn: FlowsOn,
    hasList = false,
  ): Generator<PortFault> {
    const ports = attempt(() =>
      links.map((link) => portOf(devices, link, this.transmissionsOn(hasList ? this.devices : devices, link, flowsOn))),
    );
    if (ports instanceof InputError) return yield { rule: "settings", excess: 1, error: ports };
    for (const error of reserveFaults(ports)) yield { rule: `reserve of ${error.place}`, excess: error.excess, error };
    const hasFloor = Boolean(devices.settings.minBestEffortPercent);
    if (hasList || (!hasFloor && ports.every((port) => isSureOfList(port, devices.priorities, ports.length)))) return;
    const lists = attempt((): GateList[] => {
      if (hasFloor || ports[0].maxTotalEntries < Infinity) return listsOf(devices, ports);
      if (ports[0].transmissions.length > 0) chooseCycle(ports[0], ports[0].maxEntries, "first");
      return [];
    });
    if (lists instanceof LimitError) return yield { rule: "entries", excess: lists.excess, error: lists };
    if (lists instanceof InputError) {
      const held = ports.flatMap(({ transmissions }) => transmissions.filter(({ queuedNs }) => queuedNs > 0));
      return yield { rule: "list", excess: held.length, error: lists };
    }
    for (const list of lists) {
      const error = bestEffortFault(devices, list);
      if (!error) continue;
      const flows = list.transmissions.map(({ flow }) => flow.id);
      yield { rule: `best effort of ${error.place}`, excess: error.excess, error, flows };
    }
  }

  private transmissionsOn(devices: Devices, link: Link, flowsOn: FlowsOn): Transmission[] {
    const transmissions: Transmission[] = [];
    for (const timed of flowsOn(link)) {
      // Only those of a flow that is held can depend on the format, and on the other flows.
      let isLasting = devices === this.devices || !timed.route.queuedNs;
      const all =
        (isLasting && this.knownTransmissions.get(timed)) ||
        transmissionsOf(devices, timed, (port) => {
          isLasting = false;
          return flowsOn(port).reduce((least, { flow }) => Math.min(least, frameNs(flow, port)), Infinity);
        });
      if (isLasting) this.knownTransmissions.set(timed, all);
      for (const one of all) if (one.link === link) transmissions.push(one);
    }
    return transmissions;
  }
}
