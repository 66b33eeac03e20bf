import type { TimedFlow } from "../../model/resolve.ts";
import { frameNs } from "../../model/timing.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import type { GateList } from "../gates/lists.ts";
import { ingressPort, type StreamTables } from "../gates/streams.ts";
import { summarizePort } from "../gates/summary.ts";
import type { Exporter, ExportFile } from "./exporter.ts";
import { csvFile, type Row } from "./table.ts";

export const csvExporter: Exporter = {
  listsAreOptional: true,
  write: ({ deployed, lists, tables }) => [
    csvFile(
      "offsets.csv",
      ["id", "startNs", "talker", "periodNs", "frames", "latencyNs"],
      deployed.timedFlows.map(offsetRow),
    ),
    csvFile(
      "routes.csv",
      ["id", "hop", "from", "to", "port", "startNs", "endNs"],
      deployed.timedFlows.flatMap(routeRows),
    ),
    csvFile(
      "gates.csv",
      ["node", "port", "to", "index", "startNs", "intervalNs", "gateStates", "open", "cycleNs"],
      lists.flatMap(gateRows),
    ),
    csvFile("ports.csv", ["node", "port", "to", "cycleNs", "flows", "entries", "bestEffortShare"], lists.map(portRow)),
    ...(tables ? [forwardingFile(deployed, tables), classesFile(deployed)] : []),
  ],
};

/** All that talkers need: one row for each flow and each port that it leaves by. */
export function streamsFile(
  deployed: DeployedSchedule,
  lists: readonly GateList[],
  { sendings }: StreamTables,
): ExportFile {
  const timed = new Set(
    lists.filter((list) => list.hasLaunchTime && list.hardware.runsIn === "kernel").map(({ link }) => link),
  );
  const header = ["id", "talker", "port", "destinationMac", "vlan", "priority", "queue", "socketPriority"];
  const timing = ["startNs", "launchNs", "periodNs", "frames", "frameNs", "numbered"];
  const rows = sendings.map(({ stream, link, vlan, isNumbered }): Row => {
    const { flow, route, startNs } = stream;
    // The kernel sends a frame up to the margin before its launch time, and drops it after.
    const launchNs = startNs + (timed.has(link) ? deployed.network.marginNs : 0);
    const address = [stream.mac, vlan, stream.tagPriority, route.queue, stream.priority];
    const times = [startNs, launchNs, flow.periodNs, flow.frames, frameNs(flow, link)];
    return [flow.id, link.from.id, link.port, ...address, ...times, yesOrNo(isNumbered)];
  });
  return csvFile("streams.csv", [...header, ...timing], rows);
}

function forwardingFile(deployed: DeployedSchedule, { rules }: StreamTables): ExportFile {
  const input = ["node", "id", "destinationMac", "inPort", "inVlan", "gateOpensNs", "gateOpenNs", "numbers"];
  const rows = rules.flatMap(({ stream, inbound, vlan, gate, numbers, outputs, isListener }) => {
    const where = [inbound.to.id, stream.flow.id, stream.mac, ingressPort(deployed, inbound), vlan];
    const row = [...where, gate?.opensNs ?? "", gate?.openNs ?? "", yesOrNo(numbers)];
    return [
      ...outputs.map(
        (output): Row => [...row, output.link.port, output.vlan, stream.priority, yesOrNo(output.eliminates)],
      ),
      ...(isListener ? [[...row, "", "", "", ""]] : []),
    ];
  });
  return csvFile("forwarding.csv", [...input, "outPort", "outVlan", "priority", "eliminates"], rows);
}

function classesFile({ network, hardwareOf }: DeployedSchedule): ExportFile {
  const rows = network.nodes.flatMap((node) =>
    hardwareOf(node).classes.classOf.map((trafficClass, priority): Row => [node.id, priority, trafficClass]),
  );
  return csvFile("classes.csv", ["node", "priority", "trafficClass"], rows);
}

function yesOrNo(value: boolean): string {
  return value ? "yes" : "no";
}

function offsetRow({ flow, route, startNs }: TimedFlow): Row {
  return [flow.id, startNs, flow.source.id, flow.periodNs, flow.frames, route.latencyNs];
}

/** Each route of a redundant flow counts its hops from 0. */
function routeRows({ flow, route, startNs }: TimedFlow): Row[] {
  return route.trees.flatMap(({ links, offsetsNs, lengthsNs }) =>
    links.map(({ from, to, port }, hop) => {
      const hopStartNs = startNs + offsetsNs[hop];
      return [flow.id, hop, from.id, to.id, port, hopStartNs, hopStartNs + lengthsNs[hop]];
    }),
  );
}

function gateRows({ link, entries, cycleNs, hardware }: GateList): Row[] {
  let endNs = 0;
  return entries.map(({ intervalNs, states }, index) => {
    endNs += intervalNs;
    const open = states & hardware.classes.bestEffortGates ? "best-effort" : states === 0 ? "none" : "scheduled";
    return [link.from.id, link.port, link.to.id, index, endNs - intervalNs, intervalNs, states, open, cycleNs];
  });
}

function portRow(list: GateList): Row {
  const { node, port, to, cycleNs, flows, entries, bestEffortShare } = summarizePort(list);
  return [node, port, to, cycleNs, flows, entries, Number(bestEffortShare.toFixed(6))];
}
