import * as z from "zod/mini";
import { type Contingency, parseContingency } from "../engine/contingency/result.ts";
import { parseSchedule, parseWith } from "../model/parse.ts";
import { resolveSchedule } from "../model/resolve.ts";
import type { Schedule } from "../model/schedule.ts";
import { verified } from "../verify/verified.ts";

/** What a report shows beside the schedule. */
export interface ReportOptions {
  /** Shown at the top of the page. Default: Schedule report. */
  title?: string | undefined;
  /** The result of `contingency` for this schedule, to be shown on the topology. */
  contingency?: Contingency | undefined;
  /** The revision before. With it, the changes include removed flows, old routes and old values. */
  previous?: Schedule | undefined;
}

const optionsSchema = z.strictObject({
  title: z.optional(z.string()),
  contingency: z.optional(z.unknown()),
  previous: z.optional(z.unknown()),
});

/**
 * A schedule as one HTML page that works offline. The same input gives the same page.
 * Throws an `InputError` for a malformed schedule, and a `VerificationError` for a wrong one.
 */
export async function renderReport(schedule: Schedule, options: ReportOptions = {}): Promise<string> {
  const { title = "Schedule report", contingency, previous } = parseWith(optionsSchema, options);
  const extras = {
    contingency: contingency === undefined ? undefined : parseContingency(contingency),
    previous: previous === undefined ? undefined : parseSchedule(previous),
  };
  const parsed = verified(schedule);
  const [{ collectData }, { reportDocument }] = await Promise.all([
    import("./collect/index.ts"),
    import("./document.ts"),
  ]);
  return reportDocument(parsed, collectData(parsed, resolveSchedule(parsed), extras), title);
}
