import { bytesToNs } from "../../model/timing.ts";
import { listIds } from "../../support/text.ts";
import type { Hardware } from "../gates/deployed.ts";
import type { GateList } from "../gates/lists.ts";
import { listBaseTimeNs, takesList } from "../gates/timebase.ts";
import type { Exporter, ExportInput } from "./exporter.ts";
import { linuxStreams } from "./linux-streams.ts";
import { filePerNode } from "./node-files.ts";
import { isInterfaceName, lines, word } from "./shell.ts";

/** tc builds a request of at most 1,024 bytes, and sends it even when entries did not fit. */
const MAX_ENTRIES = 30;
/** The kernel refuses an interval that cannot hold the shortest Ethernet frame. */
const MIN_INTERVAL_BYTES = 60;
/** How long before its launch time a frame goes to a card that keeps that time itself. */
const HARDWARE_LAUNCH_LEAD_NS = 300_000;

export const taprioExporter: Exporter = {
  isLinux: true,
  limits: (rateMbps) => ({
    maxEntries: MAX_ENTRIES,
    minIntervalNs: bytesToNs(MIN_INTERVAL_BYTES, rateMbps()),
    maxCycleNs: 2 ** 31 - 1,
  }),
  write: (input) => {
    const { deployed, lists, tables, warn } = input;
    const misnamed = new Set(lists.map(({ link }) => link.port).filter((port) => !isInterfaceName(port)));
    if (misnamed.size > 0) {
      warn(`No Linux interface can be called ${listIds([...misnamed])}. Name ports with fromPort and toPort.`);
    }
    const streamsOf = tables && linuxStreams(input, tables);
    const what = tables ? "The scheduled traffic of" : "Gate control lists for";
    const header = `#!/bin/sh\n# ${what} one node, written by tsnplan. Run as root.\nset -e\n`;
    return filePerNode(
      lists,
      "sh",
      (own, node) => {
        // The lists come last, because adding filters to a port stops the kernel's list on it.
        const parts = [header, preparation(deployed.hardwareOf(node), own), streamsOf?.(node)];
        return [...parts, ...own.map((list) => commands(list, input))].filter(Boolean).join("\n");
      },
      tables?.rules.map(({ inbound }) => inbound.to),
    );
  },
};

function preparation({ profile, runsIn, node }: Hardware, lists: readonly GateList[]): string {
  if (!profile || runsIn !== "hardware" || lists.length === 0) return "";
  const needs = profile.needs.split(/(?<=\.) /).map((sentence) => `# ${sentence}`);
  if (!profile.forbiddenFlag) return lines(needs);
  const first = word(lists[0].link.port);
  const setAll = (state: string): string[] => node.ports.map(({ port }) => `  ip link set dev ${word(port)} ${state}`);
  return lines([
    ...needs,
    `if ethtool --show-priv-flags ${first} | grep -q '^${profile.forbiddenFlag} *: on'; then`,
    ...setAll("down"),
    `  ethtool --set-priv-flags ${first} ${profile.forbiddenFlag} off`,
    ...setAll("up"),
    "  # It takes no list before it knows the link's rate.",
    `  for port in ${lists.map(({ link }) => word(link.port)).join(" ")}; do`,
    "    for _ in $(seq 20); do",
    '      if ip link show dev "$port" | grep -q LOWER_UP; then break; fi',
    "      sleep 1",
    "    done",
    "  done",
    "fi",
  ]);
}

function commands(list: GateList, { timebase }: ExportInput): string {
  const { link, entries, hardware } = list;
  const { count, classOf, bestEffortGates } = hardware.classes;
  const dev = `dev ${word(link.port)}`;
  // Priorities 8 to 15 must not reach a scheduled class.
  const lowestBestEffort = Math.log2(bestEffortGates & -bestEffortGates);
  const taprio = [
    `tc qdisc replace ${dev} parent root handle 100 taprio`,
    `num_tc ${count} map ${[...classOf, ...classOf.map(() => lowestBestEffort)].join(" ")}`,
    `queues ${Array.from({ length: count }, (_, queue) => `1@${queue}`).join(" ")}`,
    `base-time ${listBaseTimeNs(list, timebase)} cycle-time ${list.cycleNs}`,
    ...entries.map(({ states, intervalNs }) => `sched-entry S ${states.toString(16).padStart(2, "0")} ${intervalNs}`),
    hardware.runsIn === "hardware" ? "flags 0x2" : "clockid CLOCK_TAI",
  ];
  const load = taprio.join(" \\\n  ");
  const restart = takesList(hardware) === "by-restart" ? [`tc qdisc del ${dev} root 2>/dev/null || true`] : [];
  if (!hardware.hasLaunchTime) return lines([...restart, load]);
  if (hardware.runsIn === "hardware") return lines([...restart, load, ...launchCommands(list, dev, [])]);
  // A new queue stops the kernel's list, until it is loaded again.
  return lines(["gates() {", load, "}", "gates", ...launchCommands(list, dev, ["  gates"])]);
}

/** ETF cannot be changed, and replacing it would drop the frames that it holds. So one that is right stays. */
function launchCommands({ hardware, hasLaunchTime, marginNs }: GateList, dev: string, afterwards: string[]): string[] {
  const { count, scheduledGates } = hardware.classes;
  const isOffloaded = hardware.runsIn === "hardware";
  const deltaNs = isOffloaded ? HARDWARE_LAUNCH_LEAD_NS : marginNs;
  const classes = [...Array(count).keys()].filter((trafficClass) => scheduledGates & (1 << trafficClass));
  return classes.flatMap((trafficClass) => {
    const parent = `parent 100:${trafficClass + 1}`;
    const has = (detail: string): string => `tc qdisc show ${dev} | grep -q 'etf .*${parent} ${detail}'`;
    const plain = `  tc qdisc replace ${dev} ${parent} pfifo`;
    if (!hasLaunchTime) return [`if ${has("")}; then`, plain, ...afterwards, "fi"];
    const etf = `  tc qdisc replace ${dev} ${parent} etf clockid CLOCK_TAI delta ${deltaNs}${isOffloaded ? " offload" : ""}`;
    return [`if ! ${has(`.*delta ${deltaNs} `)}; then`, plain, etf, ...afterwards, "fi"];
  });
}
