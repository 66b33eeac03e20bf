import { finishSchedule } from "../../shared/solver/stages/finish.ts";
import { claimRevision, publishRevision } from "../commit.ts";
import { cancellationKey } from "../contract/keys.ts";
import type { RunState } from "../contract/state.ts";
import { readDraft, writeDraft } from "../drafts.ts";
import { readRevision } from "../revisions.ts";
import { declareIntent, readRecord } from "../run-record.ts";
import { draftOf } from "./exports.ts";
import { cancellation, Refusal } from "./refusal.ts";
import { loadWork } from "./scratch.ts";
import type { StepContext } from "./tracking.ts";

/** Verifies the incumbent and claims the next revision for it, unless another run has taken that number. */
export async function publishSchedule(state: RunState, context: StepContext): Promise<RunState> {
  const { store, run, settings } = context;
  const intent = { revision: (state.baseRevision ?? 0) + 1, replans: state.replans };
  const isDeclared = (await readRecord(store, run)).intent?.replans === state.replans;
  if (!isDeclared) {
    if (!state.isDrafted) await draftSchedule(state, context);
    if (await store.has(cancellationKey(run))) throw cancellation();
    if (state.isDryRun) return { ...state, next: "finish", verdict: { outcome: "dry-run" } };
    if (!(await declareIntent(store, run, intent))) throw cancellation();
  }
  const claim = await claimRevision(store, run, intent);
  if (claim?.id === run.id) return { ...state, next: "finish", verdict: { outcome: "committed" } };
  // The winner may have died, and its revision is what this run must be planned on.
  if (claim) await publishRevision(store, claim, await readDraft(store, claim, claim.replans));
  if (state.replans < settings.maxReplans) return { ...state, next: "replan" };
  const fault = `Other requests committed first ${state.replans + 1} times`;
  throw new Refusal("too-many-replans", `${fault}. Send the request again when the network is quieter.`);
}

async function draftSchedule(state: RunState, context: StepContext): Promise<void> {
  const { store, run } = context;
  const { attempt, round, incumbent } = await loadWork(state, context);
  const schedule = finishSchedule(round, incumbent);
  const draft = await draftOf(schedule, attempt.flags.exports, () =>
    readRevision(store, run.network, state.baseRevision ?? 0),
  );
  await writeDraft(store, run, state.replans, draft);
}
