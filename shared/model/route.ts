import { copiesOf } from "./copies.ts";
import type { Flow } from "./flow.ts";
import type { Link, Network, Queue, Resource } from "./network.ts";
import { fixedQueueOf } from "./queues.ts";
import { type StartWindow, startWindow, type Tree, timeTree } from "./timing.ts";

/** What a flow takes for itself alone, and when, counted from its start and without the margin: its slots, then its holds. */
export interface Claims {
  readonly resources: readonly Resource[];
  readonly offsetsNs: readonly number[];
  readonly lengthsNs: readonly number[];
}

/** The times for which a flow books links. For several trees it is their union, in which a link can come twice. */
type Slots = Pick<Tree, "links" | "offsetsNs" | "lengthsNs" | "queuedNs">;

/**
 * How a flow crosses the network: all that a placement holds beside the start. Whoever moves a flow moves this
 * rigidly. Collisions read `claims`, and objectives read the slots.
 */
export interface Route extends Slots, StartWindow {
  /** Of the slowest tree. */
  readonly latencyNs: number;
  readonly queue: number;
  /** Several for a redundant flow. */
  readonly trees: readonly Tree[];
  readonly claims: Claims;
}

/** What is chosen of a route. Its times follow from this. */
export interface Course<Hop = Link> {
  readonly trees: readonly (readonly Hop[])[];
  readonly queue?: number | undefined;
  /** Of the one tree, by hop. */
  readonly waitsNs?: readonly number[] | undefined;
}

/** A route as plain JSON, with link indexes. */
export type StoredRoute = Course<number>;

export function timeCourse(network: Network, flow: Flow, course: Course): Route {
  const { trees: linkLists, queue = defaultQueue(network, flow), waitsNs } = course;
  const trees = linkLists.map((links) => timeTree(flow, links, waitsNs));
  const slots = trees.length === 1 ? trees[0] : unite(trees, network.marginNs);
  const { links, offsetsNs, lengthsNs, queuedNs } = slots;
  const latencyNs = trees.reduce((most, tree) => Math.max(most, tree.latencyNs), 0);
  const { earliestNs, latestNs } = startWindow(network, flow, latencyNs);
  const claims = claimsOf(network, slots, queue, trees);
  return { links, offsetsNs, lengthsNs, queuedNs, latencyNs, earliestNs, latestNs, queue, trees, claims };
}

/** A running flow stays in the queue that it was given, whatever its priority. */
function defaultQueue({ priorities }: Network, { definition }: Flow): number {
  return definition.startNs === undefined ? (fixedQueueOf(definition, priorities) ?? 0) : 0;
}

/** The route over one tree, without waiting. */
export function timeRoute(network: Network, flow: Flow, links: readonly Link[]): Route {
  return timeCourse(network, flow, { trees: [links] });
}

/** The routes that its definition gives. Queue and waits count only for a flow that is running. */
export function givenCourse({ givenTrees: trees, definition: { startNs, queue, waitsNs } }: Flow): Course {
  return startNs === undefined ? { trees } : { trees, queue, waitsNs };
}

export function courseOf({ trees, queue }: Route): Course {
  return { trees: trees.map(({ links }) => links), ...(queue > 0 && { queue, waitsNs: trees[0].waitsNs }) };
}

export function storeRoute(route: Route): StoredRoute {
  const course = courseOf(route);
  return { ...course, trees: course.trees.map((links) => links.map(({ index }) => index)) };
}

export function restoreRoute(network: Network, flow: Flow, stored: StoredRoute): Route {
  const trees = stored.trees.map((links) => links.map((link) => network.links[link]));
  return timeCourse(network, flow, { ...stored, trees });
}

/** The same route, with a claim on its links alone. */
export function withoutHolds(route: Route): Route {
  const { links, offsetsNs, lengthsNs } = route;
  return { ...route, claims: { resources: links, offsetsNs, lengthsNs } };
}

export function hasSameLinks(a: Pick<Tree, "links">, b: Pick<Tree, "links">): boolean {
  return a.links.length === b.links.length && a.links.every((link) => b.links.includes(link));
}

/** Whatever their order, queue and waits. */
export function hasSameTrees(a: Route, b: Route): boolean {
  const isWithin = ({ trees }: Route, other: Route): boolean =>
    trees.every((tree) => other.trees.some((twin) => hasSameLinks(tree, twin)));
  return a.trees.length === b.trees.length && isWithin(a, b) && isWithin(b, a);
}

function claimsOf(
  network: Network,
  { links, offsetsNs, lengthsNs, queuedNs }: Slots,
  queue: number,
  trees: readonly Tree[],
): Claims {
  if (network.resourceCount === network.links.length || !links.some(({ queues }) => queues[queue])) {
    return { resources: links, offsetsNs, lengthsNs };
  }
  const holds = links.flatMap(({ queues }, slot) => {
    const resource = queues[queue];
    const fromNs = offsetsNs[slot] - (queuedNs?.[slot] ?? 0);
    return resource ? { resource, fromNs, readyNs: fromNs, toNs: offsetsNs[slot] + lengthsNs[slot] } : [];
  });
  const merged =
    trees.length > 1 ? mergeSpans([...holds, ...strayHolds(trees, network.marginNs)], network.marginNs) : holds;
  return {
    resources: [...links, ...merged.map(({ resource }) => resource)],
    offsetsNs: offsetsNs.concat(merged.map(({ fromNs }) => fromNs)),
    lengthsNs: lengthsNs.concat(merged.map(({ fromNs, toNs }) => toNs - fromNs)),
  };
}

/**
 * Where two routes share a cable at overlapping times and part again, one copy goes on along both, and so can be off
 * the slot that one of them has booked. Holding every queue keeps the link clear for it.
 */
function strayHolds(trees: readonly Tree[], marginNs: number): Span<Queue>[] {
  return copiesOf(trees, marginNs).flatMap(({ link, timings }) =>
    timings.flatMap(({ offsetNs, lengthNs, queuedNs, isBooked }) => {
      const span = { fromNs: offsetNs - queuedNs, readyNs: offsetNs - queuedNs, toNs: offsetNs + lengthNs };
      return link.queues.flatMap((resource) => (resource && !isBooked ? { ...span, resource } : []));
    }),
  );
}

/** Any copy may be the one that survives, so a link that several trees use is booked for each of their slots. */
function unite(trees: readonly Tree[], marginNs: number): Slots {
  const all = trees.flatMap(({ links, offsetsNs, lengthsNs, queuedNs }) =>
    links.map((resource, hop) => {
      const fromNs = offsetsNs[hop];
      return { resource, fromNs, readyNs: fromNs - (queuedNs?.[hop] ?? 0), toNs: fromNs + lengthsNs[hop] };
    }),
  );
  const spans = mergeSpans(all, marginNs);
  const queuedNs = spans.map(({ fromNs, readyNs }) => fromNs - readyNs);
  return {
    links: spans.map(({ resource }) => resource),
    offsetsNs: spans.map(({ fromNs }) => fromNs),
    lengthsNs: spans.map(({ fromNs, toNs }) => toNs - fromNs),
    queuedNs: queuedNs.some(Boolean) ? queuedNs : undefined,
  };
}

interface Span<Of> {
  readonly resource: Of;
  readonly fromNs: number;
  readyNs: number;
  toNs: number;
}

/** Joins the spans on one resource that are less than the margin apart. */
function mergeSpans<Of>(spans: Span<Of>[], marginNs: number): Span<Of>[] {
  const merged: Span<Of>[] = [];
  for (const span of spans.sort((a, b) => a.fromNs - b.fromNs)) {
    const last = merged.findLast(({ resource }) => resource === span.resource);
    if (!last || span.fromNs >= last.toNs + marginNs) {
      merged.push(span);
      continue;
    }
    last.toNs = Math.max(last.toNs, span.toNs);
    last.readyNs = Math.min(last.readyNs, span.readyNs);
  }
  return merged;
}
