import type { Route } from "../model/timing.ts";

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

export function placedFlows({ routes }: Placement): number[] {
  return [...routes.keys()].filter((flow) => routes[flow]);
}

export function routeOf({ routes }: Placement, flow: number): Route {
  const route = routes[flow];
  if (!route) throw new Error(`Flow ${flow} is not placed`);
  return route;
}

/** One flow's use of one link. */
export interface Crossing {
  readonly flow: number;
  readonly route: Route;
  readonly offsetNs: number;
  readonly lengthNs: number;
}

/** The crossings of each link, by link index. */
export function crossingsByLink(routes: Placement["routes"], linkCount: number): Crossing[][] {
  const crossings = Array.from({ length: linkCount }, (): Crossing[] => []);
  routes.forEach((route, flow) => {
    route?.links.forEach((link, hop) => {
      crossings[link.index].push({ flow, route, offsetNs: route.offsetsNs[hop], lengthNs: route.lengthsNs[hop] });
    });
  });
  return crossings;
}
