import type { Configuration } from "../gates/configuration.ts";
import { ingressPort, type Output, type Rule } from "../gates/streams.ts";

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
  /** What its profile needs of whoever configures it. */
  needs?: string;
}

export interface DeviceChanges {
  /** The nodes that need a new configuration. */
  devices: DeviceChange[];
  /** Switches whose gate lists stay, but which forward other flows than before. With `streams` they are `devices`. */
  forwardingOnly: string[];
}

/** One named part of a node's configuration, and its value as text. */
export type Setting = readonly [node: string, name: string, value: string];

export function diffDevices(before: Configuration, after: Configuration): DeviceChanges {
  const changed = (settingsOf: (one: Configuration) => Setting[]): Map<string, string[]> =>
    changedSettings(settingsOf(before), settingsOf(after));
  const hasStreams = after.deployed.settings.streams === true;
  const [ports, flows] = [changed(gateSettings), changed(talkerSettings)];
  const forwarded = changed(hasStreams ? ruleSettings : forwardingSettings);
  const result: DeviceChanges = { devices: [], forwardingOnly: [] };
  for (const node of after.deployed.network.nodes) {
    const { id } = node;
    if (node.isDown) continue;
    const downPorts = new Set(node.ports.filter(({ isDown }) => isDown).map(({ port }) => port));
    const own = { ports: ports.get(id)?.filter((port) => !downPorts.has(port)) ?? [], flows: flows.get(id) ?? [] };
    const streams = forwarded.get(id) ?? [];
    if (own.ports.length + own.flows.length + (hasStreams ? streams.length : 0) === 0) {
      if (streams.length > 0) result.forwardingOnly.push(id);
      continue;
    }
    const needs = after.deployed.hardwareOf(node).profile?.needs;
    result.devices.push({ id, ...own, ...(hasStreams && { streams }), ...(needs && { needs }) });
  }
  return result;
}

function gateSettings({ lists }: Configuration): Setting[] {
  return lists.map(({ link, entries, hardware, hasLaunchTime, marginNs }) => [
    link.from.id,
    link.port,
    JSON.stringify([entries, hardware.classes.classOf, hasLaunchTime && marginNs]),
  ]);
}

function talkerSettings({ tables }: Configuration): Setting[] {
  return tables.sendings.map(({ stream, ...output }) => {
    const { flow, startNs, mac, priority, tagPriority } = stream;
    const listeners = flow.destinations.map(({ id }) => id).sort();
    const sending = [startNs, flow.periodNs, flow.frames, flow.size, listeners, mac, priority, tagPriority];
    return [flow.source.id, flow.id, JSON.stringify([sending, outputKey(output)])];
  });
}

function forwardingSettings({ tables }: Configuration): Setting[] {
  return tables.rules.flatMap(({ stream, outputs }) =>
    outputs.map(({ link }): Setting => [link.from.id, stream.flow.id, link.port]),
  );
}

function ruleSettings(configuration: Configuration): Setting[] {
  return configuration.tables.rules.map((rule) => {
    const { flow } = rule.stream;
    const gate = rule.gate && [rule.gate, flow.periodNs, flow.frames];
    return [rule.inbound.to.id, flow.id, JSON.stringify([forwardingKey(configuration, rule), gate])];
  });
}

/** All of a rule that a device takes over at once, and not at a base time. */
export function forwardingKey({ deployed }: Configuration, rule: Rule): unknown {
  const { stream, inbound, vlan, isNumbered, numbers, outputs, isListener } = rule;
  const address = [stream.mac, vlan, stream.priority, stream.tagPriority];
  return [ingressPort(deployed, inbound), address, isNumbered, numbers, outputs.map(outputKey).sort(), isListener];
}

function outputKey({ link, vlan, eliminates, isNumbered }: Output): string {
  return JSON.stringify([link.port, vlan, eliminates, isNumbered]);
}

/** The names of the settings that are new, other or gone, by node. A name may have several values. */
export function changedSettings(before: Setting[], after: Setting[]): Map<string, string[]> {
  const [old, fresh] = [before, after].map(valuesOf);
  const changed = new Map<string, Set<string>>();
  for (const [node, name] of [...after, ...before]) {
    const [was, is] = [old.get(node)?.get(name), fresh.get(node)?.get(name)];
    if (was?.length === is?.length && was?.every((value) => is?.includes(value))) continue;
    changed.set(node, (changed.get(node) ?? new Set()).add(name));
  }
  return new Map([...changed].map(([node, names]) => [node, [...names]]));
}

function valuesOf(settings: readonly Setting[]): Map<string, Map<string, string[]>> {
  const byNode = new Map<string, Map<string, string[]>>();
  for (const [node, name, value] of settings) {
    const own = byNode.get(node) ?? new Map<string, string[]>();
    byNode.set(node, own.set(name, [...(own.get(name) ?? []), value]));
  }
  return byNode;
}
