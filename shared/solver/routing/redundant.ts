import type { Flow } from "../../model/flow.ts";
import { type Link, type Network, type Node, nameOf } from "../../model/network.ts";
import { quote } from "../../support/text.ts";
import { REUSED_LINK_SHARE } from "../tuning.ts";
import { findDisjointPaths, type PathResult } from "./disjoint-paths.ts";
import { Disjointness, pathTo, type Trees } from "./disjointness.ts";
import type { Obstruction } from "./obstruction.ts";
import type { LinkCost, TreeSearch } from "./tree-search.ts";

/** Finds sets of trees for redundant flows. */
export class RedundantSearch {
  readonly rule = new Disjointness();
  private readonly network: Network;
  private readonly search: TreeSearch;

  constructor(network: Network, search: TreeSearch) {
    this.network = network;
    this.search = search;
  }

  givenObstruction(flow: Flow): Obstruction | undefined {
    const link = flow.givenTrees.length > 1 ? this.rule.needlesslyShared(flow, flow.givenTrees) : undefined;
    return link && { reason: "no-route", message: `two of its routes share link ${nameOf(link)} without need`, link };
  }

  /** A proof that the network has too few ways apart. */
  obstruction(flow: Flow): Obstruction | undefined {
    const { source, redundancy } = flow;
    for (const listener of flow.destinations) {
      const result = this.paths(flow, listener, () => 1);
      if ("paths" in result) continue;
      const { cut } = result;
      const message =
        `its ${redundancy} routes from ${quote(source.id)} to ${quote(listener.id)} would have to share one of the ` +
        `cables ${cut.map(nameOf).join(", ")}`;
      return { reason: "no-route", message, link: cut[0] };
    }
    return undefined;
  }

  /** The flow's trees, found together. Each listener's paths are grafted onto them in turn, which can fail for multicast. */
  together(flow: Flow, cost: LinkCost): Trees | undefined {
    let trees: Trees = Array.from({ length: flow.redundancy }, () => []);
    for (const [at, listener] of flow.destinations.entries()) {
      const taken = new Set(trees.flat());
      const result = this.paths(flow, listener, (link) => cost(link) * (taken.has(link) ? REUSED_LINK_SHARE : 1));
      if ("cut" in result) return undefined;
      const ends = { source: flow.source, destinations: flow.destinations.slice(0, at + 1) };
      const [best] = pairings(result.paths)
        .map((paths) => trees.map((tree, which) => grafted(tree, paths[which])))
        .filter((grown) => !this.rule.needlesslyShared(ends, grown))
        .sort((a, b) => a.flat().length - b.flat().length);
      if (!best) return undefined;
      trees = best;
    }
    return trees;
  }

  /** One more tree beside `trees`, which stay as they are. */
  beside(flow: Flow, trees: Trees, cost: LinkCost): Link[] | undefined {
    let tree: Link[] = [];
    for (const listener of flow.destinations) {
      const others = trees.flatMap((other) => pathTo(other, listener));
      const banned = new Set(
        others.filter((link) => !this.rule.isUnavoidable(flow.source, listener, link)).map(({ cable }) => cable),
      );
      const passed = new Set(others.map(({ to }) => to));
      const entries = new Map(tree.map((link) => [link.to, link]));
      const path = this.search.grow({ source: flow.source, destinations: [listener] }, [], (link) => {
        if (banned.has(link.cable) || (entries.get(link.to) ?? link) !== link) return Infinity;
        return cost(link) + (passed.has(link.to) && link.to !== listener ? this.network.nodes.length : 0);
      });
      if (!path) return undefined;
      tree = grafted(tree, path);
    }
    return tree;
  }

  /** Every way to fill `trees` up to `count` from `pool`, in which a tree may come several times. */
  *combinations(flow: Flow, trees: Trees, count: number, pool: Trees): Generator<Trees> {
    if (this.rule.needlesslyShared(flow, trees)) return;
    if (trees.length >= count) return yield trees;
    for (const [at, tree] of pool.entries()) yield* this.combinations(flow, [...trees, tree], count, pool.slice(at));
  }

  private paths({ source, redundancy }: Flow, listener: Node, cost: LinkCost): PathResult {
    const mayShare = (link: Link): boolean => this.rule.isUnavoidable(source, listener, link);
    return findDisjointPaths(this.network, { source, listener, count: redundancy, cost, mayShare });
  }
}

/** Adds the part of a path that lies past the last node which the tree has. */
function grafted(tree: readonly Link[], path: readonly Link[]): Link[] {
  return [...tree, ...path.slice(path.findLastIndex(({ to }) => tree.some((link) => link.to === to)) + 1)];
}

/** Rotations, forwards and backwards: all orders of up to three. */
function pairings<T>(items: readonly T[]): T[][] {
  const rotations = items.map((_, by) => [...items.slice(by), ...items.slice(0, by)]);
  return items.length > 2 ? [...rotations, ...rotations.map((order) => order.toReversed())] : rotations;
}
