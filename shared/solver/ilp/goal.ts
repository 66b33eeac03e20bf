import type { Placement } from "../search/placement.ts";
import type { Task } from "../search/task.ts";
import type { Linear } from "./linear.ts";
import type { ScheduleModel } from "./schedule-model.ts";

/** An objective's part of the model. */
export interface Terms {
  /** An optimum lies on the common divisor of the problem's times. */
  readonly isScalable: boolean;
  /** The value reads the model's `spacings`. */
  readonly hasSpacings: boolean;
  value(model: ScheduleModel): Linear;
}

export interface Measure {
  /** 1 if low values are better, -1 if high ones are. The solvers minimise the cost, `sign × value`. */
  readonly sign: 1 | -1;
  value(task: Task, placement: Placement): number;
  readonly ilp?: Terms;
}

/** What a model optimises. */
export interface Goal extends Measure {
  readonly ilp: Terms;
  /** What must not get worse than at the task's start. Without terms of its own, it is only checked afterwards. */
  readonly kept?: Measure | undefined;
}
