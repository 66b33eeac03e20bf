// A node with the configurations that it is given, one after the other.
import { groupBy } from "../../support/group-by.ts";
import type { NodeConfig, Output, Rule } from "../config/node-config.ts";
import { ingressPort } from "../config/streams.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import type { GateList } from "../gates/lists.ts";
import { pilesUpBestEffort, runsGate } from "../switch-over/kernel.ts";
import { outputsOf } from "./forwarding.ts";
import { Policer } from "./policer.ts";
import { type Egress, Port } from "./port.ts";

export interface LoadTimes {
  readonly loadNs: number;
  /** When that which can wait for a time takes over. */
  readonly switchNs: number;
  /** The ports that are given their lists. The others keep the running one. */
  readonly reloaded: readonly string[];
  /** The ports without best-effort traffic meanwhile. */
  readonly paused: readonly string[];
}

/** One configuration, in force from `loadNs`. */
export interface Loaded {
  readonly config: NodeConfig;
  readonly loadNs: number;
  /** By the port's name. */
  readonly egress: ReadonlyMap<string, Egress>;
  /** By `keyOf` the frames that they are for. */
  readonly stops: ReadonlyMap<string, readonly Stop[]>;
}

interface Stop {
  readonly rule: Rule;
  readonly policer: Policer;
  readonly outputs: readonly Output[];
}

type Header = Pick<Rule, "flow" | "mac" | "sourceMac">;

/** Where the user sets the streams up, it is taken to be done right, whatever their addresses. */
function keyOf({ hasStreams, isSwitch }: NodeConfig, { flow, mac }: Header): string {
  return hasStreams && isSwitch ? mac : flow;
}

/** The first rule that such frames match. */
export function stopOf({ config, stops }: Loaded, header: Header, port: string, vlan: number): Stop | undefined {
  return stops
    .get(keyOf(config, header))
    ?.find(
      ({ rule }) =>
        rule.port === port && rule.vlan === vlan && (rule.sourceMac ?? header.sourceMac) === header.sourceMac,
    );
}

export class Device {
  readonly ports = new Map<string, Port>();
  /** How far its clock is behind. */
  readonly lagNs: number;
  /** The latest first. */
  private readonly loads: Loaded[] = [];

  constructor(lagNs: number) {
    this.lagNs = lagNs;
  }

  /** `lists` give only the cables, and how the ports' hardware behaves. */
  load(deployed: DeployedSchedule, config: NodeConfig, lists: readonly GateList[], times?: LoadTimes): void {
    const { loadNs = -Infinity, switchNs = -Infinity } = times ?? {};
    const nextStartNs = (cycleNs: number): number => Math.ceil(switchNs / cycleNs) * cycleNs;
    const egress = new Map<string, Egress>();
    for (const { link, hardware, lookaheadNs, fullFrameNs, guardBandNs } of lists) {
      const { gateList, launchLeadNs } = config.ports.find(({ name }) => name === link.port) ?? {};
      if (!gateList) continue;
      const behaviour = { overrunsGate: hardware.overrunsGate, lookaheadNs, fullFrameNs, guardBandNs };
      const list = { ...gateList, ...behaviour, launchLeadNs, classes: config.classes, runsIn: config.runsIn };
      const running = this.ports.get(link.port);
      const port = running ?? new Port(this.lagNs);
      if (!running) port.gates.load(list);
      else if (times?.reloaded.includes(link.port)) {
        const atNs = config.takesList ? loadNs : nextStartNs(list.cycleNs);
        const old = port.gates.listAt(loadNs);
        if (pilesUpBestEffort(old.entries, old) && !times.paused.includes(link.port)) port.overrunNs = atNs;
        port.gates.load(list, atNs);
      }
      this.ports.set(link.port, port);
      egress.set(link.port, { port, link, farPort: ingressPort(deployed, link) });
    }
    const running = this.loads.at(0);
    const stops = config.rules.map((rule): Stop => {
      const { port, vlan, gate } = rule;
      const outputs = outputsOf(config, rule, rule);
      const old = running && stopOf(running, rule, port, vlan);
      if (old && runsGate([old.rule], rule)) return { rule, outputs, policer: old.policer };
      const fromNs = gate ? nextStartNs(gate.periodNs) + gate.opensNs : -Infinity;
      // Until its base time, the kernel's new gate passes everything, and a switch's runs its old list, or is shut.
      const predecessor = config.runsIn === "kernel" ? new Policer() : old?.rule.gate && old.policer;
      return { rule, outputs, policer: new Policer(gate, fromNs, predecessor) };
    });
    this.loads.unshift({ config, loadNs, egress, stops: groupBy(stops, ({ rule }) => keyOf(config, rule)) });
  }

  loadedAt(timeNs: number): Loaded {
    return this.loads.find(({ loadNs }) => loadNs <= timeNs) ?? this.loads[this.loads.length - 1];
  }

  get latest(): Loaded {
    return this.loads[0];
  }
}
