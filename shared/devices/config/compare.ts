import { PROFILES } from "../../model/profiles.ts";
import { groupBy } from "../../support/group-by.ts";
import type { Configuration } from "./index.ts";
import type { NodeConfig, Output, Rule } from "./node-config.ts";
import { unshared } from "./shared-addresses.ts";

/** A node that needs a new configuration. */
export interface DeviceChange {
  /** The node's id. */
  id: string;
  /** Ports whose gate list is new, other or gone. */
  ports: string[];
  /** Flows that the node, as their talker, starts, stops or sends otherwise. */
  flows: string[];
  /** With `streams`: flows that it forwards, polices or receives otherwise. */
  streams?: string[];
  /** Further parts of its configuration that differ, such as `portNumbers` or `bridge.name`. */
  settings?: string[];
  /** What its profile needs of whoever configures it. */
  needs?: string;
}

export interface DeviceChanges {
  /** The nodes that need a new configuration. */
  devices: DeviceChange[];
  /** Switches whose gate lists stay, but which forward other flows than before. With `streams` they are `devices`. */
  forwardingOnly: string[];
}

/** One named part of a configuration, and its value. A name may have several values, in any order. */
export type Setting = readonly [name: string, value: unknown];

export function diffDevices(before: Configuration, after: Configuration): DeviceChanges {
  const oldNodes = new Map(before.nodes.map((node) => [node.id, node]));
  const result: DeviceChanges = { devices: [], forwardingOnly: [] };
  for (const [index, node] of after.nodes.entries()) {
    if (after.deployed.network.nodes[index].isDown) continue;
    const { id, hasStreams, profile } = node;
    const old = oldNodes.get(id);
    const changed = (settingsOf: (one: NodeConfig) => Setting[]): string[] =>
      changedSettings(old ? settingsOf(old) : [], settingsOf(node));
    const downPorts = new Set(node.ports.filter(({ isDown }) => isDown).map(({ name }) => name));
    const ports = changed(gateSettings).filter((port) => !downPorts.has(port));
    const flows = changed(({ sendings }) => sendings.map((sending) => [sending.flow, sending]));
    const streams = changed(hasStreams ? ruleSettings : forwardingSettings);
    const settings = old ? otherChanges(old, node, streams.length > 0) : [];
    if (ports.length + flows.length + settings.length + (hasStreams ? streams.length : 0) === 0) {
      if (streams.length > 0) result.forwardingOnly.push(id);
      continue;
    }
    const needs = profile && PROFILES[profile].needs;
    result.devices.push({
      id,
      ports,
      flows,
      ...(hasStreams && { streams }),
      ...(settings.length > 0 && { settings }),
      ...(needs && { needs }),
    });
  }
  return result;
}

function gateSettings({ ports, classes }: NodeConfig): Setting[] {
  return ports
    .filter(({ gateList }) => gateList)
    .map((port) => [port.name, [{ ...port, number: undefined }, classes.classOf]]);
}

export function forwardingSettings({ rules }: NodeConfig): Setting[] {
  return rules.flatMap(({ flow, outputs }) => outputs.map(({ port }): Setting => [flow, port]));
}

function ruleSettings({ rules }: NodeConfig): Setting[] {
  return unshared(rules).map((rule) => [rule.flow, inOrder(rule)]);
}

/** All the rest of the two values, so that no field that they gain is missed. */
function otherChanges(old: NodeConfig, fresh: NodeConfig, hasOtherRules: boolean): string[] {
  // A port that goes away or down needs nothing, and one that comes has its list named.
  const isLasting = (port: string): boolean =>
    [old, fresh].every(({ ports }) => ports.some(({ name, isDown }) => name === port && !isDown));
  const settingsOf = ({ ports, sendings: _sendings, rules: _rules, bridge, ...node }: NodeConfig): Setting[] => {
    const { vlanMembers = [], forwarding = [], ingressPorts = [], ...named } = bridge ?? {};
    const lasting = ports.filter(({ name }) => isLasting(name));
    const entries = [...vlanMembers, ...forwarding.map((entry) => ({ ...entry, ports: [...entry.ports].sort() }))];
    const working = ingressPorts.filter((port) => fresh.bridge?.ingressPorts.includes(port));
    return [
      ...Object.entries(node),
      ...Object.entries(named).map(([field, value]): Setting => [`bridge.${field}`, value]),
      ...lasting.map(({ name, number }): Setting => ["portNumbers", [name, number]]),
      ...working.map((port): Setting => ["bridge.ingressPorts", port]),
      // They follow the rules, whose flows are named.
      ...(hasOtherRules ? [] : entries).map((entry): Setting => ["bridge.forwarding", entry]),
    ];
  };
  return changedSettings(settingsOf(old), settingsOf(fresh));
}

/** The order of a rule's outputs means nothing. */
export function inOrder(rule: Rule): Rule {
  const byPort = (a: Output, b: Output): number => (a.port === b.port ? a.vlan - b.vlan : a.port < b.port ? -1 : 1);
  return { ...rule, outputs: [...rule.outputs].sort(byPort) };
}

/** The names of the settings that are new, other or gone. */
export function changedSettings(before: readonly Setting[], after: readonly Setting[]): string[] {
  const [old, fresh] = [before, after].map((settings) => groupBy(settings, ([name]) => name));
  const textOf = (settings: readonly Setting[] = []): string =>
    String(settings.map(([, value]) => JSON.stringify(value)).sort());
  return [...new Set([...fresh.keys(), ...old.keys()])].filter(
    (name) => textOf(old.get(name)) !== textOf(fresh.get(name)),
  );
}
