import { pastLimitOf } from "../../shared/model/compare/shifts.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { listIds } from "../../shared/support/text.ts";
import {
  draftKey,
  isLaterSequencer,
  REVISION_FILES,
  resultKey,
  revisionFolder,
  revisionKey,
  runKey,
} from "../contract/keys.ts";
import type { RequestResult, Warning } from "../contract/result.ts";
import { estimateCost } from "../cost.ts";
import { type Draft, readDraft } from "../drafts.ts";
import { countEffects, effectsOf, NO_EFFECTS } from "../effects.ts";
import type { Ending, RunRecord } from "../run-record.ts";
import { MAX_WARNINGS, type StepContext } from "./tracking.ts";

interface EndedRecord extends RunRecord {
  readonly ending: Ending;
}

/** Writes the result, and then sends the event. `known` spares reading the run's draft again. */
export async function deliverResult(context: StepContext, record: EndedRecord, known?: Draft): Promise<void> {
  const { store, run } = context;
  const original = record.ending.error?.code === "paused" ? await findOriginal(context) : undefined;
  if (original) await store.create(runKey(run, "result"), textOf(original));
  else await announce(context, await resultOf(context, record, known));
  await store.write(runKey(run, "record"), JSON.stringify({ ...record, isAnnounced: true } satisfies RunRecord));
}

/** A request that is copied back during a pause keeps the result that it had, and nobody hears of it again. */
async function findOriginal({ store, run }: StepContext): Promise<RequestResult | undefined> {
  const result = (await store.find<RequestResult>(resultKey(run)))?.value;
  return result?.request?.etag === run.upload.etag && result.runId !== run.id ? result : undefined;
}

async function announce(context: StepContext, result: RequestResult): Promise<void> {
  const { store, run } = context;
  await writeUnlessNewer(context, result);
  await store.create(runKey(run, "result"), textOf(result));
  const counts = countEffects(result);
  const warnings = result.warnings.slice(0, MAX_WARNINGS);
  const { networkChange: _networkChange, ...fields } = result;
  await context.announce({ ...fields, ...counts, warnings, bucket: store.bucket, resultKey: resultKey(run) });
  const { outcome, revision, error, replans, cost } = result;
  context.log(
    "Request finished",
    { runId: run.id, key: run.upload.key, outcome, revision, error },
    {
      Requests: 1,
      RejectedFlows: counts.rejected,
      LostFlows: counts.lost,
      Replans: replans,
      CostUsd: cost.estimatedUsd,
      ...(outcome === "timed-out" && { TimedOut: 1 }),
      ...(error?.code === "over-budget" && { OverBudget: 1 }),
    },
  );
}

function textOf(result: RequestResult): string {
  return `${JSON.stringify(result, undefined, 2)}\n`;
}

async function resultOf(
  context: StepContext,
  { ending, executionArn }: EndedRecord,
  known?: Draft,
): Promise<RequestResult> {
  const { store, run, settings } = context;
  const { key, etag, versionId } = run.upload;
  const hasDraft = ending.outcome === "committed" || ending.outcome === "dry-run";
  const draft = hasDraft ? (known ?? (await readDraft(store, run, ending.replans))) : undefined;
  const { warnings, ...keys } = draft ? await locateProducts(context, ending, draft) : { warnings: [] };
  return {
    version: 1,
    outcome: ending.outcome,
    network: run.network,
    name: run.name ?? null,
    runId: run.id,
    request: { key, etag, versionId },
    kind: draft?.request?.kind,
    sender: draft?.request?.sender,
    revision: ending.revision,
    baseRevision: ending.baseRevision,
    error: ending.error,
    warnings: [...ending.warnings, ...warnings],
    flows: draft?.schedule.flows.length ?? 0,
    ...(draft ? effectsOf(draft.schedule, draft.request?.effects) : NO_EFFECTS),
    networkChange: draft?.request?.networkChange,
    stages: draft?.schedule.stages ?? [],
    replans: ending.replans,
    ...keys,
    cost: estimateCost(ending.usage, settings.memoryMb),
    executionArn,
    finishedAt: ending.finishedAt,
  };
}

async function locateProducts(
  { store, run }: StepContext,
  { revision, baseRevision, replans }: Ending,
  draft: Draft,
): Promise<Pick<RequestResult, "scheduleKey" | "reportKey" | "exports" | "warnings">> {
  const warnings = draft.exports.flatMap(({ format, warnings: messages }) =>
    messages.map((message): Warning => ({ code: "export", message: `${format}: ${message}` })),
  );
  const { updated = [], rerouted = [] } = draft.schedule;
  const needsBase = baseRevision && updated.length + rerouted.length > 0;
  const base = needsBase ? await store.find<Schedule>(revisionKey(run.network, baseRevision)) : undefined;
  const shifts = draft.request?.kind === "rollback" ? [] : pastLimitOf(draft.schedule, base?.value);
  if (shifts.length > 0) {
    warnings.push({
      code: "past-limit",
      message: `Moved past the shift limit: ${listIds(shifts.map(({ id }) => id))}.`,
    });
  }
  if (revision === null) return { scheduleKey: draftKey(run, replans, "schedule"), warnings };
  const folder = revisionFolder(run.network, revision);
  const scheduleKey = revisionKey(run.network, revision);
  const exports = Object.fromEntries(draft.exports.map(({ format }) => [format, `${folder}${format}/`]));
  const reportKey = `${folder}${REVISION_FILES.report}`;
  if (await store.has(reportKey)) return { scheduleKey, exports, reportKey, warnings };
  const message = "The report could not be made. Pull the schedule, and run tsnplan report on it.";
  return { scheduleKey, exports, warnings: [...warnings, { code: "report-missing", message }] };
}

/** A name may be used again, and runs end in any order: its result is that of the latest upload that has ended. */
async function writeUnlessNewer({ store, run }: StepContext, result: RequestResult): Promise<void> {
  const [key, text] = [resultKey(run), textOf(result)];
  // An upload that is badly named, or made during a pause, may share its result's key with one that counts.
  const mayDisplace = run.name !== undefined && result.error?.code !== "paused";
  const sequencer = mayDisplace ? (run.upload.sequencer ?? Date.now().toString(16)) : "0";
  if (await store.create(key, text, { sequencer })) return;
  for (;;) {
    const { etag, metadata } = await store.info(key);
    if (!isLaterSequencer(sequencer, metadata.sequencer ?? "0")) return;
    if (await store.replace(key, text, etag, { sequencer })) return;
  }
}
