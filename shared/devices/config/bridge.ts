import type { Node } from "../../model/network.ts";
import { defaultVlan, isGroupAddress } from "../gates/addresses.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import type { Bridge, Rule, VlanMember } from "./node-config.ts";
import { ingressPort } from "./streams.ts";

/** What a switch's bridge needs so that the frames of its rules get through. */
export function bridgeOf(deployed: DeployedSchedule, node: Node, rules: readonly Rule[], hasLoop: boolean): Bridge {
  const { bridgeName, componentName, runsIn, policing } = deployed.hardwareOf(node);
  // The kernel's bridge floods IP multicast whatever its entries say, and blocks a port of each loop for all VLANs.
  const redirects = runsIn === "kernel";
  return {
    name: bridgeName,
    componentName,
    hasLoop,
    redirects,
    ingressPorts: [...new Set(node.incoming.map((link) => ingressPort(deployed, link)))],
    policedPriorities: policing === "none" ? [] : deployed.priorities,
    defaultVlan: defaultVlan(deployed),
    vlanMembers: vlanMembersOf(rules),
    forwarding: rules.flatMap(({ mac, vlan, outputs, isListener }) => {
      const ports = redirects && hasLoop ? [] : outputs.map(({ port }) => port);
      const isLocal = isListener && isGroupAddress(mac);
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
