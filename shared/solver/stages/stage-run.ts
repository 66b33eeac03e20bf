import type { Objective } from "../objectives/objective.ts";
import type { Task } from "../search/task.ts";
import type { Workspace } from "../search/workspace.ts";
import type { BestKnown } from "./best-known.ts";
import { type Incumbent, restorePlacement, storePlacement } from "./incumbent.ts";
import type { Round } from "./round.ts";
import type { StopReason, WorkerMessage, WorkOrder } from "./work-order.ts";

/** One run of one stage, as a solver gets it. */
export interface StageRun {
  readonly round: Round;
  readonly incumbent: Incumbent;
  readonly objective: Objective;
  readonly task: Task;
  readonly best: BestKnown;
  readonly seed: number;
  readonly constructDeadlineMs: number;
  /** No limit was asked for, so the stage may end once it has long stopped improving. */
  readonly mayStall: boolean;
  /** That of this thread, once there is one. */
  workspace?: Workspace;
}

/** Runs a method on another thread, from the best placement, and records what it finds. */
export async function delegate(
  run: StageRun,
  fields: Pick<WorkOrder, "method" | "deadlineMs"> & Partial<WorkOrder>,
): Promise<StopReason> {
  const { round, incumbent, objective, best, seed } = run;
  const { runOnThread } = await import("./threads.ts");
  const order: WorkOrder = {
    problem: round.problem,
    options: round.options,
    incumbent: { ...incumbent, ...storePlacement(round, best.placement) },
    objective: objective.name,
    leastCost: best.leastCost,
    seed,
    mostNodes: undefined,
    isHint: false,
    ...fields,
  };
  const enter = (message: WorkerMessage): void => {
    if (message.kind === "placement") best.offer(message.cost, () => restorePlacement(round, message.placement));
    if (message.kind === "size") best.noteProgram(message.size);
    // A bound that a valid schedule beats comes from rounding inside HiGHS, and proves nothing.
    if (message.kind === "bound" && message.leastCost <= best.cost) best.raiseBound(message.leastCost);
  };
  return runOnThread(order, enter, () => best.isDecided);
}
