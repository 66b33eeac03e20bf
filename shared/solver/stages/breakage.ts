import { flowError, givenRoutes } from "../../model/flow.ts";
import { findLink, type Link, type Network, reachableFrom } from "../../model/network.ts";
import { type RoundProblem, withoutPlace, withoutRoutes } from "../../model/past.ts";
import type { Hop, ProblemFlow } from "../../model/problem.ts";
import { linkName, quote } from "../../support/text.ts";
import type { Disjointness } from "../routing/disjointness.ts";

/** A flow's definition without the routes and listeners that the network no longer serves. */
export interface UsableDefinition {
  /** It has a start only if it can run on as it is. */
  readonly definition: ProblemFlow;
  /** Why none of its given routes works. */
  readonly breakage?: string;
}

/** Checks given routes for equipment that is down or gone. */
export class Breakage {
  private readonly network: Network;
  private readonly rule: Disjointness;
  /** If the network has not changed, a missing link is an input error, which `resolveFlow` reports. */
  private readonly hasChanged: boolean;
  private readonly stranded: ReadonlySet<string>;
  private readonly isIntact: boolean;
  private readonly reachedBySource = new Map<string, Set<string>>();

  constructor(network: Network, rule: Disjointness, { flows, past }: RoundProblem) {
    flows.forEach(checkUnreachable);
    this.network = network;
    this.rule = rule;
    this.hasChanged = past?.network !== undefined;
    this.stranded = new Set(past?.stranded);
    this.isIntact = !this.hasChanged && this.stranded.size === 0 && !network.links.some(({ isDown }) => isDown);
  }

  /** `ran` is the running flow that this definition is, or replaces. The same object comes back if nothing is wrong. */
  usableDefinitionOf(flow: ProblemFlow, ran: ProblemFlow | undefined): UsableDefinition {
    if (this.isIntact && !ran?.unreachable) return { definition: flow };
    const given = givenRoutes(flow);
    const isRunning = flow.startNs !== undefined;
    // Without a route, nothing of it is broken. `placeRunning` finds its only route, or refuses it.
    if (isRunning && given.length === 0) return { definition: flow };
    const mayBeGone = isRunning ? this.hasChanged : this.stranded.has(flow.id);
    const faultOf = (hops: readonly Hop[]): string | undefined => this.faultOf(hops, mayBeGone);
    const isWhole = given.length > 0 && !given.some(faultOf);
    if (isWhole && (given.length === 1 || !this.hasChanged)) return { definition: flow };

    const reduced = this.withoutCutOff(flow, isWhole ? undefined : ran);
    const trees = given.map((hops) => (reduced === flow ? hops : pruned(hops, reduced.destinations ?? [])));
    const isBarred = !isRunning && !isWhole && flow.reroute === false;
    const working = isBarred ? [] : trees.filter((hops) => !faultOf(hops));
    const [route, ...extraRoutes] = isRunning ? this.disjointOnes(reduced, working) : working;
    if (route && reduced === flow && extraRoutes.length === given.length - 1) return { definition: flow };
    const unrouted = withoutRoutes(reduced);
    if (!route) {
      const { unreachable, ...rest } = given.length > 0 ? unrouted : reduced;
      const definition = { ...withoutPlace(rest), ...(unreachable && { unreachable }) };
      return { definition, breakage: trees.map(faultOf).find(Boolean) };
    }
    const waitsNs = flow.waitsNs && route.map((hop) => flow.waitsNs?.[given[0].indexOf(hop)] ?? 0);
    return {
      definition: { ...unrouted, route, ...(extraRoutes.length > 0 && { extraRoutes }), ...(waitsNs && { waitsNs }) },
    };
  }

  private faultOf(hops: readonly Hop[], mayBeGone: boolean): string | undefined {
    for (const hop of hops) {
      const link = findLink(this.network, hop);
      if (!link && mayBeGone) return `link ${linkName(...hop)} is gone`;
      const downEnd = link?.isDown && [link.from, link.to].find(({ isDown }) => isDown);
      if (downEnd) return `node ${quote(downEnd.id)} is down`;
      if (link?.isDown) return `link ${linkName(...hop)} is down`;
      if (mayBeGone && hop[0] !== hops[0][0] && !link?.from.isSwitch) return `node ${quote(hop[0])} no longer forwards`;
    }
    return undefined;
  }

  /** A multicast flow that was running goes on for the listeners that it can still reach. */
  private withoutCutOff(flow: ProblemFlow, ran: ProblemFlow | undefined): ProblemFlow {
    const { source, destinations = [], unreachable = [] } = withoutRoutes(flow);
    if (!ran || source === undefined || flow.reroute === false || destinations.length < 2) return flow;
    const listeners = [...(withoutRoutes(ran).destinations ?? []), ...(ran.unreachable ?? [])];
    const reached = this.reachedFrom(source);
    const cutOff = destinations.filter((id) => !reached.has(id) && listeners.includes(id));
    if (cutOff.length === 0 || cutOff.length === destinations.length) return flow;
    return {
      ...flow,
      destinations: destinations.filter((id) => !cutOff.includes(id)),
      unreachable: [...unreachable, ...cutOff],
    };
  }

  private reachedFrom(id: string): Set<string> {
    const source = this.network.nodeById.get(id);
    const reached =
      this.reachedBySource.get(id) ?? new Set(source && [...reachableFrom(source)].map((node) => node.id));
    this.reachedBySource.set(id, reached);
    return reached;
  }

  /** With a new or repaired cable, two routes may now share a cable that they could avoid. The later one is dropped. */
  private disjointOnes(flow: ProblemFlow, trees: readonly Hop[][]): Hop[][] {
    if (trees.length < 2 || !this.hasChanged) return [...trees];
    const { network } = this;
    const linksOf = (hops: readonly Hop[]): Link[] => hops.flatMap((hop) => findLink(network, hop) ?? []);
    const ends = {
      source: linksOf(trees[0])[0].from,
      destinations: (withoutRoutes(flow).destinations ?? []).flatMap((id) => network.nodeById.get(id) ?? []),
    };
    const kept: Hop[][] = [];
    for (const hops of trees) if (!this.rule.needlesslyShared(ends, [...kept, hops].map(linksOf))) kept.push(hops);
    return kept;
  }
}

function checkUnreachable(flow: ProblemFlow, index: number): void {
  const { id, startNs, unreachable } = flow;
  if (!unreachable?.length) return;
  const refuse = (fault: string, fix: string): Error =>
    flowError(id, fault, fix, { code: "conflicting-values", path: ["flows", index, "unreachable"], id });
  if (startNs === undefined) {
    const fault = `it lists ${quote(unreachable[0])} as unreachable, and is not running (startNs)`;
    throw refuse(fault, "List all its listeners under destinations, and leave out unreachable.");
  }
  const served = withoutRoutes(flow).destinations?.find((listener) => unreachable.includes(listener));
  if (served !== undefined) {
    throw refuse(`its destination ${quote(served)} is listed as unreachable too`, "Take it out of one of the lists.");
  }
}

/** The hops of a tree that lead to one of the listeners. */
export function pruned(hops: readonly Hop[], listeners: readonly string[]): Hop[] {
  const needed = new Set(listeners);
  return hops
    .toReversed()
    .filter(([from, to]) => needed.has(to) && needed.add(from))
    .reverse();
}
