/** Options under which a run ends by its count of moves, never by the clock. */
export const REPEATABLE = { iterations: 2000, timeLimitSeconds: 1000 };
export const SOLVERS = ["hybrid", "ilp"];

/**
 * A problem to work by hand: a frame takes 1 µs per hop, in a cycle of 10 µs.
 * `cables` lists chains of nodes, such as "a-s1-s2-b c-s2". Ids that begin with "s" are switches.
 */
export function problemOf(cables, flows, fields = {}) {
  const chains = cables.split(" ").map((chain) => chain.split("-"));
  return {
    version: 1,
    cycleNs: 10_000,
    defaults: { rateMbps: 1000, propagationNs: 0, processingNs: 0, wireBytes: 125 },
    nodes: [...new Set(chains.flat())].map((id) => ({ id, kind: id.startsWith("s") ? "switch" : "host" })),
    links: chains.flatMap((chain) => chain.slice(1).map((to, at) => ({ from: chain[at], to }))),
    flows,
    ...fields,
  };
}

/** Adds fields to nodes, by id, and to links, by "from-to". */
export function refined(problem, fieldsByName) {
  return {
    ...problem,
    nodes: problem.nodes.map((node) => ({ ...node, ...fieldsByName[node.id] })),
    links: problem.links.map((link) => ({ ...link, ...fieldsByName[`${link.from}-${link.to}`] })),
  };
}

export const along = (id, path, fields = {}) => ({ id, path: path.split("-"), ...fields });
export const between = (id, source, to, fields = {}) => ({ id, source, destinations: to.split(" "), ...fields });
export const several = (count, make) => Array.from({ length: count }, (_, at) => make(`f${at}`, at));

export const startsOf = ({ flows }) => Object.fromEntries(flows.map(({ id, startNs }) => [id, startNs]));
export const stageOf = ({ stages }, name) => stages.find(({ objective }) => objective === name);

/** The nodes that a scheduled flow visits, as "a-s1-b". */
export function pathOf({ flows }, id) {
  const { route } = flows.find((flow) => flow.id === id);
  return [route[0][0], ...route.map(([, to]) => to)].join("-");
}
