import type { Link } from "../../model/network.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import { portError } from "../gates/limits.ts";
import type { GateList } from "../gates/lists.ts";
import { openTimes } from "../gates/openings.ts";
import { gateOf } from "../gates/port.ts";
import type { Exporter, ExportFile, ExportInput } from "./exporter.ts";
import { csvFile, type Row } from "./table.ts";

/** What tsnkit's simulator takes for granted. */
const SIMULATOR = { nsPerByte: 8, processingNs: 2000, slotNs: 100 };

export const tsnkitExporter: Exporter = { isForReading: true, write };

function write({ deployed, lists, warn }: ExportInput): ExportFile[] {
  const { network, timedFlows, priorities, hardwareOf } = deployed;
  checkLinksAreDistinct(lists);
  if (timedFlows.some(({ route }) => route.trees.length > 1)) {
    warn("tsnkit's simulator knows no redundancy, so each stream has its first route only.");
  }
  // The simulator evaluates links as Python and finds a stream by its row, so ids become numbers.
  const nodeNumbers = numberIds(network.nodes, 2 ** 31);
  const streamNumbers = numberIds(
    timedFlows.map(({ flow }) => flow),
    timedFlows.length,
  );
  const streams = timedFlows
    .map((timed) => ({ ...timed, stream: streamNumbers[timed.flow.index] }))
    .sort((a, b) => a.stream - b.stream);
  const pair = ({ from, to }: Link): string => `(${nodeNumbers[from.index]}, ${nodeNumbers[to.index]})`;
  const ids = [
    ...network.nodes.map(({ id, index }): Row => ["node", nodeNumbers[index], id]),
    ...streams.map(({ flow, stream }): Row => ["stream", stream, flow.id]),
  ];
  if (ids.some(([, number, id]) => String(number) !== id)) {
    warn("tsnkit needs numbered nodes and streams: ids.csv has the numbers, and task.csv the streams to simulate.");
  }
  if (!timedFlows.every(suitsSimulator)) {
    warn(
      "tsnkit's simulator assumes single frames, 1 Gbit/s, 2 µs of processing, no propagation and steps of 100 ns. " +
        "This schedule differs, so the simulated times will too.",
    );
  }
  const windowRows = (list: GateList): Row[] =>
    [...new Set(list.transmissions.map((transmission) => gateOf(transmission, list.hardware)))].flatMap((gate) =>
      windowsOf(list, gate, network.wrap).map((window) => [pair(list.link), Math.log2(gate), ...window, list.cycleNs]),
    );
  const hops = streams.flatMap(({ stream, route }) =>
    route.trees[0].links.map((link) => {
      const queue = hardwareOf(link.from).classes.classOf[priorities[route.queue]];
      return { stream, link: pair(link), queue };
    }),
  );
  const offsetRows = streams.map(({ stream, startNs }) => [stream, 0, startNs]);
  const routeRows = hops.map(({ stream, link }) => [stream, link]);
  const queueRows = hops.map(({ stream, link, queue }) => [stream, 0, link, queue]);
  const taskRows = streams.map(({ stream, flow, route }): Row => {
    const listeners = `[${flow.destinations.map(({ index }) => nodeNumbers[index]).join(", ")}]`;
    const bytes = Math.ceil(route.lengthsNs[0] / SIMULATOR.nsPerByte);
    const size = "wireBytes" in flow.size ? flow.size.wireBytes * flow.frames : bytes;
    const deadlineNs = flow.definition.maxLatencyNs ?? Math.max(flow.periodNs, route.latencyNs);
    return [stream, nodeNumbers[flow.source.index], listeners, size, flow.periodNs, deadlineNs, deadlineNs];
  });
  return [
    csvFile("tsnplan-GCL.csv", ["link", "queue", "start", "end", "cycle"], lists.flatMap(windowRows)),
    csvFile("tsnplan-OFFSET.csv", ["stream", "frame", "offset"], offsetRows),
    csvFile("tsnplan-ROUTE.csv", ["stream", "link"], routeRows),
    csvFile("tsnplan-QUEUE.csv", ["stream", "frame", "link", "queue"], queueRows),
    csvFile("task.csv", ["stream", "src", "dst", "size", "period", "deadline", "jitter"], taskRows),
    csvFile("ids.csv", ["kind", "number", "id"], ids),
  ];
}

function checkLinksAreDistinct(lists: readonly GateList[]): void {
  const used = new Set(lists.filter(({ transmissions }) => transmissions.length > 0).map(({ link }) => link));
  for (const link of used) {
    if (!link.from.linksTo.get(link.to.id)?.some((other) => other !== link && used.has(other))) continue;
    throw portError(
      link,
      "a parallel link is in use too, and tsnkit knows a link by its ends",
      "Choose another format.",
    );
  }
}

/** Ids that are numbers below `limit` stay. The others take the lowest numbers that are free. */
function numberIds(items: readonly { id: string }[], limit: number): number[] {
  const kept = items.map(({ id }) => (/^(0|[1-9]\d*)$/.test(id) && Number(id) < limit ? Number(id) : undefined));
  const taken = new Set(kept);
  let next = 0;
  return kept.map((number) => {
    if (number !== undefined) return number;
    while (taken.has(next)) next++;
    return next++;
  });
}

/** The simulator sends a frame only within one row, so a window across the cycle's end runs on past it. */
function windowsOf({ entries, cycleNs, transmissions }: GateList, gate: number, wrap: boolean): [number, number][] {
  const windows = openTimes(entries, gate);
  const last = windows.at(-1);
  const mayCross = wrap || transmissions.some(({ flow }) => cycleNs % flow.periodNs !== 0);
  if (mayCross && last?.[1] === cycleNs && windows[0][0] === 0) last[1] += windows[0][1];
  return windows;
}

function suitsSimulator({ flow, route, startNs }: TimedFlow): boolean {
  if (flow.frames > 1 || !("wireBytes" in flow.size)) return false;
  const frameNs = flow.size.wireBytes * SIMULATOR.nsPerByte;
  const isOnSlots = [startNs, frameNs, flow.periodNs].every((ns) => ns % SIMULATOR.slotNs === 0);
  const suits = ({ from, propagationNs }: Link, hop: number): boolean =>
    route.lengthsNs[hop] === frameNs &&
    propagationNs === 0 &&
    (from === flow.source || (from.processingNs === SIMULATOR.processingNs && from.cutThroughBytes === undefined));
  return isOnSlots && route.links.every(suits);
}
