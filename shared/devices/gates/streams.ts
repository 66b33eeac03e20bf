// What each node does with each flow's frames: send, police, forward, replicate, eliminate and receive them.

import { type Copy, copiesOf } from "../../model/copies.ts";
import type { Policing } from "../../model/device.ts";
import { type Flow, flowError } from "../../model/flow.ts";
import type { Link, Node } from "../../model/network.ts";
import { frameNs } from "../../model/timing.ts";
import { lcm, roundDown, roundUp } from "../../support/arithmetic.ts";
import { quote } from "../../support/text.ts";
import { checkAddresses, type Stream, streamOf } from "./addresses.ts";
import { earlyDepartures, type GateList } from "./check.ts";
import { type DeployedSchedule, deviceLayers } from "./deployed.ts";

/** A flow's frames on their way out of a port. */
export interface Output {
  readonly link: Link;
  readonly vlan: number;
  /** Copies from several ports meet here, and only the first of each frame goes on. */
  readonly eliminates: boolean;
  /** They carry a sequence number on this link. */
  readonly isNumbered: boolean;
}

/** A talker's duty on one port. */
export interface Sending extends Output {
  readonly stream: Stream;
}

/** An 802.1Qci stream gate that opens once in each period of its flow. */
export interface StreamGate {
  readonly judges: Policing;
  /** From the period's start. It may lie in the period before, or with `wrap` in a later one. */
  readonly opensNs: number;
  readonly openNs: number;
  /** Of one of the frames that may pass each time. Unknown for a flow without a size on a link without a rate. */
  readonly wireBytes: number | undefined;
}

/** What a node does with a flow's frames from one link. */
export interface Rule {
  readonly stream: Stream;
  readonly inbound: Link;
  readonly vlan: number;
  /** They come with a sequence number. */
  readonly isNumbered: boolean;
  /** It numbers them, for a talker that need not know of redundancy. */
  readonly numbers: boolean;
  readonly gate: StreamGate | undefined;
  readonly outputs: readonly Output[];
  readonly isListener: boolean;
}

export interface StreamTables {
  readonly streams: readonly Stream[];
  readonly sendings: readonly Sending[];
  readonly rules: readonly Rule[];
}

/** Throws an `InputError` if the whole configuration is to be exported, and cannot work. */
export function buildStreamTables(deployed: DeployedSchedule, lists: readonly GateList[]): StreamTables {
  const streams = deployed.timedFlows.map((timed) => streamOf(timed, deployed));
  const earlyNs = earlinessOf(lists);
  const sendings: Sending[] = [];
  const rules: Rule[] = [];
  for (const stream of streams) {
    const { flow, route } = stream;
    const trees = deployed.target.isLinux ? route.trees.slice(0, 1) : route.trees;
    const copies = copiesOf(trees, deployed.network.marginNs);
    const roots = copies.filter(({ parents }) => parents.length === 0);
    const isPlain = (copy: Copy): boolean =>
      trees.length === 1 ||
      (roots.length === 1 && copy === roots[0]) ||
      (copy.children.length === 0 && !copies.some((other) => other !== copy && other.link.to === copy.link.to));
    const outputOf = (copy: Copy): Output => ({
      link: copy.link,
      vlan: stream.vlan + copy.route,
      eliminates: copy.parents.length > 1,
      isNumbered: !isPlain(copy),
    });
    sendings.push(...roots.map((copy) => ({ ...outputOf(copy), stream })));
    for (const copy of copies) {
      const { link: inbound, vlan, isNumbered } = outputOf(copy);
      const outputs = copy.children.map(outputOf);
      const numbers = !isNumbered && outputs.some((output) => output.isNumbered);
      const gate = gateOf(deployed, stream, copy, earlyNs.get(flow) ?? 0);
      const isListener = flow.destinations.includes(inbound.to);
      rules.push({ stream, inbound, vlan, isNumbered, numbers, gate, outputs, isListener });
    }
  }
  if (deployed.settings.streams) {
    checkAddresses(streams);
    for (const rule of rules) checkPriority(deployed, rule);
  }
  return { streams, sendings, rules };
}

/** The name of the port at which a link ends. A one-way link that names none goes by its neighbour, as others do. */
export function ingressPort({ schedule }: DeployedSchedule, { from, to, cable }: Link): string {
  return to.ports.find((back) => back.cable === cable)?.port ?? schedule.links[cable].toPort ?? from.id;
}

/** How much earlier than planned a coarse list can let each flow's frames go. */
function earlinessOf(lists: readonly GateList[]): Map<Flow, number> {
  const byFlow = new Map<Flow, number>();
  for (const list of lists) {
    for (const [{ flow }, earlyNs] of earlyDepartures(list, 0)) {
      byFlow.set(flow, Math.max(earlyNs, byFlow.get(flow) ?? 0));
    }
  }
  return byFlow;
}

function gateOf(
  deployed: DeployedSchedule,
  { flow, startNs }: Stream,
  { link, timings }: Copy,
  earlyNs: number,
): StreamGate | undefined {
  const { policing } = deployed.hardwareOf(link.to);
  if (policing === "none") return undefined;
  const { marginNs } = deployed.network;
  const oneNs = frameNs(flow, link);
  const seenNs = startNs + link.propagationNs + (policing === "frame-end" ? oneNs : 0);
  const lastStartNs = Math.max(...timings.map(({ offsetNs, lengthNs }) => offsetNs + lengthNs - oneNs));
  const tickNs = tickOf(deployed, link.to);
  const opensNs = roundDown(seenNs + timings[0].offsetNs - marginNs - earlyNs, tickNs);
  const closesNs = roundUp(seenNs + lastStartNs + marginNs + 1, tickNs);
  const rateMbps = link.rateMbps ?? deployed.settings.rateMbps;
  const wireBytes = "wireBytes" in flow.size ? flow.size.wireBytes : rateMbps && Math.floor((oneNs * rateMbps) / 8000);
  return { judges: policing, opensNs, openNs: Math.min(closesNs - opensNs, flow.periodNs), wireBytes };
}

function tickOf({ settings }: DeployedSchedule, node: Node): number {
  return deviceLayers(node, settings).reduce((tickNs, device) => lcm(tickNs, device.tickNs ?? 1), 1);
}

/** A tag that does not select the flow's queue needs a switch that knows the flow. */
function checkPriority(deployed: DeployedSchedule, { stream, inbound, gate, outputs }: Rule): void {
  const { classes, runsIn } = deployed.hardwareOf(inbound.to);
  if (gate || outputs.length === 0 || runsIn === "kernel") return;
  if (classes.classOf[stream.tagPriority] === classes.classOf[stream.priority]) return;
  throw flowError(
    stream.flow.id,
    `its priority ${stream.tagPriority} does not select its queue on ${quote(inbound.to.id)}, which has no stream gates to correct that`,
    `Give it priority ${stream.priority}, or none.`,
  );
}
