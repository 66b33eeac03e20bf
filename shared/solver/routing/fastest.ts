import type { Flow } from "../../model/flow.ts";
import type { Link, Node } from "../../model/network.ts";
import { burstNs, forwardingNs } from "../../model/timing.ts";
import { MinHeap } from "../../support/min-heap.ts";

export interface Fastest {
  /** No route is faster. */
  readonly latencyNs: number;
  /** The fastest paths joined into a tree. Where they disagree on the way into a node, it can be slower. */
  readonly links: Link[];
}

/**
 * Dijkstra over links rather than nodes, because a switch's delay depends on the rates of both its links.
 * Undefined if a destination cannot be reached over usable links.
 */
export function findFastest(flow: Flow, isUsable: (link: Link) => boolean): Fastest | undefined {
  const offsetsNs = new Map<Link, number>();
  const previous = new Map<Link, Link | undefined>();
  const arrivals = new Map<Node, { ns: number; link: Link }>();
  const open = new MinHeap<Link>();
  const reach = (link: Link, before: Link | undefined, offsetNs: number): void => {
    if (link.to === flow.source || link.to === before?.from || !isUsable(link)) return;
    if (offsetNs >= (offsetsNs.get(link) ?? Infinity)) return;
    offsetsNs.set(link, offsetNs);
    previous.set(link, before);
    open.push(offsetNs, link);
  };
  for (const link of flow.source.outgoing) reach(link, undefined, 0);
  for (let link = open.pop(); link; link = open.pop()) {
    const offsetNs = offsetsNs.get(link) ?? 0;
    const ns = offsetNs + burstNs(flow, link) + link.propagationNs;
    if (ns < (arrivals.get(link.to)?.ns ?? Infinity)) arrivals.set(link.to, { ns, link });
    if (!link.to.isSwitch) continue;
    for (const next of link.to.outgoing) reach(next, link, offsetNs + forwardingNs(flow, link, next));
  }

  let latencyNs = 0;
  const links: Link[] = [];
  for (const destination of flow.destinations) {
    const arrival = arrivals.get(destination);
    if (!arrival) return undefined;
    latencyNs = Math.max(latencyNs, arrival.ns);
    const path: Link[] = [];
    for (let link: Link | undefined = arrival.link; link; link = previous.get(link)) path.unshift(link);
    for (const link of path) if (!links.some(({ to }) => to === link.to)) links.push(link);
  }
  return { latencyNs, links: withoutDeadEnds(flow, links) };
}

/** Drops the branches of a tree that lead to no destination. */
export function withoutDeadEnds(flow: Pick<Flow, "destinations">, links: readonly Link[]): Link[] {
  const needed = new Set(flow.destinations);
  const kept: Link[] = [];
  for (const link of links.toReversed()) {
    if (!needed.has(link.to)) continue;
    needed.add(link.from);
    kept.push(link);
  }
  return kept.reverse();
}
