import type { Flow } from "../../model/flow.ts";
import { type Link, type Node, reachableFrom } from "../../model/network.ts";

type Ends = Pick<Flow, "source" | "destinations">;
export type Trees = readonly (readonly Link[])[];

/** The links of a tree from its root to one of its nodes. */
export function pathTo(tree: readonly Link[], node: Node): Link[] {
  const path: Link[] = [];
  for (const link of tree.toReversed()) if (link.to === (path[0]?.from ?? node)) path.unshift(link);
  return path;
}

/** The rule for redundant routes: to each listener they share only the cables that every route must use. */
export class Disjointness {
  private readonly answers = new Map<string, boolean>();

  isUnavoidable(source: Node, listener: Node, link: Link): boolean {
    const isOnlyWay = (links: readonly Link[]): boolean => links.length === 1 && links[0] === link;
    if (isOnlyWay(source.outgoing) || isOnlyWay(listener.incoming)) return true;
    const key = `${source.index} ${listener.index} ${link.cable}`;
    const answer = this.answers.get(key) ?? !reachableFrom(source, link.cable).has(listener);
    this.answers.set(key, answer);
    return answer;
  }

  /** A link whose cable two of the trees share without need. */
  needlesslyShared({ source, destinations }: Ends, trees: Trees): Link | undefined {
    for (const listener of destinations) {
      const cables = new Set<number>();
      for (const link of trees.flatMap((tree) => pathTo(tree, listener))) {
        if (cables.has(link.cable) && !this.isUnavoidable(source, listener, link)) return link;
        cables.add(link.cable);
      }
    }
    return undefined;
  }
}

/** How often a switch lies on a further tree's way to the same listener. */
export function sharedSwitches({ destinations }: Ends, trees: Trees): number {
  return destinations.reduce((count, listener) => {
    const passed = trees.flatMap((tree) => pathTo(tree, listener).slice(1)).map(({ from }) => from);
    return count + passed.length - new Set(passed).size;
  }, 0);
}
