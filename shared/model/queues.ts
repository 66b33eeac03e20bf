import { DEPLOYMENT_FIELDS, type Deployment } from "./deployment.ts";
import type { ProblemFlow } from "./problem.ts";

export const PRIORITIES = [0, 1, 2, 3, 4, 5, 6, 7];

/** The priority of each queue of the schedule, from queue 0. Faulty `waitClasses` give too few, or one twice. */
export function prioritiesOf(settings: Deployment, waitQueues: number): number[] {
  const { scheduledClass = DEPLOYMENT_FIELDS.scheduledClass.unstated, waitClasses } = settings;
  // Untagged traffic has priority 0, and control traffic 7, so that one is the last to be taken.
  const below = PRIORITIES.slice(1, scheduledClass).reverse();
  const priorities = [scheduledClass, ...(waitClasses ?? [...below, ...PRIORITIES.slice(scheduledClass + 1)])];
  return priorities.slice(0, waitQueues + 1);
}

/** The queue of a flow for which the planner has no choice. Its tag selects the queue, so a `priority` leaves none. */
export function fixedQueueOf(
  { redundancy = 1, priority }: ProblemFlow,
  priorities: readonly number[],
): number | undefined {
  if (redundancy > 1) return 0;
  return priority === undefined ? undefined : Math.max(0, priorities.indexOf(priority));
}
