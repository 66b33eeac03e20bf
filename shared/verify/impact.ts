import type { Hop, ProblemFlow } from "../model/problem.ts";
import { destinationsOf, routesOf, sourceOf } from "./definitions.ts";
import { type Plant, readWiring, type Wire, type Wiring, wireOf } from "./network.ts";
import { needlesslyShared } from "./redundancy.ts";
import { type Trace, TraceFault, traceRoute } from "./trace.ts";

/** What today's equipment and settings mean for the routes that a flow ran on, or is given. */
export interface Impact {
  /** The keys of the routes that work. */
  readonly working: readonly string[];
  readonly isAnyBroken: boolean;
  /** The working routes share a cable that can be avoided, so they cannot all stay. */
  readonly sharesNeedlessly: boolean;
  /** The timing on a working route is not what it was. */
  readonly isRetimed: boolean;
  /** The flow has no place that is sure to hold, so it may be placed anew, or be lost. */
  readonly isDisplaced: boolean;
}

/** The network of a round beside the one before it. */
export class Transition {
  readonly now: Wiring;
  /** Only if equipment or settings changed. */
  readonly before: Wiring | undefined;
  /** A rule changed under which all flows were placed. */
  readonly hasNewRules: boolean;

  constructor(now: Wiring, before: Plant | undefined) {
    this.now = now;
    this.before = before && readWiring(before, []);
    this.hasNewRules = before !== undefined && rulesOf(before) !== rulesOf(now.plant);
  }

  impactOn(flow: ProblemFlow): Impact {
    const { now, before } = this;
    const routes = routesOf(flow);
    const working: string[] = [];
    const traces: Trace[] = [];
    let isRetimed = false;
    for (const route of routes) {
      const hops = route.map((hop) => this.spelledToday(hop));
      const trace = tryTrace(now, flow, hops);
      if (!trace) continue;
      working.push(this.keyOf(route));
      traces.push(trace);
      if (!before) continue;
      const hasNewPeriod = flow.periodNs === undefined && before.plant.cycleNs !== now.plant.cycleNs;
      isRetimed ||=
        hasNewPeriod ||
        !hasSameTiming(
          trace,
          tryTrace(
            before,
            flow,
            route.map((hop) => spelledBefore(before, hop)),
          ),
        );
    }
    const isAnyBroken = working.length < routes.length;
    return {
      working,
      isAnyBroken,
      sharesNeedlessly: traces.length > 1 && needlesslyShared(traces) !== undefined,
      isRetimed,
      isDisplaced: (isAnyBroken && working.length === 0) || isRetimed || this.hasNewRules,
    };
  }

  /** The flows that new timing can push: those that share a link with a retimed one, or with another that it can push. */
  pushable(flows: readonly ProblemFlow[], isListed: (id: string) => boolean): Set<string> {
    const wiresOf = (flow: ProblemFlow): (Wire | undefined)[] =>
      routesOf(flow).flatMap((route) => route.map((hop) => this.wireToday(hop)));
    const listed = flows.filter(({ id }) => isListed(id));
    const users = new Map<Wire | undefined, ProblemFlow[]>(listed.flatMap(wiresOf).map((wire) => [wire, []]));
    for (const flow of listed) for (const wire of wiresOf(flow)) users.get(wire)?.push(flow);
    const reached = new Set(flows.filter((flow) => this.impactOn(flow).isRetimed));
    for (const flow of reached) {
      for (const wire of wiresOf(flow)) {
        for (const other of (wire && users.get(wire)) ?? []) reached.add(other);
        users.delete(wire);
      }
    }
    return new Set([...reached].map(({ id }) => id));
  }

  /** The same for two routes over the same links, however their hops are spelt and their branches ordered. */
  keyOf(route: readonly Hop[]): string {
    const indexes = route.map((hop) => this.wireToday(hop)?.index ?? -1);
    return indexes.sort((a, b) => a - b).join();
  }

  private spelledToday(hop: Hop): Hop {
    const id = this.wireToday(hop)?.id;
    return id === undefined ? hop : [hop[0], hop[1], id];
  }

  /** A hop names no id where its link was the only one. Beside new parallel links, that link has its old id or port. */
  private wireToday(hop: Hop): Wire | undefined {
    const from = this.now.stations.get(hop[0]);
    const named = wireOf(from, hop);
    if (named || hop.length > 2) return named;
    const old = wireOf(this.before?.stations.get(hop[0]), hop);
    const parallel = from?.wiresTo.get(hop[1]);
    return old && parallel?.find(({ id, port }) => (old.id === undefined ? port === old.port : id === old.id));
  }
}

/** A link gets its id when a parallel one is laid. */
function spelledBefore({ stations }: Wiring, hop: Hop): Hop {
  const only = wireOf(stations.get(hop[0]), [hop[0], hop[1]]);
  return only && only.id === undefined ? [hop[0], hop[1]] : hop;
}

function rulesOf({ marginNs = 0, gridNs = 1, wrap = false, waitQueues = 0 }: Plant): string {
  return [marginNs, gridNs, wrap, waitQueues].join();
}

function tryTrace(wiring: Wiring, flow: ProblemFlow, route: readonly Hop[]): Trace | undefined {
  const traveller = { ...flow, source: sourceOf(flow), destinations: destinationsOf(flow) };
  try {
    return traceRoute(wiring, traveller, route, flow.waitsNs);
  } catch (error) {
    if (error instanceof TraceFault) return undefined;
    throw error;
  }
}

function hasSameTiming(trace: Trace, old: Trace | undefined): boolean {
  return (
    trace.latencyNs === old?.latencyNs &&
    trace.legs.every(
      ({ offsetNs, lengthNs }, k) => offsetNs === old.legs[k].offsetNs && lengthNs === old.legs[k].lengthNs,
    )
  );
}
