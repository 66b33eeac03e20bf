import type { Link } from "../../../model/network.ts";
import type { Route } from "../../../model/route.ts";
import { type Member, OrderSearch } from "../../search/orders.ts";
import { isPlaced } from "../../search/placement.ts";
import { earliestNs, isFixed, latestNs, mayWait, type Task } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";
import { EXACT } from "../../tuning.ts";

/** What a flow takes of a link on whichever route, and the stretch in which its first frame lies. */
interface Need {
  readonly flow: number;
  readonly periodNs: number;
  readonly lengthNs: number;
  readonly fromNs: number;
  readonly toNs: number;
}

/** Decides flow by flow whether it runs, and on which route. `OrderSearch` tells whether those chosen fit together. */
export function solveExactly(workspace: Workspace): boolean {
  const { task, timetable } = workspace;
  const free = [...task.flows.keys()].filter((flow) => !isFixed(task, flow));
  if (free.length > EXACT.mostFlows || free.some((flow) => mayWait(task, flow) || task.twins[flow] >= 0)) return false;
  const choices = new Map(free.map((flow) => [flow, task.router.choices(task.flows[flow])]));
  const routesOf = (flow: number): readonly Route[] => choices.get(flow)?.routes ?? [];
  const needsByLink = findNeeds(task, free, routesOf);
  // The flows that are out and their rivals first, so that a set that cannot fit fails early.
  const rivals = needsByLink.filter((needs) => needs.some(({ flow }) => !isPlaced(timetable, flow)));
  const order = [
    ...new Set([
      ...free.filter((flow) => routesOf(flow).length === 0),
      ...rivals.flat().map(({ flow }) => flow),
      ...free,
    ]),
  ];
  const orders = new OrderSearch(task);
  const chosen: Member[] = [];
  const leftOut = new Set<number>();

  const fit = (member: Member, startsNs: readonly number[]): number[] | undefined => {
    const freeNs = orders.firstFreeNs(member, chosen, startsNs);
    let found = freeNs < 0 ? undefined : [...startsNs, freeNs];
    if (!found) orders.search([...chosen, member], { accepts: (others) => Boolean((found = [...others])) });
    return found;
  };
  const decide = (depth: number, startsNs: readonly number[], cost: number): void => {
    orders.work++;
    const isHopeful = (): boolean =>
      !orders.isSpent && leastCost < Math.min(workspace.bestCost, workspace.leastRefusedCost);
    const leastCost = cost + shedCost(task, needsByLink, leftOut, chosen);
    if (!isHopeful()) return;
    if (depth === order.length) {
      for (const flow of free) workspace.remove(flow);
      chosen.forEach(({ flow, route }, at) => workspace.place(flow, route, startsNs[at]));
      return void workspace.commit(cost);
    }
    const flow = order[depth];
    for (const route of routesOf(flow)) {
      const found = isHopeful() && fit({ flow, route }, startsNs);
      if (!found) continue;
      chosen.push({ flow, route });
      decide(depth + 1, found, cost);
      chosen.pop();
    }
    leftOut.add(flow);
    if (isHopeful()) decide(depth + 1, startsNs, cost + task.leaveOutCosts[flow]);
    leftOut.delete(flow);
  };
  decide(0, [], 0);
  return !orders.isSpent && [...choices.values()].every(({ isComplete }) => isComplete);
}

/** For each link that two flows cannot avoid: the fullest link first, and on each the largest need. */
function findNeeds(task: Task, flows: readonly number[], routesOf: (flow: number) => readonly Route[]): Need[][] {
  const byLink = new Map<Link, Need[]>();
  for (const flow of flows) {
    const routes = routesOf(flow);
    for (const link of new Set(routes[0]?.links)) {
      if (!routes.every(({ links }) => links.includes(link))) continue;
      const over = (timeOf: (route: Route, slot: number) => number): number[] =>
        routes.map((route) => timeOf(route, route.links.indexOf(link)));
      const { marginNs } = task.network;
      const need = {
        flow,
        periodNs: task.flows[flow].periodNs,
        lengthNs: Math.min(...over((route, slot) => route.lengthsNs[slot] + marginNs)),
        fromNs: Math.min(...over((route, slot) => earliestNs(task, flow, route) + route.offsetsNs[slot])),
        toNs: Math.max(
          ...over(
            (route, slot) => latestNs(task, flow, route) + route.offsetsNs[slot] + route.lengthsNs[slot] + marginNs,
          ),
        ),
      };
      byLink.set(link, [...(byLink.get(link) ?? []), need]);
    }
  }
  const loadOf = (needs: readonly Need[]): number => needs.reduce((sum, need) => sum + shareOf(need), 0);
  return [...byLink.values()]
    .filter((needs) => needs.length > 1)
    .map((needs) => needs.sort((a, b) => shareOf(b) - shareOf(a)))
    .sort((a, b) => loadOf(b) - loadOf(a));
}

function shareOf({ lengthNs, periodNs }: Need): number {
  return lengthNs / periodNs;
}

/** The least that must still be left out for links to have room. Links add up where they share no undecided flow. */
function shedCost(
  task: Task,
  needsByLink: readonly Need[][],
  leftOut: ReadonlySet<number>,
  chosen: readonly Member[],
): number {
  const counted = new Set<number>();
  let total = 0;
  for (const all of needsByLink) {
    const needs = all.filter(({ flow }) => !leftOut.has(flow) && !counted.has(flow));
    const open = needs.filter(({ flow }) => !chosen.some((member) => member.flow === flow));
    const spareShare = 1 + 1e-9 - needs.reduce((sum, need) => sum + shareOf(need), 0);
    const count = Math.max(fewestToShed(open.map(shareOf), spareShare), fewestInShortestPeriod(needs, open));
    if (count === 0) continue;
    if (count > open.length) return Infinity;
    const costs = open.map(({ flow }) => task.leaveOutCosts[flow]).sort((a, b) => a - b);
    total += costs.slice(0, count).reduce((sum, cost) => sum + cost, 0);
    for (const { flow } of open) counted.add(flow);
  }
  return total;
}

/** The flows of the shortest period must fit into the stretch that their windows span. */
function fewestInShortestPeriod(needs: readonly Need[], open: readonly Need[]): number {
  const shortestNs = Math.min(...needs.map(({ periodNs }) => periodNs));
  const fastest = needs.filter(({ periodNs }) => periodNs === shortestNs);
  const roomNs = Math.max(...fastest.map(({ toNs }) => toNs)) - Math.min(...fastest.map(({ fromNs }) => fromNs));
  const lengthsNs = open.filter(({ periodNs }) => periodNs === shortestNs).map(({ lengthNs }) => lengthNs);
  return fastest.length === 0
    ? 0
    : fewestToShed(
        lengthsNs,
        fastest.reduce((spareNs, { lengthNs }) => spareNs - lengthNs, roomNs),
      );
}

/** How many of `sizes`, largest first, must go to make `spare` no longer negative. Infinite if all are too few. */
function fewestToShed(sizes: readonly number[], spare: number): number {
  let count = 0;
  for (let left = spare; left < 0; left += sizes[count++]) if (count === sizes.length) return Infinity;
  return count;
}
