import { bytesToNs } from "../../model/timing.ts";
import { listIds } from "../../support/text.ts";
import type { GateControlList, NodeConfig, PortConfig } from "../config/node-config.ts";
import { PROFILES } from "../gates/profiles.ts";
import { listBaseTimeNs, type Timebase } from "../gates/timebase.ts";
import type { Exporter } from "./exporter.ts";
import { linuxStreams, linuxStreamWarnings } from "./linux-streams.ts";
import { filePerNode } from "./node-files.ts";
import { isInterfaceName, lines, word } from "./shell.ts";

/** tc builds a request of at most 1,024 bytes, and sends it even when entries did not fit. */
const MAX_ENTRIES = 30;
/** The kernel refuses an interval that cannot hold the shortest Ethernet frame. */
const MIN_INTERVAL_BYTES = 60;

export const taprioExporter: Exporter = {
  isLinux: true,
  limits: (rateMbps) => ({
    maxEntries: MAX_ENTRIES,
    minIntervalNs: bytesToNs(MIN_INTERVAL_BYTES, rateMbps()),
    maxCycleNs: 2 ** 31 - 1,
  }),
  write: (input) => {
    const { nodes, timebase, warn } = input;
    const misnamed = new Set(nodes.flatMap(gatedPorts).filter((port) => !isInterfaceName(port)));
    if (misnamed.size > 0) {
      warn(`No Linux interface can be called ${listIds([...misnamed])}. Name ports with fromPort and toPort.`);
    }
    linuxStreamWarnings(input).forEach(warn);
    return filePerNode(nodes, "sh", (node) => script(node, timebase));
  },
};

function script(node: NodeConfig, timebase: Timebase): string {
  const what = node.hasStreams ? "The scheduled traffic of" : "Gate control lists for";
  const header = `#!/bin/sh\n# ${what} one node, written by tsnplan. Run as root.\nset -e\n`;
  const lists = node.ports.map((port) => port.gateList && commands(node, port, port.gateList, timebase));
  // The lists come last, because adding filters to a port stops the kernel's list on it.
  const parts = [header, preparation(node), node.hasStreams && linuxStreams(node, timebase), ...lists];
  return parts.filter(Boolean).join("\n");
}

function gatedPorts({ ports }: NodeConfig): string[] {
  return ports.filter(({ gateList }) => gateList).map(({ name }) => name);
}

function preparation(node: NodeConfig): string {
  const [profile, gated] = [node.profile && PROFILES[node.profile], gatedPorts(node)];
  if (!profile || node.runsIn !== "hardware" || gated.length === 0) return "";
  const needs = profile.needs.split(/(?<=\.) /).map((sentence) => `# ${sentence}`);
  if (!profile.forbiddenFlag) return lines(needs);
  const first = word(gated[0]);
  const setAll = (state: string): string[] => node.ports.map(({ name }) => `  ip link set dev ${word(name)} ${state}`);
  return lines([
    ...needs,
    `if ethtool --show-priv-flags ${first} | grep -q '^${profile.forbiddenFlag} *: on'; then`,
    ...setAll("down"),
    `  ethtool --set-priv-flags ${first} ${profile.forbiddenFlag} off`,
    ...setAll("up"),
    "  # It takes no list before it knows the link's rate.",
    `  for port in ${gated.map(word).join(" ")}; do`,
    "    for _ in $(seq 20); do",
    '      if ip link show dev "$port" | grep -q LOWER_UP; then break; fi',
    "      sleep 1",
    "    done",
    "  done",
    "fi",
  ]);
}

function commands(node: NodeConfig, port: PortConfig, list: GateControlList, timebase: Timebase): string {
  const { entries, cycleNs } = list;
  const { count, classOf, bestEffortGates } = node.classes;
  const dev = `dev ${word(port.name)}`;
  // Priorities 8 to 15 must not reach a scheduled class.
  const lowestBestEffort = Math.log2(bestEffortGates & -bestEffortGates);
  const taprio = [
    `tc qdisc replace ${dev} parent root handle 100 taprio`,
    `num_tc ${count} map ${[...classOf, ...classOf.map(() => lowestBestEffort)].join(" ")}`,
    `queues ${Array.from({ length: count }, (_, queue) => `1@${queue}`).join(" ")}`,
    `base-time ${listBaseTimeNs(cycleNs, node.takesList, timebase)} cycle-time ${cycleNs}`,
    ...entries.map(({ states, intervalNs }) => `sched-entry S ${states.toString(16).padStart(2, "0")} ${intervalNs}`),
    node.runsIn === "hardware" ? "flags 0x2" : "clockid CLOCK_TAI",
  ];
  const load = taprio.join(" \\\n  ");
  const restart = node.takesList === "by-restart" ? [`tc qdisc del ${dev} root 2>/dev/null || true`] : [];
  if (!node.hasLaunchTime) return lines([...restart, load]);
  if (node.runsIn === "hardware") return lines([...restart, load, ...launchCommands(node, port, [])]);
  // A new queue stops the kernel's list, until it is loaded again.
  return lines(["gates() {", load, "}", "gates", ...launchCommands(node, port, ["  gates"])]);
}

/** ETF cannot be changed, and replacing it would drop the frames that it holds. So one that is right stays. */
function launchCommands(node: NodeConfig, { name, launchLeadNs: deltaNs }: PortConfig, afterwards: string[]): string[] {
  const { count, scheduledGates } = node.classes;
  const isOffloaded = node.runsIn === "hardware";
  const dev = `dev ${word(name)}`;
  const classes = [...Array(count).keys()].filter((trafficClass) => scheduledGates & (1 << trafficClass));
  return classes.flatMap((trafficClass) => {
    const parent = `parent 100:${trafficClass + 1}`;
    const has = (detail: string): string => `tc qdisc show ${dev} | grep -q 'etf .*${parent} ${detail}'`;
    const plain = `  tc qdisc replace ${dev} ${parent} pfifo`;
    if (deltaNs === undefined) return [`if ${has("")}; then`, plain, ...afterwards, "fi"];
    const etf = `  tc qdisc replace ${dev} ${parent} etf clockid CLOCK_TAI delta ${deltaNs}${isOffloaded ? " offload" : ""}`;
    return [`if ! ${has(`.*delta ${deltaNs} `)}; then`, plain, etf, ...afterwards, "fi"];
  });
}
