import type { Warn } from "../../shared/model/newer-documents.ts";
import { type Run, runKey } from "../contract/keys.ts";
import type { Warning } from "../contract/result.ts";
import { type Progress, type Received, type RunState, runOfEvent } from "../contract/state.ts";
import { addUsage, NO_USAGE } from "../cost.ts";
import type { Invocation } from "../runtime/invocation.ts";
import { asRefusal, shorten, verdictOf } from "./refusal.ts";

/** They travel in the state and in the completion event, which are both limited in size. */
export const MAX_WARNINGS = 20;

export interface StepContext extends Invocation {
  readonly run: Run;
}

export type Step = (state: RunState, context: StepContext) => Promise<RunState>;

export function initialProgress(executionArn: string): Progress {
  const usage = { ...NO_USAGE, stateTransitions: 2 };
  const counts = { replans: 0, step: 0, workers: 1, secondsLeft: 0 };
  return { executionArn, next: "finish", baseRevision: null, ...counts, warnings: [], usage };
}

export function withWarning(state: RunState, warning: Warning): RunState {
  const isNew = state.warnings.every(({ message }) => message !== warning.message);
  return isNew ? { ...state, warnings: [...state.warnings, warning].slice(0, MAX_WARNINGS) } : state;
}

/** Collects what a reader passes over, for the result. */
export function newerReleaseWarner(warnings: Warning[]): Warn {
  return (message) => void warnings.push({ code: "newer-release", message: shorten(message) });
}

/** What all steps between the stages share: a refusal leads to the result, use is counted, and progress is saved. */
export function trackedStep(step: Step): (input: Received, invocation: Invocation) => Promise<RunState> {
  return async (input, invocation) => {
    const run = runOfEvent(input.event);
    const before = { ...initialProgress(input.executionArn), ...input };
    const after = await step(before, { ...invocation, run }).catch((error: unknown): RunState => {
      const refusal = asRefusal(error);
      if (!refusal) throw error;
      return { ...before, next: "finish", verdict: verdictOf(refusal) };
    });
    const usage = addUsage(addUsage(after.usage, invocation.usage()), { s3Writes: 1 });
    const { event, startedAt, jobs, reports: _reports, ...progress } = { ...after, usage };
    if (after.next !== "ignore" && after.next !== "finish") {
      await invocation.store.write(runKey(run, "progress"), JSON.stringify(progress satisfies Progress));
    }
    const { next, replans, baseRevision, verdict } = after;
    invocation.log("Step ended", { runId: run.id, key: run.upload.key, next, replans, baseRevision, verdict });
    return { ...progress, event, startedAt, jobs };
  };
}
