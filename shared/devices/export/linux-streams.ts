// The part of a Linux node's script that makes its streams flow: bridge, forwarding, priorities and policing.

import type { Node } from "../../model/network.ts";
import { listIds } from "../../support/text.ts";
import { defaultVlan, isGroupAddress } from "../gates/addresses.ts";
import { PRIORITIES } from "../gates/classes.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import { ingressPort, type Rule, type Sending, type StreamTables } from "../gates/streams.ts";
import type { ExportInput } from "./exporter.ts";
import { hasLoop } from "./loops.ts";
import { byNode } from "./node-files.ts";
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

export function linuxStreams(input: ExportInput, { streams, sendings, rules }: StreamTables): (node: Node) => string {
  const { deployed, warn } = input;
  const redundant = streams.filter(({ route }) => route.trees.length > 1).map(({ flow }) => flow.id);
  if (redundant.length > 0) {
    warn(
      `Linux has no 802.1CB, so the scripts send ${listIds(redundant)} on one route only. The YANG formats have it.`,
    );
  }
  const isMeshed = hasLoop(deployed.network);
  const offloaded = deployed.network.nodes.filter(
    (node) => node.isSwitch && deployed.hardwareOf(node).runsIn === "hardware",
  );
  if (isMeshed && offloaded.length > 0) {
    warn(
      `The network has a loop, and spanning tree may block a port that a route uses on ${listIds(offloaded.map(({ id }) => id))}. ` +
        "Put the streams' VLANs into an instance of their own that blocks none.",
    );
  }
  const sendingsOf = byNode(sendings, ({ link }) => link.from);
  const rulesOf = byNode(rules, ({ inbound }) => inbound.to);
  return (node) => {
    const [sent, own] = [sendingsOf.get(node) ?? [], rulesOf.get(node) ?? []];
    return node.isSwitch ? bridgeScript(input, node, own, sent, isMeshed) : hostScript(deployed, own, sent);
  };
}

function bridgeScript(input: ExportInput, node: Node, rules: Rule[], sent: Sending[], isMeshed: boolean): string {
  const { deployed } = input;
  const { bridgeName, runsIn } = deployed.hardwareOf(node);
  // Spanning tree blocks a port of each loop for all VLANs, so there the filters forward the streams themselves.
  const bypasses = isMeshed && runsIn === "kernel";
  const rulesByPort = new Map(node.incoming.map((link): [string, Rule[]] => [ingressPort(deployed, link), []]));
  for (const rule of rules) rulesByPort.get(ingressPort(deployed, rule.inbound))?.push(rule);
  const ports = new Set([...node.outgoing.map(({ port }) => port), ...rulesByPort.keys()]);
  const members = new Set<string>();
  const entries: string[] = [];
  const vlans = new Set([defaultVlan(deployed)]);
  const join = (port: string, vlan: number, mac?: string): void => {
    const isLocal = port === bridgeName;
    vlans.add(vlan);
    members.add(`bridge vlan add dev ${word(port)} vid ${vlan}${isLocal ? " self" : ""}`);
    if (mac && (isGroupAddress(mac) || !isLocal))
      entries.push(`${isGroupAddress(mac) ? "mdb" : "fdb"} ${word(port)} ${mac} ${vlan}`);
  };
  for (const { stream, inbound, vlan, outputs, isListener } of rules) {
    join(ingressPort(deployed, inbound), vlan);
    for (const { link } of outputs) join(link.port, vlan, bypasses ? undefined : stream.mac);
    if (isListener) join(bridgeName, vlan, stream.mac);
  }
  const filters = [...rulesByPort].map(([port, own]) =>
    lines([
      `open_filters ${word(port)}`,
      ...own.flatMap((rule) => streamFilter(input, rule, bypasses)),
      ...PRIORITIES.map((priority) => `other vlan_prio ${priority} action ${priorityAction(deployed, node, priority)}`),
      'drop_filters "$old"',
    ]),
  );
  return [
    lines([
      `bridge=${bridgeName}`,
      `ip link show dev "$bridge" >/dev/null 2>&1 || ip link add name "$bridge" type bridge stp_state ${Number(isMeshed)}`,
      'ip link set dev "$bridge" up type bridge vlan_filtering 1 mcast_snooping 1',
      ...[...ports].map((port) => `ip link set dev ${word(port)} master "$bridge" up`),
      ...members,
    ]),
    FORWARDING_FUNCTION + lines([[`forward '${[...vlans].join(" ")}'`, ...entries].join(" \\\n  ")]),
    FILTER_FUNCTIONS,
    ...filters,
    lines(sent.map(sendingRemark)),
  ]
    .filter(Boolean)
    .join("\n");
}

/** The bridge does not turn a tag's priority into the kernel's. Where streams are policed, nothing else gets theirs. */
function priorityAction({ priorities, hardwareOf }: DeployedSchedule, node: Node, priority: number): string {
  return hardwareOf(node).policing !== "none" && priorities.includes(priority)
    ? "drop"
    : `skbedit priority ${priority}`;
}

function streamFilter({ timebase }: ExportInput, rule: Rule, bypasses: boolean): string[] {
  const { stream, vlan, gate, outputs, isListener } = rule;
  const { flow, mac, priority } = stream;
  const actions = [`skbedit priority ${priority}`];
  if (gate) {
    const maxBytes = gate.wireBytes === undefined ? -1 : flow.frames * Math.max(1, gate.wireBytes - UNCOUNTED_BYTES);
    const entries = gateIntervals(gate, flow.periodNs).map(({ isOpen, intervalNs }) =>
      isOpen ? `sched-entry open ${intervalNs} -1 ${maxBytes}` : `sched-entry close ${intervalNs} -1 -1`,
    );
    const baseTimeNs = gateBaseTimeNs(gate, flow.periodNs, timebase);
    actions.unshift(`gate clockid CLOCK_TAI base-time ${baseTimeNs} ${entries.join(" ")} pipe`);
  }
  if (bypasses) {
    const isLast = (index: number): boolean => index === outputs.length - 1 && !isListener;
    actions.push(
      ...outputs.map(
        ({ link }, index) => `mirred egress ${isLast(index) ? "redirect" : "mirror"} dev ${word(link.port)}`,
      ),
    );
  }
  const match = `stream vlan_id ${vlan} dst_mac ${mac}`;
  return [`# ${remark(flow.id)}`, [match, ...actions.map((action) => `action ${action}`)].join(" \\\n  ")];
}

/** A VLAN interface tags what ordinary sockets send, and lets the card take that VLAN in. */
function hostScript(deployed: DeployedSchedule, rules: readonly Rule[], sent: readonly Sending[]): string {
  const interfaces = new Map<string, { port: string; vlan: number; tags: Set<string> }>();
  const tagsOf = (port: string, vlan: number): Set<string> => {
    const known = interfaces.get(`${port}.${vlan}`) ?? { port, vlan, tags: new Set() };
    interfaces.set(`${port}.${vlan}`, known);
    return known.tags;
  };
  for (const { link, vlan, stream } of sent) tagsOf(link.port, vlan).add(`${stream.priority}:${stream.tagPriority}`);
  const joins = rules.flatMap(({ inbound, vlan, stream }) => {
    const port = ingressPort(deployed, inbound);
    tagsOf(port, vlan);
    return isGroupAddress(stream.mac)
      ? [`# ${remark(stream.flow.id)}`, `ip maddr add ${stream.mac} dev ${word(port)}`]
      : [];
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
  return lines([...setUp, ...joins, ...sent.map(sendingRemark)]);
}

function sendingRemark({ stream, link, vlan }: Sending): string {
  const where = `on ${remark(link.port)} to ${stream.mac} in VLAN ${vlan}`;
  return `# Send ${remark(stream.flow.id)} ${where}, with SO_PRIORITY ${stream.priority}. streams.csv has its times.`;
}
