// One node's whole configuration, as plain data: formats print it, `diff` compares it, `simulate` runs it
// and `deploy` loads it. Times count from the start of a cycle or period. A `Timebase` places them in PTP time.

import type { DeviceProfile, Policing, YangRevision } from "../../model/device.ts";
import type { Classes } from "../gates/classes.ts";
import type { GateEntry } from "../gates/entries.ts";
import type { ListChange } from "../gates/timebase.ts";

export interface NodeConfig {
  readonly id: string;
  readonly isSwitch: boolean;
  readonly profile: DeviceProfile | undefined;
  /** Linux hands the lists to the hardware, or runs them with timers. Neither, in other formats. */
  readonly runsIn: "hardware" | "kernel" | undefined;
  /** How a running port takes a new list, if not at its base time. */
  readonly takesList: ListChange | undefined;
  readonly classes: Classes;
  readonly ports: readonly PortConfig[];
  /** Its ports use launch times where they can. The others must have them turned off. */
  readonly hasLaunchTime: boolean;
  /** Whether the export sets up the streams. If not, `sendings` and `rules` are for the user to set up. */
  readonly hasStreams: boolean;
  readonly sendings: readonly Sending[];
  readonly rules: readonly Rule[];
  /** Of a switch that `hasStreams`. */
  readonly bridge: Bridge | undefined;
  /** Of a switch, unless Linux configures it. */
  readonly yang: YangSettings | undefined;
}

/** Whether it has a gate list or a rule to load. */
export function hasConfiguration({ ports, hasStreams, rules }: NodeConfig): boolean {
  return ports.some(({ gateList }) => gateList) || (hasStreams && rules.length > 0);
}

export interface YangSettings {
  readonly revision: YangRevision;
  /** The switch has no `supported-*` leaves of its own, and must be given them. */
  readonly setsSupported: boolean;
  /** If not, the bridge's VLANs and forwarding entries are for the user to set up. */
  readonly setsForwarding: boolean;
  readonly bridgeAddress?: string | undefined;
  readonly maxStreamHandle?: number | undefined;
  readonly maxStreamIndex?: number | undefined;
}

/** A port's limits, as far as any are known. */
export interface SupportedLimits {
  readonly entries?: number | undefined;
  readonly intervalNs?: number | undefined;
  readonly cycleNs?: number | undefined;
}

export interface PortConfig {
  readonly name: string;
  /** Where forwarding entries name ports by number, and the port has one. */
  readonly number: number | undefined;
  readonly isDown: boolean;
  /** None if it is down, only receives, or the format has no lists for its node. */
  readonly gateList: GateControlList | undefined;
  /** With launch times: how long before its launch time a frame is passed on to the port's gates. */
  readonly launchLeadNs: number | undefined;
}

export interface GateControlList {
  readonly cycleNs: number;
  readonly entries: readonly GateEntry[];
  /** Where the switch must be told them. */
  readonly supported?: SupportedLimits;
}

/** A flow's frames at one port. */
export interface StreamAtPort {
  /** The flow's id. */
  readonly flow: string;
  readonly port: string;
  /** The destination: lower case, with colons. */
  readonly mac: string;
  readonly vlan: number;
  /** What their VLAN tag says. */
  readonly tagPriority: number;
  /** What picks their queue. */
  readonly priority: number;
  /** They carry an 802.1CB sequence number. */
  readonly isNumbered: boolean;
}

/** What a talker sends on one port. */
export interface Sending extends StreamAtPort {
  /** Where the flow states it. */
  readonly sourceMac: string | undefined;
  readonly queue: number;
  readonly startNs: number;
  /** The launch time to give the first frame. */
  readonly launchNs: number;
  readonly periodNs: number;
  readonly frames: number;
  readonly frameNs: number;
}

/** How a node identifies a flow's frames on an ingress port, and what it does with them. */
export interface Rule extends StreamAtPort {
  /** Only frames from this address match, since another flow has the same port, destination and VLAN. */
  readonly sourceMac?: string | undefined;
  /** The ids of further flows whose frames match. */
  readonly sharedWith?: readonly string[];
  /** In YANG, where it does more than forward: also the number of its identity, its gate and its filter. */
  readonly handle?: number | undefined;
  /** It numbers them, for a talker that need not know of redundancy. */
  readonly numbers: boolean;
  readonly gate: StreamGate | undefined;
  readonly outputs: readonly Output[];
  readonly isListener: boolean;
}

/** An 802.1Qci stream gate that opens once in each period. */
export interface StreamGate {
  readonly judges: Policing;
  readonly periodNs: number;
  /** It may lie in the period before, or with `wrap` in a later one. */
  readonly opensNs: number;
  readonly openNs: number;
  /** So many frames of `wireBytes` pass each time. */
  readonly frames: number;
  /** Unknown for a flow without a size on a link without a rate. */
  readonly wireBytes: number | undefined;
}

export interface Output {
  readonly port: string;
  readonly vlan: number;
  readonly isNumbered: boolean;
  /** Copies from several ports meet here, and only the first of each frame goes on. */
  readonly recovery: Recovery | undefined;
}

/** An 802.1CB sequence recovery function. */
export interface Recovery {
  readonly historyLength: number;
  readonly resetMs: number;
  /** Frames without a sequence number pass too, while a flow gains or loses its redundancy. */
  readonly takesUnnumbered?: boolean;
}

export interface Bridge {
  readonly name: string;
  readonly componentName: string;
  /** The network has a loop, so spanning tree runs, and must not block the streams. */
  readonly hasLoop: boolean;
  /** Each rule sends its frames to its outputs itself, past the bridge and its forwarding entries. */
  readonly redirects: boolean;
  /** The working ports on which frames come in. */
  readonly ingressPorts: readonly string[];
  /** Frames of these priorities are dropped unless a rule identifies them. Empty without policing. */
  readonly policedPriorities: readonly number[];
  /** The VLAN of flows that give none. Its static entries are tsnplan's, even while no flow uses it. */
  readonly defaultVlan: number;
  readonly vlanMembers: readonly VlanMember[];
  readonly forwarding: readonly ForwardingEntry[];
}

export interface VlanMember {
  readonly vlan: number;
  /** Undefined for the bridge itself, as a listener. */
  readonly port: string | undefined;
}

export interface ForwardingEntry {
  readonly mac: string;
  readonly vlan: number;
  readonly ports: readonly string[];
  /** The switch itself listens to this group address. */
  readonly isLocal: boolean;
}
