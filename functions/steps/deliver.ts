import type { Schedule } from "../../shared/model/schedule.ts";
import { isLaterSequencer, resultKey, revisionFolder, revisionKey, runKey } from "../contract/keys.ts";
import type { RequestResult, Warning } from "../contract/result.ts";
import { estimateCost } from "../cost.ts";
import { draftKey, type Ending, type RunRecord } from "../run-record.ts";
import { mapInBatches } from "../store.ts";
import type { DraftExport } from "./publish.ts";
import type { StepContext } from "./tracking.ts";

interface EndedRecord extends RunRecord {
  readonly ending: Ending;
}

/** What a run that was planned to the end has to show. */
interface Products extends Pick<RequestResult, "scheduleKey" | "reportKey" | "exports" | "warnings"> {
  readonly schedule?: Schedule;
}

/** Writes a revision's other files, then the result, then the event. Each is safe to repeat, so any crash can be retried. */
export async function deliverResult(context: StepContext, record: EndedRecord, wantsReport: boolean): Promise<void> {
  const { store, run } = context;
  const result = resultOf(context, record, await publishProducts(context, record.ending, wantsReport));
  const text = `${JSON.stringify(result, undefined, 2)}\n`;
  await writeUnlessNewer(context, text);
  await store.create(runKey(run, "result"), text);
  const counts = { admitted: result.admitted.length, rejected: result.rejected.length, moved: result.moved.length };
  await context.announce({ ...result, ...counts, bucket: store.bucket, resultKey: resultKey(run) });
  await store.write(runKey(run, "record"), JSON.stringify({ ...record, isAnnounced: true } satisfies RunRecord));
  const { outcome, revision, error, replans, cost } = result;
  context.log(
    "Request finished",
    { runId: run.id, key: run.upload.key, outcome, revision, error },
    { Requests: 1, RejectedFlows: counts.rejected, Replans: replans, CostUsd: cost.estimatedUsd },
  );
}

async function publishProducts(context: StepContext, ending: Ending, wantsReport: boolean): Promise<Products> {
  const { store, run } = context;
  const { outcome, revision, replans } = ending;
  if (outcome !== "committed" && outcome !== "dry-run") return { warnings: [] };
  const scheduleKey = revision === null ? draftKey(run, replans, "schedule") : revisionKey(run.network, revision);
  const [schedule, drafts] = await Promise.all([
    store.readJson<Schedule>(scheduleKey),
    store.readJson<DraftExport[]>(draftKey(run, replans, "exports")),
  ]);
  const warnings = drafts.flatMap(({ format, warnings: messages }) =>
    messages.map((message): Warning => ({ code: "export", message: `${format}: ${message}` })),
  );
  if (revision === null) return { schedule, scheduleKey, warnings };

  const folder = revisionFolder(run.network, revision);
  for (const { format, files } of drafts) {
    await mapInBatches(files, ({ name, content }) => store.create(`${folder}${format}/${name}`, content));
  }
  const exports = Object.fromEntries(drafts.map(({ format }) => [format, `${folder}${format}/`]));
  const report = wantsReport ? await tryReport(context, schedule, revision) : undefined;
  if (report === undefined) {
    const message = "The report could not be made. Pull the schedule, and run tsnplan report on it.";
    return { schedule, scheduleKey, exports, warnings: [...warnings, { code: "report-missing", message }] };
  }
  const reportKey = `${folder}report.html`;
  await store.create(reportKey, report);
  return { schedule, scheduleKey, exports, reportKey, warnings };
}

/** The revision stands, so its result must be written even if the report cannot be. */
async function tryReport(context: StepContext, schedule: Schedule, revision: number): Promise<string | undefined> {
  try {
    const { renderReport } = await import("../../shared/report/index.ts");
    return await renderReport(schedule, { title: `${context.run.network}, revision ${revision}` });
  } catch (error) {
    context.log("Report failed", { runId: context.run.id, error: String(error) });
    return undefined;
  }
}

function resultOf(
  { run, settings }: StepContext,
  { ending, executionArn }: EndedRecord,
  { schedule, warnings, ...keys }: Products,
): RequestResult {
  const { key, etag, versionId } = run.upload;
  return {
    version: 1,
    outcome: ending.outcome,
    network: run.network,
    name: run.name ?? null,
    runId: run.id,
    request: { key, etag, versionId },
    revision: ending.revision,
    baseRevision: ending.baseRevision,
    error: ending.error,
    warnings: [...ending.warnings, ...warnings],
    flows: schedule?.flows.length ?? 0,
    admitted: schedule?.added ?? [],
    rejected: schedule?.rejected.map(({ flow: _flow, ...rejection }) => rejection) ?? [],
    moved: schedule?.moved ?? [],
    stages: schedule?.stages ?? [],
    replans: ending.replans,
    ...keys,
    cost: estimateCost(ending.usage, settings.memoryMb),
    executionArn,
    finishedAt: ending.finishedAt,
  };
}

/** A name may be used again, and runs end in any order: its result is that of the latest upload that has ended. */
async function writeUnlessNewer({ store, run }: StepContext, text: string): Promise<void> {
  const key = resultKey(run);
  // A badly named upload may share its result's key with a well named one, and must not displace that.
  const sequencer = run.name === undefined ? "0" : (run.upload.sequencer ?? Date.now().toString(16));
  if (await store.create(key, text, { sequencer })) return;
  for (;;) {
    const { etag, metadata } = await store.info(key);
    if (!isLaterSequencer(sequencer, metadata.sequencer ?? "0")) return;
    if (await store.replace(key, text, etag, { sequencer })) return;
  }
}
