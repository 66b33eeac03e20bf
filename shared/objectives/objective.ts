import type { Linear } from "../ilp/linear.ts";
import type { ScheduleModel } from "../ilp/schedule-model.ts";
import type { ObjectiveName } from "../model/options.ts";
import type { Placement } from "../search/placement.ts";
import type { Score } from "../search/score.ts";
import type { Task } from "../search/task.ts";
import type { Steps, Workspace } from "../search/workspace.ts";

/** Ever better proven bounds on the value. The first comes quickly, and the rest may be dropped. */
export type Bounds = Generator<number, void, void>;

/** All that the solvers know about an objective. */
export interface Objective {
  readonly name: ObjectiveName;
  /** 1 if low values are better, -1 if high ones are. The solvers minimise the cost, `sign × value`. */
  readonly sign: 1 | -1;
  value(task: Task, placement: Placement): number;
  /** Bounds for `task.start`'s admitted flows; in admission, for all flows on any route. */
  bounds(task: Task): Bounds;
  /** Builds a first answer, before any time goes into bounds. */
  construct?(workspace: Workspace): Steps;
  /** Improves the workspace until its `progress` reaches 1. */
  search(workspace: Workspace): Steps;
  readonly ilp: {
    /** An optimum lies on the common divisor of the problem's times. */
    readonly isScalable: boolean;
    /** The value reads the model's `spacings`. */
    readonly hasSpacings: boolean;
    /** The hybrid solver tries for a proof up to this many pairs of flows that meet on a link. */
    readonly mostPairsToProve: number;
    /** If set, the hybrid solver ends with the program that keeps the order of frames, and allows it this long. */
    readonly polishMsPerFrame?: number;
    value(model: ScheduleModel): Linear;
  };
}

export interface StrategyObjective extends Objective {
  /** Follows the cost while a search changes the workspace. */
  score(workspace: Workspace): Score;
}
