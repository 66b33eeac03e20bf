import type { Node } from "../../model/network.ts";
import { groupBy } from "../../support/group-by.ts";
import { addressKey, defaultVlan, isGroupAddress } from "../gates/addresses.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import type { Bridge, Rule, VlanMember } from "./node-config.ts";
import { shareOneEntry } from "./shared-addresses.ts";
import { ingressPort, redirects } from "./streams.ts";

/** What a switch's bridge needs so that the frames of its rules get through. */
export function bridgeOf(deployed: DeployedSchedule, node: Node, rules: readonly Rule[], hasLoop: boolean): Bridge {
  const { bridgeName, componentName, policing } = deployed.hardwareOf(node);
  const isRedirected = redirects(deployed, node);
  return {
    name: bridgeName,
    componentName,
    hasLoop,
    redirects: isRedirected,
    ingressPorts: [...new Set(node.incoming.map((link) => ingressPort(deployed, link)))],
    policedPriorities: policing === "none" ? [] : deployed.priorities,
    defaultVlan: defaultVlan(deployed),
    vlanMembers: vlanMembersOf(rules),
    forwarding: [...groupBy(rules, addressKey).values()].flatMap((same) => {
      const [{ mac, vlan }] = same;
      const outputs = new Set(same.flatMap((rule) => rule.outputs.map(({ port }) => port)));
      // Redirected frames of one address may take ways that one entry cannot express.
      const ports = isRedirected && (hasLoop || !shareOneEntry(same)) ? [] : [...outputs];
      const isLocal = isGroupAddress(mac) && same.some(({ isListener }) => isListener);
      return ports.length > 0 || isLocal ? { mac, vlan, ports, isLocal } : [];
    }),
  };
}

function vlanMembersOf(rules: readonly Rule[]): VlanMember[] {
  const members = new Map<string, VlanMember>();
  const join = (vlan: number, port: string | undefined): void =>
    void members.set(JSON.stringify([vlan, port]), { vlan, port });
  for (const { port, vlan, outputs, isListener } of rules) {
    join(vlan, port);
    for (const output of outputs) for (const either of [vlan, output.vlan]) join(either, output.port);
    if (isListener) join(vlan, undefined);
  }
  return [...members.values()];
}
