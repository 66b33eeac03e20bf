import type { ObjectiveName } from "../../model/options.ts";
import { type Candidates, placedCandidates } from "../ilp/build.ts";
import type { Goal } from "../ilp/goal.ts";
import type { Task } from "../search/task.ts";
import { minDisabledFlows } from "./min-disabled-flows/index.ts";
import { minRescheduling } from "./min-rescheduling/index.ts";
import type { Objective } from "./objective.ts";
import { STRATEGY_OBJECTIVES } from "./strategies.ts";

export const OBJECTIVES: Record<ObjectiveName, Objective> = {
  "min-disabled-flows": minDisabledFlows,
  ...STRATEGY_OBJECTIVES,
  "min-rescheduling": minRescheduling,
};

export function candidatesOf({ ilp }: Objective, task: Task): Candidates {
  return ilp?.candidates?.(task) ?? placedCandidates(task);
}

export function goalOf(objective: Objective, { keptStrategy }: Task): Goal {
  const { name, ilp } = objective;
  if (!ilp) throw new Error(`${name} has no model for HiGHS`);
  return { ...objective, ilp, kept: keptStrategy && STRATEGY_OBJECTIVES[keptStrategy] };
}
