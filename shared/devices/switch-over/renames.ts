// A node or cable that only has another name is the same equipment, and a switch-over must not take it for new.

import { renamedNodes } from "../../model/compare/renames.ts";
import type { Hop, ProblemLink, ProblemNode } from "../../model/problem.ts";
import { withNodesRenamed } from "../../model/rename.ts";
import type { Schedule } from "../../model/schedule.ts";
import { groupBy } from "../../support/group-by.ts";

export interface Renamed {
  /** The running schedule, with the names that the next one uses. */
  readonly schedule: Schedule;
  /** New ids, by the old ones. */
  readonly nodes: ReadonlyMap<string, string>;
  /** The links as they were, each with its new id. */
  readonly cables: ReadonlyMap<ProblemLink, string>;
}

/** Both schedules must have passed the verifier. */
export function underNewNames(running: Schedule, next: Schedule): Renamed {
  const nodes = renamedNodes(running, next);
  const schedule = withNodesRenamed(running, nodes);
  const cables = renamedCables(schedule.links, next.links);
  if (nodes.size + cables.size === 0) return { schedule, nodes, cables };
  const idOf = (from: string, to: string, id?: string): string | undefined =>
    [...cables].find(([old]) => old.id === id && endsOf(old) === endsOf({ from, to }))?.[1];
  const hop = (old: Hop): Hop =>
    old[2] === undefined ? old : [old[0], old[1], idOf(old[0], old[1], old[2]) ?? old[2]];
  // A port that states no name goes by its neighbour, or by its cable.
  const portNames = new Map([...nodes, ...[...cables].map(([{ id = "" }, name]) => [id, name] as const)]);
  const withPorts = (node: ProblemNode): ProblemNode => {
    const numbers = node.device?.portNumbers;
    if (!numbers) return node;
    const isStated = (port: string): boolean =>
      schedule.links.some(
        (link) => (link.from === node.id ? link.fromPort : link.to === node.id && link.toPort) === port,
      );
    const entries = Object.entries(numbers).map(([port, number]) => [
      isStated(port) ? port : (portNames.get(port) ?? port),
      number,
    ]);
    return { ...node, device: { ...node.device, portNumbers: Object.fromEntries(entries) } };
  };
  const renamed = {
    ...schedule,
    nodes: schedule.nodes.map(withPorts),
    links: schedule.links.map((link) => (cables.has(link) ? { ...link, id: cables.get(link) } : link)),
    flows: schedule.flows.map((flow) => ({
      ...flow,
      route: flow.route.map(hop),
      ...(flow.extraRoutes && { extraRoutes: flow.extraRoutes.map((route) => route.map(hop)) }),
    })),
  };
  return { schedule: renamed, nodes, cables };
}

/**
 * Cables between the same stated ports of the same nodes, whose ids only one side has. Twins pair up in their order.
 */
function renamedCables(old: readonly ProblemLink[], fresh: readonly ProblemLink[]): Map<ProblemLink, string> {
  const strangers = (links: readonly ProblemLink[], others: readonly ProblemLink[]): Map<string, ProblemLink[]> => {
    const known = new Set(others.map((link) => `${endsOf(link)} ${link.id}`));
    const own = links.filter((link) => link.id !== undefined && !known.has(`${endsOf(link)} ${link.id}`));
    return groupBy(own, ({ from, to, fromPort, toPort }) =>
      String([JSON.stringify([from, fromPort]), JSON.stringify([to, toPort])].sort()),
    );
  };
  const successors = strangers(fresh, old);
  const cables = new Map<ProblemLink, string>();
  for (const [place, links] of strangers(old, fresh)) {
    const next = successors.get(place) ?? [];
    if (next.length === links.length) links.forEach((link, at) => cables.set(link, next[at].id ?? ""));
  }
  return cables;
}

function endsOf({ from, to }: Pick<ProblemLink, "from" | "to">): string {
  return JSON.stringify([from, to].sort());
}
