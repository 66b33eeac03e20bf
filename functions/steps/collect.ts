import type { Incumbent } from "../../shared/solver/stages/incumbent.ts";
import type { Round } from "../../shared/solver/stages/round.ts";
import { bestIncumbent, hasWork, markStageFailed, type StageName } from "../../shared/solver/stages/table.ts";
import { cancellationKey } from "../contract/keys.ts";
import type { RunState, StageJob, StageUnderWay, WorkerReport } from "../contract/state.ts";
import { addUsage } from "../cost.ts";
import { mapInBatches } from "../store.ts";
import { capSecondsLeft, checkpointFolder, dispatch, MIN_SEARCH_SECONDS, startNextStage } from "./dispatch.ts";
import { cancellation, Refusal, verdictOf } from "./refusal.ts";
import { loadWork } from "./scratch.ts";
import { type StepContext, withWarning } from "./tracking.ts";

/** A stage whose workers all die gets one more try from its checkpoint, with other seeds. */
const MAX_STAGE_FAILURES = 2;
const TIMEOUT_ERRORS = new Set(["States.Timeout", "Sandbox.Timedout"]);
const THROTTLED = "Lambda.TooManyRequestsException";

/** Keeps the best of what a stage's workers saved, and decides whether the stage goes on. */
export async function collectWorkers(before: RunState, context: StepContext): Promise<RunState> {
  const { store, run } = context;
  const { stage, jobs, reports } = before;
  if (!stage || !jobs || !reports) throw new Error("No stage is under way.");
  const elapsedSeconds = (Date.now() - stage.dispatchedAtMs) / 1000;
  const hasFailed = reports.every(({ error }) => error !== undefined);
  const spentSeconds = spentSecondsOf(stage, jobs[0], reports, elapsedSeconds);
  const charged = chargeWorkers(before, context, stage.name, elapsedSeconds);
  const state = { ...charged, secondsLeft: Math.max(0, before.secondsLeft - spentSeconds) };
  const end = (refusal: Refusal): RunState => ({ ...state, next: "finish", verdict: verdictOf(refusal) });
  if (await store.has(cancellationKey(run))) return end(cancellation());

  const { round, incumbent: start } = await loadWork(state, context);
  const savedKeys = await store.list(checkpointFolder(state, context));
  const saved = await mapInBatches(savedKeys, (key) => store.readJson<Incumbent>(key));
  const best = saved.length > 0 ? bestIncumbent(stage.name, round, saved) : start;

  const wantsMore = hasFailed
    ? stage.failures + 1 < MAX_STAGE_FAILURES &&
      (stage.name !== "strategy" || stage.secondsLeft - spentSeconds >= MIN_SEARCH_SECONDS)
    : stage.name !== "select" && best.stages.at(-1)?.status === "time-limit" && wasCutShort(stage, jobs[0], reports);
  if (wantsMore && capSecondsLeft(state, context) / jobs.length >= MIN_SEARCH_SECONDS) {
    return dispatch(state, context, best, {
      name: stage.name,
      secondsLeft: stage.secondsLeft - spentSeconds,
      constructSecondsLeft: stage.constructSecondsLeft - spentSeconds,
      invocations: stage.invocations + 1,
      failures: stage.failures + Number(hasFailed),
    });
  }
  if (wantsMore && !hasFailed && stage.name === "admit") {
    const fault = "The deployment's cap on Lambda seconds ran out before admission had had its time";
    return end(new Refusal("time-cap", `${fault}. Nothing was committed; raise maxTotalSeconds.`));
  }
  const incumbent = hasFailed ? markStageFailed(stage.name, round, best) : best;
  if (stage.name !== "strategy" && isBrokenOff(stage.name, round, incumbent))
    return end(stageFailure(stage.name, reports));
  return startNextStage(state, context, round, incumbent);
}

function chargeWorkers(before: RunState, context: StepContext, stage: StageName, elapsedSeconds: number): RunState {
  let state = before;
  for (const { usage, error } of before.reports ?? []) {
    // How long a dead worker ran is not known, so it is charged the whole wait.
    const lambdaSeconds = error === THROTTLED ? 0 : Math.min(elapsedSeconds, context.settings.invocationSeconds);
    state = { ...state, usage: addUsage(state.usage, usage ?? { lambdaSeconds, invocations: 1, stateTransitions: 2 }) };
    if (error === undefined) continue;
    state = withWarning(state, { code: "stage-failed", message: `A worker of stage ${stage} failed (${error}).` });
    context.log("Worker failed", { runId: context.run.id, stage, error }, { StageFailures: 1 });
  }
  return state;
}

/** Only a strategy pays for the time of workers that died: the other stages are owed a whole turn. */
function spentSecondsOf(
  stage: StageUnderWay,
  job: StageJob,
  reports: readonly WorkerReport[],
  elapsedSeconds: number,
): number {
  const searched = reports.flatMap(({ searchSeconds }) => searchSeconds ?? []);
  if (searched.length > 0) return Math.max(...searched);
  if (stage.name !== "strategy") return 0;
  const hasTimedOut = reports.some(({ error = "" }) => TIMEOUT_ERRORS.has(error));
  return hasTimedOut ? job.seconds : Math.min(elapsedSeconds, job.seconds);
}

/** Whether it was the invocation that ended, while the stage, or its first fit, still had time. */
function wasCutShort(stage: StageUnderWay, job: StageJob, reports: readonly WorkerReport[]): boolean {
  const survivors = reports.filter(({ error }) => error === undefined);
  return survivors.every(({ searchSeconds = 0, allowedSeconds = 0 }) => {
    const stoppedEarly = (givenSeconds: number, owedSeconds: number): boolean =>
      Math.min(givenSeconds, allowedSeconds) < owedSeconds && owedSeconds - searchSeconds >= MIN_SEARCH_SECONDS;
    const wasStillFitting = searchSeconds >= Math.min(job.constructSeconds, allowedSeconds) - MIN_SEARCH_SECONDS;
    return (
      stoppedEarly(job.seconds, stage.secondsLeft) ||
      (wasStillFitting && stoppedEarly(job.constructSeconds, stage.constructSecondsLeft))
    );
  });
}

function isBrokenOff(name: StageName, round: Round, incumbent: Incumbent): boolean {
  return hasWork(name, round, incumbent) && (name === "select" || incumbent.stages.at(-1)?.status === "failed");
}

function stageFailure(name: Exclude<StageName, "strategy">, reports: readonly WorkerReport[]): Refusal {
  const harm = {
    select: "more flows could have moved than the request allows",
    admit: "flows that fit could have been left out",
    "min-rescheduling": "flows could have moved without need",
  }[name];
  const fault = `Stage ${name} failed (${reports[0].error ?? "its solver broke off"}), so ${harm}`;
  return new Refusal(
    name === "admit" ? "admission-failed" : "stage-failed",
    `${fault}. Nothing was committed; send the request again.`,
  );
}
