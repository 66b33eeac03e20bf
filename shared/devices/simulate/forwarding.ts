// Where a node sends the frames that it has taken in.
import type { NodeConfig, Output, Rule } from "../config/node-config.ts";

/** Linux forwards IP multicast by its group, and passes over an entry for its MAC address. */
const IP_MULTICAST = /^(01:00:5e:[0-7]|33:33)/;

/** `rule` is the one that they match, if any does. Outputs that are not the rule's own take the frames astray. */
export function outputsOf(
  { bridge, runsIn }: NodeConfig,
  { port, mac, vlan, tagPriority }: Pick<Rule, "port" | "mac" | "vlan" | "tagPriority">,
  rule?: Rule,
): readonly Output[] {
  if (!bridge || (rule && (bridge.redirects || rule.outputs.length === 0))) return rule?.outputs ?? [];
  const members = (): string[] => bridge.vlanMembers.flatMap((one) => (one.vlan === vlan ? (one.port ?? []) : []));
  if (!rule && (bridge.policedPriorities.includes(tagPriority) || !members().includes(port))) return [];
  const entry = bridge.forwarding.find((one) => one.mac === mac && one.vlan === vlan);
  const isFlooded = !entry || (runsIn !== undefined && IP_MULTICAST.test(mac));
  return (isFlooded ? members() : entry.ports).flatMap((name) => {
    const own = rule?.outputs.filter((output) => output.port === name) ?? [];
    return own.length > 0 || name === port ? own : { port: name, vlan, isNumbered: false, recovery: undefined };
  });
}

/** What picks a frame's queue in a switch: its tag, unless a stream gate or the kernel's filter says otherwise. */
export function priorityOf({ bridge }: NodeConfig, tagPriority: number, rule?: Rule): number {
  return rule && (rule.gate || bridge?.redirects) ? rule.priority : tagPriority;
}
