import type { ResolvedProblem } from "../../model/resolve.ts";
import type { Route } from "../../model/route.ts";
import { addLoad } from "../routing/router.ts";

/** Where every flow of a round is, by flow index. A flow without a route is not placed, and its start means nothing. */
export interface Placement {
  readonly startsNs: Float64Array;
  readonly routes: (Route | undefined)[];
}

export function emptyPlacement(flowCount: number): Placement {
  return { startsNs: new Float64Array(flowCount), routes: Array.from({ length: flowCount }, () => undefined) };
}

export function copyPlacement({ startsNs, routes }: Placement): Placement {
  return { startsNs: startsNs.slice(), routes: routes.slice() };
}

export function forEachPlaced(
  placement: Placement,
  visit: (flow: number, route: Route, startNs: number) => void,
): void {
  placement.routes.forEach((route, flow) => {
    if (route) visit(flow, route, placement.startsNs[flow]);
  });
}

export function isPlaced({ routes }: Placement, flow: number): boolean {
  return routes[flow] !== undefined;
}

export function placedFlows({ routes }: Placement): number[] {
  return [...routes.keys()].filter((flow) => routes[flow]);
}

export function inStartOrder(placement: Placement): number[] {
  return placedFlows(placement).sort((a, b) => placement.startsNs[a] - placement.startsNs[b]);
}

export function routeOf({ routes }: Placement, flow: number): Route {
  const route = routes[flow];
  if (!route) throw new Error(`Flow ${flow} is not placed`);
  return route;
}

/** Each link's share of time that the placed flows take. */
export function loadsOf({ network, flows }: ResolvedProblem, placement: Placement): Float64Array {
  const loads = new Float64Array(network.links.length);
  forEachPlaced(placement, (flow, route) => addLoad(loads, network, flows[flow], route));
  return loads;
}
