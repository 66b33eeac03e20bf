import { portOverview } from "../../devices/config/overview.ts";
import type { Contingency } from "../../engine/contingency/result.ts";
import { flowEventsOf } from "../../io/revision.ts";
import { cablesOf } from "../../model/cables.ts";
import { findLink, type Network } from "../../model/network.ts";
import { withoutRoutes } from "../../model/past.ts";
import { horizonOf, type ResolvedSchedule } from "../../model/resolve.ts";
import type { Rejection, Schedule } from "../../model/schedule.ts";
import type { Tree } from "../../model/timing.ts";
import type { FlowKind, Hops, ReportData, ReportFlow, ReportLink, ReportPort, ReportRejection } from "../data.ts";
import { layOut } from "../layout/index.ts";
import { collectChanges } from "./changes.ts";
import { collectFailures } from "./failures.ts";

interface Extras {
  readonly previous?: Schedule | undefined;
  readonly contingency?: Contingency | undefined;
}

export function collectData(
  schedule: Schedule,
  resolved: ResolvedSchedule,
  { previous, contingency }: Extras = {},
): ReportData {
  const { network, flows } = resolved;
  const points = layOut(network);
  const horizonNs = flows.length > 0 ? horizonOf(flows) : (schedule.cycleNs ?? 1);
  const reportFlows = collectFlows(schedule, resolved);
  return {
    horizonNs,
    isHyperperiod: flows.every(({ periodNs }) => horizonNs % periodNs === 0),
    nodes: network.nodes.map(({ id, isSwitch, isDown, index }) => ({
      id,
      isSwitch,
      isDown: isDown || undefined,
      ...points[index],
    })),
    links: collectLinks(schedule, resolved),
    flows: reportFlows,
    rejections: collectRejections(schedule, network),
    changes: collectChanges(schedule, reportFlows, previous),
    knowsPrevious: previous !== undefined,
    ports: collectPorts(schedule),
    failures: contingency && collectFailures(contingency, schedule, resolved),
  };
}

function collectLinks(schedule: Schedule, { network, timedFlows }: ResolvedSchedule): ReportLink[] {
  const loads = new Float64Array(network.links.length);
  for (const { flow, route } of timedFlows) {
    route.links.forEach((link, hop) => {
      loads[link.index] += route.lengthsNs[hop] / flow.periodNs;
    });
  }
  const cableOf = new Map(cablesOf(schedule.links).flatMap((cable, index) => cable.map((link) => [link, index])));
  const cables = network.links.map(({ cable }) => cableOf.get(schedule.links[cable]) ?? cable);
  return network.links.map(({ index, id, from, to, port, rateMbps, isDown, isParallel }) => {
    const between = isParallel ? [...(from.linksTo.get(to.id) ?? []), ...(to.linksTo.get(from.id) ?? [])] : [];
    const lanes = [...new Set(between.map((link) => cables[link.index]))].sort((a, b) => a - b);
    const lane = (lanes.indexOf(cables[index]) - (lanes.length - 1) / 2) * Math.sign(to.index - from.index);
    return {
      from: from.index,
      to: to.index,
      id,
      cable: cables[index],
      lane: isParallel ? lane : undefined,
      isDown: isDown || undefined,
      port,
      rateMbps,
      load: Number(loads[index].toPrecision(12)),
    };
  });
}

function hopsOf({ links, offsetsNs, lengthsNs }: Pick<Tree, "links" | "offsetsNs" | "lengthsNs">): Hops {
  return { links: links.map(({ index }) => index), offsetsNs, lengthsNs };
}

function collectFlows(schedule: Schedule, { timedFlows }: ResolvedSchedule): ReportFlow[] {
  const events = flowEventsOf(schedule);
  const degraded = new Set(schedule.degraded);
  const oldStartsNs = new Map(schedule.moved.map(({ id, fromNs }) => [id, fromNs]));
  const kindOf = (id: string): FlowKind => {
    const [event = "unchanged"] = events.get(id) ?? [];
    return event === "lost listeners" ? "rerouted" : event === "update rejected" ? "unchanged" : event;
  };
  return timedFlows.map(({ flow, route, startNs }) => ({
    id: flow.id,
    kind: kindOf(flow.id),
    source: flow.source.index,
    destinations: flow.destinations.map(({ index }) => index),
    periodNs: flow.periodNs,
    startNs,
    movedFromNs: oldStartsNs.get(flow.id),
    latencyNs: route.latencyNs,
    maxLatencyNs: flow.definition.maxLatencyNs,
    deadlineNs: flow.definition.deadlineNs,
    ...hopsOf(route),
    queue: route.queue || undefined,
    waitsNs: route.trees[0].waitsNs,
    redundancy: flow.redundancy > 1 ? flow.redundancy : undefined,
    trees: route.trees.length > 1 ? route.trees.map(hopsOf) : undefined,
    isDegraded: degraded.has(flow.id) || undefined,
    unreachable: flow.definition.unreachable?.length ? flow.definition.unreachable : undefined,
  }));
}

/** A rejection only explains, so a name in it that the schedule lacks is left out and is no error. */
function collectRejections(
  { flows, rejected, lost = [], pending = [] }: Schedule,
  network: Network,
): ReportRejection[] {
  const flowIndexById = new Map(flows.map(({ id }, index) => [id, index]));
  const indexOf = (nodeId = ""): number | undefined => network.nodeById.get(nodeId)?.index;
  const entry = (
    kind: ReportRejection["kind"],
    given: Partial<Rejection> & Pick<Rejection, "flow">,
  ): ReportRejection => {
    const { reason, message = "", link, blockers = [], kept } = given;
    const { id, source, destinations = [] } = withoutRoutes(given.flow);
    return {
      id,
      kind,
      isKept: kept,
      reason,
      message,
      source: indexOf(source),
      destinations: destinations.flatMap((nodeId) => indexOf(nodeId) ?? []),
      bottleneck: link && findLink(network, link)?.index,
      blockers: blockers.flatMap((blockerId) => flowIndexById.get(blockerId) ?? []),
    };
  };
  return [
    ...lost.map((loss) => entry("lost", loss)),
    ...rejected.map((rejection) => entry("rejected", rejection)),
    ...pending.map((flow) => entry("pending", { flow })),
  ];
}

function collectPorts(schedule: Schedule): ReportPort[] {
  const ports = portOverview(schedule);
  const entriesByNode = new Map<string, number>();
  for (const { node, entries = 0 } of ports) entriesByNode.set(node, (entriesByNode.get(node) ?? 0) + entries);
  return ports.map(({ node, linkIndex, cycleNs, entries, bestEffortShare, maxEntries, maxTotalEntries, fault }) => ({
    link: linkIndex,
    cycleNs,
    entries,
    bestEffortShare: bestEffortShare && Number(bestEffortShare.toPrecision(6)),
    maxEntries,
    shared:
      maxTotalEntries === undefined
        ? undefined
        : { entries: entriesByNode.get(node) ?? 0, maxEntries: maxTotalEntries },
    fault,
  }));
}
