import * as z from "zod/mini";
import { optional } from "../model/fields.ts";
import { parseWith } from "../model/parse.ts";
import { resolveSchedule } from "../model/resolve.ts";
import type { Schedule } from "../model/schedule.ts";
import { verified } from "../model/verified.ts";
import { collectData } from "./collect.ts";

const reportOptionsSchema = z.strictObject({
  title: optional(z.string(), "Shown at the top of the page. Default: Schedule report."),
});

export type ReportOptions = z.infer<typeof reportOptionsSchema>;

/**
 * A schedule as one HTML page that works offline. The same input gives the same page.
 * Throws an `InputError` for a malformed schedule, and a `VerificationError` for a wrong one.
 */
export async function renderReport(schedule: Schedule, options: ReportOptions = {}): Promise<string> {
  const { title = "Schedule report" } = parseWith(reportOptionsSchema, options);
  const parsed = verified(schedule);
  const { reportDocument } = await import("./document.ts");
  return reportDocument(parsed, collectData(parsed, resolveSchedule(parsed)), title);
}
