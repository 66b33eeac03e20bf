import type { PortFault, PortRules } from "../../devices/config/port-rules.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import type { Route } from "../../model/route.ts";
import { frameNs } from "../../model/timing.ts";
import { copyPlacement, forEachPlaced, type Placement, routeOf } from "./placement.ts";
import type { Task } from "./task.ts";
import type { Timetable } from "./timetable.ts";

/** A port that has no room for what was placed on it. */
export interface PortRefusal extends PortFault {
  readonly link: Link;
}

/** The check of a stage on a timetable that holds its start. After admission, no port may lose its gap for best effort. */
export function watchPorts({ portRules, flows, keepsGaps }: Task, timetable: Timetable): PortCheck | undefined {
  const ports = portRules && new PortCheck(portRules, flows, timetable);
  if (keepsGaps) ports?.keepGaps();
  return ports;
}

/**
 * Watches a timetable, and checks the ports whose frames change against the devices' rules. A port that breaks a rule
 * when the watch begins may go on breaking it, and no further.
 */
export class PortCheck {
  private readonly rules: PortRules;
  private readonly flows: readonly Flow[];
  private readonly timetable: Timetable;
  private readonly start: Placement;
  private readonly unchecked = new Set<Link>();
  /** Those of them on which a flow has changed that can wait. */
  private readonly requeued = new Set<Link>();
  /** By link index, as are the next five: how many of its flows are demanding. */
  private readonly demands: Int32Array;
  private readonly knownFlows: (TimedFlow[] | undefined)[] = [];
  private readonly mayHoldPeriods: (Map<number, boolean> | undefined)[] = [];
  private readonly startFaults: PortFault[][] = [];
  private startFlows: TimedFlow[][] | undefined;
  private heldFlows = 0;
  private keptGapsNs: number[] | undefined;
  /** By flow. The rules remember what they work out for each of these objects. */
  private readonly timedFlows: (TimedFlow | undefined)[] = [];

  constructor(rules: PortRules, flows: readonly Flow[], timetable: Timetable) {
    this.rules = rules;
    this.flows = flows;
    this.timetable = timetable;
    this.start = copyPlacement(timetable);
    this.demands = new Int32Array(timetable.lanes.length);
    forEachPlaced(timetable, (flow, route) => this.countDemands(flow, route, 1));
    timetable.onChange = (flow, route, count) => this.note(flow, route, count);
  }

  /** The first port, of those changed since they last passed, that breaks a rule. */
  refusal(): PortRefusal | undefined {
    for (const link of this.unchecked) {
      const fault = this.faultOf(link);
      if (fault) return { ...fault, link };
      for (const port of this.rules.tableOf(link)) {
        this.unchecked.delete(port);
        this.requeued.delete(port);
      }
    }
    return undefined;
  }

  /** No port breaks a rule, or has lost a gap that it is to keep. */
  fits(): boolean {
    const { keptGapsNs } = this;
    if (keptGapsNs) for (const link of this.unchecked) if (!this.hasGap(link, keptGapsNs[link.index])) return false;
    return this.refusal() === undefined;
  }

  /** The timetable is back at a placement that has passed. */
  trust(): void {
    this.unchecked.clear();
    this.requeued.clear();
  }

  /** From now on, each port must keep a gap as long as its `gapNs`. */
  keepGaps(): void {
    this.keptGapsNs = this.rules.devices.network.links.map((link) => this.gapNs(link));
  }

  /** The idle time that lets a whole best-effort frame pass if the port has it, else that for PTP, else 0. */
  gapNs(link: Link): number {
    return this.rules.bestEffortGapsNs(link).find((ns) => this.hasGap(link, ns)) ?? 0;
  }

  hasGap(link: Link, gapNs: number): boolean {
    const periodsNs = gapNs > 0 ? this.periodsOn(link) : [];
    if (periodsNs.length === 0) return true;
    const cycleNs = this.rules.gapCycleNs(link, periodsNs);
    return this.timetable.countSlots(link, cycleNs, gapNs, 1) > 0;
  }

  mayHold(link: Link, flow: number): boolean {
    const known = (this.mayHoldPeriods[link.index] ??= new Map());
    const { periodNs } = this.flows[flow];
    if (!known.has(periodNs))
      known.set(
        periodNs,
        this.rules.mayHold(link, this.flows[flow], (port) => this.flowsOn(port)),
      );
    return known.get(periodNs) === true;
  }

  /** In the order of their indexes, as the export has them. */
  flowsOn(link: Link): readonly TimedFlow[] {
    return (this.knownFlows[link.index] ??= this.listFlows(link));
  }

  /** All that the port breaks, whether or not it did when the watch began. */
  faults(link: Link, hasSameQueued = false): Iterable<PortFault> {
    const { rules } = this;
    const isPlain = (port: Link): boolean =>
      this.demands[port.index] === 0 && rules.takesAnyFrames(port, this.periodsOn(port));
    return rules.tableOf(link).every(isPlain) ? [] : rules.faults(link, (port) => this.flowsOn(port), hasSameQueued);
  }

  private faultOf(link: Link): PortFault | undefined {
    const { rules } = this;
    const hasSameQueued = !rules.tableOf(link).some((port) => this.requeued.has(port));
    for (const fault of this.faults(link, hasSameQueued)) {
      const before = (this.startFaults[link.index] ??= [...rules.faults(link, (port) => this.startFlowsOn(port))]);
      if (!before.some(({ rule, excess }) => rule === fault.rule && excess >= fault.excess)) return fault;
    }
    return undefined;
  }

  private note(flow: number, route: Route, count: 1 | -1): void {
    this.countDemands(flow, route, count);
    for (const link of route.links) {
      this.knownFlows[link.index] = this.mayHoldPeriods[link.index] = undefined;
      this.unchecked.add(link);
      if (route.queue > 0 || route.queuedNs) this.requeued.add(link);
    }
    // A short frame limits how early the frames that it meets may leave the ports in which they are held.
    for (const link of route.links) {
      if (this.heldFlows === 0 || frameNs(this.flows[flow], link) > this.rules.mostEarlyNs) continue;
      for (const { route: other } of this.flowsOn(link)) {
        other.queuedNs?.forEach((ns, slot) => ns > 0 && this.unchecked.add(other.links[slot]));
      }
    }
  }

  private countDemands(flow: number, route: Route, count: 1 | -1): void {
    if (route.queuedNs) this.heldFlows += count;
    route.links.forEach(({ index }, slot) => {
      if (this.rules.isDemanding(this.flows[flow], route, slot)) this.demands[index] += count;
    });
  }

  private periodsOn({ index }: Link): number[] {
    return this.timetable.lanes[index].filter(({ count }) => count > 0).map(({ periodNs }) => periodNs);
  }

  private listFlows({ index }: Link): TimedFlow[] {
    const { timetable, timedFlows } = this;
    const indexes = new Set(timetable.lanes[index].flatMap(({ flows, count }) => [...flows.subarray(0, count)]));
    return [...indexes]
      .sort((a, b) => a - b)
      .map((flow) => {
        const [known, route, startNs] = [timedFlows[flow], routeOf(timetable, flow), timetable.startsNs[flow]];
        if (known?.route === route && known.startNs === startNs) return known;
        return (timedFlows[flow] = { flow: this.flows[flow], route, startNs });
      });
  }

  private startFlowsOn(link: Link): TimedFlow[] {
    if (!this.startFlows) {
      const byLink = this.timetable.lanes.map((): TimedFlow[] => []);
      forEachPlaced(this.start, (flow, route, startNs) => {
        const timed = { flow: this.flows[flow], route, startNs };
        for (const { index } of new Set(route.links)) byLink[index].push(timed);
      });
      this.startFlows = byLink;
    }
    return this.startFlows[link.index];
  }
}
