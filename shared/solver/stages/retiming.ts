import { isDeepStrictEqual } from "node:util";
import type { Flow } from "../../model/flow.ts";
import { LIMITS } from "../../model/limits.ts";
import { findLink, type Link, type Network, resolveNetwork } from "../../model/network.ts";
import type { Weights } from "../../model/options.ts";
import type { Problem } from "../../model/problem.ts";
import { givenCourse, type Route, timeCourse } from "../../model/route.ts";
import { leastNs } from "../search/nearest-start.ts";
import type { Nudger, ShiftLimits, Starts } from "../search/nudge.ts";

const TIMING_SETTINGS = ["marginNs", "gridNs", "wrap", "waitQueues"] as const;

/** Whether a flow's own timing has changed, or only the settings that it must keep to. */
export type Retiming = (flow: Flow, route: Route) => "timing" | "rules" | undefined;

/** How far a flow may be asked to move when the network's timing changes. */
export interface Leeway {
  /** Its shift limit in this round. */
  readonly limitNs: number;
  /** Its own `maxShiftNs`; infinite if it sets none. */
  readonly ownLimitNs: number;
  readonly isRequired: boolean;
}

/** What the request says about moving running flows. */
export interface ShiftRules {
  readonly weights: Weights;
  /** By the index of a flow of the problem. */
  readonly leewayOf: (flow: number) => Leeway;
}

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

/**
 * Starts that make room for a retimed flow. Limits give way only where they must: first those that no flow has set
 * itself, then those of flows that are not required, and last the others, by as little as will do. The round then fails,
 * and can say by how much. A flow without leeway does not move.
 */
export function roomFor(
  nudger: Nudger,
  flow: number,
  route: Route,
  leewayOf: (flow: number) => Leeway | undefined,
): Starts | undefined {
  const within = (limitOf: (leeway: Leeway) => number): Starts | undefined => {
    const limits: ShiftLimits = (index) => {
      const leeway = leewayOf(index);
      return leeway ? limitOf(leeway) : 0;
    };
    return nudger.find(flow, route, limits);
  };
  const raisedTo = (ns: number): Starts | undefined =>
    within(({ isRequired, ownLimitNs }) => (isRequired ? Math.max(ownLimitNs, ns) : Infinity));
  const starts = within(({ limitNs }) => limitNs) ?? within(({ ownLimitNs }) => ownLimitNs) ?? raisedTo(0);
  if (starts) return starts;
  const enoughNs = leastNs(LIMITS.timeNs, (ns) => raisedTo(ns) !== undefined);
  return enoughNs < 0 ? undefined : raisedTo(enoughNs);
}
