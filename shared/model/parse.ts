import type * as z from "zod/mini";
import { type Change, changeSchema } from "./change.ts";
import { InputError } from "./errors.ts";
import { FORMAT_VERSION } from "./fields.ts";
import { firstIssue, isRecord, isValid, type Path } from "./first-issue.ts";
import { explainIssue } from "./issues.ts";
import { hasLongList, isLarge, isLargeSchedule, type ParseResult, parseLarge } from "./large-documents.ts";
import { withLinkIds } from "./link-ids.ts";
import { checkNeeds, knownPartOf, type Warn, warnProcess } from "./newer-documents.ts";
import { OBJECTIVE_NAMES, optionsSchema, type PlanOptions } from "./options.ts";
import { type Problem, problemSchema } from "./problem.ts";
import { newerScheduleSchema, type Schedule, scheduleSchema } from "./schedule.ts";

type DocumentKind = "problem" | "change" | "schedule";

const HOW_TO_USE: Record<DocumentKind, string> = {
  problem: 'Make a schedule from it with `plan`. A change lists its new flows under "add".',
  change: "Apply it with `add`, which takes the schedule first.",
  schedule: "Change it with `add`, which takes the schedule first.",
};

const fromNewerRelease = new WeakSet<object>();

/** Checks the shape of `data`, and throws an `InputError` that names the place and the fix. */
export function parseWith<T>(schema: z.ZodMiniType<T>, data: unknown): T {
  return parseAt(schema, data, data, []);
}

/** `parseWith` for a value that lies at `prefix` in a larger document. */
export function parseAt<T>(schema: z.ZodMiniType<T>, value: unknown, document: unknown, prefix: Path): T {
  const result = tryParse(schema, value);
  if (result.success) return result.data;
  const found = firstIssue(schema, value, prefix);
  throw found ? explainIssue(found, document) : new Error("zod refuses a value in which it finds no issue");
}

function tryParse<T>(schema: z.ZodMiniType<T>, value: unknown): ParseResult<T> {
  return hasLongList(value) || isLarge(value) ? parseLarge(schema, value) : schema.safeParse(value);
}

/** What a native document is, going by the fields that only one kind has. */
export function documentKind(data: unknown): DocumentKind | undefined {
  if (!isRecord(data)) return undefined;
  if ("flows" in data) return "stages" in data || "rejected" in data ? "schedule" : "problem";
  return "cycleNs" in data || "defaults" in data ? undefined : "change";
}

function parseDocument<T>(schema: z.ZodMiniType<T>, wanted: DocumentKind, data: unknown): T {
  checkKind(wanted, data);
  return parseWith(schema, data);
}

function checkKind(wanted: DocumentKind, data: unknown): void {
  if (isRecord(data)) {
    if (typeof data.version === "number" && data.version > FORMAT_VERSION) {
      throw new InputError({
        code: "newer-version",
        fault: `its format version ${data.version} is newer than version ${FORMAT_VERSION}, which this tsnplan reads`,
        fix: "Upgrade tsnplan.",
      });
    }
    const kind = documentKind(data);
    // Without these fields it may as well be a document that lacks its flows, which the schema says better.
    const isCertain =
      kind === "change" ? ["add", "update", "remove"].some((list) => list in data) : "nodes" in data && "links" in data;
    if (kind && kind !== wanted && isCertain) {
      throw new InputError({
        code: "wrong-document",
        fault: `it is a ${kind}, where a ${wanted} is expected`,
        fix: HOW_TO_USE[kind],
      });
    }
  }
}

export function parseProblem(data: unknown): Problem {
  const problem = parseDocument(problemSchema, "problem", data);
  return { ...problem, links: withLinkIds(problem.links) };
}

export function parseChange(data: unknown): Change {
  return parseDocument(changeSchema, "change", data);
}

/**
 * A copy, without what a newer release has added. That is not carried along: nobody here could tell whether a change
 * makes it untrue. Only reasons and statuses stay as they are, since they are merely shown.
 */
export function parseSchedule(data: unknown, warn: Warn = warnProcess): Schedule {
  checkKind("schedule", data);
  checkNeeds(data);
  const result = tryParse(scheduleSchema, data);
  if (result.success) return result.data;
  const { known, warning } = knownPartOf(scheduleSchema, data);
  const newerSchema = newerScheduleSchema();
  const schedule = parseWith(newerSchema, known);
  schedule.stages = schedule.stages.filter(({ objective }) => OBJECTIVE_NAMES.includes(objective));
  // A reason or status that it kept has had its warning.
  if (!isFromNewerRelease(data) || !isValid(newerSchema, data)) {
    const effect = "That is not verified or exported, and is left out of what is made from this schedule";
    warn(`${warning}. ${effect}. Check the spelling, or upgrade tsnplan.`);
  }
  fromNewerRelease.add(schedule);
  return schedule;
}

/** Whether it was read with a warning, and so may be less than its file holds. */
export function isFromNewerRelease(schedule: unknown): boolean {
  return fromNewerRelease.has(schedule as object);
}

/** `parseSchedule` for data that nobody else holds. A large schedule is not copied. */
export function parseOwnSchedule(data: unknown, warn?: Warn): Schedule {
  checkNeeds(data);
  return isLarge(data) && isLargeSchedule(data) ? data : parseSchedule(data, warn);
}

export function parseOptions(data: unknown): PlanOptions {
  return parseWith(optionsSchema, data);
}
