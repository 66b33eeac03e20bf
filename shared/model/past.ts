import { fieldsOf } from "./flow-fields.ts";
import type { Problem, ProblemFlow } from "./problem.ts";
import type { ScheduledFlow } from "./schedule.ts";

/** What a round must know of the schedule before it, beyond the flows that are running. */
export interface Past {
  /** The network as it was, if equipment or settings have changed. */
  readonly network?: Omit<Problem, "flows">;
  /** The network and its running flows before the change. Only with devices, to tell what these could not run then. */
  readonly before?: Omit<Problem, "flows"> & { readonly flows: ScheduledFlow[] };
  /** The running flows, as they ran, for which the problem holds a new definition. */
  readonly replaced?: readonly ScheduledFlow[];
  /** Of those, the ones that the change removes and adds. They count as added too. */
  readonly readded?: readonly string[];
  /** Flows that stay pending, and that this round does not try. */
  readonly pending?: readonly ProblemFlow[];
  /** Flows that are tried again unasked, because equipment is back. None of them counts as required. */
  readonly retried?: readonly string[];
  /** Flows that are tried again, and are tied to a route that the network no longer has. That is no input error. */
  readonly stranded?: readonly string[];
  /** The change asks to try again or may free room, so degraded flows look for routes too. */
  readonly isRetry?: boolean;
  /** Once it is worked out. That depends on the clock, so other threads and later steps take it from here. */
  readonly retimed?: Retimed;
}

/** Where new timing has put the flows that it moves. */
export interface Retimed {
  readonly starts: readonly (readonly [flow: number, startNs: number])[];
  readonly isCutShort: boolean;
}

/** What a round plans. It is plain JSON. Its running flows are as they ran, even where their route is broken now. */
export interface RoundProblem extends Problem {
  readonly past?: Past;
}

const PLACE_FIELDS: ReadonlySet<string> = new Set(fieldsOf("place"));

/** What a user would write of a flow, without where it runs. It has all its listeners again. */
export function withoutPlace(flow: ProblemFlow): ProblemFlow {
  const { unreachable } = flow;
  const rest = Object.fromEntries(Object.entries(flow).filter(([field]) => !PLACE_FIELDS.has(field))) as ProblemFlow;
  if (!unreachable?.length) return rest;
  return { ...withoutRoutes(rest), destinations: [...(rest.destinations ?? []), ...unreachable] };
}

/** Leaves the way to the planner. */
export function withoutRoutes({ path, route, extraRoutes: _extraRoutes, ...flow }: ProblemFlow): ProblemFlow {
  const senders = new Set(route?.map(([from]) => from));
  return {
    ...flow,
    source: flow.source ?? path?.[0] ?? route?.[0][0],
    destinations: flow.destinations ?? path?.slice(-1) ?? route?.map(([, to]) => to).filter((id) => !senders.has(id)),
  };
}
