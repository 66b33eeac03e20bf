// The part of a Linux node's script that makes its streams flow: bridge, forwarding, priorities and policing.

import { sha256 } from "../../support/hash.ts";
import { listIds } from "../../support/text.ts";
import type { Configuration } from "../config/index.ts";
import type { Bridge, NodeConfig, Rule, Sending, StreamGate } from "../config/node-config.ts";
import { losesRedundancy } from "../config/streams.ts";
import { isGroupAddress } from "../gates/addresses.ts";
import { PRIORITIES } from "../gates/classes.ts";
import type { Timebase } from "../gates/timebase.ts";
import { BRIDGE_FUNCTIONS } from "./linux-functions/bridge.ts";
import { ENTRY_FUNCTIONS } from "./linux-functions/entries.ts";
import { HOST_FUNCTIONS } from "./linux-functions/host.ts";
import { continued, isInterfaceName, remark, type ScriptPart, word } from "./shell.ts";
import { gateBaseTimeNs, gateIntervals } from "./stream-gates.ts";

/** Preamble, VLAN tag, checksum and inter-frame gap, which the kernel does not count on ingress. */
const UNCOUNTED_BYTES = 28;

/** The group addresses to which IPv4 and IPv6 map theirs. */
const IP_MULTICAST = /^(01:00:5e|33:33):/;

export function linuxStreamWarnings({ nodes, deployed }: Configuration): string[] {
  if (!deployed.settings.streams) return [];
  const redundant = deployed.timedFlows
    .filter(({ route }) => losesRedundancy(deployed, route))
    .map(({ flow }) => flow.id);
  const bridging = nodes.filter(({ bridge }) => bridge && !bridge.redirects);
  const blockable = bridging.filter(({ bridge }) => bridge?.hasLoop).map(({ id }) => id);
  const tagged = new Set(deployed.schedule.flows.filter(({ vlan }) => vlan !== undefined).map(({ id }) => id));
  const hasOwnVlan = ({ flow, vlan }: Rule, rules: readonly Rule[]): boolean =>
    tagged.has(flow) && rules.every((other) => other.flow === flow || other.vlan !== vlan);
  const floodable = bridging.flatMap(({ id, rules }) =>
    rules.filter((rule) => IP_MULTICAST.test(rule.mac) && !hasOwnVlan(rule, rules)).map(({ flow }) => ({ id, flow })),
  );
  const named = (key: "id" | "flow"): string => listIds([...new Set(floodable.map((one) => one[key]))]);
  const untagged = nodes
    .flatMap(({ bridge, sendings, rules }) => (bridge ? [] : [...sendings, ...rules]))
    .map(({ port, vlan }) => `${port}.${vlan}`)
    .filter((name) => !isInterfaceName(name));
  return [
    untagged.length > 0 &&
      `No VLAN interface can be called ${listIds([...new Set(untagged)])}, so the hosts' scripts leave that out. ` +
        "Give the port a shorter name, or tag its frames yourself.",
    redundant.length > 0 &&
      `Linux has no 802.1CB, so the scripts send ${listIds(redundant)} on one route only. The YANG formats have it.`,
    blockable.length > 0 &&
      `The network has a loop, and spanning tree may block a port that a route uses on ${listIds(blockable)}. ` +
        "Put the streams' VLANs into an instance of their own that blocks none.",
    floodable.length > 0 &&
      `A Linux bridge ignores entries by MAC address for IP multicast, so ${named("flow")} can be flooded into other ` +
        `flows' windows on ${named("id")}, unless a switch chip forwards the frames. Check that on the device, or ` +
        "export without `offload`, or give each a `vlan` of its own.",
  ].filter((warning) => warning !== false);
}

export function linuxStreams(node: NodeConfig, timebase: Timebase): ScriptPart[] {
  const parts = node.bridge ? bridgeParts(node, node.bridge, timebase) : [hostPart(node)];
  return [...parts, { commands: node.sendings.map(sendingRemark) }];
}

function bridgeParts({ rules }: NodeConfig, bridge: Bridge, timebase: Timebase): ScriptPart[] {
  // The bridge does not turn a tag's priority into the kernel's.
  const others = PRIORITIES.map((priority) => {
    const action = bridge.policedPriorities.includes(priority) ? "drop" : `skbedit priority ${priority}`;
    return `other vlan_prio ${priority} action ${action}`;
  });
  const gateIndexes = new Set<number>();
  const filters = bridge.ingressPorts.map((port) => [
    `filters ${word(port)}`,
    ...rules.flatMap((rule) => (rule.port === port ? streamFilter(rule, bridge, timebase, gateIndexes) : [])),
    ...others,
    "end_filters",
  ]);
  const members = bridge.vlanMembers.map(({ vlan, port }) => `want vlan ${word(port ?? bridge.name)} ${vlan}`);
  const entries = bridge.forwarding.flatMap(({ mac, vlan, ports, isLocal }) =>
    [...ports, ...(isLocal ? [bridge.name] : [])].map(
      (port) => `want ${isGroupAddress(mac) ? "mdb" : "fdb"} ${word(port)} ${vlan} ${mac}`,
    ),
  );
  return [
    ...filters.map((commands) => ({ commands })),
    { commands: [...members, ...entries, "end_bridge"], functions: [ENTRY_FUNCTIONS, BRIDGE_FUNCTIONS] },
  ];
}

function streamFilter(rule: Rule, bridge: Bridge, timebase: Timebase, gateIndexes: Set<number>): string[] {
  const { flow, sharedWith = [], port, mac, sourceMac, vlan, priority, gate, outputs, isListener } = rule;
  const match = `stream vlan_id ${vlan} dst_mac ${mac}${sourceMac ? ` src_mac ${sourceMac}` : ""}`;
  const targets = [
    ...outputs.map((output) => ["egress", output.port]),
    ...(isListener ? [["ingress", bridge.name]] : []),
  ];
  const redirections = targets.map(
    ([way, name], index) => `mirred ${way} ${index === targets.length - 1 ? "redirect" : "mirror"} dev ${word(name)}`,
  );
  const actions = [
    ...(gate ? [gateAction(gate, `${port} ${match}`, timebase, gateIndexes)] : []),
    `skbedit priority ${priority}`,
    ...(bridge.redirects ? redirections : []),
  ];
  return [
    `# ${[flow, ...sharedWith].map(remark).join(", ")}`,
    continued([match, ...actions.map((action) => `action ${action}`)]),
  ];
}

/**
 * A new gate passes everything until its base time. But a filter that names the index of a running gate shares it, so
 * the index is a hash of all that the gate does, and an unchanged one runs on.
 */
function gateAction(gate: StreamGate, place: string, timebase: Timebase, takenIndexes: Set<number>): string {
  const maxBytes = gate.wireBytes === undefined ? -1 : gate.frames * Math.max(1, gate.wireBytes - UNCOUNTED_BYTES);
  const entries = gateIntervals(gate).map(({ isOpen, intervalNs }) =>
    isOpen ? `sched-entry open ${intervalNs} -1 ${maxBytes}` : `sched-entry close ${intervalNs} -1 -1`,
  );
  const baseTimeNs = gateBaseTimeNs(gate, timebase);
  const identity = [place, baseTimeNs % BigInt(gate.periodNs), ...entries].join(" ");
  let index = sha256(identity).readUInt32BE() >>> 1;
  // With index 0 the kernel would choose one.
  while (index === 0 || takenIndexes.has(index)) index++;
  takenIndexes.add(index);
  return `gate clockid CLOCK_TAI base-time ${baseTimeNs} index ${index} ${entries.join(" ")} pipe`;
}

function hostPart({ rules, sendings }: NodeConfig): ScriptPart {
  const interfaces = new Map<string, { port: string; vlan: number; tags: Map<number, number> }>();
  for (const { port, vlan } of [...sendings, ...rules])
    interfaces.set(`${port}.${vlan}`, { port, vlan, tags: new Map() });
  for (const { port, vlan, priority, tagPriority } of sendings) {
    interfaces.get(`${port}.${vlan}`)?.tags.set(priority, tagPriority);
  }
  const setUp = [...interfaces].map(([name, { port, vlan, tags }]) =>
    isInterfaceName(name)
      ? ["vlan_interface", word(port), vlan, ...[...tags].map((tag) => tag.join(":"))].join(" ")
      : `# Tag VLAN ${vlan} on ${remark(port)} yourself: its name is too long for one.`,
  );
  const joins = rules.flatMap(({ flow, port, mac }) =>
    isGroupAddress(mac) ? [`# ${remark(flow)}`, `want maddr ${word(port)} ${mac}`] : [],
  );
  return { commands: [...setUp, ...joins, "end_host"], functions: [ENTRY_FUNCTIONS, HOST_FUNCTIONS] };
}

function sendingRemark({ flow, port, mac, vlan, priority }: Sending): string {
  const where = `on ${remark(port)} to ${mac} in VLAN ${vlan}`;
  return `# Send ${remark(flow)} ${where}, with SO_PRIORITY ${priority}. streams.csv has its times.`;
}
