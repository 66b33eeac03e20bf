import type { Flow } from "../../../model/flow.ts";
import type { Link } from "../../../model/network.ts";
import { burstNs } from "../../../model/timing.ts";
import { groupBy } from "../../../support/group-by.ts";
import { isPlaced } from "../../search/placement.ts";
import { earliestNs, isFallback, latestNs, mayWait, mustStay, type Task } from "../../search/task.ts";
import { MOST_FLOWS_TO_ROUTE } from "../../tuning.ts";
import type { Bounds } from "../objective.ts";
import { FixedFlows } from "./fixed-flows.ts";
import { type Knapsack, knapsacksOf, shedBounds } from "./knapsacks.ts";

/** A flow's claim on a link that it cannot avoid. */
interface Demand {
  readonly flow: number;
  readonly lengthNs: number;
  readonly periodNs: number;
  /** Its first frame lies within these. The end is infinite where the route is not known. */
  readonly fromNs: number;
  readonly toNs: number;
}

/** Flows that have no place at all, plus those that overloaded links must shed. */
export function* rejectionBounds(task: Task): Bounds {
  yield 0;
  const fixed = new FixedFlows(task);
  const demands = task.network.links.map((): Demand[] => []);
  let hopeless = 0;
  for (const flow of task.flows) {
    if (isFallback(task, flow.index)) continue;
    if (!isPlaced(task.start, flow.index) && fixed.shutOut(flow)) hopeless += task.leaveOutCosts[flow.index];
    else addDemands(task, flow, demands);
    yield hopeless;
  }
  const knapsacks: Knapsack[] = [];
  for (const link of task.network.links) {
    knapsacks.push(
      ...linkKnapsacks(task, demands[link.index]),
      ...slotKnapsacks(task, fixed, link, demands[link.index]),
    );
    yield hopeless;
  }
  for (const shed of shedBounds(knapsacks, task.leaveOutCosts)) yield hopeless + shed;
}

function addDemands(task: Task, flow: Flow, demands: Demand[][]): void {
  const { router, network } = task;
  const { index, periodNs } = flow;
  const choices = flow.isRouted || task.flows.length <= MOST_FLOWS_TO_ROUTE ? router.choices(flow) : undefined;
  const route = task.start.routes[index] ?? router.choices(flow).routes.at(0);
  if (!route) return;
  const isRigid = choices?.isComplete === true && choices.routes.length === 1 && !mayWait(task, index);
  for (const link of router.unavoidableLinks(flow, route)) {
    const slot = route.links.indexOf(link);
    const lengthNs = (isRigid ? route.lengthsNs[slot] : burstNs(flow, link)) + network.marginNs;
    const fromNs = isRigid ? earliestNs(task, index, route) + route.offsetsNs[slot] : 0;
    const toNs = isRigid ? latestNs(task, index, route) + route.offsetsNs[slot] + lengthNs : Infinity;
    demands[link.index].push({ flow: index, lengthNs, periodNs, fromNs, toNs });
  }
}

/** All of a link's time; the stretch in which its flows can be on it; and the most crowded stretch that ends with some flow's window. */
function linkKnapsacks(task: Task, demands: readonly Demand[]): Knapsack[] {
  const share = (some: readonly Demand[], room: number, sizeOf: (demand: Demand) => number): Knapsack[] => {
    const taken = some.reduce((sum, demand) => sum + (mustStay(task, demand.flow) ? sizeOf(demand) : 0), 0);
    const items = some
      .filter(({ flow }) => !mustStay(task, flow))
      .map((demand) => ({ flow: demand.flow, size: sizeOf(demand) }));
    return knapsacksOf(items, room - taken);
  };
  const byEnd = demands.filter(({ toNs }) => toNs < Infinity).sort((a, b) => a.toNs - b.toNs);
  let fromNs = Infinity;
  let workNs = 0;
  const stretches = byEnd.map((demand, at) => {
    fromNs = Math.min(fromNs, demand.fromNs);
    workNs += demand.lengthNs;
    return { count: at + 1, roomNs: demand.toNs - fromNs, excessNs: workNs - (demand.toNs - fromNs) };
  });
  const widest = stretches.slice(-1);
  const tightest = stretches.sort((a, b) => b.excessNs - a.excessNs).slice(0, 1);
  return [
    ...share(demands, 1, ({ lengthNs, periodNs }) => lengthNs / periodNs),
    ...[...new Set([...widest, ...tightest])].flatMap(({ count, roomNs }) =>
      share(byEnd.slice(0, count), roomNs, ({ lengthNs }) => lengthNs),
    ),
  ];
}

/** Per period, the slots that the gaps between a link's fixed frames hold. Scraps of time are of no use. */
function slotKnapsacks(task: Task, fixed: FixedFlows, link: Link, demands: readonly Demand[]): Knapsack[] {
  const optional = demands.filter(({ flow }) => !mustStay(task, flow));
  return [...groupBy(optional, ({ periodNs }) => periodNs)].flatMap(([periodNs, peers]) => {
    const shortestNs =
      peers.reduce((least, { lengthNs }) => Math.min(least, lengthNs), Infinity) - task.network.marginNs;
    const capacity = fixed.timetable.countSlots(link, periodNs, shortestNs, peers.length);
    return capacity < peers.length ? [{ items: peers.map(({ flow }) => ({ flow, size: 1 })), capacity }] : [];
  });
}
