import { hasSameTrees, type Route } from "../../../model/route.ts";
import { isPlaced, loadsOf, placedFlows, routeOf } from "../../search/placement.ts";
import { Placer } from "../../search/placer.ts";
import { canKeepRoom, restack } from "../../search/room.ts";
import { hasHome, type Task } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { TIDYING_ROUNDS } from "../../tuning.ts";
import { readmit } from "./construct.ts";
import { currentCost } from "./cost.ts";
import { regainRoute } from "./regain.ts";

export function needsTidying(task: Task): boolean {
  const { network, flows, formerPlaces, degraded, leaveOutCosts, homesNs } = task;
  return (
    canKeepRoom(task) ||
    network.waitQueues > 0 ||
    formerPlaces.size + degraded.length > 0 ||
    flows.some(({ index, redundancy }) => (homesNs[index] < 0 ? redundancy > 1 : leaveOutCosts[index] < Infinity))
  );
}

/**
 * Settles what admission's cost does not measure, and admits no fewer. Flows that ran are not left out or sent elsewhere
 * without need, redundant ones get the best protection that fits, and waits are as short as they can be.
 */
export function* tidy(workspace: Workspace): Steps {
  const { task, timetable } = workspace;
  const placer = new Placer(workspace, loadsOf(task, timetable));
  const hasRun = (flow: number): boolean => hasHome(task, flow) || task.formerPlaces.has(flow);
  const byCost = [...task.flows.keys()].filter((flow) => hasRun(flow) && !isPlaced(timetable, flow));
  byCost.sort((a, b) => task.leaveOutCosts[b] - task.leaveOutCosts[a] || a - b);
  for (let round = 0, hasGained = true; hasGained && round < TIDYING_ROUNDS; round++) {
    hasGained = false;
    const keepIf = (isBetter: boolean): void => {
      const isKept = isBetter && workspace.commit(currentCost(workspace), true);
      if (!isKept) workspace.rollBack();
      hasGained ||= isKept;
    };
    for (const flow of byCost) {
      if (!isPlaced(timetable, flow)) keepIf(readmit(workspace, placer, flow));
      yield;
    }
    for (const flow of placedFlows(timetable)) {
      if (hasHome(task, flow) || (workspace.progress >= 1 && !hasRun(flow))) continue;
      if (hasRun(flow)) keepIf(returnToFormerPlace(workspace, placer, flow));
      if (task.flows[flow].redundancy > 1) keepIf(protectBetter(workspace, placer, flow));
      if (routeOf(timetable, flow).queue > 0) keepIf(waitLess(workspace, placer, flow));
      yield;
    }
    for (const degraded of task.degraded) {
      for (let more = 1; more < task.flows[degraded.flow].redundancy; more++) keepIf(regainRoute(workspace, degraded));
      yield;
    }
  }
  workspace.ports?.keepGaps();
  // Only ejection scatters flows, and it has run only if some were left out.
  if (workspace.committedCost > 0 && canKeepRoom(task)) yield* restack(workspace);
}

function isAsBefore({ task, timetable }: Workspace, placer: Placer, flow: number): boolean {
  const former = placer.formerRoute(flow);
  const route = routeOf(timetable, flow);
  const isSameRoute =
    !former || (hasSameTrees(route, former) && route.queue === former.queue && waitNs(route) === waitNs(former));
  return isSameRoute && timetable.startsNs[flow] === task.formerPlaces.get(flow)?.startNs;
}

function returnToFormerPlace(workspace: Workspace, placer: Placer, flow: number): boolean {
  const route = routeOf(workspace.timetable, flow);
  const former = placer.formerRoute(flow) ?? route;
  if (isAsBefore(workspace, placer, flow) || former.trees.length < route.trees.length) return false;
  workspace.remove(flow);
  return placer.placeAsBefore(flow, route) || (!hasSameTrees(route, former) && placer.placeOn(flow, former));
}

function protectBetter(workspace: Workspace, placer: Placer, flow: number): boolean {
  const { task, timetable } = workspace;
  const route = routeOf(timetable, flow);
  const isWhole = route.trees.length === task.flows[flow].redundancy;
  if (isWhole && placer.formerRoute(flow) && isAsBefore(workspace, placer, flow)) return false;
  workspace.remove(flow);
  return placer.placeBetterProtected(flow, route, timetable.startsNs[flow]);
}

function waitLess(workspace: Workspace, placer: Placer, flow: number): boolean {
  const { timetable } = workspace;
  const route = routeOf(timetable, flow);
  const former = placer.formerRoute(flow);
  if (former && isAsBefore(workspace, placer, flow)) return false;
  workspace.remove(flow);
  if (!placer.placeAnywhere(flow)) return false;
  const found = routeOf(timetable, flow);
  const isRerouted = former && hasSameTrees(route, former) && !hasSameTrees(found, former);
  return !isRerouted && (waitNs(found) < waitNs(route) || found.queue === 0);
}

function waitNs({ trees }: Route): number {
  return trees[0].waitsNs?.reduce((sum, ns) => sum + ns, 0) ?? 0;
}
