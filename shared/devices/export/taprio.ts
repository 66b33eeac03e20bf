import { PROFILES } from "../../model/profiles.ts";
import { listIds } from "../../support/text.ts";
import type { GateControlList, NodeConfig, PortConfig } from "../config/node-config.ts";
import { PRIORITIES } from "../gates/classes.ts";
import { LINUX } from "../gates/deployed.ts";
import { listBaseTimeNs, type Timebase } from "../gates/timebase.ts";
import type { Exporter } from "./exporter.ts";
import { FLAG_FUNCTIONS, PRIORITY_MAP_FUNCTIONS } from "./linux-functions/drivers.ts";
import { LIST_FUNCTIONS } from "./linux-functions/lists.ts";
import { STEP_FUNCTIONS } from "./linux-functions/steps.ts";
import { linuxStreams, linuxStreamWarnings } from "./linux-streams.ts";
import { filePerNode } from "./node-files.ts";
import { continued, isInterfaceName, lines, type ScriptPart, word } from "./shell.ts";

export const taprioExporter: Exporter = {
  ...LINUX,
  write: (input) => {
    const { nodes, timebase, warn } = input;
    const misnamed = new Set(nodes.flatMap(gatedPorts).filter((port) => !isInterfaceName(port)));
    if (misnamed.size > 0) {
      warn(`No Linux interface can be called ${listIds([...misnamed])}. Name ports with fromPort and toPort.`);
    }
    linuxStreamWarnings(input).forEach(warn);
    return filePerNode(nodes, "sh", (node) => linuxScript(node, timebase));
  },
};

const USAGE = `#   sh FILE         changes what differs. If a step fails, it puts the old state back
#   sh FILE check   prints those steps, and changes nothing
#   sh FILE try     takes them, and keeps the way back until the next plain run
#   sh FILE verify  prints the steps that a try has left undone
#   sh FILE undo    goes that way back`;

export function linuxScript(node: NodeConfig, timebase: Timebase): string {
  const what = node.hasStreams ? "The scheduled traffic of" : "Gate control lists for";
  const parts = [
    ports(node),
    ...driver(node),
    ...(node.hasStreams ? linuxStreams(node, timebase) : []),
    ...node.ports.flatMap((port) => (port.gateList ? gates(node, port, port.gateList, timebase) : [])),
  ];
  const configuration = parts.map((part) => lines(part.commands)).filter(Boolean);
  return [
    `#!/bin/sh\n# ${what} one node, written by tsnplan. Run as root.\n${USAGE}\n`,
    lines(settings(node)),
    `configuration() {\n${configuration.join("\n")}}\n`,
    "# What follows is the same for every node of this kind.\n",
    STEP_FUNCTIONS,
    LIST_FUNCTIONS,
    ...new Set(parts.flatMap(({ functions = [] }) => functions)),
    'main "$@"\n',
  ].join("\n");
}

function gatedPorts({ ports }: NodeConfig): string[] {
  return ports.filter(({ gateList }) => gateList).map(({ name }) => name);
}

function settings({ classes, runsIn, takesList, bridge }: NodeConfig): string[] {
  const queuesOf = (gates: number): string =>
    PRIORITIES.flatMap((trafficClass) => (gates & (1 << trafficClass) ? trafficClass + 1 : [])).join(" ");
  return [
    `bridge=${word(bridge?.name ?? "")}`,
    `offload=${runsIn === "hardware" ? "yes" : "no"}`,
    `changes_by_restart=${takesList === "by-restart" ? "yes" : "no"}`,
    "# The queue of traffic class n is n + 1.",
    `scheduled_queues='${queuesOf(classes.scheduledGates)}'`,
    `best_effort_queues='${queuesOf(classes.bestEffortGates)}'`,
  ];
}

function ports(node: NodeConfig): ScriptPart {
  const { bridge, hasStreams, classes } = node;
  const command = bridge ? "bridge_port" : hasStreams ? "host_port" : "port";
  const used = node.ports.filter(({ isDown, gateList }) => (hasStreams ? !isDown : gateList));
  const commands = used.map(({ name, gateList }) => `${command} ${word(name)} queues ${gateList ? classes.count : 0}`);
  return { commands: bridge ? [`use_bridge stp_state ${Number(bridge.hasLoop)}`, ...commands] : commands };
}

function driver({ profile: name, runsIn, ports, classes, isSwitch }: NodeConfig): ScriptPart[] {
  if (!name || runsIn !== "hardware") return [];
  const { needs, forbiddenFlag, needsPriorityMap } = PROFILES[name];
  const parts: ScriptPart[] = [{ commands: needs.split(/(?<=\.) /).map((sentence) => `# ${sentence}`) }];
  const working = ports.filter(({ isDown }) => !isDown);
  if (forbiddenFlag) {
    const names = [...new Set([...working, ...ports])].map((port) => word(port.name));
    parts.push({ commands: [`turn_off ${forbiddenFlag} ${names.join(" ")}`], functions: [FLAG_FUNCTIONS] });
  }
  if (needsPriorityMap && isSwitch) {
    // A tag may or may not mark its frame as eligible for dropping.
    const pairs = ["nd", "de"].flatMap((drop) => PRIORITIES.map((pcp) => `${pcp}${drop}:${classes.classOf[pcp]}`));
    const commands = working.map((port) => `priority_map ${word(port.name)} ${pairs.join(" ")}`);
    parts.push({ commands, functions: [PRIORITY_MAP_FUNCTIONS] });
  }
  return parts;
}

function gates(node: NodeConfig, port: PortConfig, list: GateControlList, timebase: Timebase): ScriptPart {
  const { entries, cycleNs } = list;
  const { count, classOf, bestEffortGates } = node.classes;
  const isOffloaded = node.runsIn === "hardware";
  // Priorities 8 to 15 must not reach a scheduled class.
  const lowestBestEffort = Math.log2(bestEffortGates & -bestEffortGates);
  const taprio = [
    `gates tc qdisc replace dev ${word(port.name)} parent root handle 100 taprio`,
    `num_tc ${count} map ${[...classOf, ...classOf.map(() => lowestBestEffort)].join(" ")}`,
    `queues ${Array.from({ length: count }, (_, queue) => `1@${queue}`).join(" ")}`,
    `base-time ${listBaseTimeNs(cycleNs, node.takesList, timebase)} cycle-time ${cycleNs}`,
    ...entries.map(({ states, intervalNs }) => `sched-entry S ${states.toString(16).padStart(2, "0")} ${intervalNs}`),
    isOffloaded ? "flags 0x2" : "clockid CLOCK_TAI",
  ];
  const etf = `etf clockid CLOCK_TAI delta ${port.launchLeadNs}${isOffloaded ? " offload" : ""}`;
  // Otherwise the queues are the user's.
  const setsQueues = node.hasLaunchTime || (node.hasStreams && !node.isSwitch);
  const launch = setsQueues ? [`launch_times ${port.launchLeadNs === undefined ? "none" : etf}`] : [];
  return { commands: [...launch, continued(taprio)] };
}
