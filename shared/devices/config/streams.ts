// What each node does with each flow's frames: send, police, forward, replicate, eliminate and receive them.

import { type Copy, copiesOf } from "../../model/copies.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link, Node } from "../../model/network.ts";
import type { Route } from "../../model/route.ts";
import { frameNs } from "../../model/timing.ts";
import { lcm, roundDown, roundUp } from "../../support/arithmetic.ts";
import { checkAddresses, type Stream, streamOf } from "../gates/addresses.ts";
import { earlyDepartures, type GateList } from "../gates/check.ts";
import { type DeployedSchedule, type Devices, deviceLayers } from "../gates/deployed.ts";
import { priorityFault } from "../gates/port.ts";
import type { Output, Recovery, Rule, Sending, StreamAtPort, StreamGate } from "./node-config.ts";
import { identifyStreams } from "./shared-addresses.ts";

export interface NodeStreams {
  readonly sendings: Sending[];
  readonly rules: Rule[];
}

/** By the node's index. Throws an `InputError` if the whole configuration is to be exported, and cannot work. */
export function buildStreams(deployed: DeployedSchedule, lists: readonly GateList[]): NodeStreams[] {
  const { network, settings, timedFlows } = deployed;
  const streams = timedFlows.map((timed) => streamOf(timed, deployed));
  if (settings.streams) checkAddresses(streams);
  const earlyNs = earlinessOf(lists);
  // The kernel sends a frame up to the margin before its launch time, and drops it after.
  const launchedEarly = new Set(
    lists.filter((list) => list.hasLaunchTime && list.hardware.runsIn === "kernel").map(({ link }) => link),
  );
  const byNode = network.nodes.map((): NodeStreams => ({ sendings: [], rules: [] }));
  for (const stream of streams) {
    const { flow, route, startNs, priority } = stream;
    const { roots, rules } = handlingOf(deployed, stream, earlyNs.get(flow) ?? 0);
    for (const [copy, atPort] of roots) {
      byNode[flow.source.index].sendings.push({
        ...atPort,
        sourceMac: stream.sourceMac,
        queue: route.queue,
        startNs,
        launchNs: startNs + (launchedEarly.has(copy.link) ? network.marginNs : 0),
        periodNs: flow.periodNs,
        frames: flow.frames,
        frameNs: frameNs(flow, copy.link),
      });
    }
    for (const [node, rule] of rules) {
      const fault =
        settings.streams && rule.outputs.length > 0 && priorityFault(deployed.hardwareOf(node), flow, priority);
      if (fault) throw fault;
      byNode[node.index].rules.push(rule);
    }
  }
  const talkers = new Map(streams.map(({ flow, sourceMac }) => [flow.id, { id: flow.source.id, mac: sourceMac }]));
  return network.nodes.map((node) => {
    const { sendings, rules } = byNode[node.index];
    if (!settings.streams || !node.isSwitch) return { sendings, rules };
    return { sendings, rules: identifyStreams(node, rules, talkers, redirects(deployed, node)) };
  });
}

/** The copies that leave a stream's talker, and its rule at each node that a copy enters. */
export function handlingOf(
  devices: Devices,
  stream: Stream,
  earlyNs: number,
): { roots: [Copy, StreamAtPort][]; rules: [Node, Rule][] } {
  const { network } = devices;
  const { flow, route, mac, tagPriority, priority } = stream;
  const trees = losesRedundancy(devices, route) ? route.trees.slice(0, 1) : route.trees;
  const copies = copiesOf(trees, network.marginNs);
  const roots = copies.filter(({ parents }) => parents.length === 0);
  const isPlain = (copy: Copy): boolean =>
    trees.length === 1 ||
    (roots.length === 1 && copy === roots[0]) ||
    (copy.children.length === 0 && !copies.some((other) => other !== copy && other.link.to === copy.link.to));
  const at = (port: string, copy: Copy): StreamAtPort => {
    const vlan = stream.vlan + copy.route;
    return { flow: flow.id, port, mac, vlan, tagPriority, priority, isNumbered: !isPlain(copy) };
  };
  const outputOf = (copy: Copy): Output => {
    const { port, vlan, isNumbered } = at(copy.link.port, copy);
    return { port, vlan, isNumbered, recovery: copy.parents.length > 1 ? recoveryOf(stream) : undefined };
  };
  const ruleOf = (copy: Copy): Rule => {
    const outputs = copy.children.map(outputOf);
    return {
      ...at(ingressPort(devices, copy.link), copy),
      numbers: isPlain(copy) && outputs.some(({ isNumbered }) => isNumbered),
      gate: gateOf(devices, stream, copy, earlyNs),
      outputs,
      isListener: flow.destinations.includes(copy.link.to),
    };
  };
  return {
    roots: roots.map((copy) => [copy, at(copy.link.port, copy)]),
    rules: copies.map((copy) => [copy.link.to, ruleOf(copy)]),
  };
}

/** Linux has no 802.1CB. It can only be an end of a redundant flow, with one cable for all its routes. */
export function losesRedundancy({ hardwareOf, target }: Devices, { trees }: Route): boolean {
  if (trees.length === 1) return false;
  const ends = [...new Set(trees.flatMap(({ links }) => links))].flatMap(({ from, to }) => [from, to]);
  return target.isLinux || ends.some((node, at) => ends.indexOf(node) < at && hardwareOf(node).target.isLinux);
}

/** The kernel's bridge floods IP multicast whatever its entries say, and blocks a port of each loop for all VLANs. */
export function redirects({ hardwareOf }: DeployedSchedule, node: Node): boolean {
  return hardwareOf(node).runsIn === "kernel";
}

/** The name of the port at which a link ends. A one-way link that names none goes by its neighbour, as others do. */
export function ingressPort({ schedule }: Devices, { from, to, cable }: Link): string {
  return to.ports.find((back) => back.cable === cable)?.port ?? schedule.links[cable].toPort ?? from.id;
}

/** Whether frames leave with a sequence number. A rule that knows of none passes it on as part of the payload. */
export function isNumberedOn(rule: Rule, output: Output, cameNumbered: boolean): boolean {
  return rule.isNumbered || rule.numbers ? output.isNumbered && (cameNumbered || rule.numbers) : cameNumbered;
}

/** The history covers all frames that can be under way, and outlives a period or two without any. */
function recoveryOf({ flow, route }: Stream): Recovery {
  return {
    historyLength: flow.frames * (1 + Math.ceil(route.latencyNs / flow.periodNs)),
    resetMs: Math.ceil((3 * flow.periodNs + route.latencyNs) / 1e6),
  };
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
  { hardwareOf, network: { marginNs }, settings }: Devices,
  { flow, startNs }: Stream,
  { link, timings }: Copy,
  earlyNs: number,
): StreamGate | undefined {
  const { policing } = hardwareOf(link.to);
  if (policing === "none") return undefined;
  const { periodNs, frames, size } = flow;
  const oneNs = frameNs(flow, link);
  const seenNs = startNs + link.propagationNs + (policing === "frame-end" ? oneNs : 0);
  const lastStartNs = Math.max(...timings.map(({ offsetNs, lengthNs }) => offsetNs + lengthNs - oneNs));
  const tickNs = deviceLayers(link.to, settings).reduce((common, device) => lcm(common, device.tickNs ?? 1), 1);
  const opensNs = roundDown(seenNs + timings[0].offsetNs - marginNs - earlyNs, tickNs);
  const closesNs = roundUp(seenNs + lastStartNs + marginNs + 1, tickNs);
  const rateMbps = link.rateMbps ?? settings.rateMbps;
  const wireBytes = "wireBytes" in size ? size.wireBytes : rateMbps && Math.floor((oneNs * rateMbps) / 8000);
  return { judges: policing, periodNs, opensNs, openNs: Math.min(closesNs - opensNs, periodNs), frames, wireBytes };
}
