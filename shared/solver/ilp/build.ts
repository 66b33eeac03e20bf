import type { ModelData } from "highs";
import { placedFlows, routeOf } from "../search/placement.ts";
import { isFixed, type Task } from "../search/task.ts";
import type { Goal } from "./goal.ts";
import { constant, times } from "./linear.ts";
import { keepOrder } from "./order.ts";
import { separatePairs } from "./pairs.ts";
import { type Candidate, type ModelSettings, ScheduleModel } from "./schedule-model.ts";

export interface Candidates {
  readonly all: readonly Candidate[];
  /** No flow has a further route, so a bound of the model is a bound of the stage. */
  readonly isComplete: boolean;
}

export interface BuiltModel {
  readonly model: ScheduleModel;
  readonly data: ModelData;
}

/** The placed flows, each on its route. */
export function placedCandidates({ start }: Task): Candidates {
  const all = placedFlows(start).map((flow) => ({ flow, route: routeOf(start, flow), isOptional: false }));
  return { all, isComplete: true };
}

/** How many ordering variables the thesis's model has: one per resource and pair of flows on it that can move. */
export function countPairs(task: Task, candidates: readonly Pick<Candidate, "flow" | "route">[]): number {
  const all = new Int32Array(task.network.resourceCount);
  const movable = new Int32Array(task.network.resourceCount);
  let pairs = 0;
  for (const { flow, route } of candidates) {
    const canMove = !isFixed(task, flow);
    for (const { index } of route.claims.resources) {
      pairs += canMove ? all[index] : movable[index];
      all[index]++;
      if (canMove) movable[index]++;
    }
  }
  return pairs;
}

export function buildModel(
  goal: Goal,
  task: Task,
  candidates: readonly Candidate[],
  order: ModelSettings["order"],
): BuiltModel {
  const { kept } = goal;
  const model = new ScheduleModel(task, candidates, { order, isScalable: goal.ilp.isScalable });
  const { program } = model;
  if (order === "fixed") keepOrder(model);
  else separatePairs(model, goal.ilp.hasSpacings || kept?.ilp?.hasSpacings === true);

  if (kept?.ilp)
    program.requireAtLeast(constant(kept.sign * kept.value(task, task.start)), times(kept.sign, kept.ilp.value(model)));
  return { model, data: program.minimising(times(goal.sign, goal.ilp.value(model))) };
}
