import type { GateList } from "../gates/lists.ts";
import type { ResolvedSchedule } from "../model/resolve.ts";

export interface DeviceChange {
  id: string;
  /** Ports whose gate list is new, other or gone. */
  ports: string[];
  /** Flows that the node, as their talker, starts, stops or sends otherwise. */
  flows: string[];
}

export interface Configuration extends ResolvedSchedule {
  readonly lists: readonly GateList[];
}

/** One named part of a node's configuration, and its value as text. */
type Setting = readonly [node: string, name: string, value: string];

export function diffDevices(before: Configuration, after: Configuration): DeviceChange[] {
  const ports = changedSettings(gateSettings(before), gateSettings(after));
  const flows = changedSettings(talkerSettings(before), talkerSettings(after));
  return after.network.nodes
    .filter(({ id }) => ports.has(id) || flows.has(id))
    .map(({ id }) => ({ id, ports: ports.get(id) ?? [], flows: flows.get(id) ?? [] }));
}

/** The switches that forward one of the flows `flowIds` to other neighbours than before. */
export function diffForwarding(
  before: ResolvedSchedule,
  after: ResolvedSchedule,
  flowIds: ReadonlySet<string>,
): string[] {
  const changed = changedSettings(forwardingSettings(before, flowIds), forwardingSettings(after, flowIds));
  return after.network.nodes.map(({ id }) => id).filter((id) => changed.has(id));
}

function gateSettings({ lists }: Configuration): Setting[] {
  return lists.map(({ link, entries }) => [link.from.id, link.port, JSON.stringify(entries)]);
}

function talkerSettings({ timedFlows }: ResolvedSchedule): Setting[] {
  return timedFlows.map(({ flow, route, startNs }) => {
    const ports = route.links.filter(({ from }) => from === flow.source).map(({ port }) => port);
    const listeners = flow.destinations.map(({ id }) => id);
    const sending = [startNs, flow.periodNs, flow.frames, flow.size, ports.sort(), listeners.sort()];
    return [flow.source.id, flow.id, JSON.stringify(sending)];
  });
}

function forwardingSettings({ timedFlows }: ResolvedSchedule, flowIds: ReadonlySet<string>): Setting[] {
  return timedFlows
    .filter(({ flow }) => flowIds.has(flow.id))
    .flatMap(({ flow, route }) =>
      route.links
        .filter(({ from }) => from !== flow.source)
        .map(({ from, to }): Setting => [from.id, JSON.stringify([flow.id, to.id]), ""]),
    );
}

/** The names of the settings that are new, other or gone, by node. */
function changedSettings(before: Setting[], after: Setting[]): Map<string, string[]> {
  const keyOf = ([node, name]: Setting): string => JSON.stringify([node, name]);
  const unmatched = new Map(before.map((setting) => [keyOf(setting), setting]));
  const differing = after.filter((setting) => {
    const old = unmatched.get(keyOf(setting));
    unmatched.delete(keyOf(setting));
    return old?.[2] !== setting[2];
  });
  const byNode = new Map<string, string[]>();
  for (const [node, name] of [...differing, ...unmatched.values()]) {
    const names = byNode.get(node);
    if (names) names.push(name);
    else byNode.set(node, [name]);
  }
  return byNode;
}
