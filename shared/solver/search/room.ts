// Keeps room for short periods, and for best effort, once a stage has ended. `BestFit` does the same while flows are placed.

import type { Route } from "../../model/route.ts";
import { mod, roundUp } from "../../support/arithmetic.ts";
import { RESTACKING_SWEEPS, ROOM_SHARE } from "../tuning.ts";
import { BestFit } from "./best-fit.ts";
import { canFold, FoldedGaps } from "./gaps.ts";
import { inStartOrder, loadsOf, routeOf } from "./placement.ts";
import type { Score } from "./score.ts";
import { earliestNs, isNew, latestNs, type Task } from "./task.ts";
import type { Steps, Workspace } from "./workspace.ts";

/** There are mixed periods or devices, and new flows to move. */
export function canKeepRoom(task: Task): boolean {
  const { flows } = task;
  const isWanted = task.portRules !== undefined || flows.some(({ periodNs }) => periodNs !== flows[0].periodNs);
  return isWanted && flows.some(({ index }) => isNew(task, index));
}

/** Moves each new flow to its best fit, wherever that leaves `score` no worse. */
export function* restack(workspace: Workspace, score?: Score): Steps {
  const { task, timetable } = workspace;
  const bestFit = new BestFit(task, timetable, loadsOf(task, timetable));
  const flows = newFlows(workspace).filter((flow) => bestFit.suits(routeOf(timetable, flow)));
  score?.rescore();
  const isNoWorse = (): boolean => {
    const cost = score?.rescore() ?? workspace.committedCost;
    const isKept = cost <= workspace.committedCost && workspace.commit(cost, true);
    if (!isKept) score?.undo();
    return isKept;
  };
  for (let sweep = 0, hasMoved = true; hasMoved && sweep < RESTACKING_SWEEPS; sweep++) {
    hasMoved = false;
    for (const flow of flows) {
      if (workspace.progress >= 1) return;
      const startNs = timetable.startsNs[flow];
      // Most scores prefer early starts, so those get a try of their own.
      for (const lastNs of [latestNs(task, flow, routeOf(timetable, flow)), startNs]) {
        const isPlaced = yield* placeAgain(workspace, [flow], (_, route) => {
          const fitNs = bestFit.find(flow, route, earliestNs(task, flow, route), lastNs)?.startNs ?? -1;
          return fitNs === startNs ? -1 : fitNs;
        });
        const isKept = isPlaced && isNoWorse();
        hasMoved ||= isKept;
        workspace.rollBack();
        if (isKept || !isPlaced) break;
      }
    }
  }
}

/**
 * Opens the links that slow flows have shut to the shortest period: a link's new flows are placed again, as early as they
 * can be without using the end of that period. It ignores the objective, whose value must be worked out again. A proven
 * optimum is given up only for a link that is nearly empty.
 */
export function* reopen(workspace: Workspace): Steps {
  const { task, timetable } = workspace;
  const shortestNs = timetable.periodsNs.reduce((least, ns) => Math.min(least, ns));
  const roomNs = Math.floor(ROOM_SHARE * shortestNs);
  const mostLoad = workspace.bestCost <= workspace.leastCost ? ROOM_SHARE : 1 - ROOM_SHARE;
  const loads = loadsOf(task, timetable);
  const isShut = (link: number): boolean =>
    canFold(timetable, link, shortestNs) && new FoldedGaps(timetable, link, shortestNs, 0, shortestNs).freeNs < roomNs;
  const linksOf = (flow: number): number[] => routeOf(timetable, flow).links.map(({ index }) => index);
  const flowsByLink = task.network.links.map((): number[] => []);
  for (const flow of newFlows(workspace)) for (const link of linksOf(flow)) flowsByLink[link].push(flow);

  const firstBesideRoomNs = (flow: number, route: Route, link: number): number => {
    const slot = route.links.findIndex(({ index }) => index === link);
    const lastPhaseNs = shortestNs - roomNs - route.lengthsNs[slot] - timetable.marginNs;
    const lastNs = latestNs(task, flow, route);
    for (let fromNs = earliestNs(task, flow, route); lastPhaseNs >= 0 && fromNs <= lastNs; ) {
      const startNs = timetable.firstFreeNs(flow, route, fromNs, lastNs);
      const phaseNs = mod(startNs + route.offsetsNs[slot], shortestNs);
      if (startNs < 0 || phaseNs <= lastPhaseNs) return startNs;
      fromNs = roundUp(startNs + shortestNs - phaseNs, timetable.gridNs);
    }
    return -1;
  };

  for (const [link, flows] of flowsByLink.entries()) {
    yield;
    if (workspace.progress >= 1) return;
    if (flows.length === 0 || loads[link] > mostLoad || !isShut(link)) continue;
    const toBeOpen = [...new Set(flows.flatMap(linksOf))].filter((other) => other === link || !isShut(other));
    const isPlaced = yield* placeAgain(workspace, flows, (flow, route) => firstBesideRoomNs(flow, route, link));
    if (isPlaced && !toBeOpen.some(isShut)) workspace.commit(workspace.committedCost, true);
    else workspace.rollBack();
  }
}

/** Those that are placed, by period and then by start. */
function newFlows({ task, timetable }: Workspace): number[] {
  return inStartOrder(timetable)
    .filter((flow) => isNew(task, flow))
    .sort((a, b) => timetable.periodsNs[a] - timetable.periodsNs[b]);
}

/** Takes the flows out, and puts each back at `startOf`. False if that is negative for one, or time is up. It commits nothing. */
function* placeAgain(
  workspace: Workspace,
  flows: readonly number[],
  startOf: (flow: number, route: Route) => number,
): Generator<void, boolean> {
  const routes = flows.map((flow) => routeOf(workspace.timetable, flow));
  for (const flow of flows) workspace.remove(flow);
  for (const [at, flow] of flows.entries()) {
    const startNs = workspace.progress < 1 ? startOf(flow, routes[at]) : -1;
    yield;
    if (startNs < 0) return false;
    workspace.place(flow, routes[at], startNs);
  }
  return true;
}
