import type { Route } from "../../model/route.ts";
import { mod, roundUp } from "../../support/arithmetic.ts";
import { canFold, FoldedGaps } from "./gaps.ts";
import { inStartOrder, loadsOf, routeOf } from "./placement.ts";
import { isFree } from "./restack.ts";
import { earliestNs, latestNs } from "./task.ts";
import type { Steps, Workspace } from "./workspace.ts";

/** A link is shut to the shortest period if less than this share of that period is free. */
const ROOM_SHARE = 0.2;

/**
 * Opens the links that slow flows have shut to the shortest period: a link's new flows are placed again, as early as they
 * can be without using the end of that period. It is blind to the objective, whose value must be taken anew. A proven
 * optimum is given up only for a link that is nearly empty.
 */
export function* reopen(workspace: Workspace, isOptimal: boolean): Steps {
  const { task, timetable } = workspace;
  const lapNs = timetable.periodsNs.reduce((least, ns) => Math.min(least, ns));
  const roomNs = Math.floor(ROOM_SHARE * lapNs);
  const mostLoad = isOptimal ? ROOM_SHARE : 1 - ROOM_SHARE;
  const loads = loadsOf(task, timetable);
  const isShut = (link: number): boolean =>
    canFold(timetable, link, lapNs) && new FoldedGaps(timetable, link, lapNs, 0, lapNs).freeNs < roomNs;
  const linksOf = (flow: number): number[] => routeOf(timetable, flow).links.map(({ index }) => index);
  const flowsByLink = task.network.links.map((): number[] => []);
  for (const flow of inStartOrder(timetable)) {
    if (isFree(task, flow)) for (const link of linksOf(flow)) flowsByLink[link].push(flow);
  }

  /** Negative if there is none. */
  const firstBesideRoomNs = (flow: number, route: Route, link: number): number => {
    const slot = route.links.findIndex(({ index }) => index === link);
    const lastPhaseNs = lapNs - roomNs - route.lengthsNs[slot] - timetable.marginNs;
    const lastNs = latestNs(task, flow, route);
    for (let fromNs = earliestNs(task, flow, route); lastPhaseNs >= 0 && fromNs <= lastNs; ) {
      const startNs = timetable.firstFreeNs(flow, route, fromNs, lastNs);
      const phaseNs = mod(startNs + route.offsetsNs[slot], lapNs);
      if (startNs < 0 || phaseNs <= lastPhaseNs) return startNs;
      fromNs = roundUp(startNs + lapNs - phaseNs, timetable.gridNs);
    }
    return -1;
  };

  function* placeAgain(flows: readonly number[], link: number): Generator<void, boolean> {
    const routes = flows.map((flow) => routeOf(timetable, flow));
    for (const flow of flows) workspace.remove(flow);
    for (const [at, flow] of flows.entries()) {
      const startNs = workspace.progress < 1 ? firstBesideRoomNs(flow, routes[at], link) : -1;
      if (startNs < 0) return false;
      workspace.place(flow, routes[at], startNs);
      yield;
    }
    return true;
  }

  for (const [link, flows] of flowsByLink.entries()) {
    yield;
    if (workspace.progress >= 1) return;
    if (flows.length === 0 || loads[link] > mostLoad || !isShut(link)) continue;
    const toBeOpen = [...new Set(flows.flatMap(linksOf))].filter((other) => other === link || !isShut(other));
    flows.sort((a, b) => timetable.periodsNs[a] - timetable.periodsNs[b]);
    if ((yield* placeAgain(flows, link)) && !toBeOpen.some(isShut)) workspace.commit(workspace.committedCost, true);
    else workspace.rollBack();
  }
}
