import { InputError } from "../../model/errors.ts";
import { FORMAT_VERSION } from "../../model/fields.ts";
import { type Flow, resolveFlows } from "../../model/flow.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Link } from "../../model/network.ts";
import type { PlanOptions } from "../../model/options.ts";
import { parseWith } from "../../model/parse.ts";
import { flowSchema, type ProblemFlow } from "../../model/problem.ts";
import { type ResolvedSchedule, resolveSchedule } from "../../model/resolve.ts";
import { type Move, networkOf, pendingFlows, type Rejection, type Schedule } from "../../model/schedule.ts";
import { burstNs } from "../../model/timing.ts";
import type { RoundHooks } from "../../solver/stages/run.ts";
import { Planner } from "../apply/planner.ts";
import { loadOf } from "./load.ts";

const MOST_COPIES = 20_000;

/** A flow as in a problem, without what names it or says that it runs. */
export type FlowTemplate = Omit<ProblemFlow, "id" | "startNs" | "startMode" | "maxShiftNs">;

export interface Capacity {
  /** So many further flows were placed in a trial, which was verified. */
  flows: number;
  /** No more than so many fit. */
  bound: number;
  /** The running flows that the trial moved, within their shift limits. */
  moved: Move[];
  /** Why the next flow was not placed. Undefined if the trial placed all that it was given. */
  limit: Pick<Rejection, "reason" | "message" | "link"> | undefined;
}

/** Finds how many more flows like `template` fit, by planning them. The schedule has passed the verifier. */
export async function capacity(
  schedule: Schedule,
  template: FlowTemplate,
  options: PlanOptions,
  hooks: RoundHooks,
): Promise<Capacity> {
  const resolved = resolveSchedule(schedule);
  const flow = resolveTemplate(schedule, resolved, template);
  const endsBound = boundAtEnds(resolved, flow);
  // One more than can fit, so that a rejection says what the limit is.
  const count = Math.min(endsBound + 1, MOST_COPIES, LIMITS.flows - schedule.flows.length);
  const copies = unusedIds(schedule, count).map((id) => ({ ...flow.definition, id }));
  const trialOptions = { ...options, strategy: "none", allOrNothing: false, mayDrop: false } as const;
  const planner = new Planner(schedule);
  await planner.apply({ version: FORMAT_VERSION, add: copies }, trialOptions, hooks);
  const { rejected, moved, stages } = planner.schedule();
  const leastRejected = stages.find(({ objective }) => objective === "min-disabled-flows")?.bound ?? 0;
  const last = rejected.at(-1);
  return {
    flows: count - rejected.length,
    bound: leastRejected > 0 ? Math.min(endsBound, count - leastRejected) : endsBound,
    moved,
    limit: last && { reason: last.reason, message: last.message, link: last.link },
  };
}

function resolveTemplate(schedule: Schedule, { network }: ResolvedSchedule, template: FlowTemplate): Flow {
  try {
    const definition = parseWith(flowSchema, {
      ...template,
      id: "new",
      startNs: undefined,
      importance: undefined,
      required: undefined,
    });
    return resolveFlows({ ...networkOf(schedule), flows: [definition] }, network)[0];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw error.path?.[0] === "flows" ? error.with({ place: "the new flows", path: error.path.slice(2) }) : error;
  }
}

/** Whatever its route, each flow takes its time on a link out of its source and on one into each destination. */
function boundAtEnds(resolved: ResolvedSchedule, flow: Flow): number {
  const roomOn = (link: Link): number => {
    const freeNs = (1 - loadOf(resolved, link)) * flow.periodNs;
    // Rounding must not take a flow off a bound.
    return Math.floor(freeNs / (burstNs(flow, link) + resolved.network.marginNs) + 1e-6);
  };
  const cuts = [flow.source.outgoing, ...flow.destinations.map(({ incoming }) => incoming)];
  return Math.min(...cuts.map((links) => links.reduce((sum, link) => sum + roomOn(link), 0)));
}

function unusedIds(schedule: Schedule, count: number): string[] {
  const taken = new Set([...schedule.flows, ...pendingFlows(schedule)].map(({ id }) => id));
  const ids: string[] = [];
  for (let number = 1; ids.length < count; number++) {
    if (!taken.has(`new-${number}`)) ids.push(`new-${number}`);
  }
  return ids;
}
