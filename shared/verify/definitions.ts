import { isDeepStrictEqual } from "node:util";
import type { Hop, ProblemFlow } from "../model/problem.ts";

/** What the planner decides, and what can be spelt in several ways. Every other field passes through a round as it is. */
const COMPARED_APART: ReadonlySet<string> = new Set([
  "source",
  "destinations",
  "unreachable",
  "path",
  "route",
  "extraRoutes",
  "queue",
  "waitsNs",
  "startNs",
  "periodNs",
  "latencyNs",
  "streamNumber",
]);

/** The routes that a definition gives. None if it leaves them to the planner. */
export function routesOf({ path, route, extraRoutes = [] }: ProblemFlow): Hop[][] {
  const first = route ?? path?.slice(1).map((to, k): Hop => [path[k], to]);
  return first ? [first, ...extraRoutes] : [];
}

export function sourceOf({ source, path, route }: ProblemFlow): string {
  return source ?? path?.[0] ?? route?.[0][0] ?? "";
}

export function destinationsOf({ destinations, path, route = [] }: ProblemFlow): string[] {
  if (destinations || path) return destinations ?? path?.slice(-1) ?? [];
  const senders = new Set(route.map(([from]) => from));
  return route.map(([, to]) => to).filter((id) => !senders.has(id));
}

function listenersOf(flow: ProblemFlow): string[] {
  return flow.unreachable ? [...destinationsOf(flow), ...flow.unreachable] : destinationsOf(flow);
}

/** How `flow` asks for something else than `asked` does, wherever either of them runs. */
export function definitionFault(
  asked: ProblemFlow,
  flow: ProblemFlow,
  cycleNs: number | undefined,
): string | undefined {
  if (asked === flow) return undefined;
  const field =
    (asked.periodNs ?? cycleNs) === (flow.periodNs ?? cycleNs)
      ? (differingField(asked, flow) ?? differingField(flow, asked))
      : "periodNs";
  if (field) return `its ${field} differs from the problem`;
  if (sourceOf(asked) !== sourceOf(flow)) return "its source differs from the problem";
  return haveSameItems(listenersOf(asked), listenersOf(flow)) ? undefined : "its destinations differ from the problem";
}

function differingField(one: ProblemFlow, other: ProblemFlow): string | undefined {
  let field: keyof ProblemFlow;
  for (field in one) {
    if (one[field] === other[field] || COMPARED_APART.has(field)) continue;
    if (!isDeepStrictEqual(one[field], other[field])) return field;
  }
  return undefined;
}

export function haveSameItems(items: readonly string[], others: readonly string[]): boolean {
  if (items.length !== others.length) return false;
  return items.every((item, k) => item === others[k]) || isDeepStrictEqual(items.toSorted(), others.toSorted());
}
