import { isDeepStrictEqual } from "node:util";
import type { Flow } from "../../model/flow.ts";
import { findLink, type Link, type Network, resolveNetwork } from "../../model/network.ts";
import type { Problem } from "../../model/problem.ts";
import { givenCourse, type Route, timeCourse } from "../../model/route.ts";

const TIMING_SETTINGS = ["marginNs", "gridNs", "wrap", "waitQueues"] as const;

/** Whether a flow's own timing has changed, or only the settings that it must keep to. */
export type Retiming = (flow: Flow, route: Route) => "timing" | "rules" | undefined;

export function retimingSince(former: Omit<Problem, "flows">, network: Network): Retiming {
  const before = resolveNetwork(former);
  const hasOtherRules = TIMING_SETTINGS.some((setting) =>
    setting === "waitQueues" ? network.waitQueues < before.waitQueues : network[setting] !== before[setting],
  );
  const formerLinks = network.links.map(
    (link) => findLink(before, [link.from.id, link.to.id, link.id]) ?? findLink(before, [link.from.id, link.to.id]),
  );
  const isAltered = network.links.map((link) => !isDeepStrictEqual(timingOf(link), timingOf(formerLinks[link.index])));
  return (flow, route) => {
    if (!route.links.some(({ index }) => isAltered[index])) return hasOtherRules ? "rules" : undefined;
    const course = givenCourse(flow);
    const trees = course.trees.map((links) => links.map((link) => formerLinks[link.index] ?? link));
    const destinations = flow.destinations.map((node) => before.nodeById.get(node.id) ?? node);
    const old = timeCourse(before, { ...flow, destinations }, { ...course, trees });
    const timesOf = ({ trees: timed }: Route): unknown =>
      timed.map((tree) => [tree.offsetsNs, tree.lengthsNs, tree.latencyNs]);
    if (!isDeepStrictEqual(timesOf(old), timesOf(route))) return "timing";
    return hasOtherRules ? "rules" : undefined;
  };
}

function timingOf(link: Link | undefined): unknown {
  return (
    link && [link.rateMbps, link.propagationNs, link.from.processingNs, link.from.spreadNs, link.from.cutThroughBytes]
  );
}
