import { linkName, quote } from "../support/text.ts";
import { attempt, InputError, type InputErrorCode, type InputFault, type Where } from "./errors.ts";
import type { FrameSizeFields } from "./flow-schema.ts";
import { findLink, findNode, type Link, missingValue, type Network, type Node } from "./network.ts";
import type { Hop, Problem, ProblemFlow } from "./problem.ts";

const MIN_PAYLOAD_BYTES = 46;
/** Preamble, header, VLAN tag, checksum and inter-frame gap. */
export const OVERHEAD_BYTES = 42;
/** The sequence number of 802.1CB. */
export const REDUNDANCY_TAG_BYTES = 6;

export type FrameSize = { readonly wireBytes: number } | { readonly transmissionNs: number };

/** A flow with defaults applied and references checked. */
export interface Flow {
  readonly index: number;
  readonly id: string;
  readonly source: Node;
  readonly destinations: readonly Node[];
  /** The links of each given route, parents first. */
  readonly givenTrees: readonly (readonly Link[])[];
  /** The planner has no route to choose for it. */
  readonly isRouted: boolean;
  readonly redundancy: number;
  /** It ran before, and runs on with fewer routes than its redundancy rather than not at all. */
  readonly mayDegrade?: boolean;
  /** Why it may not run at all: its route is broken, and it may take no other. */
  readonly barredBy?: string;
  readonly size: FrameSize;
  readonly periodNs: number;
  readonly frames: number;
  readonly definition: ProblemFlow;
}

/** Where a fault of one flow is, or of one of its fields. */
type At = (...field: string[]) => Where;

export function flowError(
  id: string,
  fault: string,
  fix: string,
  more?: Pick<InputFault, "code" | "path" | "id">,
): InputError {
  return new InputError({ place: `flow ${quote(id)}`, fault, fix, ...more });
}

export function duplicateFlow(id: string, index: number): InputError {
  return flowError(id, "duplicate id", "Give each flow its own id.", {
    code: "duplicate-id",
    path: ["flows", index, "id"],
    id,
  });
}

function refusal(code: InputErrorCode, where: Where, fault: string, fix: string): InputError {
  return new InputError({ code, ...where, fault, fix });
}

export function resolveFlows(problem: Problem, network: Network): Flow[] {
  const ids = new Set<string>();
  sizeOf(problem.defaults ?? {}, 0, () => ({ place: "defaults", path: ["defaults"] }));
  return problem.flows.map((definition, index) => {
    if (ids.has(definition.id)) throw duplicateFlow(definition.id, index);
    ids.add(definition.id);
    return resolveFlow(problem, network, definition, index);
  });
}

export function resolveFlow(
  { cycleNs, defaults = {} }: Pick<Problem, "cycleNs" | "defaults">,
  network: Network,
  definition: ProblemFlow,
  index: number,
): Flow {
  const { id, frames = 1, periodNs = cycleNs, redundancy = 1, startNs } = definition;
  const at: At = (...field) => ({ place: `flow ${quote(id)}`, path: ["flows", index, ...field] });
  if (periodNs === undefined)
    throw refusal("missing-value", at("periodNs"), "no periodNs is given", "Set it there, or set cycleNs.");
  const tagBytes = redundancy > 1 ? REDUNDANCY_TAG_BYTES : 0;
  const size = sizeOf(definition, tagBytes, at) ?? sizeOf(defaults, tagBytes, at);
  if (!size) throw missingValue(at("payloadBytes"), "size (wireBytes, payloadBytes or transmissionNs)");
  const { source, destinations, givenTrees } = resolveEnds(definition, network, at);
  if (givenTrees.length > redundancy) {
    const fault = `it has ${givenTrees.length} routes, and a redundancy of ${redundancy}`;
    throw refusal("conflicting-values", at("extraRoutes"), fault, "Raise its redundancy, or leave out extraRoutes.");
  }
  const isRouted = givenTrees.length >= (startNs === undefined ? redundancy : 1);
  return { index, id, source, destinations, givenTrees, isRouted, redundancy, size, periodNs, frames, definition };
}

export function isResolvable(
  settings: Pick<Problem, "cycleNs" | "defaults">,
  network: Network,
  flow: ProblemFlow,
): boolean {
  return !(attempt(() => resolveFlow(settings, network, flow, 0)) instanceof InputError);
}

/** The hops of its `route` or `path`. */
export function givenHops({ route, path }: ProblemFlow): Hop[] | undefined {
  return route ?? path?.slice(1).map((to, hop): Hop => [path[hop], to]);
}

/** The hops of each route that it gives. */
export function givenRoutes(flow: ProblemFlow): Hop[][] {
  const first = givenHops(flow);
  return first ? [first, ...(flow.extraRoutes ?? [])] : [];
}

export function hasSize({ wireBytes, payloadBytes, transmissionNs }: FrameSizeFields): boolean {
  return (wireBytes ?? payloadBytes ?? transmissionNs) !== undefined;
}

/** It has several routes, and they are all the same. */
export function hasOneWay({ route = [], extraRoutes = [] }: ProblemFlow): boolean {
  const keyOf = (hops: readonly Hop[]): string =>
    hops
      .map((hop) => JSON.stringify(hop))
      .sort()
      .join();
  return extraRoutes.length > 0 && extraRoutes.every((extra) => keyOf(extra) === keyOf(route));
}

function sizeOf(
  { wireBytes, payloadBytes, transmissionNs }: FrameSizeFields,
  tagBytes: number,
  at: At,
): FrameSize | undefined {
  if ([wireBytes, payloadBytes, transmissionNs].filter((value) => value !== undefined).length > 1) {
    throw new InputError({
      code: "conflicting-values",
      ...at(wireBytes === undefined ? "payloadBytes" : "wireBytes"),
      fault: "more than one size is given",
      fix: "Keep one of wireBytes, payloadBytes and transmissionNs.",
    });
  }
  if (payloadBytes !== undefined)
    return { wireBytes: Math.max(payloadBytes, MIN_PAYLOAD_BYTES) + OVERHEAD_BYTES + tagBytes };
  if (wireBytes !== undefined) return { wireBytes };
  return transmissionNs === undefined ? undefined : { transmissionNs };
}

function resolveEnds(
  definition: ProblemFlow,
  network: Network,
  at: At,
): Pick<Flow, "source" | "destinations" | "givenTrees"> {
  const { path, route, extraRoutes = [] } = definition;
  if (path && route)
    throw refusal("conflicting-values", at("route"), "it has both a path and a route", "Keep one of them.");
  const node = (nodeId: string): Node => findNode(network.nodeById, nodeId, at);
  const hops = givenHops(definition);
  if (!hops && extraRoutes.length > 0)
    throw refusal("missing-value", at("route"), "it has extraRoutes and no route", "Give its first route as route.");
  const sourceId = definition.source ?? hops?.[0][0];
  if (sourceId === undefined)
    throw refusal("missing-value", at("source"), "no source is given", "Give a source and destinations, or a path.");
  const source = node(sourceId);
  const tree = hops && resolveTree(at, source, hops, network, node);
  const destinations = definition.destinations?.map(node) ?? tree?.leaves;
  if (!destinations)
    throw refusal(
      "missing-value",
      at("destinations"),
      "no destinations are given",
      "Give a source and destinations, or a path.",
    );
  if (destinations.includes(source)) {
    throw refusal(
      "conflicting-values",
      at("destinations"),
      `its source ${quote(source.id)} is also a destination`,
      "Remove it from the destinations.",
    );
  }
  if (destinations.length > 1 && new Set(destinations).size < destinations.length) {
    throw refusal("bad-value", at("destinations"), "a destination is listed twice", "List each destination once.");
  }
  const trees = tree ? [tree, ...extraRoutes.map((extra) => resolveTree(at, source, extra, network, node))] : [];
  for (const given of trees) checkDestinations(at, given, destinations);
  return { source, destinations, givenTrees: trees.map(({ links }) => links) };
}

interface Tree {
  readonly links: Link[];
  readonly reached: ReadonlySet<Node>;
  readonly leaves: Node[];
}

function resolveTree(at: At, source: Node, hops: readonly Hop[], network: Network, node: (id: string) => Node): Tree {
  const reached = new Set([source]);
  const leaves = new Set<Node>();
  const links = hops.map((hop) => {
    const [fromId, toId] = hop;
    const from = node(fromId);
    const to = node(toId);
    if (reached.has(to))
      throw refusal("bad-route", at(), `its route loops: it reaches ${quote(toId)} twice`, "Remove the loop.");
    const link = findLink(network, hop);
    if (!link) {
      const name = linkName(quote(fromId), quote(toId), hop[2] && quote(hop[2]));
      if (hop[2] === undefined && from.linksTo.has(toId)) {
        const fix = "Give a route, with the link's id as the hop's third item, or leave the choice to the planner.";
        throw refusal("ambiguous-link", at(), `there are several links ${name}`, fix);
      }
      throw refusal("unknown-link", at(), `there is no link ${name}`, "Add the link, or correct the route.");
    }
    if (!reached.has(from)) {
      const fault = `its route leaves ${quote(fromId)} before it gets there from ${quote(source.id)}`;
      throw refusal("bad-route", at(), fault, "Start at the source, and list hops parents first.");
    }
    if (from !== source && !from.isSwitch) {
      const fault = `its route passes through host ${quote(fromId)}, and only switches forward`;
      throw refusal("bad-route", at(), fault, "Correct the route, or make the node a switch.");
    }
    reached.add(to);
    leaves.delete(from);
    leaves.add(to);
    return link;
  });
  return { links, reached, leaves: [...leaves] };
}

function checkDestinations(at: At, { reached, leaves }: Tree, destinations: readonly Node[]): void {
  const missed = destinations.find((node) => !reached.has(node));
  if (missed) {
    throw refusal(
      "bad-route",
      at(),
      `its route misses destination ${quote(missed.id)}`,
      "Extend the route, or leave it out.",
    );
  }
  const deadEnd = leaves.find((node) => !destinations.includes(node));
  if (deadEnd) {
    const fault = `its route ends at ${quote(deadEnd.id)}, which is no destination`;
    throw refusal("bad-route", at(), fault, "Add it to the destinations, or shorten the route.");
  }
}
