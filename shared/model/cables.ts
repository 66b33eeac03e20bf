import { groupBy } from "../support/group-by.ts";
import type { LinkReference } from "./change-schema.ts";
import type { ProblemLink } from "./problem.ts";

/** What fails as one: a duplex link, a one-way link, or two one-way links that are the two directions of a cable. */
export type Cable = readonly ProblemLink[];

/** One-way links in opposite directions are a pair if they have one id, mirror each other's ports, or have no rival. */
export function cablesOf(links: readonly ProblemLink[]): Cable[] {
  const oneWays = groupBy(links, ({ oneWay, from, to }) => oneWay && JSON.stringify([from, to]));
  const from = (start: string, end: string): ProblemLink[] => oneWays.get(JSON.stringify([start, end])) ?? [];
  const paired = new Set<ProblemLink>();
  return links.flatMap((link): Cable[] => {
    if (paired.has(link)) return [];
    if (!link.oneWay) return [[link]];
    const opposite = from(link.to, link.from);
    const isAlone = opposite.length === 1 && from(link.from, link.to).length === 1;
    const twin = opposite.find(
      (other) => !paired.has(other) && (isAlone || other.id === link.id || mirrors(link, other)),
    );
    paired.add(link).add(twin ?? link);
    return [twin ? [link, twin] : [link]];
  });
}

function mirrors({ fromPort, toPort }: ProblemLink, other: ProblemLink): boolean {
  return (fromPort ?? toPort) !== undefined && fromPort === other.toPort && toPort === other.fromPort;
}

/** Whether `link` is the cable `old`, although an end may have changed: by its id, or else by a port or by both ends. */
export function isSameCable(old: ProblemLink, link: ProblemLink): boolean {
  const plugsOf = ({ from, to, fromPort, toPort }: ProblemLink): [string, string | undefined][] => [
    [from, fromPort],
    [to, toPort],
  ];
  const [plugs, others] = [plugsOf(old), plugsOf(link)];
  if (plugs.some(([node, port]) => port && others.some((other) => other[0] === node && other[1] === port))) return true;
  return old.id !== undefined && link.id !== undefined ? old.id === link.id : hasSameEnds(old, link);
}

export function hasSameEnds({ from, to }: ProblemLink, other: ProblemLink): boolean {
  return (from === other.from && to === other.to) || (from === other.to && to === other.from);
}

/** How a change names a link. */
export function referenceTo({ from, to, id }: ProblemLink): LinkReference & { from: string; to: string } {
  return { from, to, ...(id !== undefined && { id }) };
}
