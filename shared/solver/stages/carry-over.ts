import { isDeepStrictEqual } from "node:util";
import { type PortRules, portRulesOf } from "../../devices/config/port-rules.ts";
import { type Flow, givenHops, resolveFlow, resolveFlows } from "../../model/flow.ts";
import { findLink, type Link, type Network, resolveNetwork } from "../../model/network.ts";
import { type RoundProblem, withoutRoutes } from "../../model/past.ts";
import type { Hop, ProblemFlow } from "../../model/problem.ts";
import { fixedQueueOf } from "../../model/queues.ts";
import { isBurst, isRedundant, type ResolvedProblem } from "../../model/resolve.ts";
import { hasSameLinks, type Route, timeCourse } from "../../model/route.ts";
import { withoutDeadEnds } from "../routing/fastest.ts";
import { obstructionOn } from "../routing/obstruction.ts";
import { Router } from "../routing/router.ts";
import { nearestStartNs } from "../search/nearest-start.ts";
import { copyPlacement, type Placement, routeOf } from "../search/placement.ts";
import { PortCheck } from "../search/port-check.ts";
import type { FormerPlace } from "../search/task.ts";
import { Timetable } from "../search/timetable.ts";
import { Breakage, type UsableDefinition } from "./breakage.ts";
import { closeOverlaps, type Leeway, type Misfit, type ShiftRules } from "./overlaps.ts";
import { overloads } from "./overloads.ts";
import { retimingSince } from "./retiming.ts";
import { faultAt, placeRunning } from "./running.ts";

/** The past of a running flow that the round's change affects. */
export interface Origin {
  /** The flow before the round. */
  readonly ran: ProblemFlow;
  /** The change gives it a new definition. */
  readonly isUpdate: boolean;
  /** Why it cannot run on as it did. */
  readonly cause?: string | undefined;
  /** Its route works with other timing, or it made way for such a flow. */
  readonly isRetimed?: boolean;
}

/** The running flows, carried over into a round. */
export interface CarryOver extends ResolvedProblem {
  /** With what the clock had a part in, so that it gives the same round again. */
  readonly problem: RoundProblem;
  /** The problem's flows, and then the fallbacks: the old definitions of updates that do not fit where these ran. */
  readonly flows: readonly Flow[];
  readonly router: Router;
  readonly portRules: PortRules | undefined;
  /** The flows that run on, at their starts or as near as new timing lets them. */
  readonly running: Placement;
  /** By flow index, as are the next two. */
  readonly origins: ReadonlyMap<number, Origin>;
  /** Of the flows that ran, and need a place again. */
  readonly formerPlaces: ReadonlyMap<number, FormerPlace>;
  /** An update's fallback, and a fallback's update; otherwise -1. */
  readonly twins: Int32Array;
}

/** Throws an `InputError` if the problem is not sound, or if its running flows are no valid schedule. */
export function carryOver(problem: RoundProblem, rules: ShiftRules): CarryOver {
  const builder = new CarryOverBuilder(problem);
  builder.fitIn(builder.placeRunning(), rules);
  builder.relievePorts(rules);
  builder.settleUpdates();
  return builder.result();
}

class CarryOverBuilder {
  readonly network: Network;
  readonly router: Router;
  readonly flows: Flow[];
  private problem: RoundProblem;
  private readonly portRules: PortRules | undefined;
  private readonly origins = new Map<number, Origin>();
  /** From an update's index to its fallback's. */
  private readonly fallbacks = new Map<number, number>();
  private readonly timetable: Timetable;
  /** The running flows whose timing, or whose settings, have changed. */
  private readonly retimed = new Set<number>();
  /** Where the released ones had found room. */
  private readonly nudgedStartsNs = new Map<number, number>();

  constructor(problem: RoundProblem) {
    const { network: before, replaced = [], isRetry } = problem.past ?? {};
    this.problem = problem;
    const definitions = problem.flows.concat(replaced);
    this.network = resolveNetwork(problem, definitions.some(isBurst), definitions.some(isRedundant));
    this.router = new Router(this.network);
    this.portRules = portRulesOf(problem, this.network);
    const breakage = new Breakage(this.network, this.router.redundant.rule, problem);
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

  /** Places each running flow at its start, those with new timing last. Returns the ones that no longer fit there. */
  placeRunning(): Misfit[] {
    const { network, router, timetable } = this;
    const before = this.problem.past?.network;
    const retimingOf = before && retimingSince(before, network);
    const later: Misfit[] = [];
    for (const flow of this.flows) {
      const { startNs } = flow.definition;
      if (startNs === undefined) continue;
      const route = retimingOf && router.givenRoute(flow);
      const retiming = route && retimingOf(flow, route);
      if (retiming) later.push({ flow, route, startNs });
      else placeRunning(this, timetable, flow, startNs);
      if (retiming) this.retimed.add(flow.index);
      if (retiming === "timing") this.markRetimed(flow.index);
    }
    return later.filter(
      ({ flow, route, startNs }) =>
        faultAt(network, flow, route, startNs) || !timetable.tryPlace(flow.index, route, startNs),
    );
  }

  /** Moves the misfits, and the flows in their way, as little as it can. Those that find no room need a new place. */
  fitIn(misfits: Misfit[], rules: ShiftRules): void {
    if (misfits.length === 0) return;
    const { network, timetable, flows, portRules, retimed } = this;
    const asked = this.askedIndexes();
    const leewayOf = (index: number): Leeway | undefined => {
      const [askedIndex, { ran }] = [asked.get(index), this.originOf(flows[index])];
      // What a failure has just cut back, or left short of routes, does not move for the sake of another flow.
      const isIntact = ran === flows[index].definition && flows[index].givenTrees.length >= flows[index].redundancy;
      const mayMove = retimed.has(index) || (isIntact && !network.wrap);
      return askedIndex !== undefined && mayMove ? rules.leewayOf(askedIndex) : undefined;
    };
    misfits.sort((a, b) => a.startNs - b.startNs);
    const hopeful = misfits.filter(
      ({ flow, route, startNs }) =>
        asked.has(flow.index) && !faultAt(network, flow, route, nearestStartNs(route, startNs, network.gridNs)),
    );
    const leeways = flows.map(({ index }) => leewayOf(index));
    const closed =
      this.problem.past?.retimed ??
      closeOverlaps({ ...rules, network, flows, portRules, fitting: timetable, retimed, leeways }, hopeful);
    this.problem = { ...this.problem, past: { ...this.problem.past, retimed: closed } };
    const starts = new Map(closed.starts);
    const before = copyPlacement(timetable);
    for (const { flow, route } of misfits) before.routes[flow.index] = route;
    for (const index of starts.keys()) timetable.remove(index);
    for (const [index, startNs] of starts) {
      timetable.place(index, routeOf(before, index), startNs);
      this.markRetimed(index);
    }
    const unplaced = misfits.filter(({ flow }) => !starts.has(flow.index));
    const contested = new Set(
      unplaced.flatMap(({ flow, route }) =>
        asked.has(flow.index) && !obstructionOn(network, flow, route) ? route.links : [],
      ),
    );
    // Where a link has no room for all, admission decides among its retimed flows, by their importance.
    const rivals = [...retimed].filter((index) => {
      const { isRequired = false, ownLimitNs = Infinity } = leewayOf(index) ?? {};
      const isBound = isRequired && ownLimitNs < Infinity;
      return !isBound && timetable.routes[index]?.links.some((link) => contested.has(link));
    });
    for (const index of [...unplaced.map(({ flow }) => flow.index), ...rivals]) this.release(index);
    for (const [index, update] of asked) {
      if (update !== index && this.origins.get(index)?.isRetimed) this.markRetimed(update);
    }
  }

  /** Releases retimed flows until the devices can run the rest: the least important first, and required ones last. */
  relievePorts({ leewayOf }: ShiftRules): void {
    const { problem, portRules, flows, timetable, retimed } = this;
    if (!portRules || retimed.size === 0) return;
    const updates = new Map([...this.fallbacks].map(([update, fallback]) => [fallback, update]));
    const isRequired = ({ index }: Flow): number => Number(leewayOf(updates.get(index) ?? index).isRequired);
    const byExpendability = (a: Flow, b: Flow): number =>
      isRequired(a) - isRequired(b) ||
      (a.definition.importance ?? 1) - (b.definition.importance ?? 1) ||
      b.index - a.index;
    const ports = new PortCheck(portRules, flows, timetable);
    for (const culprits of overloads(problem, portRules, ports, retimed)) {
      this.release(culprits.toSorted(byExpendability)[0].index);
    }
  }

  /** An update that fits at the flow's start and route replaces it there. That can make room for another update. */
  settleUpdates(): void {
    const { network, timetable, flows } = this;
    const ports = this.portRules && this.fallbacks.size > 0 && new PortCheck(this.portRules, flows, timetable);
    const settles = (index: number, fallback: number): boolean => {
      const oldRoute = timetable.routes[fallback];
      const { route } = this.formerPlace(index, this.originOf(flows[index]));
      const startNs = timetable.startsNs[fallback];
      if (!oldRoute || !route || faultAt(network, flows[index], route, startNs)) return false;
      timetable.remove(fallback);
      if (!timetable.tryPlace(index, route, startNs) || (ports && !ports.fits())) {
        timetable.remove(index);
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
    const { problem, network, router, portRules, timetable } = this;
    const askedCount = problem.flows.length;
    const kept = [...problem.flows.keys(), ...this.fallbacks.values()];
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
    return { problem, network, flows, router, portRules, running, origins, formerPlaces, twins };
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

  private markRetimed(index: number): void {
    this.origins.set(index, { ...this.originOf(this.flows[index]), isRetimed: true });
  }

  /** Leaves it to admission to find a retimed flow a place. */
  private release(index: number): void {
    const flow = this.flows[index];
    if (this.timetable.routes[index]) this.nudgedStartsNs.set(index, this.timetable.startsNs[index]);
    this.timetable.remove(index);
    const haste = this.problem.past?.retimed?.isCutShort ? " (a longer time limit may find it room)" : "";
    this.origins.set(index, {
      ...this.originOf(flow),
      cause: `the network's timing has changed${haste}`,
      isRetimed: true,
    });
    const { startNs: _startNs, ...unplaced } = flow.definition;
    const free = unplaced.reroute === false ? unplaced : withoutRoutes(unplaced);
    this.flows[index] = { ...resolveFlow(this.problem, this.network, free, index), mayDegrade: true };
  }

  /**
   * For each flow that can be moved, the flow of the problem whose limits hold for it. A fallback stands for its update
   * if that leaves the timing alone, as a new shift limit does. Any other update finds its own place.
   */
  private askedIndexes(): Map<number, number> {
    const { network, router, flows } = this;
    const asked = new Map([...this.problem.flows.keys()].map((index) => [index, index]));
    const timesOf = ({ periodNs }: Flow, { claims, earliestNs, latestNs }: Route): unknown => [
      [periodNs, earliestNs, latestNs],
      claims.resources.map(({ index }, at) => `${index} ${claims.offsetsNs[at]} ${claims.lengthsNs[at]}`).sort(),
    ];
    for (const [update, fallback] of this.fallbacks) {
      const old = flows[fallback].definition.startNs === undefined ? undefined : router.givenRoute(flows[fallback]);
      const { route } = this.formerPlace(update, this.originOf(flows[update]));
      if (!old || !route || obstructionOn(network, flows[update], route)) continue;
      if (isDeepStrictEqual(timesOf(flows[update], route), timesOf(flows[fallback], old))) asked.set(fallback, update);
    }
    return asked;
  }

  /** Where the flow ran, and the route that is most like the one it had, if that can still carry it. */
  private formerPlace(index: number, { ran }: Origin): FormerPlace {
    const { network, router } = this;
    const flow = this.flows[index];
    const startNs = this.nudgedStartsNs.get(index) ?? ran.startNs ?? 0;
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
    const isAllowed = (fixedQueueOf(flow.definition, network.priorities) ?? ran.queue) === ran.queue;
    const keepsQueue = isSameWay && ran.queue && ran.queue <= network.waitQueues && isAllowed;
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
