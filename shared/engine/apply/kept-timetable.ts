import { type Flow, resolveFlow } from "../../model/flow.ts";
import { findLink, hopOf, type Link, type Network, resolveNetwork } from "../../model/network.ts";
import type { Hop, Problem, ProblemFlow } from "../../model/problem.ts";
import { isBurst, isRedundant } from "../../model/resolve.ts";
import { type Route, timeCourse, timeRoute, withoutHolds } from "../../model/route.ts";
import type { ScheduledFlow } from "../../model/schedule.ts";
import { addLoad, Router } from "../../solver/routing/router.ts";
import { emptyPlacement, forEachPlaced, isPlaced, routeOf } from "../../solver/search/placement.ts";
import { Placer } from "../../solver/search/placer.ts";
import type { FormerPlace, Task } from "../../solver/search/task.ts";
import { Workspace } from "../../solver/search/workspace.ts";
import { initialIncumbent, taskOf } from "../../solver/stages/incumbent.ts";
import { prepareRound } from "../../solver/stages/round.ts";
import { scheduledFlow } from "../../solver/stages/round-lists.ts";
import { isRerouted } from "../../solver/stages/running.ts";
import { Random } from "../../support/random.ts";
import type { Audit } from "../../verify/audit.ts";

const SIZES = {
  /** Room for further flows: this share of those that run, and so many more. */
  spareShare: 0.5,
  spareFlows: 1000,
  /** A router remembers the routes of every flow that it has seen, so it is replaced after so many. */
  flowsPerRouter: 5000,
} as const;

/** The running flows, and an index of who is on a link. */
type Running = Pick<Audit, "flows" | "idsOn" | "loadOn">;

export interface Placed {
  readonly flows: ScheduledFlow[];
  /** The ids of the updates that run on another route than the flow did. */
  readonly rerouted: string[];
}

/**
 * The planner's timetable, kept from one change to the next. It moves no running flow. To time them all takes long, so
 * a running flow is loaded only once one of its links is looked at.
 */
export class KeptTimetable {
  private readonly plant: Omit<Problem, "flows">;
  private readonly running: Running;
  private readonly carriesBursts: boolean;
  private readonly carriesRedundancy: boolean;
  private readonly network: Network;
  private readonly hops: Hop[];
  private readonly loads: Float64Array;
  private readonly isLoaded: Uint8Array;
  private readonly periodsNs: Set<number>;
  private readonly indexById = new Map<string, number>();
  private readonly freeIndexes: number[];
  private readonly task: Task & { router: Router; flows: Flow[]; formerPlaces: Map<number, FormerPlace> };
  private readonly workspace: Workspace;
  private placer: Placer;
  private routedFlows = 0;

  /** At least one flow must be running. `coming` are the first to be placed. */
  constructor(plant: Omit<Problem, "flows">, running: Running, coming: readonly ProblemFlow[]) {
    const flows = [...running.flows.values()];
    this.carriesBursts = flows.some(isBurst) || coming.some(isBurst);
    this.carriesRedundancy = flows.some(isRedundant) || coming.some(isRedundant);
    const network = resolveNetwork(plant, this.carriesBursts, this.carriesRedundancy);
    this.plant = plant;
    this.running = running;
    this.network = network;
    this.hops = network.links.map(hopOf);
    this.loads = Float64Array.from(this.hops, (hop) => running.loadOn(hop));
    this.isLoaded = new Uint8Array(network.links.length);
    this.periodsNs = new Set(flows.map(({ periodNs = plant.cycleNs ?? 1 }) => periodNs));

    // Stand-ins hold the indexes that are free. From them the placer learns which periods are in use.
    const model = resolveFlow(plant, network, flows[0], 0);
    const standIns = [...this.periodsNs].map((periodNs) => ({ ...model, periodNs }));
    const length = Math.ceil(flows.length * (1 + SIZES.spareShare)) + SIZES.spareFlows;
    const empty = prepareRound({ ...plant, flows: [] }, {});
    this.task = {
      ...taskOf(empty, initialIncumbent(empty), "min-disabled-flows"),
      network,
      router: new Router(network),
      flows: Array.from({ length }, (_, index) => standIns[index % standIns.length]),
      homesNs: new Float64Array(length).fill(-1),
      shiftLimitsNs: new Float64Array(length).fill(Infinity),
      formerPlaces: new Map(),
      start: emptyPlacement(length),
    };
    this.freeIndexes = Array.from({ length }, (_, index) => length - 1 - index);
    this.workspace = new Workspace(this.task, 0, new Random(0));
    this.placer = new Placer(this.workspace, this.loads);
  }

  /** It has indexes left for them, and keeps the holds that their kinds need. */
  canTake(coming: readonly ProblemFlow[]): boolean {
    return (
      this.running.flows.size + coming.length <= this.task.flows.length &&
      (this.carriesBursts || !coming.some(isBurst)) &&
      (this.carriesRedundancy || !coming.some(isRedundant))
    );
  }

  /** Does now what the first changes would have to. */
  loadAll(): void {
    this.loadFlows(this.running.flows.values());
    this.isLoaded.fill(1);
  }

  /** Copies of a frame that take a link at the same time count once. */
  transmissionsOf(flow: ScheduledFlow): number {
    return flow.extraRoutes ? this.timed(flow).route.links.length : flow.route.length;
  }

  /** Throws an `InputError` if a definition is not sound. Nothing is changed. */
  resolve(definitions: readonly ProblemFlow[]): Flow[] {
    return definitions.map((definition) => resolveFlow(this.plant, this.network, definition, -1));
  }

  /**
   * Takes running flows off, and puts all of `asked` into free time. An update, which has the id of one of `replaced`,
   * keeps that place where it can. Undefined, with all as it was, unless all find room.
   */
  exchange(
    removed: readonly ScheduledFlow[],
    replaced: readonly ScheduledFlow[],
    asked: readonly Flow[],
  ): Placed | undefined {
    const { network, task, workspace } = this;
    const { timetable } = workspace;
    const leaving = [...removed, ...replaced];
    const ranById = new Map(replaced.map((flow) => [flow.id, flow]));
    this.loadFlows(leaving);
    for (const { id } of leaving) this.takeOff(id);
    const flows = asked.map((flow) => this.indexed(flow));
    this.renewFor(flows);
    for (const flow of flows) {
      const ran = ranById.get(flow.id);
      if (ran) task.formerPlaces.set(flow.index, this.formerPlace(flow, ran));
    }
    const areAllPlaced = this.placeAll(flows, new Set(leaving.map(({ id }) => id)));
    task.formerPlaces.clear();
    workspace.commit(0);
    if (!areAllPlaced) {
      for (const { id } of flows) this.takeOff(id);
      this.loadFlows(leaving);
      for (const { id } of leaving) this.countLoad(id, 1);
      return undefined;
    }
    const isElsewhere = ({ id, index }: Flow): boolean => {
      const ran = ranById.get(id);
      return ran !== undefined && isRerouted(network, ran, routeOf(timetable, index));
    };
    return {
      flows: flows.map((flow) =>
        scheduledFlow(flow, routeOf(timetable, flow.index), timetable.startsNs[flow.index], this.hops),
      ),
      rerouted: flows.filter(isElsewhere).map(({ id }) => id),
    };
  }

  /** In a round's order: updates where they were, then the shortest periods first. */
  private placeAll(flows: readonly Flow[], leavingIds: ReadonlySet<string>): boolean {
    const { placer, task, workspace } = this;
    const tryOn = ({ id }: Flow, routes: readonly Route[], place: () => boolean): boolean => {
      for (const { links } of routes) this.loadLinks(links, leavingIds);
      const fits = place();
      if (fits) this.countLoad(id, 1);
      return fits;
    };
    for (const flow of flows) {
      const former = placer.formerRoute(flow.index);
      if (former) tryOn(flow, [former], () => placer.placeAsBefore(flow.index, former));
    }
    return flows
      .filter(({ index }) => !isPlaced(workspace.timetable, index))
      .sort((a, b) => a.periodNs - b.periodNs)
      .every((flow) => {
        const { index } = flow;
        const route = placer.formerRoute(index) ?? task.router.balancedRoute(flow, this.loads);
        if (!route) return false;
        return (
          tryOn(flow, [route], () => placer.placeAsBefore(index, route) || placer.placeOn(index, route)) ||
          tryOn(flow, task.router.choices(flow).routes, () => placer.placeAnywhere(index))
        );
      });
  }

  /** The flow must have the ends that it ran with, on one route and without waits. */
  private formerPlace(flow: Flow, ran: ScheduledFlow): FormerPlace {
    const route = this.task.router.givenRoute(flow) ?? timeRoute(this.network, flow, this.linksOf(ran.route));
    return { startNs: ran.startNs, route };
  }

  private loadLinks(links: readonly Link[], leavingIds: ReadonlySet<string>): void {
    const missing = new Set<ScheduledFlow>();
    for (const { index } of links) {
      if (this.isLoaded[index]) continue;
      this.isLoaded[index] = 1;
      for (const id of this.running.idsOn(this.hops[index])) {
        const flow = this.running.flows.get(id);
        if (flow && !leavingIds.has(id)) missing.add(flow);
      }
    }
    this.loadFlows(missing);
  }

  /** In the order of their starts, so that each frame goes in near the end of its lanes. */
  private loadFlows(flows: Iterable<ScheduledFlow>): void {
    const { placer } = this;
    const { timetable } = this.workspace;
    const missing = [...flows].filter(({ id }) => !this.indexById.has(id));
    for (const definition of missing.sort((a, b) => a.startNs - b.startNs)) {
      const { startNs } = definition;
      const { flow: resolved, route } = this.timed(definition);
      const flow = this.indexed(resolved);
      // A valid schedule need not keep queue 0 clear while a burst catches up.
      const mayClash = route.queue === 0 && route.claims.resources.length > route.links.length;
      if (!mayClash) timetable.place(flow.index, route, startNs);
      else if (!timetable.tryPlace(flow.index, route, startNs))
        timetable.place(flow.index, withoutHolds(route), startNs);
      placer.firstFit.note(route, startNs);
    }
  }

  /** The verifier has passed its routes, so the planner need not check them again. */
  private timed(definition: ScheduledFlow): { flow: Flow; route: Route } {
    const { route: first, extraRoutes = [], queue, waitsNs } = definition;
    const flow = resolveFlow(this.plant, this.network, { ...definition, route: undefined, extraRoutes: undefined }, -1);
    const trees = [first, ...extraRoutes].map((hops) => this.linksOf(hops));
    return { flow, route: timeCourse(this.network, flow, { trees, queue, waitsNs }) };
  }

  private linksOf(hops: readonly Hop[]): Link[] {
    return hops.map((hop) => findLink(this.network, hop) as Link);
  }

  /** Gives a flow an index. */
  private indexed(resolved: Flow): Flow {
    const index = this.freeIndexes.pop();
    if (index === undefined) throw new Error("The kept timetable is full");
    const flow = { ...resolved, index };
    this.task.flows[index] = flow;
    this.workspace.timetable.periodsNs[index] = flow.periodNs;
    this.indexById.set(flow.id, index);
    return flow;
  }

  private takeOff(id: string): void {
    const index = this.indexById.get(id);
    if (index === undefined) return;
    this.countLoad(id, -1);
    this.workspace.timetable.remove(index);
    this.indexById.delete(id);
    this.freeIndexes.push(index);
  }

  private countLoad(id: string, sign: 1 | -1): void {
    const index = this.indexById.get(id) ?? -1;
    const [flow, route] = [this.task.flows[index], this.workspace.timetable.routes[index]];
    if (route) addLoad(this.loads, this.network, { ...flow, periodNs: sign * flow.periodNs }, route);
  }

  /** The placer knows only the periods that were in use when it was made. */
  private renewFor(flows: readonly Flow[]): void {
    const { periodsNs, workspace } = this;
    this.routedFlows += flows.length;
    if (this.routedFlows > SIZES.flowsPerRouter) {
      this.task.router = new Router(this.network);
      this.routedFlows = 0;
    }
    if (flows.every(({ periodNs }) => periodsNs.has(periodNs))) return;
    for (const { periodNs } of flows) periodsNs.add(periodNs);
    this.placer = new Placer(workspace, this.loads);
    forEachPlaced(workspace.timetable, (_, route, startNs) => this.placer.firstFit.note(route, startNs));
  }
}
