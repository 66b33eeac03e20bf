import type { Link, Network, Node } from "../../model/network.ts";

/** Marks, by link index, the cables whose loss would split the network: no route can avoid one that it needs. */
export function findBridges({ nodes, links }: Network): Uint8Array {
  const isBridge = new Uint8Array(links.length);
  const order = new Int32Array(nodes.length);
  const lowest = new Int32Array(nodes.length);
  let visited = 0;
  // Tarjan's search, on a stack of its own because a line of switches can be deeper than the call stack.
  const stack: { node: Node; neighbours: Node[] }[] = [];
  const enter = (node: Node): void => {
    order[node.index] = lowest[node.index] = ++visited;
    stack.push({ node, neighbours: [...node.outgoing.map(({ to }) => to), ...node.incoming.map(({ from }) => from)] });
  };
  for (const root of nodes) {
    if (order[root.index] === 0) enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { node, neighbours } = top;
      const parent = stack.at(-2)?.node;
      const next = neighbours.pop();
      if (next) {
        if (order[next.index] === 0) enter(next);
        else if (next !== parent) lowest[node.index] = Math.min(lowest[node.index], order[next.index]);
        continue;
      }
      stack.pop();
      if (!parent) continue;
      lowest[parent.index] = Math.min(lowest[parent.index], lowest[node.index]);
      if (lowest[node.index] <= order[parent.index]) continue;
      for (const links of [linksBetween(parent, node), linksBetween(node, parent)]) {
        // Either of two parallel cables can stand in for the other.
        if (links.length === 1) isBridge[links[0].index] = 1;
      }
    }
  }
  return isBridge;
}

function linksBetween(from: Node, to: Node): Link[] {
  return from.linksTo.get(to.id)?.filter(({ isDown }) => !isDown) ?? [];
}
