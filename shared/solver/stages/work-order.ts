import type { ObjectiveName, PlanOptions } from "../../model/options.ts";
import type { RoundProblem } from "../../model/past.ts";
import type { ProgramSize } from "../ilp/program.ts";
import type { Incumbent, StoredPlacement } from "./incumbent.ts";

/** Local search; or on HiGHS the whole model, its relaxation for a bound, or the program that keeps the order of frames. */
export type Method = "search" | "prove" | "relax" | "polish";

/** Why a method or a solver returned: it has nothing more to try, its time or iterations are spent, or it broke. */
export type StopReason = "exhausted" | "stopped" | "failed";

/** What a worker thread is asked to do. */
export interface WorkOrder {
  readonly method: Method;
  readonly problem: RoundProblem;
  readonly options: PlanOptions;
  readonly incumbent: Incumbent;
  readonly objective: ObjectiveName;
  readonly leastCost: number;
  readonly seed: number;
  readonly deadlineMs: number;
  readonly mostNodes: number | undefined;
  readonly isHint: boolean;
}

export type WorkerMessage =
  | { readonly kind: "placement"; readonly cost: number; readonly placement: StoredPlacement }
  | { readonly kind: "bound"; readonly leastCost: number }
  | { readonly kind: "size"; readonly size: ProgramSize }
  /** `isExhausted`: the method has nothing more to try. */
  | { readonly kind: "done"; readonly isExhausted: boolean };
