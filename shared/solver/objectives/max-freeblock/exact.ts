import { claimsByResource, OrderSearch } from "../../search/orders.ts";
import { placedFlows, routeOf } from "../../search/placement.ts";
import { isFixed } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";
import { EXACT } from "../../tuning.ts";
import { lastStartsNs } from "./score.ts";

/** Without wrap, no earlier start is ever worse, so the earliest starts of the best order are the optimum. */
export function solveExactly(workspace: Workspace): boolean {
  const { task, timetable } = workspace;
  const { network, horizonNs, start } = task;
  const members = placedFlows(start).flatMap((flow) =>
    isFixed(task, flow) ? [] : { flow, route: routeOf(start, flow) },
  );
  if (network.wrap || members.length > EXACT.mostFlows) return false;
  const routes = start.routes.map((route, flow) => (isFixed(task, flow) ? route : undefined));
  const fixedNs = lastStartsNs(task, { startsNs: start.startsNs, routes });
  const fixedTotalNs = fixedNs.reduce((total, ns) => total + ns, 0);
  const links = claimsByResource(members, network.marginNs).filter(([{ resource }]) => resource < network.links.length);
  const lastLapsNs = members.map(({ flow }) => horizonNs - timetable.periodsNs[flow]);

  // On each link, all that cannot start before some frame go one after the other, and at best the longest is last.
  const boundNs = (startsNs: Float64Array): number => {
    let totalNs = fixedTotalNs;
    for (const claims of links) {
      let lastNs = fixedNs[claims[0].resource];
      for (const first of claims) {
        const fromNs = lastLapsNs[first.member] + startsNs[first.member] + first.offsetNs;
        let [workNs, longestNs] = [0, 0];
        for (const { member, offsetNs, lengthNs } of claims) {
          if (lastLapsNs[member] + startsNs[member] + offsetNs < fromNs) continue;
          workNs += lengthNs;
          longestNs = Math.max(longestNs, lengthNs);
        }
        lastNs = Math.max(lastNs, fromNs + workNs - longestNs);
      }
      totalNs += lastNs - fixedNs[claims[0].resource];
    }
    return totalNs;
  };

  const orders = new OrderSearch(task);
  orders.search(members, {
    prunes: (startsNs) => boundNs(startsNs) >= Math.min(workspace.bestCost, workspace.leastRefusedCost),
    accepts: (startsNs) => {
      for (const { flow } of members) workspace.remove(flow);
      members.forEach(({ flow, route }, at) => workspace.place(flow, route, startsNs[at]));
      // Where nothing collides, the bound is the value.
      workspace.commit(boundNs(startsNs));
      return false;
    },
  });
  return !orders.isSpent;
}
