import type { Flow } from "../../model/flow.ts";
import type { Link, Network, Node } from "../../model/network.ts";
import { MinHeap } from "../../support/min-heap.ts";
import { MOST_CACHED_DISTANCES } from "../tuning.ts";

const UNREACHABLE = 0xffff;

/** At least 1 per link, so that hop counts guide the search; infinite for a link that must not be used. */
export type LinkCost = (link: Link) => number;

/** Finds cheap routes by A*. A multicast tree grows by one destination at a time, nearest first. */
export class TreeSearch {
  private readonly network: Network;
  private readonly hopsByDestination = new Map<Node, Uint16Array>();
  private readonly costs: Float64Array;
  private readonly via: (Link | undefined)[];
  private readonly seenIn: Int32Array;
  private searchCount = 0;

  constructor(network: Network) {
    this.network = network;
    this.costs = new Float64Array(network.nodes.length);
    this.via = network.nodes.map(() => undefined);
    this.seenIn = new Int32Array(network.nodes.length);
  }

  unreachableDestinations({ source, destinations }: Flow): Node[] {
    return destinations.filter((destination) => this.hopsTo(destination)[source.index] === UNREACHABLE);
  }

  /** Extends `trunk` to all of the flow's destinations. Undefined if one cannot be reached. */
  grow(flow: Pick<Flow, "source" | "destinations">, trunk: readonly Link[], cost: LinkCost): Link[] | undefined {
    const { source, destinations } = flow;
    if (destinations.length === 1) {
      const branch = this.branch(source, trunk, [trunk.at(-1)?.to ?? source], destinations[0], cost);
      return branch && trunk.concat(branch);
    }
    const links = [...trunk];
    const hopsFromSource = (node: Node): number => this.hopsTo(node)[source.index];
    for (const destination of destinations.toSorted((a, b) => hopsFromSource(a) - hopsFromSource(b))) {
      if (links.some(({ to }) => to === destination)) continue;
      const forks = [source, ...links.map(({ to }) => to).filter(({ isSwitch }) => isSwitch)];
      const branch = this.branch(source, links, forks, destination, cost);
      if (!branch) return undefined;
      links.push(...branch);
    }
    return links;
  }

  private branch(
    source: Node,
    tree: readonly Link[],
    forks: readonly Node[],
    destination: Node,
    cost: LinkCost,
  ): Link[] | undefined {
    const { costs, via, seenIn } = this;
    const hops = this.hopsTo(destination);
    const search = ++this.searchCount;
    const open = new MinHeap<Node>();
    const reach = (node: Node, link: Link | undefined, nodeCost: number): void => {
      seenIn[node.index] = search;
      costs[node.index] = nodeCost;
      via[node.index] = link;
    };
    reach(source, undefined, 0);
    for (const { to } of tree) reach(to, undefined, 0);
    for (const fork of forks) open.push(hops[fork.index], fork);
    for (let node = open.pop(); node; node = open.pop()) {
      if (node === destination) return this.trace(destination);
      for (const link of node.outgoing) {
        const { to } = link;
        if ((!to.isSwitch && to !== destination) || hops[to.index] === UNREACHABLE) continue;
        const toCost = costs[node.index] + cost(link);
        if (toCost >= (seenIn[to.index] === search ? costs[to.index] : Infinity)) continue;
        reach(to, link, toCost);
        open.push(toCost + hops[to.index], to);
      }
    }
    return undefined;
  }

  private trace(destination: Node): Link[] {
    const links: Link[] = [];
    for (let link = this.via[destination.index]; link; link = this.via[link.from.index]) links.push(link);
    return links.reverse();
  }

  private hopsTo(destination: Node): Uint16Array {
    const known = this.hopsByDestination.get(destination);
    if (known) return known;
    const nodeCount = this.network.nodes.length;
    if (this.hopsByDestination.size * nodeCount > MOST_CACHED_DISTANCES) this.hopsByDestination.clear();
    const hops = new Uint16Array(nodeCount).fill(UNREACHABLE);
    hops[destination.index] = 0;
    const queue = [destination];
    for (const node of queue) {
      for (const { from } of node.incoming) {
        if (hops[from.index] !== UNREACHABLE) continue;
        hops[from.index] = hops[node.index] + 1;
        if (from.isSwitch) queue.push(from);
      }
    }
    this.hopsByDestination.set(destination, hops);
    return hops;
  }
}
