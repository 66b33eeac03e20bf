import type { Link } from "../../model/network.ts";
import type { ResolvedSchedule } from "../../model/resolve.ts";

/** By period, the time in each that a link is taken, margins included. */
function busyTimesNs({ network, timedFlows }: ResolvedSchedule, link: Link): Map<number, number> {
  const busyNs = new Map<number, number>();
  for (const { flow, route } of timedFlows) {
    route.links.forEach((used, slot) => {
      if (used !== link) return;
      busyNs.set(flow.periodNs, (busyNs.get(flow.periodNs) ?? 0) + route.lengthsNs[slot] + network.marginNs);
    });
  }
  return busyNs;
}

/** The share of a link's time that is taken. It is rounded once, so that a load of 30% reads 0.3. */
export function loadOf(resolved: ResolvedSchedule, link: Link): number {
  const shares = [...busyTimesNs(resolved, link)].map(([periodNs, busyNs]) => busyNs / periodNs);
  return Number(shares.reduce((sum, share) => sum + share, 0).toPrecision(14));
}
