// Flows that go to the same address in the same VLAN, as several talkers' flows to one controller do.

import { flowError } from "../../model/flow.ts";
import type { Node } from "../../model/network.ts";
import { gcd } from "../../support/arithmetic.ts";
import { groupBy } from "../../support/group-by.ts";
import { quote } from "../../support/text.ts";
import { addressKey, isGroupAddress } from "../gates/addresses.ts";
import type { Rule, StreamGate } from "./node-config.ts";

/**
 * A switch's rules, such that each frame matches one. Flows with one address are told apart by their ingress port, or
 * else by their source address, or else they share a rule. Throws an `InputError` if that cannot work.
 * `all` has the rest of the switch's rules too, if `rules` are only some.
 */
export function identifyStreams(
  node: Node,
  rules: readonly Rule[],
  talkers: ReadonlyMap<string, { readonly id: string; readonly mac: string | undefined }>,
  redirects: boolean,
  all: readonly Rule[] = rules,
): Rule[] {
  const refuse = ([first, second]: readonly Rule[], why: string): never => {
    const fault = `flow ${quote(first.flow)} has the same address, ${addressKey(first)}, and ${why}`;
    throw flowError(second.flow, fault, "Give one another destinationMac or vlan.");
  };
  const leaveApart = `${quote(node.id)} cannot send them out of different ports`;
  for (const same of redirects ? [] : groupBy(rules, addressKey).values()) {
    if (!shareOneEntry(same)) refuse(same, leaveApart);
  }
  // 802.1CB identifies a stream by its source and VLAN alone, so a talker must have no other flow there.
  const hasOwnSource = ({ flow, port, vlan }: Rule): boolean => {
    const { id, mac } = talkers.get(flow) ?? {};
    const others = all.filter((other) => other.flow !== flow && other.port === port && other.vlan === vlan);
    return (
      mac !== undefined &&
      others.map((other) => talkers.get(other.flow)).every((other) => other?.id !== id && other?.mac !== mac)
    );
  };
  return [...groupBy(rules, (rule) => `${addressKey(rule)} ${rule.port}`).values()].flatMap((same) => {
    if (same.length === 1) return same;
    if (same.every(hasOwnSource)) return same.map((rule) => ({ ...rule, sourceMac: talkers.get(rule.flow)?.mac }));
    const [first, ...others] = same.sort((a, b) => (a.flow < b.flow ? -1 : 1));
    for (const other of others) {
      if (portsOf(other) !== portsOf(first)) refuse([first, other], leaveApart);
      if (other.priority !== first.priority) {
        refuse([first, other], `without a sourceMac for each, ${quote(node.id)} cannot put them into different queues`);
      }
    }
    const isListener = same.some((rule) => rule.isListener);
    return { ...first, sharedWith: others.map(({ flow }) => flow), isListener, gate: sharedGate(same) };
  });
}

/** Whether one forwarding entry serves these rules of one address. It sends no frame back to where it came from. */
export function shareOneEntry(rules: readonly Rule[]): boolean {
  const all = [...new Set(rules.flatMap(({ outputs }) => outputs.map(({ port }) => port)))];
  const takesAll = (rule: Rule): boolean =>
    all.every((port) => port === rule.port || rule.outputs.some((output) => output.port === port));
  return rules.length === 1 || (rules.every(takesAll) && (all.length <= 1 || isGroupAddress(rules[0].mac)));
}

/** One rule for each flow. */
export function unshared(rules: readonly Rule[]): Rule[] {
  return rules.flatMap((rule) => [rule, ...(rule.sharedWith ?? []).map((flow) => ({ ...rule, flow }))]);
}

function portsOf({ outputs }: Rule): string {
  return JSON.stringify(outputs.map(({ port }) => port).sort());
}

/**
 * It stays open and only limits their bytes. The switches before it, which told them apart, have checked their
 * times.
 */
function sharedGate(rules: readonly Rule[]): StreamGate | undefined {
  const gates = rules.flatMap(({ gate }) => gate ?? []);
  if (gates.length === 0) return undefined;
  const periodNs = gates.map((gate) => gate.periodNs).reduce(gcd);
  const wireBytes = Math.max(...gates.map((gate) => gate.wireBytes ?? Infinity));
  return {
    judges: gates[0].judges,
    periodNs,
    opensNs: 0,
    openNs: periodNs,
    // Frames that are due at a period's end can fall into either period.
    frames: 2 * gates.reduce((sum, { frames }) => sum + frames, 0),
    wireBytes: wireBytes === Infinity ? undefined : wireBytes,
  };
}
