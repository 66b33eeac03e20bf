import type { ObjectiveName } from "../../model/options.ts";
import type { Candidates } from "../ilp/build.ts";
import type { Measure, Terms } from "../ilp/goal.ts";
import type { HighsRun } from "../ilp/highs.ts";
import type { Placement } from "../search/placement.ts";
import type { Score } from "../search/score.ts";
import type { Task } from "../search/task.ts";
import type { Steps, Workspace } from "../search/workspace.ts";

/** Ever better proven bounds on the value. The first comes quickly, and the rest may be dropped. */
export type Bounds = Generator<number, void, void>;

/** How HiGHS is put to use for an objective. */
export interface IlpUse extends Terms {
  /** The hybrid solver tries for a proof up to this many pairs of flows that meet on a link. */
  readonly mostPairsToProve: number;
  /** If set, the hybrid solver ends with the program that keeps the order of frames, and allows it this long. */
  readonly polishMsPerFrame?: number;
  /** What the model chooses among. Default: the placed flows, each on its route. */
  candidates?(task: Task): Candidates;
  /** A flow's `startMode` applies. */
  readonly takesHints?: boolean;
  /** A bound from smaller models, where the whole is too large to prove. */
  readonly relaxation?: {
    readonly mostFlows: number;
    bound(task: Task, knownCost: number, run: HighsRun): Promise<void>;
  };
}

/** Runs after either solver, and settles what the value leaves open. It commits what is to be kept. */
export interface TidyStep {
  isNeeded(task: Task): boolean;
  run(workspace: Workspace): Steps;
  /** It may make the value worse, so it is left out where the user has named the strategy or a gap. */
  readonly givesUpValue?: boolean;
}

/** All that the solvers know about an objective. */
export interface Objective extends Measure {
  readonly name: ObjectiveName;
  /** A round is no answer without its `construct`, whose result its bounds then start from. */
  readonly isEssential?: boolean;
  /** Bounds for `task.start`'s admitted flows; in admission, for all flows on any route. */
  bounds(task: Task): Bounds;
  /** Builds a first answer, before any time goes into bounds. */
  construct?(workspace: Workspace): Steps;
  /** For a few flows: looks at all answers, within a fixed amount of work. True if none is then cheaper than both the workspace's best and what its ports have refused. */
  solveExactly?(workspace: Workspace): boolean;
  /** Improves the workspace until its `progress` reaches 1. */
  search(workspace: Workspace): Steps;
  readonly tidy: readonly TidyStep[];
  /** What users are told for a value or a bound, where that is not the number itself. Only a value has a placement. */
  reported?(task: Task, value: number, placement?: Placement): number;
  /** The part of the value that no placement of `task.start`'s flows can avoid. */
  baseline?(task: Task): number;
  readonly ilp?: IlpUse;
}

export interface StrategyObjective extends Objective {
  /** Follows the cost while a search changes the workspace. */
  score(workspace: Workspace): Score;
}
