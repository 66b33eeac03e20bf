import type { Link, Network, Node } from "../../model/network.ts";

/** Tells who can still reach whom once some links have failed. */
export class Reach {
  private readonly failed: ReadonlySet<Link>;
  private readonly hub: Node | undefined;
  private readonly searches = { ahead: new Map<Node, Set<Node>>(), behind: new Map<Node, Set<Node>>() };

  constructor({ nodes }: Network, failed: ReadonlySet<Link>) {
    this.failed = failed;
    this.hub = nodes.find(({ isSwitch, outgoing }) => isSwitch && outgoing.some((link) => !failed.has(link)));
  }

  /** Most pairs still meet at any one switch. Of the others, one end is cut off from it, and is searched from. */
  connects(talker: Node, listener: Node): boolean {
    const { hub } = this;
    if (!hub || !this.search(hub, "behind").has(talker)) return this.search(talker, "ahead").has(listener);
    return this.search(hub, "ahead").has(listener) || this.search(listener, "behind").has(talker);
  }

  private search(start: Node, direction: "ahead" | "behind"): Set<Node> {
    const known = this.searches[direction].get(start);
    if (known) return known;
    const found = new Set([start]);
    for (const node of found) {
      if (node !== start && !node.isSwitch) continue;
      for (const link of direction === "ahead" ? node.outgoing : node.incoming) {
        if (!this.failed.has(link)) found.add(direction === "ahead" ? link.to : link.from);
      }
    }
    this.searches[direction].set(start, found);
    return found;
  }
}
