import type { ExportFile } from "../shared/devices/export/exporter.ts";
import type { Schedule } from "../shared/model/schedule.ts";
import { draftKey, type RunName } from "./contract/keys.ts";
import type { RevisionRequest } from "./contract/result.ts";
import type { Store } from "./store.ts";

/** An export that is made, and waits for its revision. */
export interface DraftExport {
  readonly format: string;
  readonly files: readonly ExportFile[];
  readonly warnings: readonly string[];
}

/** All that a revision is made from, but for its report. A dry run leaves one too. */
export interface Draft {
  readonly scheduleText: string;
  readonly schedule: Schedule;
  readonly exports: readonly DraftExport[];
  /** Missing in the drafts of release e1c4f9d. */
  readonly request: RevisionRequest | undefined;
}

export async function readDraft(store: Store, run: RunName, replans: number): Promise<Draft> {
  const [scheduleText, exports, request] = await Promise.all([
    store.readText(draftKey(run, replans, "schedule")),
    store.readJson<DraftExport[]>(draftKey(run, replans, "exports")),
    store.find<RevisionRequest>(draftKey(run, replans, "request")),
  ]);
  return { scheduleText, schedule: JSON.parse(scheduleText), exports, request: request?.value };
}

export async function writeDraft(
  store: Store,
  run: RunName,
  replans: number,
  { scheduleText, exports }: Pick<Draft, "scheduleText" | "exports">,
): Promise<void> {
  await store.write(draftKey(run, replans, "schedule"), scheduleText);
  await store.write(draftKey(run, replans, "exports"), JSON.stringify(exports));
}
