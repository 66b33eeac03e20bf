import { hasOneWay } from "../../model/flow.ts";
import { withoutPlace, withoutRoutes } from "../../model/past.ts";
import type { Problem } from "../../model/problem.ts";
import { networkOf, type Schedule, type ScheduledFlow } from "../../model/schedule.ts";
import { listIds } from "../../support/text.ts";
import { type Fix, fixesForDegraded } from "./fixes.ts";
import type { Trials } from "./trials.ts";

/** Of the time for all trials. */
const CAUSE_SHARE = 1 / 4;

/** What a running flow lacks, and what would give it back. */
export interface Degradation {
  /** How many routes it has. */
  routes: number;
  /** How many it asks for. */
  redundancy: number;
  /** The listeners that it does not reach. */
  unreachable: string[];
  /** Why, in words. */
  message: string;
  /** Empty if no trial found one. */
  fixes: Fix[];
}

/** Undefined for a flow that has all its routes and listeners. */
export async function degradationOf(
  schedule: Schedule,
  flow: ScheduledFlow,
  trials: Trials,
): Promise<Degradation | undefined> {
  const { extraRoutes = [], redundancy = 1, unreachable = [] } = flow;
  const routes = 1 + extraRoutes.length;
  if (routes === redundancy && unreachable.length === 0) return undefined;
  const message =
    unreachable.length > 0 ? `a failure has cut off ${listIds(unreachable)}` : await causeOf(schedule, flow, trials);
  return { routes, redundancy, unreachable, message, fixes: await fixesForDegraded(schedule, flow, trials) };
}

/** Found by planning it as a new flow among the others. */
async function causeOf(schedule: Schedule, flow: ScheduledFlow, trials: Trials): Promise<string> {
  const asNew = { ...withoutRoutes(withoutPlace(flow)), required: false };
  const flows = schedule.flows.map((other) => (other === flow ? asNew : { ...other, maxShiftNs: 0 }));
  const trial = await trials.attempt((): Problem => ({ ...networkOf(schedule), flows }), CAUSE_SHARE);
  const placed = trial?.flows.find(({ id }) => id === flow.id);
  if (!placed) return trial?.rejected[0]?.message ?? "no further route was found";
  return hasOneWay(placed) ? "the network has only one way that works" : "it has not taken the routes that are free";
}
