import type { Link } from "../../model/network.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import { groupBy } from "../../support/group-by.ts";
import type { Configuration } from "../config/index.ts";
import type { NodeConfig } from "../config/node-config.ts";
import { unshared } from "../config/shared-addresses.ts";
import { ingressPort } from "../config/streams.ts";
import type { GateList } from "../gates/lists.ts";
import { summarizePort } from "../gates/summary.ts";
import type { Exporter, ExportFile } from "./exporter.ts";
import { csvFile, type Row } from "./table.ts";

export const csvExporter: Exporter = {
  listsAreOptional: true,
  write: (configuration) => {
    const { nodes, deployed, lists } = configuration;
    const { timedFlows, settings } = deployed;
    return [
      csvFile("offsets.csv", ["id", "startNs", "talker", "periodNs", "frames", "latencyNs"], timedFlows.map(offsetRow)),
      csvFile("routes.csv", ["id", "hop", "from", "to", "port", "startNs", "endNs"], timedFlows.flatMap(routeRows)),
      csvFile(
        "gates.csv",
        ["node", "port", "to", "index", "startNs", "intervalNs", "gateStates", "open", "cycleNs"],
        lists.flatMap(({ link }) => gateRows(nodes[link.from.index], link)),
      ),
      csvFile(
        "ports.csv",
        ["node", "port", "to", "cycleNs", "flows", "entries", "bestEffortShare"],
        lists.map(portRow),
      ),
      ...(settings.streams ? [forwardingFile(configuration), classesFile(nodes)] : []),
    ];
  },
};

/** All that talkers need: one row for each flow and each port that it leaves by. */
export function streamsFile({ nodes, deployed }: Configuration): ExportFile {
  const header = ["id", "talker", "port", "destinationMac", "vlan", "priority", "queue", "socketPriority"];
  const timing = ["startNs", "launchNs", "periodNs", "frames", "frameNs", "numbered"];
  const sendings = nodes.map((node) => groupBy(node.sendings, ({ flow }) => flow));
  const rows = deployed.flows.flatMap(({ id, source }) =>
    (sendings[source.index].get(id) ?? []).map((sending): Row => {
      const { port, mac, vlan, tagPriority, queue, priority, startNs, launchNs, periodNs, frames, frameNs } = sending;
      const times = [startNs, launchNs, periodNs, frames, frameNs];
      return [id, source.id, port, mac, vlan, tagPriority, queue, priority, ...times, yesOrNo(sending.isNumbered)];
    }),
  );
  return csvFile("streams.csv", [...header, ...timing], rows);
}

/** Flow by flow, along each route. */
function forwardingFile({ nodes, deployed }: Configuration): ExportFile {
  const input = ["node", "id", "destinationMac", "inPort", "inVlan", "gateOpensNs", "gateOpenNs", "numbers"];
  const rules = deployed.network.nodes.flatMap((node) =>
    unshared(nodes[node.index].rules).map((rule) => ({ node, ...rule })),
  );
  const rulesOf = groupBy(rules, ({ flow }) => flow);
  const rows = deployed.timedFlows.flatMap(({ flow, route }) => {
    const own = rulesOf.get(flow.id) ?? [];
    const firstVlan = Math.min(...own.map(({ vlan }) => vlan));
    const hopOf = ({ node, port, vlan }: (typeof own)[number]): number =>
      (route.trees.at(vlan - firstVlan) ?? route).links.findIndex(
        (link) => link.to === node && ingressPort(deployed, link) === port,
      );
    own.sort((a, b) => a.vlan - b.vlan || hopOf(a) - hopOf(b));
    return own.flatMap(({ node, port, mac, vlan, priority, gate, numbers, outputs, isListener }): Row[] => {
      const row = [node.id, flow.id, mac, port, vlan, gate?.opensNs ?? "", gate?.openNs ?? "", yesOrNo(numbers)];
      return [
        ...outputs.map((output) => [
          ...row,
          output.port,
          output.vlan,
          priority,
          yesOrNo(output.recovery !== undefined),
        ]),
        ...(isListener ? [[...row, "", "", "", ""]] : []),
      ];
    });
  });
  return csvFile("forwarding.csv", [...input, "outPort", "outVlan", "priority", "eliminates"], rows);
}

function classesFile(nodes: readonly NodeConfig[]): ExportFile {
  const rows = nodes.flatMap(({ id, classes }) =>
    classes.classOf.map((trafficClass, priority): Row => [id, priority, trafficClass]),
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

function gateRows({ ports, classes }: NodeConfig, link: Link): Row[] {
  const { entries = [], cycleNs = 0 } = ports.find(({ name }) => name === link.port)?.gateList ?? {};
  let endNs = 0;
  return entries.map(({ intervalNs, states }, index) => {
    endNs += intervalNs;
    const open = states & classes.bestEffortGates ? "best-effort" : states === 0 ? "none" : "scheduled";
    return [link.from.id, link.port, link.to.id, index, endNs - intervalNs, intervalNs, states, open, cycleNs];
  });
}

function portRow(list: GateList): Row {
  const { node, port, to, cycleNs, flows, entries, bestEffortShare } = summarizePort(list);
  return [node, port, to, cycleNs, flows, entries, Number(bestEffortShare.toFixed(6))];
}
