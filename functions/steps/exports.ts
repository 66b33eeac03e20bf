import { formatJson } from "../../shared/io/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import type { ExportRequest } from "../contract/request.ts";
import type { Draft, DraftExport } from "../drafts.ts";
import { Refusal, shorten } from "./refusal.ts";

export async function draftOf(
  schedule: Schedule,
  requests: readonly ExportRequest[] | undefined,
  readBase: () => Promise<Schedule | undefined> | Schedule | undefined,
): Promise<Pick<Draft, "scheduleText" | "exports">> {
  return { scheduleText: formatJson(schedule), exports: await draftExports(schedule, requests, readBase) };
}

/** Made before the commit: a schedule that the devices cannot take must not become the network's latest. */
export async function draftExports(
  schedule: Schedule,
  requests: readonly ExportRequest[] | undefined,
  readBase: () => Promise<Schedule | undefined> | Schedule | undefined,
): Promise<DraftExport[]> {
  const drafts: DraftExport[] = [];
  for (const request of requests ?? []) {
    // Only a NETCONF edit can remove the streams that are gone.
    const base = request.format === "yang-xml" ? await readBase() : undefined;
    drafts.push(await draftExport(schedule, request, base));
  }
  return drafts;
}

async function draftExport(
  schedule: Schedule,
  request: ExportRequest,
  base: Schedule | undefined,
): Promise<DraftExport> {
  const { format, ...options } = request;
  const { exportSchedule } = await import("../../shared/devices/export/index.ts");
  try {
    const { files, warnings } = await exportSchedule(schedule, format, options, base);
    return { format, files, warnings: warnings.map((warning) => shorten(warning)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!base) throw new Refusal("export-impossible", `The schedule cannot be exported as ${format}: ${error.message}`);
    // The fault may lie with the base, which this very request may be mending.
    const draft = await draftExport(schedule, request, undefined);
    const warning = "The revision before cannot be exported in this way, so its streams that are gone are not removed.";
    return { ...draft, warnings: [...draft.warnings, warning] };
  }
}
