import type { Link } from "../model/network.ts";
import type { ResolvedSchedule } from "../model/resolve.ts";

/** The time per hyperperiod that a link is taken, margins included. Links that no flow uses are left out. */
export function busyTimesNs({ network, timedFlows, hyperperiodNs }: ResolvedSchedule): Map<Link, number> {
  const busyNs = new Map<Link, number>();
  for (const { flow, route } of timedFlows) {
    const repeats = hyperperiodNs / flow.periodNs;
    route.links.forEach((link, hop) => {
      busyNs.set(link, (busyNs.get(link) ?? 0) + repeats * (route.lengthsNs[hop] + network.marginNs));
    });
  }
  return busyNs;
}
