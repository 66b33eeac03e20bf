import type { Network } from "../model/network.ts";
import type { ProblemFlow } from "../model/problem.ts";
import type { ResolvedSchedule } from "../model/resolve.ts";
import type { Schedule } from "../model/schedule.ts";
import type { ReportData, ReportFlow, ReportLink, ReportRejection } from "./data.ts";
import { layOut } from "./layout/index.ts";

export function collectData(schedule: Schedule, resolved: ResolvedSchedule): ReportData {
  const { network, hyperperiodNs, timedFlows } = resolved;
  const points = layOut(network);
  return {
    hyperperiodNs: timedFlows.length > 0 ? hyperperiodNs : (schedule.cycleNs ?? hyperperiodNs),
    nodes: network.nodes.map(({ id, isSwitch, index }) => ({ id, isSwitch, ...points[index] })),
    links: collectLinks(resolved),
    flows: collectFlows(schedule, resolved),
    rejections: collectRejections(schedule, network),
  };
}

function collectLinks({ network, timedFlows, hyperperiodNs }: ResolvedSchedule): ReportLink[] {
  const busyNs = new Float64Array(network.links.length);
  for (const { flow, route } of timedFlows) {
    route.links.forEach((link, hop) => {
      busyNs[link.index] += route.lengthsNs[hop] * (hyperperiodNs / flow.periodNs);
    });
  }
  return network.links.map(({ index, from, to, port, rateMbps }) => ({
    from: from.index,
    to: to.index,
    port,
    rateMbps,
    load: busyNs[index] / hyperperiodNs,
  }));
}

function collectFlows({ added, moved }: Schedule, { timedFlows }: ResolvedSchedule): ReportFlow[] {
  const addedIds = new Set(added);
  const oldStartsNs = new Map(moved.map(({ id, fromNs }) => [id, fromNs]));
  return timedFlows.map(({ flow, route, startNs }) => ({
    id: flow.id,
    kind: oldStartsNs.has(flow.id) ? "moved" : addedIds.has(flow.id) ? "new" : "unchanged",
    source: flow.source.index,
    destinations: flow.destinations.map(({ index }) => index),
    periodNs: flow.periodNs,
    startNs,
    movedFromNs: oldStartsNs.get(flow.id),
    latencyNs: route.latencyNs,
    maxLatencyNs: flow.definition.maxLatencyNs,
    deadlineNs: flow.definition.deadlineNs,
    links: route.links.map(({ index }) => index),
    offsetsNs: route.offsetsNs,
    lengthsNs: route.lengthsNs,
  }));
}

/** A rejection only explains, so a name in it that the schedule lacks is left out and is no error. */
function collectRejections({ flows, rejected }: Schedule, { nodeById }: Network): ReportRejection[] {
  const flowIndexById = new Map(flows.map(({ id }, index) => [id, index]));
  return rejected.map(({ id, reason, message, link, blockers = [], flow }) => {
    const sourceId = flow.source ?? flow.path?.[0] ?? flow.route?.[0][0];
    return {
      id,
      kind: "rejected",
      reason,
      message,
      source: sourceId === undefined ? undefined : nodeById.get(sourceId)?.index,
      destinations: destinationIdsOf(flow).flatMap((nodeId) => nodeById.get(nodeId)?.index ?? []),
      bottleneck: link && nodeById.get(link[0])?.linkTo.get(link[1])?.index,
      blockers: blockers.flatMap((blockerId) => flowIndexById.get(blockerId) ?? []),
    };
  });
}

function destinationIdsOf({ destinations, path, route = [] }: ProblemFlow): string[] {
  const senders = new Set(route.map(([from]) => from));
  return destinations ?? path?.slice(-1) ?? route.map(([, to]) => to).filter((to) => !senders.has(to));
}
