import type { Flow } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import { MinHeap } from "../../support/min-heap.ts";
import type { Random } from "../../support/random.ts";
import { withoutDeadEnds } from "./fastest.ts";
import type { TreeSearch } from "./tree-search.ts";

/** The trees that begin with a trunk and avoid `banned`, and a short one among them. */
interface Family {
  readonly links: Link[];
  readonly trunkLength: number;
  readonly banned: readonly Link[];
}

/**
 * All of a flow's trees, short ones first: Yen's k shortest paths, in which each tree found splits its family at every
 * further hop. A multicast tree can come more than once. `random` breaks ties.
 */
export function* shortTrees(search: TreeSearch, flow: Flow, bridges: Uint8Array, random: Random): Generator<Link[]> {
  const families = new MinHeap<Family>();
  const addFamily = (trunk: readonly Link[], banned: readonly Link[]): void => {
    const links = search.grow(flow, trunk, (link) => (banned.includes(link) ? Infinity : 1 + random.next() / 1e3));
    if (links) families.push(links.length + random.next() / 2, { links, trunkLength: trunk.length, banned });
  };
  addFamily([], []);
  for (let family = families.pop(); family; family = families.pop()) {
    const { links, trunkLength, banned } = family;
    yield withoutDeadEnds(flow, links);
    for (let hop = trunkLength; hop < links.length; hop++) {
      if (!bridges[links[hop].index]) addFamily(links.slice(0, hop), [...banned, links[hop]]);
    }
  }
}
