import { isDeepStrictEqual } from "node:util";
import { type Flow, givenHops, resolveFlow, resolveFlows } from "../../model/flow.ts";
import { findLink, type Link, type Network, resolveNetwork } from "../../model/network.ts";
import { type RoundProblem, withoutRoutes } from "../../model/past.ts";
import type { Hop, ProblemFlow } from "../../model/problem.ts";
import { isBurst, isRedundant, type ResolvedProblem } from "../../model/resolve.ts";
import { givenCourse, hasSameLinks, type Route, timeCourse } from "../../model/route.ts";
import { withoutDeadEnds } from "../routing/fastest.ts";
import { Router } from "../routing/router.ts";
import type { Placement } from "../search/placement.ts";
import type { FormerPlace } from "../search/task.ts";
import { Timetable } from "../search/timetable.ts";
import { Breakage, type UsableDefinition } from "./breakage.ts";
import { faultAt, placeRunning } from "./running.ts";

const TIMING_SETTINGS = ["marginNs", "gridNs", "wrap", "waitQueues"] as const;

/** The past of a running flow that the round's change affects. */
export interface Origin {
  /** The flow before the round. */
  readonly ran: ProblemFlow;
  /** The change gives it a new definition. */
  readonly isUpdate: boolean;
  /** Why it cannot run on as it did. */
  readonly cause?: string | undefined;
  /** Its route works, with other timing. */
  readonly isRetimed?: boolean;
}

/** The running flows, carried over into a round. */
export interface CarryOver extends ResolvedProblem {
  /** The problem's flows, and then the fallbacks: the old definitions of updates that do not fit where these ran. */
  readonly flows: readonly Flow[];
  readonly router: Router;
  /** The flows that run on as they are. */
  readonly running: Placement;
  /** By flow index, as are the next two. */
  readonly origins: ReadonlyMap<number, Origin>;
  /** Of the flows that ran, and need a place again. */
  readonly formerPlaces: ReadonlyMap<number, FormerPlace>;
  /** An update's fallback, and a fallback's update; otherwise -1. */
  readonly twins: Int32Array;
}

/** Throws an `InputError` if the problem is not sound, or if its running flows are no valid schedule. */
export function carryOver(problem: RoundProblem): CarryOver {
  const builder = new CarryOverBuilder(problem);
  builder.placeRunning();
  builder.settleUpdates();
  return builder.result();
}

class CarryOverBuilder {
  readonly network: Network;
  readonly router: Router;
  readonly flows: Flow[];
  private readonly problem: RoundProblem;
  private readonly origins = new Map<number, Origin>();
  /** From an update's index to its fallback's. */
  private readonly fallbacks = new Map<number, number>();
  private readonly timetable: Timetable;

  constructor(problem: RoundProblem) {
    const { network: before, replaced = [], isRetry } = problem.past ?? {};
    this.problem = problem;
    const definitions = problem.flows.concat(replaced);
    this.network = resolveNetwork(problem, definitions.some(isBurst), definitions.some(isRedundant));
    this.router = new Router(this.network);
    const breakage = new Breakage(this.network, this.router.redundant.rule, before !== undefined);
    const replacedById = new Map<string, ProblemFlow>(replaced.map((flow) => [flow.id, flow]));
    const ranOf = (flow: ProblemFlow): ProblemFlow | undefined =>
      flow.startNs === undefined ? replacedById.get(flow.id) : flow;
    const usable = problem.flows.map((flow) => breakage.usableDefinitionOf(flow, ranOf(flow)));
    this.flows = resolveFlows({ ...problem, flows: usable.map(({ definition }) => definition) }, this.network);

    problem.flows.forEach((given, index) => {
      const ran = ranOf(given);
      const flow = this.flows[index];
      const seeksRoutes = ran && (before || isRetry) && flow.givenTrees.length < flow.redundancy;
      if ((!ran || ran === given) && flow.definition === given && !seeksRoutes) return;
      this.flows[index] = withRoutingRules(flow, usable[index], ran);
      if (ran === given) this.origins.set(index, { ran, isUpdate: false, cause: usable[index].breakage });
      else if (ran) this.addUpdate(index, ran, breakage.usableDefinitionOf(ran, ran));
    });
    this.timetable = new Timetable(this);
  }

  /** Those whose timing has changed go last. Where one no longer fits, all such flows on its links are placed anew. */
  placeRunning(): void {
    const { network, router, timetable, origins } = this;
    const retimingOf = this.retiming();
    const retimed: { flow: Flow; route: Route; startNs: number }[] = [];
    for (const flow of this.flows) {
      const { startNs } = flow.definition;
      if (startNs === undefined) continue;
      const route = retimingOf && router.givenRoute(flow);
      const retiming = route && retimingOf(flow, route);
      if (retiming) retimed.push({ flow, route, startNs });
      else placeRunning(this, timetable, flow, startNs);
      if (retiming === "timing") origins.set(flow.index, { ...this.originOf(flow), isRetimed: true });
    }
    const misfits = retimed.filter(
      ({ flow, route, startNs }) =>
        faultAt(network, flow, route, startNs) || !timetable.tryPlace(flow.index, route, startNs),
    );
    const contested = new Set(misfits.flatMap(({ route }) => route.links));
    for (const { flow, route } of retimed) {
      if (!route.links.some((link) => contested.has(link))) continue;
      timetable.remove(flow.index);
      origins.set(flow.index, { ...this.originOf(flow), cause: "the network's timing has changed", isRetimed: true });
      const { startNs: _startNs, ...unplaced } = flow.definition;
      const free = unplaced.reroute === false ? unplaced : withoutRoutes(unplaced);
      this.flows[flow.index] = { ...resolveFlow(this.problem, network, free, flow.index), mayDegrade: true };
    }
  }

  /** An update that fits at the flow's start and route replaces it there. That can make room for another update. */
  settleUpdates(): void {
    const { network, timetable, flows } = this;
    const settles = (index: number, fallback: number): boolean => {
      const oldRoute = timetable.routes[fallback];
      const { route, startNs } = this.formerPlace(index, this.originOf(flows[index]));
      if (!oldRoute || !route || faultAt(network, flows[index], route, startNs)) return false;
      timetable.remove(fallback);
      if (!timetable.tryPlace(index, route, startNs)) {
        timetable.place(fallback, oldRoute, startNs);
        return false;
      }
      flows[index] = { ...flows[index], isRouted: true };
      return true;
    };
    for (let hasSettled = true; hasSettled; ) {
      hasSettled = false;
      for (const [index, fallback] of this.fallbacks) {
        if (settles(index, fallback)) hasSettled = this.fallbacks.delete(index);
      }
    }
  }

  result(): CarryOver {
    const { network, router, timetable } = this;
    const askedCount = this.problem.flows.length;
    const kept = [...this.problem.flows.keys(), ...this.fallbacks.values()];
    const flows = kept.map((old, index) => (old === index ? this.flows[old] : { ...this.flows[old], index }));
    const running = { startsNs: new Float64Array(kept.length), routes: kept.map((old) => timetable.routes[old]) };
    const origins = new Map<number, Origin>();
    const formerPlaces = new Map<number, FormerPlace>();
    kept.forEach((old, index) => {
      const [origin, route] = [this.origins.get(old), running.routes[index]];
      running.startsNs[index] = timetable.startsNs[old];
      if (route && flows[index].isRouted) router.fix(flows[index], route);
      if (origin) origins.set(index, origin);
      if (origin && !route) formerPlaces.set(index, this.formerPlace(old, origin));
    });
    const twins = new Int32Array(kept.length).fill(-1);
    [...this.fallbacks.keys()].forEach((update, at) => {
      twins[update] = askedCount + at;
      twins[askedCount + at] = update;
    });
    return { network, flows, router, running, origins, formerPlaces, twins };
  }

  private addUpdate(index: number, ran: ProblemFlow, old: UsableDefinition): void {
    const { network, flows } = this;
    this.origins.set(index, { ran, isUpdate: true, cause: old.breakage });
    const { source = "", destinations = [] } = withoutRoutes(old.definition);
    if (![source, ...destinations].every((id) => network.nodeById.has(id))) return;
    this.fallbacks.set(index, flows.length);
    this.origins.set(flows.length, { ran, isUpdate: false, cause: old.breakage });
    flows.push(withRoutingRules(resolveFlow(this.problem, network, old.definition, flows.length), old, ran));
  }

  private originOf({ index, definition }: Flow): Origin {
    return this.origins.get(index) ?? { ran: definition, isUpdate: false };
  }

  /** Tells whether a flow's own timing has changed, or only the rules that it must keep. Undefined if the network is the same. */
  private retiming(): ((flow: Flow, route: Route) => "timing" | "rules" | undefined) | undefined {
    const { network, problem } = this;
    if (!problem.past?.network) return undefined;
    const before = resolveNetwork(problem.past.network);
    const hasOtherRules = TIMING_SETTINGS.some((setting) =>
      setting === "waitQueues" ? network.waitQueues < before.waitQueues : network[setting] !== before[setting],
    );
    const formerLinks = network.links.map(
      (link) => findLink(before, [link.from.id, link.to.id, link.id]) ?? findLink(before, [link.from.id, link.to.id]),
    );
    const isAltered = network.links.map(
      (link) => !isDeepStrictEqual(timingOf(link), timingOf(formerLinks[link.index])),
    );
    return (flow, route) => {
      if (!route.links.some(({ index }) => isAltered[index])) return hasOtherRules ? "rules" : undefined;
      const course = givenCourse(flow);
      const trees = course.trees.map((links) => links.map((link) => formerLinks[link.index] ?? link));
      const destinations = flow.destinations.map((node) => before.nodeById.get(node.id) ?? node);
      const former = timeCourse(before, { ...flow, destinations }, { ...course, trees });
      const timesOf = ({ trees: timed }: Route): unknown =>
        timed.map((tree) => [tree.offsetsNs, tree.lengthsNs, tree.latencyNs]);
      if (!isDeepStrictEqual(timesOf(former), timesOf(route))) return "timing";
      return hasOtherRules ? "rules" : undefined;
    };
  }

  /** Where the flow ran, and the route that is most like the one it had, if that can still carry it. */
  private formerPlace(index: number, { ran }: Origin): FormerPlace {
    const { network, router } = this;
    const flow = this.flows[index];
    const startNs = ran.startNs ?? 0;
    const working = (hops: readonly Hop[]): Link[][] => {
      const links = hops.flatMap((hop) => findLink(network, hop) ?? []);
      const works = ({ isDown, from }: Link): boolean => !isDown && (from.isSwitch || from === flow.source);
      return links.length === hops.length && links[0]?.from === flow.source && links.every(works) ? [links] : [];
    };
    const former = [givenHops(ran) ?? [], ...(ran.extraRoutes ?? [])].flatMap(working).slice(0, flow.redundancy);
    const grown = (links: readonly Link[]): Link[][] => {
      const trunk = withoutDeadEnds(flow, links);
      const isWhole = flow.destinations.every((node) => trunk.some(({ to }) => to === node));
      const tree = isWhole ? trunk : trunk.length > 0 && router.search.grow(flow, trunk, () => 1);
      return tree ? [tree] : [];
    };
    const trees = flow.givenTrees.length > 0 ? flow.givenTrees : former.flatMap(grown);
    const isEnough = trees.length >= (flow.mayDegrade ? 1 : flow.redundancy);
    if (flow.barredBy || !isEnough || router.redundant.rule.needlesslyShared(flow, trees)) return { startNs };
    const isSameWay =
      former.length === 1 && flow.redundancy === 1 && hasSameLinks({ links: former[0] }, { links: trees[0] });
    const waitsNs = trees[0].map((link) => ran.waitsNs?.[former[0]?.indexOf(link)] ?? 0);
    const keepsQueue = isSameWay && ran.queue && ran.queue <= network.waitQueues;
    return { startNs, route: timeCourse(network, flow, keepsQueue ? { trees, queue: ran.queue, waitsNs } : { trees }) };
  }
}

/** Tells the router whether the flow may run with too few routes, or may take no new route at all. */
function withRoutingRules(flow: Flow, { breakage }: UsableDefinition, ran: ProblemFlow | undefined): Flow {
  const wasDegraded = ran !== undefined && 1 + (ran.extraRoutes?.length ?? 0) < (ran.redundancy ?? 1);
  const isBarred = breakage !== undefined && flow.definition.reroute === false;
  return {
    ...flow,
    mayDegrade: wasDegraded || (ran !== undefined && breakage !== undefined),
    ...(isBarred && { barredBy: `${breakage}, and it may take no other route (reroute)` }),
  };
}

function timingOf(link: Link | undefined): unknown {
  return (
    link && [link.rateMbps, link.propagationNs, link.from.processingNs, link.from.spreadNs, link.from.cutThroughBytes]
  );
}
