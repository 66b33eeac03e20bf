import type { Hop, ProblemFlow } from "./problem.ts";
import type { Loss, Schedule } from "./schedule.ts";

/** New node ids, by the old ones. */
export type NodeNames = ReadonlyMap<string, string>;

/** The same schedule, with other ids for some nodes. Links keep their ids and the ports that they state. */
export function withNodesRenamed(schedule: Schedule, names: NodeNames): Schedule {
  if (names.size === 0) return schedule;
  const node = (id: string): string => names.get(id) ?? id;
  const hop = ([from, to, ...id]: Hop): Hop => [node(from), node(to), ...id];
  const flow = <Flow extends ProblemFlow>(old: Flow): Flow => ({
    ...old,
    ...(old.source !== undefined && { source: node(old.source) }),
    ...(old.destinations && { destinations: old.destinations.map(node) }),
    ...(old.unreachable && { unreachable: old.unreachable.map(node) }),
    ...(old.path && { path: old.path.map(node) }),
    ...(old.route && { route: old.route.map(hop) }),
    ...(old.extraRoutes && { extraRoutes: old.extraRoutes.map((route) => route.map(hop)) }),
  });
  const loss = <Item extends Loss>(old: Item): Item => ({
    ...old,
    ...(old.link && { link: hop(old.link) }),
    flow: flow(old.flow),
  });
  const { nodes, links, flows, rejected, lost, pending, lostListeners, selection } = schedule;
  return {
    ...schedule,
    nodes: nodes.map((old) => ({ ...old, id: node(old.id) })),
    links: links.map((old) => ({ ...old, from: node(old.from), to: node(old.to) })),
    flows: flows.map(flow),
    rejected: rejected.map(loss),
    ...(lost && { lost: lost.map(loss) }),
    ...(pending && { pending: pending.map(flow) }),
    ...(lostListeners && {
      lostListeners: lostListeners.map((old) => ({ ...old, listeners: old.listeners.map(node) })),
    }),
    ...(selection && { selection: { ...selection, criticalLinks: selection.criticalLinks.map(hop) } }),
  };
}
