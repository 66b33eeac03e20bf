import type { Link, Network, Node } from "../../model/network.ts";
import type { LinkCost } from "./tree-search.ts";

/** Dearer than any detour, so that paths meet in a switch only where they must. */
const SHARED_SWITCH_COST = 1e6;
const TOLERANCE = 1e-7;

export interface PathRequest {
  readonly source: Node;
  readonly listener: Node;
  readonly count: number;
  readonly cost: LinkCost;
  /** Asked only of links that a path takes. */
  readonly mayShare: (link: Link) => boolean;
}

/** The paths; or, if there are too few, the links that part the source from the listener. */
export type PathResult = { readonly paths: Link[][] } | { readonly cut: Link[] };

/**
 * Finds link-disjoint paths together, as a flow of least cost: a later path may undo part of an earlier one. Each node is
 * two vertices, one to enter and one to leave, so that passing it a second time can have a price.
 */
export function findDisjointPaths({ nodes, links }: Network, request: PathRequest): PathResult {
  const { source, listener, count, cost, mayShare } = request;
  const uses = new Int32Array(links.length);
  const passes = new Int32Array(nodes.length);
  const entry = ({ index }: Node): number => 2 * index;
  const exit = ({ index }: Node): number => 2 * index + 1;
  for (let found = 0; found < count; found++) {
    const costs = new Float64Array(2 * nodes.length).fill(Infinity);
    const previous = new Int32Array(costs.length);
    const via: (Link | undefined)[] = [];
    const isQueued = new Uint8Array(costs.length);
    const queue = [exit(source)];
    costs[exit(source)] = 0;
    // Bellman and Ford's method, since undoing has a negative cost.
    for (const vertex of queue) {
      isQueued[vertex] = 0;
      const reach = (next: number, stepCost: number, link?: Link): void => {
        if (!(costs[vertex] + stepCost < costs[next] - TOLERANCE)) return;
        costs[next] = costs[vertex] + stepCost;
        previous[next] = vertex;
        via[next] = link;
        if (!isQueued[next]) queue.push(next);
        isQueued[next] = 1;
      };
      const node = nodes[vertex >> 1];
      const passCost = (pass: number): number => (pass > 1 ? SHARED_SWITCH_COST : 0);
      if (vertex === exit(node)) {
        if (passes[node.index] > 0) reach(entry(node), -passCost(passes[node.index]));
        for (const link of node.outgoing) {
          const isOpen = link.to !== source && (link.to.isSwitch || link.to === listener);
          if (isOpen && (uses[link.index] === 0 || mayShare(link))) reach(entry(link.to), cost(link), link);
        }
      } else if (node !== listener) {
        reach(exit(node), passCost(passes[node.index] + 1));
        for (const link of node.incoming) if (uses[link.index] > 0) reach(exit(link.from), -cost(link), link);
      }
    }
    if (costs[entry(listener)] === Infinity) {
      const isCut = ({ index, from, to }: Link): boolean =>
        uses[index] > 0 && costs[exit(from)] < Infinity && costs[entry(to)] === Infinity;
      return { cut: links.filter(isCut) };
    }
    for (let vertex = entry(listener); vertex !== exit(source); vertex = previous[vertex]) {
      const link = via[vertex];
      const isEntry = vertex % 2 === 0;
      if (link) uses[link.index] += isEntry ? 1 : -1;
      else passes[vertex >> 1] += isEntry ? -1 : 1;
    }
  }
  const takePath = (): Link[] => {
    const path: Link[] = [];
    for (let node = source; node !== listener; node = path[path.length - 1].to) {
      const [link] = node.outgoing.filter(({ index }) => uses[index] > 0);
      uses[link.index]--;
      path.push(link);
    }
    return path;
  };
  return { paths: Array.from({ length: count }, takePath) };
}
