// The part of a Linux node's script that makes its streams flow: bridge, forwarding, priorities and policing.

import { listIds } from "../../support/text.ts";
import type { Configuration } from "../config/index.ts";
import type { Bridge, NodeConfig, Rule, Sending } from "../config/node-config.ts";
import { isGroupAddress } from "../gates/addresses.ts";
import { PRIORITIES } from "../gates/classes.ts";
import type { Timebase } from "../gates/timebase.ts";
import { isInterfaceName, lines, remark, word } from "./shell.ts";
import { gateBaseTimeNs, gateIntervals } from "./stream-gates.ts";

/** Preamble, VLAN tag, checksum and inter-frame gap, which the kernel does not count on ingress. */
const UNCOUNTED_BYTES = 28;

/**
 * New filters go in beside the old, under the other of two preferences, so that no frame finds none. Those for other
 * frames go first, or they would drop a stream's frame between the two deletions.
 */
const FILTER_FUNCTIONS = `open_filters() {
  port=$1
  tc qdisc replace dev "$port" clsact
  if tc filter show dev "$port" ingress | grep -q ' pref 101 '; then new=200 old=100; else new=100 old=200; fi
  drop_filters "$new"
}
drop_filters() {
  for pref in "$(($1 + 1))" "$1"; do tc filter del dev "$port" ingress pref "$pref" 2>/dev/null || true; done
}
stream() { tc filter add dev "$port" ingress protocol 802.1Q pref "$new" flower skip_hw "$@"; }
other() { tc filter add dev "$port" ingress protocol 802.1Q pref "$((new + 1))" flower skip_hw "$@"; }
`;

/** Makes the bridge's static entries in the given VLANs those that follow, and leaves alone what is right. */
const FORWARDING_FUNCTION = `forward() {
  vlans=$1
  shift
  wanted=$([ $# -eq 0 ] || printf '%s %s %s %s\\n' "$@")
  present=$(
    bridge mdb show dev "$bridge" | sed -n 's/.* port \\([^ ]*\\) grp \\(\\(..:\\)\\{5\\}..\\) permanent.* vid \\([0-9]*\\).*/mdb \\1 \\2 \\4/p'
    bridge fdb show br "$bridge" | sed -n 's/^\\([^ ]*\\) dev \\([^ ]*\\) vlan \\([0-9]*\\) .*sticky.* static.*/fdb \\2 \\1 \\3/p'
  )
  printf '%s\\n' "$present" | grep -vxF -e "$wanted" | while read -r table port mac vlan; do
    case " $vlans " in *" $vlan "*) entry del ;; esac
  done
  printf '%s\\n' "$wanted" | grep -vxF -e "$present" | while read -r table port mac vlan; do
    [ -z "$table" ] || entry add
  done
}
entry() {
  case $table/$1 in
    mdb/*) bridge mdb "$1" dev "$bridge" port "$port" grp "$mac" permanent vid "$vlan" ;;
    fdb/add) bridge fdb replace "$mac" dev "$port" vlan "$vlan" master static sticky ;;
    fdb/del) bridge fdb del "$mac" dev "$port" vlan "$vlan" master ;;
  esac
}
`;

export function linuxStreamWarnings({ nodes, deployed }: Configuration): string[] {
  if (!deployed.settings.streams) return [];
  const redundant = deployed.timedFlows.filter(({ route }) => route.trees.length > 1).map(({ flow }) => flow.id);
  const blockable = nodes.filter(({ bridge }) => bridge?.hasLoop && !bridge.redirects).map(({ id }) => id);
  return [
    redundant.length > 0 &&
      `Linux has no 802.1CB, so the scripts send ${listIds(redundant)} on one route only. The YANG formats have it.`,
    blockable.length > 0 &&
      `The network has a loop, and spanning tree may block a port that a route uses on ${listIds(blockable)}. ` +
        "Put the streams' VLANs into an instance of their own that blocks none.",
  ].filter((warning) => warning !== false);
}

export function linuxStreams(node: NodeConfig, timebase: Timebase): string {
  return node.bridge ? bridgeScript(node, node.bridge, timebase) : hostScript(node);
}

function bridgeScript({ ports, rules, sendings }: NodeConfig, bridge: Bridge, timebase: Timebase): string {
  const vlans = new Set([bridge.defaultVlan, ...bridge.vlanMembers.map(({ vlan }) => vlan)]);
  const entries = bridge.forwarding.flatMap(({ mac, vlan, ports: outputs, isLocal }) =>
    [...outputs, ...(isLocal ? [bridge.name] : [])].map(
      (port) => `${isGroupAddress(mac) ? "mdb" : "fdb"} ${word(port)} ${mac} ${vlan}`,
    ),
  );
  // The bridge does not turn a tag's priority into the kernel's.
  const others = PRIORITIES.map((priority) => {
    const action = bridge.policedPriorities.includes(priority) ? "drop" : `skbedit priority ${priority}`;
    return `other vlan_prio ${priority} action ${action}`;
  });
  const filters = bridge.ingressPorts.map((port) =>
    lines([
      `open_filters ${word(port)}`,
      ...rules.flatMap((rule) => (rule.port === port ? streamFilter(rule, bridge, timebase) : [])),
      ...others,
      'drop_filters "$old"',
    ]),
  );
  return [
    lines([
      `bridge=${bridge.name}`,
      `ip link show dev "$bridge" >/dev/null 2>&1 || ip link add name "$bridge" type bridge stp_state ${Number(bridge.hasLoop)}`,
      'ip link set dev "$bridge" up type bridge vlan_filtering 1 mcast_snooping 1',
      ...ports.filter(({ isDown }) => !isDown).map(({ name }) => `ip link set dev ${word(name)} master "$bridge" up`),
      ...bridge.vlanMembers.map(
        ({ vlan, port }) => `bridge vlan add dev ${word(port ?? bridge.name)} vid ${vlan}${port ? "" : " self"}`,
      ),
    ]),
    FORWARDING_FUNCTION + lines([[`forward '${[...vlans].join(" ")}'`, ...entries].join(" \\\n  ")]),
    FILTER_FUNCTIONS,
    ...filters,
    lines(sendings.map(sendingRemark)),
  ]
    .filter(Boolean)
    .join("\n");
}

function streamFilter(rule: Rule, { redirects }: Bridge, timebase: Timebase): string[] {
  const { flow, mac, vlan, priority, gate, outputs, isListener } = rule;
  const actions = [`skbedit priority ${priority}`];
  if (gate) {
    const maxBytes = gate.wireBytes === undefined ? -1 : gate.frames * Math.max(1, gate.wireBytes - UNCOUNTED_BYTES);
    const entries = gateIntervals(gate).map(({ isOpen, intervalNs }) =>
      isOpen ? `sched-entry open ${intervalNs} -1 ${maxBytes}` : `sched-entry close ${intervalNs} -1 -1`,
    );
    actions.unshift(`gate clockid CLOCK_TAI base-time ${gateBaseTimeNs(gate, timebase)} ${entries.join(" ")} pipe`);
  }
  if (redirects) {
    const isLast = (index: number): boolean => index === outputs.length - 1 && !isListener;
    actions.push(
      ...outputs.map(({ port }, index) => `mirred egress ${isLast(index) ? "redirect" : "mirror"} dev ${word(port)}`),
    );
  }
  const match = `stream vlan_id ${vlan} dst_mac ${mac}`;
  return [`# ${remark(flow)}`, [match, ...actions.map((action) => `action ${action}`)].join(" \\\n  ")];
}

/** A VLAN interface tags what ordinary sockets send, and lets the card take that VLAN in. */
function hostScript({ rules, sendings }: NodeConfig): string {
  const interfaces = new Map<string, { port: string; vlan: number; tags: Set<string> }>();
  const tagsOf = (port: string, vlan: number): Set<string> => {
    const known = interfaces.get(`${port}.${vlan}`) ?? { port, vlan, tags: new Set() };
    interfaces.set(`${port}.${vlan}`, known);
    return known.tags;
  };
  for (const { port, vlan, priority, tagPriority } of sendings) tagsOf(port, vlan).add(`${priority}:${tagPriority}`);
  const joins = rules.flatMap(({ flow, port, mac, vlan }) => {
    tagsOf(port, vlan);
    return isGroupAddress(mac) ? [`# ${remark(flow)}`, `ip maddr add ${mac} dev ${word(port)}`] : [];
  });
  const setUp = [...interfaces].flatMap(([name, { port, vlan, tags }]) => {
    if (!isInterfaceName(name))
      return [`# Tag VLAN ${vlan} on ${remark(port)} yourself: its name is too long for one.`];
    return [
      `ip link set dev ${word(port)} up`,
      `ip link show dev ${word(name)} >/dev/null 2>&1 || ip link add link ${word(port)} name ${word(name)} type vlan id ${vlan}`,
      `ip link set dev ${word(name)} up${tags.size > 0 ? ` type vlan egress-qos-map ${[...tags].join(" ")}` : ""}`,
    ];
  });
  return lines([...setUp, ...joins, ...sendings.map(sendingRemark)]);
}

function sendingRemark({ flow, port, mac, vlan, priority }: Sending): string {
  const where = `on ${remark(port)} to ${mac} in VLAN ${vlan}`;
  return `# Send ${remark(flow)} ${where}, with SO_PRIORITY ${priority}. streams.csv has its times.`;
}
