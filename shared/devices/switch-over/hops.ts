// A flow's way through the nodes' rules, in a form in which old and new rules can be mixed and followed.

import type { TimedFlow } from "../../model/resolve.ts";
import { parentOf } from "../../model/timing.ts";
import { groupBy } from "../../support/group-by.ts";
import { type Configuration, portKey } from "../config/index.ts";
import type { NodeConfig, Output, Rule, Sending } from "../config/node-config.ts";
import { unshared } from "../config/shared-addresses.ts";
import { isNumberedOn } from "../config/streams.ts";
import { addressKey } from "../gates/addresses.ts";
import { type Cable, cablesOf } from "./cables.ts";

/** A rule at its node. The talker has one too, whose outputs are its sendings. */
export interface Hop {
  readonly node: string;
  readonly rule: Rule;
  /** Only at the talker. */
  readonly sendings?: readonly Sending[] | undefined;
  /** By output port: from a frame's start on the inbound link to its start there. */
  readonly delaysNs: ReadonlyMap<string, number>;
}

/** By `hopKey`. */
export type Hops = ReadonlyMap<string, Hop>;

export const TALKER = "talker";

export function hopKey(node: string, port: string, vlan: number): string {
  return JSON.stringify([node, port, vlan]);
}

/** A configuration, indexed by flow. */
export class FlowIndex {
  readonly cables: ReadonlyMap<string, Cable>;
  readonly configuration: Configuration;
  readonly nodes: ReadonlyMap<string, NodeConfig>;
  readonly timed: ReadonlyMap<string, TimedFlow>;
  private readonly rules: ReadonlyMap<string, { node: string; rule: Rule }[]>;
  private readonly byAddress: ReadonlyMap<string, { rule: Rule }[]>;

  constructor(configuration: Configuration) {
    const rules = configuration.nodes.flatMap((node) => unshared(node.rules).map((rule) => ({ node: node.id, rule })));
    this.configuration = configuration;
    this.nodes = new Map(configuration.nodes.map((node) => [node.id, node]));
    this.cables = cablesOf(configuration);
    this.timed = new Map(configuration.deployed.timedFlows.map((timed) => [timed.flow.id, timed]));
    this.rules = groupBy(rules, ({ rule }) => rule.flow);
    this.byAddress = groupBy(rules, ({ rule }) => addressKey(rule));
  }

  /** Whether another flow has the rule's address. */
  isShared(rule: Rule): boolean {
    return this.byAddress.get(addressKey(rule))?.some((other) => other.rule.flow !== rule.flow) ?? false;
  }

  /** With all its times `shiftNs` later. */
  hopsOf({ flow, route }: TimedFlow, shiftNs = 0): Hops {
    const delays = route.trees.flatMap(({ links, offsetsNs }) =>
      links.map((link, hop) => {
        const parent = parentOf(links, hop);
        const inbound = links[parent] && this.cables.get(portKey(links[parent].from.id, links[parent].port));
        const at = inbound ? portKey(inbound.farNode, inbound.farPort) : TALKER;
        return { at, port: link.port, delayNs: offsetsNs[hop] - (offsetsNs[parent] ?? 0) };
      }),
    );
    const delaysAt = (place: string): Map<string, number> =>
      new Map(delays.filter(({ at }) => at === place).map(({ port, delayNs }) => [port, delayNs]));
    const sendings = this.configuration.nodes[flow.source.index].sendings
      .filter((sending) => sending.flow === flow.id)
      .map((sending) => ({ ...sending, startNs: sending.startNs + shiftNs, launchNs: sending.launchNs + shiftNs }));
    const outputs = sendings.map(({ port, vlan, isNumbered }) => ({ port, vlan, isNumbered, recovery: undefined }));
    const numbers = sendings.some(({ isNumbered }) => isNumbered);
    const sends = { ...sendings[0], isNumbered: false, numbers, gate: undefined, outputs, isListener: false };
    const hops = new Map<string, Hop>([
      [TALKER, { node: flow.source.id, rule: sends, sendings, delaysNs: delaysAt(TALKER) }],
    ]);
    for (const { node, rule } of this.rules.get(flow.id) ?? []) {
      const gate = rule.gate && { ...rule.gate, opensNs: rule.gate.opensNs + shiftNs };
      const delaysNs = delaysAt(portKey(node, rule.port));
      hops.set(hopKey(node, rule.port, rule.vlan), { node, rule: { ...rule, gate }, delaysNs });
    }
    return hops;
  }

  /** The key of the hop that an output leads to, if its cable works. */
  nextKey(node: string, { port, vlan }: Output): string | undefined {
    const cable = this.cables.get(portKey(node, port));
    return cable && hopKey(cable.farNode, cable.farPort, vlan);
  }
}

/** A copy of a frame on the link between two hops. */
export interface Passage {
  readonly previous: Passage | undefined;
  readonly from: string;
  readonly to: string | undefined;
  /** The `portKey` of the port that it leaves by. */
  readonly port: string;
  readonly output: Output;
  /** From the flow's start. */
  readonly offsetNs: number;
  /** It has a sequence number in the node that it leaves, and on the link. */
  readonly hadNumber: boolean;
  readonly hasNumber: boolean;
}

/** Every way that a frame can take, as if no copy were eliminated. One that comes round in a loop leads nowhere. */
export function passagesOf(hops: Hops, network: FlowIndex): Passage[] {
  const follow = (path: readonly string[], previous?: Passage): Passage[] => {
    const { offsetNs: arrivalNs = 0, hasNumber: isNumbered = false } = previous ?? {};
    const from = path[path.length - 1];
    const hop = hops.get(from);
    if (!hop) return [];
    return hop.rule.outputs.flatMap((output) => {
      const next = network.nextKey(hop.node, output);
      const to = next !== undefined && !path.includes(next) ? next : undefined;
      const offsetNs = arrivalNs + (hop.delaysNs.get(output.port) ?? Number.NaN);
      const [hadNumber, hasNumber] = [isNumbered || hop.rule.numbers, isNumberedOn(hop.rule, output, isNumbered)];
      const passage = {
        previous,
        from,
        to,
        port: portKey(hop.node, output.port),
        output,
        offsetNs,
        hadNumber,
        hasNumber,
      };
      return [passage, ...(to === undefined ? [] : follow([...path, to], passage))];
    });
  };
  return follow([TALKER]);
}
