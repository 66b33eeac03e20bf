import { formatJson } from "../../shared/formats/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { listIds } from "../../shared/model/text.ts";
import { finishSchedule } from "../../shared/stages/finish.ts";
import { cancellationKey } from "../contract/keys.ts";
import type { ExportRequest } from "../contract/request.ts";
import type { RunState } from "../contract/state.ts";
import { addUsage } from "../cost.ts";
import { declareIntent, draftKey, fulfilIntent, readRecord } from "../run-record.ts";
import { cancellation, Refusal, shorten } from "./refusal.ts";
import { type Attempt, loadWork } from "./scratch.ts";
import type { StepContext } from "./tracking.ts";

/** An export that is made, and waits for its revision. */
export interface DraftExport {
  readonly format: string;
  readonly files: readonly { readonly name: string; readonly content: string }[];
  readonly warnings: readonly string[];
}

/** Verifies the incumbent and commits it as the next revision, unless another run has taken that number. */
export async function publishSchedule(state: RunState, context: StepContext): Promise<RunState> {
  const { store, run, settings } = context;
  let exportFiles = 0;
  const intent = { revision: (state.baseRevision ?? 0) + 1, replans: state.replans };
  const isDeclared = (await readRecord(store, run)).intent?.replans === state.replans;
  if (!isDeclared) {
    const draft = await writeDraft(state, context);
    exportFiles = draft.exportFiles;
    if (await store.has(cancellationKey(run))) throw cancellation();
    if (draft.isDryRun) return { ...state, next: "finish", verdict: { outcome: "dry-run" } };
    if (!(await declareIntent(store, run, intent))) throw cancellation();
  }
  if (await fulfilIntent(store, run, intent)) {
    // The last step writes the exports after it has priced the run.
    const usage = addUsage(state.usage, { s3Writes: exportFiles });
    return { ...state, usage, next: "finish", verdict: { outcome: "committed" } };
  }
  if (state.replans < settings.maxReplans) return { ...state, next: "replan" };
  const fault = `Other requests committed first ${state.replans + 1} times`;
  throw new Refusal("too-many-replans", `${fault}. Send the request again when the network is quieter.`);
}

async function writeDraft(state: RunState, context: StepContext): Promise<{ isDryRun: boolean; exportFiles: number }> {
  const { store, run } = context;
  const { attempt, round, incumbent } = await loadWork(state, context);
  const schedule = finishSchedule(round, incumbent);
  checkNothingLostToFailure(schedule, attempt);
  const exports: DraftExport[] = [];
  for (const request of attempt.flags.exports ?? []) exports.push(await draftExport(schedule, request));
  await store.write(draftKey(run, state.replans, "schedule"), formatJson(schedule));
  await store.write(draftKey(run, state.replans, "exports"), JSON.stringify(exports));
  return { isDryRun: attempt.flags.dryRun ?? false, exportFiles: exports.flatMap(({ files }) => files).length };
}

function checkNothingLostToFailure({ stages, rejected }: Schedule, { readmittedIds }: Attempt): void {
  if (!stages.some(({ objective, status }) => objective === "min-disabled-flows" && status === "failed")) return;
  const running = new Set(readmittedIds);
  const lostIds = rejected.map(({ id }) => id).filter((id) => running.has(id));
  if (lostIds.length === 0) return;
  const fault = `Admission failed before it had placed ${listIds(lostIds)}, which the latest revision carries`;
  throw new Refusal("admission-failed", `${fault}. Nothing was committed; send the request again.`);
}

/** Made before the commit: a schedule that the devices cannot take must not become the network's latest. */
async function draftExport(schedule: Schedule, { format, ...options }: ExportRequest): Promise<DraftExport> {
  const { exportSchedule } = await import("../../shared/formats/export/index.ts");
  try {
    const { files, warnings } = await exportSchedule(schedule, format, options);
    return { format, files, warnings: warnings.map((warning) => shorten(warning)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new Refusal("export-impossible", `The schedule cannot be exported as ${format}: ${error.message}`);
  }
}
