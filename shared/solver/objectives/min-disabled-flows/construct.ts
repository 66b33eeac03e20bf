import type { Route } from "../../../model/route.ts";
import { isUsable } from "../../routing/obstruction.ts";
import { addLoad } from "../../routing/router.ts";
import { isPlaced, placedFlows, routeOf } from "../../search/placement.ts";
import { Placer } from "../../search/placer.ts";
import { canKeepRoom } from "../../search/room.ts";
import { isFallback, mayWait, type Task, waitsComeLast } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { PACE } from "../../tuning.ts";
import { currentCost } from "./cost.ts";

interface Entry {
  readonly flow: number;
  readonly route: Route;
  /** Higher ranks have all their tries before lower ones. */
  readonly rank: number;
  readonly periodNs: number;
  readonly slackNs: number;
}

/** Each unplaced flow with a route that balances the load, or with none if it has no usable route. */
export function* balancedRoutes(
  task: Task,
  loads = new Float64Array(task.network.links.length),
): Generator<[flow: number, route: Route | undefined]> {
  const { network, flows, router, start, formerPlaces } = task;
  for (const flow of flows) {
    const route = start.routes[flow.index] ?? router.givenRoute(flow);
    if (route) addLoad(loads, network, flow, route);
  }
  for (const flow of flows) {
    if (isPlaced(start, flow.index)) continue;
    const former = formerPlaces.get(flow.index)?.route;
    const route = former && isUsable(network, flow, former) ? former : router.balancedRoute(flow, loads);
    if (route && !flow.isRouted) addLoad(loads, network, flow, route);
    yield [flow.index, route];
  }
}

/** Gives every unplaced flow a try, however late it is. No placed flow moves. */
export function* construct(workspace: Workspace): Steps {
  const { task } = workspace;
  const loads = new Float64Array(task.network.links.length);
  const entries: Entry[] = [];
  for (const [flow, route] of balancedRoutes(task, loads)) {
    if (route && !isFallback(task, flow)) {
      const rank = Number(task.formerPlaces.has(flow));
      entries.push({
        flow,
        route,
        rank,
        periodNs: task.flows[flow].periodNs,
        slackNs: route.latestNs - route.earliestNs,
      });
    }
    yield;
  }
  // Short periods go first, so in an empty network best fit keeps room only for later rounds, and first fit admits more.
  const isEmpty = placedFlows(task.start).length === 0;
  yield* new Pass(workspace, loads, isEmpty).run(entries);
  const placeAgain = (ranked: Entry[], isFirstFit: boolean): Steps => {
    for (const { flow } of ranked) workspace.remove(flow);
    return new Pass(workspace, loads, isFirstFit).run(ranked);
  };
  if (entries.every(({ flow }) => isPlaced(workspace.timetable, flow))) {
    if (isEmpty && canKeepRoom(task) && workspace.progress < PACE.headStart) yield* placeAgain(entries, false);
    return;
  }
  // Where all fit, the hardest first is the best order. Where not, the most important first may be.
  const byImportance = entries.map((entry) => ({ ...entry, rank: task.leaveOutCosts[entry.flow] }));
  if (byImportance.some(({ rank }) => rank !== byImportance[0].rank)) yield* placeAgain(byImportance, isEmpty);
}

class Pass {
  private readonly workspace: Workspace;
  private readonly placer: Placer;
  private readonly isFirstFit: boolean;

  constructor(workspace: Workspace, loads: Float64Array, isFirstFit: boolean) {
    this.isFirstFit = isFirstFit;
    this.workspace = workspace;
    this.placer = new Placer(workspace, loads);
  }

  /** Updates go in with their fallbacks out of the way, since one may need the room of another. */
  *run(entries: Entry[]): Steps {
    const { workspace, placer } = this;
    const { task, timetable } = workspace;
    const fallbacks = entries.map(({ flow }) => task.twins[flow]).filter((twin) => twin >= 0);
    for (const fallback of fallbacks) workspace.remove(fallback);
    entries.sort((a, b) => b.rank - a.rank || a.periodNs - b.periodNs || a.slackNs - b.slackNs);
    const isValidThroughout = workspace.changed.length === 0;
    const waitsLast = waitsComeLast(task);
    const deservesMore = (flow: number): boolean =>
      task.formerPlaces.has(flow) || (workspace.progress < 1 && (!task.flows[flow].isRouted || mayWait(task, flow)));
    function* placeRest(some: readonly Entry[], place: (flow: number) => boolean): Steps {
      for (const { flow } of some) {
        if (isPlaced(timetable, flow) || !deservesMore(flow)) continue;
        if (place(flow) && isValidThroughout) workspace.commit(currentCost(workspace));
        yield;
      }
    }
    let done = 0;
    for (const rank of runsOf(entries, ({ rank: own }) => own)) {
      for (const { flow, route } of rank) placer.placeAsBefore(flow, route);
      for (const group of runsOf(rank, ({ periodNs }) => periodNs)) {
        for (const { flow, route } of group) {
          placer.isHurried =
            this.isFirstFit || workspace.progress > PACE.headStart + (PACE.share * done++) / entries.length;
          if (!isPlaced(timetable, flow)) placer.placeOn(flow, route);
          if (isValidThroughout) workspace.commit(currentCost(workspace));
          yield;
        }
        yield* placeRest(group, (flow) => (waitsLast ? placer.placeWithoutWaits(flow) : placer.placeAnywhere(flow)));
      }
      // The waits of slow flows take the fewest entries.
      if (waitsLast) yield* placeRest(rank.toReversed(), (flow) => placer.placeWithWaits(flow));
    }
    this.restore(fallbacks);
    const cost = currentCost(workspace);
    if (cost <= workspace.committedCost) workspace.commit(cost, true);
    else workspace.rollBack();
  }

  /** Puts back the old definition of each update that is out, in place of whatever has taken its room. */
  private restore(fallbacks: readonly number[]): void {
    const { workspace, placer } = this;
    const { task, timetable, obstacles, ports } = workspace;
    const isMissed = (fallback: number): boolean =>
      !isPlaced(timetable, fallback) && !isPlaced(timetable, task.twins[fallback]);
    const running = fallbacks.filter((fallback) => isPlaced(task.start, fallback));
    const evicted: number[] = [];
    const evict = (flow: number): void => {
      workspace.remove(flow);
      evicted.push(flow);
    };
    for (let missed = running.filter(isMissed); missed.length > 0; missed = running.filter(isMissed)) {
      for (const fallback of missed) {
        const [route, startNs] = [routeOf(task.start, fallback), task.start.startsNs[fallback]];
        for (const blocker of obstacles.collect(fallback, route, startNs, startNs).blockersAt(startNs)) {
          evict(blocker);
        }
        workspace.place(fallback, route, startNs);
        for (let refusal = ports?.refusal(); refusal; refusal = ports?.refusal()) {
          const newcomer = ports?.flowsOn(refusal.link).findLast(({ flow }) => !isPlaced(task.start, flow.index));
          if (!newcomer) break;
          evict(newcomer.flow.index);
        }
      }
    }
    for (const flow of evicted) readmit(workspace, placer, flow);
    for (const fallback of fallbacks) if (isMissed(fallback)) readmit(workspace, placer, fallback);
  }
}

/** Places a flow that is out wherever there is room, as near to how it ran as can be. An update takes its fallback's place. */
export function readmit(workspace: Workspace, placer: Placer, flow: number): boolean {
  const { task, timetable } = workspace;
  const twin = task.twins[flow];
  const twinRoute = twin < 0 ? undefined : timetable.routes[twin];
  if (twinRoute && isFallback(task, flow)) return false;
  if (twinRoute) workspace.remove(twin);
  const former = placer.formerRoute(flow);
  if (former && (placer.placeAsBefore(flow, former) || placer.placeOn(flow, former))) return true;
  if (placer.placeAnywhere(flow)) return true;
  if (twinRoute) workspace.place(twin, twinRoute, timetable.startsNs[twin]);
  return false;
}

/** Splits a list where the key changes. */
function runsOf<T>(items: readonly T[], keyOf: (item: T) => number): T[][] {
  const runs: T[][] = [];
  items.forEach((item, at) => {
    if (at === 0 || keyOf(item) !== keyOf(items[at - 1])) runs.push([]);
    runs[runs.length - 1].push(item);
  });
  return runs;
}
