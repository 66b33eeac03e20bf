import type { Deployment } from "../../model/deployment.ts";
import { InputError } from "../../model/errors.ts";
import type { Node } from "../../model/network.ts";
import { PRIORITIES, prioritiesOf } from "../../model/queues.ts";
import { quote } from "../../support/text.ts";

export { PRIORITIES };

/** How a node sorts frames into its queues. It follows from settings alone: Linux cannot change it on a running port. */
export interface Classes {
  readonly count: number;
  /** By priority. */
  readonly classOf: readonly number[];
  /** Gate states: bit n stands for traffic class n. */
  readonly scheduledGates: number;
  readonly bestEffortGates: number;
}

/** The priority of each queue of the schedule, from queue 0. */
export function queuePriorities(settings: Deployment, waitQueues: number): number[] {
  const used = prioritiesOf(settings, waitQueues);
  if (new Set(used).size > waitQueues) return used;
  throw new InputError({
    fault: `the ${waitQueues + 1} scheduled queues have the classes ${used.join(", ")}`,
    fix: `Give ${waitQueues} different \`waitClasses\`, without the scheduled class.`,
  });
}

export function classesOf(node: Node, scheduled: readonly number[], count: number, given?: readonly number[]): Classes {
  const classOf = given ?? defaultMap(scheduled, count);
  const scheduledGates = scheduled.reduce((gates, priority) => gates | (1 << classOf[priority]), 0);
  const bestEffort = PRIORITIES.filter((priority) => !scheduled.includes(priority));
  const fault = classOf.some((trafficClass) => trafficClass >= count)
    ? `its priority map has class ${Math.max(...classOf)}, and it has ${count} queues`
    : scheduledGates & (1 << classOf[bestEffort[0]]) &&
      `its priority map puts best-effort priority ${bestEffort[0]} into a scheduled class`;
  if (fault) throw new InputError({ place: `node ${quote(node.id)}`, fault, fix: "Correct its `priorityMap`." });
  return { count, classOf, scheduledGates, bestEffortGates: (2 ** count - 1) ^ scheduledGates };
}

/** With fewer than eight queues, scheduled priorities take the top classes, and the others share the rest in order. */
function defaultMap(scheduled: readonly number[], count: number): number[] {
  if (count === PRIORITIES.length) return PRIORITIES;
  const bestEffortClasses = Math.max(1, count - scheduled.length);
  const others = PRIORITIES.filter((priority) => !scheduled.includes(priority));
  return PRIORITIES.map((priority) =>
    scheduled.includes(priority)
      ? Math.max(bestEffortClasses, count - 1 - scheduled.indexOf(priority))
      : Math.floor((others.indexOf(priority) * bestEffortClasses) / others.length),
  );
}
