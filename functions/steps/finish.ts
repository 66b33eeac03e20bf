import * as z from "zod/mini";
import { cancellationKey, runKey } from "../contract/keys.ts";
import type { Outcome } from "../contract/result.ts";
import { type FinalState, type Progress, type RunState, runOfState, type Verdict } from "../contract/state.ts";
import { addUsage } from "../cost.ts";
import { claimRun, endRun } from "../run-record.ts";
import type { Invocation } from "../runtime/invocation.ts";
import { deliverResult } from "./deliver.ts";
import { cancellation, Refusal, verdictOf } from "./refusal.ts";
import { initialState } from "./tracking.ts";
import { isFolder } from "./validate.ts";

/** What follows once the result's figures are fixed: the record twice, the report, and the result twice. */
const DELIVERY_USAGE = { s3Writes: 5, s3Reads: 3 };

interface Finished {
  readonly outcome: Outcome | "ignored";
}

const statusChangeSchema = z.object({
  detail: z.object({
    executionArn: z.string(),
    status: z.enum(["FAILED", "TIMED_OUT", "ABORTED"]),
    input: z.string(),
  }),
});

/** The last step of every execution that owns a run. */
export async function finishRun(input: FinalState, invocation: Invocation): Promise<Finished> {
  const { failure, reportFailure } = input;
  if (failure) invocation.log("Step failed", { runId: runOfState(input).id, failure });
  const verdict = input.verdict ?? internalFailure(`A step kept failing with ${failure?.Error}`);
  return conclude({ ...initialState(input), ...input }, verdict, invocation, reportFailure === undefined);
}

/** Gives a result to a run whose execution was stopped, timed out, or failed before it could write one. */
export async function recoverRun(event: unknown, invocation: Invocation): Promise<Finished> {
  const { executionArn, status, input } = z.parse(statusChangeSchema, event).detail;
  const received = { executionArn, object: JSON.parse(input).detail?.object };
  const run = runOfState(received);
  const { store } = invocation;
  const hasProgress = await store.has(runKey(run, "progress"));
  const progress = hasProgress ? await store.readJson<Progress>(runKey(run, "progress")) : undefined;
  const state = { ...initialState(received), ...progress, ...received };
  // Stopping an execution leaves its Lambdas running; they look for this marker.
  if (progress?.stage && progress.executionArn === executionArn) await store.write(cancellationKey(run), "{}");
  const verdicts = {
    ABORTED: verdictOf(cancellation()),
    TIMED_OUT: verdictOf(new Refusal("timed-out", "The execution timed out. Nothing was committed.")),
    FAILED: internalFailure("The execution failed"),
  };
  return conclude(withUnreportedWork(state, invocation), verdicts[status], invocation, true);
}

function internalFailure(fault: string): Verdict {
  return verdictOf(new Refusal("internal", `${fault}. Nothing was committed; the execution's history has the cause.`));
}

/** The workers that were running when the execution ended never reported their time. */
function withUnreportedWork(state: RunState, { settings }: Invocation): RunState {
  if (!state.stage) return state;
  const elapsedSeconds = (Date.now() - state.stage.dispatchedAtMs) / 1000;
  const seconds = Math.min(elapsedSeconds, state.stage.secondsLeft, settings.invocationSeconds);
  const usage = addUsage(state.usage, { lambdaSeconds: seconds * state.workers, invocations: state.workers });
  return { ...state, usage };
}

async function conclude(
  state: RunState,
  verdict: Verdict,
  invocation: Invocation,
  wantsReport: boolean,
): Promise<Finished> {
  const { store } = invocation;
  const run = runOfState(state);
  if (isFolder(run.upload.key)) return { outcome: "ignored" };
  const record = await claimRun(store, run, state.executionArn);
  if (record.executionArn !== state.executionArn) return { outcome: "ignored" };
  if (record.isAnnounced) return { outcome: record.ending?.outcome ?? "ignored" };
  const { baseRevision, replans, warnings } = state;
  const usage = addUsage(addUsage(state.usage, invocation.usage()), DELIVERY_USAGE);
  const proposed = { ...verdict, revision: null, baseRevision, replans, warnings, usage };
  const ending = await endRun(store, run, { ...proposed, finishedAt: new Date().toISOString() });
  await deliverResult({ ...invocation, run }, { executionArn: record.executionArn, ending }, wantsReport);
  return { outcome: ending.outcome };
}
