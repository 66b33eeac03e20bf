import type { Network } from "../../model/network.ts";

/** Whether the cables between switches, working or not, close a ring. */
export function hasLoop({ nodes, links }: Network): boolean {
  const parents = nodes.map(({ index }) => index);
  const rootOf = (index: number): number => {
    for (; parents[index] !== index; index = parents[index]) parents[index] = parents[parents[index]];
    return index;
  };
  const seen = new Set<number>();
  return links.some(({ from, to, cable }) => {
    if (!from.isSwitch || !to.isSwitch || seen.has(cable)) return false;
    seen.add(cable);
    const [one, other] = [rootOf(from.index), rootOf(to.index)];
    parents[one] = other;
    return one === other;
  });
}
