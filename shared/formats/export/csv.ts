import { gateStates } from "../../gates/entries.ts";
import type { GateList } from "../../gates/lists.ts";
import { summarizePort } from "../../gates/summary.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import type { Exporter } from "./exporter.ts";
import { csvFile, type Row } from "./table.ts";

export const csvExporter: Exporter = {
  listsAreOptional: true,
  write: ({ schedule: { timedFlows }, lists, scheduledClass }) => [
    csvFile("offsets.csv", ["id", "startNs", "talker", "periodNs", "frames", "latencyNs"], timedFlows.map(offsetRow)),
    csvFile("routes.csv", ["id", "hop", "from", "to", "port", "startNs", "endNs"], timedFlows.flatMap(routeRows)),
    csvFile(
      "gates.csv",
      ["node", "port", "to", "index", "startNs", "intervalNs", "gateStates", "open", "cycleNs"],
      lists.flatMap((list) => gateRows(list, scheduledClass)),
    ),
    csvFile("ports.csv", ["node", "port", "to", "cycleNs", "flows", "entries", "bestEffortShare"], lists.map(portRow)),
  ],
};

function offsetRow({ flow, route, startNs }: TimedFlow): Row {
  return [flow.id, startNs, flow.source.id, flow.periodNs, flow.frames, route.latencyNs];
}

function routeRows({ flow, route, startNs }: TimedFlow): Row[] {
  return route.links.map(({ from, to, port }, hop) => {
    const hopStartNs = startNs + route.offsetsNs[hop];
    return [flow.id, hop, from.id, to.id, port, hopStartNs, hopStartNs + route.lengthsNs[hop]];
  });
}

function gateRows({ link, entries, cycle }: GateList, scheduledClass: number): Row[] {
  let endNs = 0;
  return entries.map((entry, index) => {
    const { intervalNs, open } = entry;
    endNs += intervalNs;
    const states = gateStates(entry, scheduledClass);
    return [link.from.id, link.port, link.to.id, index, endNs - intervalNs, intervalNs, states, open, cycle.cycleNs];
  });
}

function portRow(list: GateList): Row {
  const { node, port, to, cycleNs, flows, entries, bestEffortShare } = summarizePort(list);
  return [node, port, to, cycleNs, flows, entries, Number(bestEffortShare.toFixed(6))];
}
