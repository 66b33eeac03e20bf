import { InputError } from "../../model/errors.ts";
import { countPairs } from "../ilp/build.ts";
import { candidatesOf } from "../objectives/index.ts";
import { hasHome } from "../search/task.ts";
import { construct, workspaceAtBest } from "./methods.ts";
import { delegate, type StageRun } from "./stage-run.ts";
import type { StopReason } from "./work-order.ts";

/** A larger model does not fit the memory of HiGHS's WebAssembly build. */
const MOST_PAIRS = 5_000_000;

/** The thesis's model on HiGHS, with the incumbent as start values and no search of ours. */
export async function solveByIlp(run: StageRun): Promise<StopReason> {
  const { round, objective, best } = run;
  const stopReason = await solveModel(run);
  // No flow is left out only because HiGHS did not get to it.
  if (objective.isEssential && round.options.firstFit !== false && best.cost > best.leastCost) {
    await construct(run, workspaceAtBest(run));
  }
  return stopReason;
}

async function solveModel(run: StageRun): Promise<StopReason> {
  const { round, objective, task, best } = run;
  if (best.isOver) return "stopped";
  const pairs = countPairs(task, candidatesOf(objective, task).all);
  if (pairs > MOST_PAIRS) {
    throw new InputError({
      fault: `the ilp solver would have to order ${pairs} pairs of frames, past its limit of ${MOST_PAIRS}`,
      fix: "Use the hybrid solver.",
    });
  }
  const { iterations, startMode } = round.options;
  const isHint =
    objective.ilp?.takesHints === true &&
    round.flows.some(({ index, definition }) => hasHome(task, index) && (definition.startMode ?? startMode) === "hint");
  return delegate(run, { method: "prove", deadlineMs: best.rules.deadlineMs, mostNodes: iterations, isHint });
}
