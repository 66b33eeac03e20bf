import type { Objective } from "../objectives/objective.ts";
import type { Task } from "../search/task.ts";
import type { Contest } from "./contest.ts";
import { type Incumbent, restorePlacement, storePlacement } from "./incumbent.ts";
import type { Job, JobMessage } from "./jobs.ts";
import type { Round } from "./round.ts";
import type { JobOutcome } from "./threads.ts";

/** One run of one stage, as a solver gets it. */
export interface Attempt {
  readonly round: Round;
  readonly incumbent: Incumbent;
  readonly objective: Objective;
  readonly task: Task;
  readonly contest: Contest;
  readonly seed: number;
  readonly constructDeadlineMs: number;
}

/** Why a solver returned, if the contest is not over: it has nothing more to try, it ran out of iterations, or it broke. */
export type SolverOutcome = JobOutcome;

/** Runs a job on another thread, from the contest's best placement, and enters what it finds. */
export async function delegate(
  attempt: Attempt,
  order: Pick<Job, "method" | "deadlineMs"> & Partial<Job>,
): Promise<JobOutcome> {
  const { round, incumbent, objective, contest, seed } = attempt;
  const { runJob } = await import("./threads.ts");
  const job: Job = {
    problem: round.problem,
    options: round.options,
    incumbent: { ...incumbent, ...storePlacement(round, contest.placement) },
    objective: objective.name,
    leastCost: contest.leastCost,
    seed,
    mostNodes: undefined,
    isHint: false,
    ...order,
  };
  const enter = (message: JobMessage): void => {
    if (message.kind === "placement") contest.offer(message.cost, () => restorePlacement(round, message.placement));
    if (message.kind === "size") contest.noteProgram(message.size);
    // A bound that a valid schedule beats comes from rounding inside HiGHS, and proves nothing.
    if (message.kind === "bound" && message.leastCost <= contest.cost) contest.raiseBound(message.leastCost);
  };
  return runJob(job, enter, () => contest.isDecided);
}
