import { LIMITS } from "./limits.ts";
import type { ProblemLink } from "./problem.ts";

/** The links that share a direction between two nodes with another. */
export function parallelLinks(links: readonly ProblemLink[]): Set<ProblemLink> {
  const firsts = new Map<string, Map<string, ProblemLink>>();
  const parallel = new Set<ProblemLink>();
  const note = (link: ProblemLink, from: string, to: string): void => {
    const byEnd = firsts.get(from) ?? new Map<string, ProblemLink>();
    const first = byEnd.get(to);
    if (first && first !== link) parallel.add(first).add(link);
    else firsts.set(from, byEnd.set(to, link));
  };
  for (const link of links) {
    note(link, link.from, link.to);
    if (!link.oneWay) note(link, link.to, link.from);
  }
  return parallel;
}

/** Names each parallel link that has no id after one of its ports, as in `s1:p2`, whichever way round it is listed. */
export function withLinkIds(links: ProblemLink[]): ProblemLink[] {
  const parallel = parallelLinks(links);
  if (parallel.size === 0) return links;
  return links.map((link) => {
    if (link.id !== undefined || !parallel.has(link)) return link;
    const id = idFromPorts(link);
    return id ? { ...link, id } : link;
  });
}

export function idFromPorts({ from, fromPort, to, toPort }: ProblemLink): string | undefined {
  const names: string[] = [...(fromPort ? [`${from}:${fromPort}`] : []), ...(toPort ? [`${to}:${toPort}`] : [])];
  return names.sort().at(0)?.slice(-LIMITS.idLength);
}
