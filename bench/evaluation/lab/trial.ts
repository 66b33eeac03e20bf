// The child process in which trials run, one at a time and on one thread.
import { generate } from "../../../shared/generate/index.ts";
import { add, improve, plan } from "../../../shared/library/planning.ts";
import type { Change } from "../../../shared/model/change.ts";
import type { PlanOptions, Strategy } from "../../../shared/model/options.ts";
import type { Problem } from "../../../shared/model/problem.ts";
import type { Schedule } from "../../../shared/model/schedule.ts";
import { nowMs } from "../../../shared/solver/stages/budget.ts";
import { initialIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { runOnThread } from "../../../shared/solver/stages/threads.ts";

export type Trial = { options: PlanOptions } & (
  | { problem: Problem }
  | { schedule: Schedule; change: Change }
  | { schedule: Schedule; improveBy: Strategy }
);
export type Reply = { schedule: Schedule } | { error: string };

/** Leaves a thread waiting with HiGHS loaded, so that a short time limit goes into solving. */
async function warmUpHighs(): Promise<void> {
  const { problem } = generate({ switches: 1, flows: 4 });
  const incumbent = initialIncumbent(prepareRound(problem, {}));
  const settings = {
    options: {},
    leastCost: 0,
    seed: 1,
    deadlineMs: nowMs() + 60_000,
    mostNodes: undefined,
    isHint: false,
  };
  await runOnThread(
    { method: "prove", objective: "min-disabled-flows", problem, incumbent, ...settings },
    () => undefined,
    () => false,
  );
}

async function run(trial: Trial): Promise<Schedule> {
  // The thesis has no first fit behind its solver.
  const options = { ...trial.options, threads: 1, firstFit: false };
  if (options.solver === "ilp") await warmUpHighs();
  if ("problem" in trial) return plan(trial.problem, options);
  if ("change" in trial) return add(trial.schedule, trial.change, options);
  return improve(trial.schedule, { ...options, strategy: trial.improveBy });
}

function reply(message: Reply): void {
  process.send?.(message);
}

process.on("message", (trial: Trial) => {
  run(trial).then(
    (schedule) => reply({ schedule }),
    (error: unknown) => reply({ error: error instanceof Error ? String(error.stack) : String(error) }),
  );
});
