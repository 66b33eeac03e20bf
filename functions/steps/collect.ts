import type { Incumbent } from "../../shared/stages/incumbent.ts";
import { bestIncumbent, markStageFailed } from "../../shared/stages/table.ts";
import { cancellationKey } from "../contract/keys.ts";
import type { RunState, StageJob, WorkerReport } from "../contract/state.ts";
import { addUsage } from "../cost.ts";
import { mapInBatches } from "../store.ts";
import { capSecondsLeft, checkpointFolder, dispatch, MIN_SEARCH_SECONDS, startNextStage } from "./dispatch.ts";
import { cancellation, verdictOf } from "./refusal.ts";
import { loadWork } from "./scratch.ts";
import { type StepContext, withWarning } from "./tracking.ts";

/** A stage whose workers all die gets one more try from its checkpoint, with other seeds. */
const MAX_STAGE_FAILURES = 2;
const TIMEOUT_ERRORS = new Set(["States.Timeout", "Sandbox.Timedout"]);

/** Keeps the best of what a stage's workers saved, and decides whether the stage goes on. */
export async function collectWorkers(before: RunState, context: StepContext): Promise<RunState> {
  const { store, run } = context;
  const { stage, jobs, reports } = before;
  if (!stage || !jobs || !reports) throw new Error("No stage is under way.");
  const elapsedSeconds = (Date.now() - stage.dispatchedAtMs) / 1000;
  const spentSeconds = Math.max(...reports.map((report) => searchSecondsOf(report, jobs[0], elapsedSeconds)));
  let state = { ...before, secondsLeft: Math.max(0, before.secondsLeft - spentSeconds) };
  for (const report of reports) {
    // How long a dead worker ran is not known, so it is charged the whole wait.
    const lambdaSeconds = Math.min(elapsedSeconds, context.settings.invocationSeconds);
    const usage = report.usage ?? { lambdaSeconds, invocations: 1, stateTransitions: 2 };
    state = { ...state, usage: addUsage(state.usage, usage) };
    if (report.error === undefined) continue;
    const message = `A worker of stage ${stage.name} failed (${report.error}). The run went on from the last checkpoint.`;
    state = withWarning(state, { code: "stage-failed", message });
    context.log("Worker failed", { runId: run.id, stage: stage.name, error: report.error }, { StageFailures: 1 });
  }
  if (await store.has(cancellationKey(run))) return { ...state, next: "finish", verdict: verdictOf(cancellation()) };

  const { round, incumbent: start } = await loadWork(state, context);
  const savedKeys = await store.list(checkpointFolder(state, context));
  const saved = await mapInBatches(savedKeys, (key) => store.readJson<Incumbent>(key));
  const best = saved.length > 0 ? bestIncumbent(stage.name, round, saved) : start;

  const hasFailed = reports.every(({ error }) => error !== undefined);
  const continued = {
    name: stage.name,
    secondsLeft: stage.secondsLeft - spentSeconds,
    invocations: stage.invocations + 1,
    failures: stage.failures + Number(hasFailed),
  };
  const hasTime = Math.min(continued.secondsLeft, capSecondsLeft(state, context) / jobs.length) >= MIN_SEARCH_SECONDS;
  const wasCutShort = jobs[0].seconds < stage.secondsLeft && best.stages.at(-1)?.status === "time-limit";
  const goesOn = hasFailed ? continued.failures < MAX_STAGE_FAILURES : wasCutShort && stage.name !== "select";
  if (hasTime && goesOn) return dispatch(state, context, best, continued);
  return startNextStage(state, context, round, hasFailed ? markStageFailed(stage.name, round, best) : best);
}

function searchSecondsOf({ error, searchSeconds }: WorkerReport, job: StageJob, elapsedSeconds: number): number {
  if (error !== undefined && TIMEOUT_ERRORS.has(error)) return job.seconds;
  return searchSeconds ?? Math.min(elapsedSeconds, job.seconds);
}
