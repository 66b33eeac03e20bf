import type * as z from "zod/mini";
import { type Change, changeSchema } from "./change.ts";
import { InputError } from "./errors.ts";
import { FORMAT_VERSION } from "./fields.ts";
import { firstIssue, isRecord, type Path } from "./first-issue.ts";
import { explainIssue } from "./issues.ts";
import { isLarge, isLargeSchedule, parseLarge } from "./large-documents.ts";
import { withLinkIds } from "./link-ids.ts";
import { optionsSchema, type PlanOptions } from "./options.ts";
import { type Problem, problemSchema } from "./problem.ts";
import { type Schedule, scheduleSchema } from "./schedule.ts";

type DocumentKind = "problem" | "change" | "schedule";

const HOW_TO_USE: Record<DocumentKind, string> = {
  problem: 'Make a schedule from it with `plan`. A change lists its new flows under "add".',
  change: "Apply it with `add`, which takes the schedule first.",
  schedule: "Change it with `add`, which takes the schedule first.",
};

/** Checks the shape of `data`, and throws an `InputError` that names the place and the fix. */
export function parseWith<T>(schema: z.ZodMiniType<T>, data: unknown): T {
  return parseAt(schema, data, data, []);
}

/** `parseWith` for a value that lies at `prefix` in a larger document. */
export function parseAt<T>(schema: z.ZodMiniType<T>, value: unknown, document: unknown, prefix: Path): T {
  const result = isLarge(value) ? parseLarge(schema, value) : schema.safeParse(value);
  if (result.success) return result.data;
  const found = firstIssue(schema, value, prefix);
  throw found ? explainIssue(found, document) : new Error("zod refuses a value in which it finds no issue");
}

/** What a native document is, going by the fields that only one kind has. */
export function documentKind(data: unknown): DocumentKind | undefined {
  if (!isRecord(data)) return undefined;
  if ("flows" in data) return "stages" in data || "rejected" in data ? "schedule" : "problem";
  return "cycleNs" in data || "defaults" in data ? undefined : "change";
}

function parseDocument<T>(schema: z.ZodMiniType<T>, wanted: DocumentKind, data: unknown): T {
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
  return parseWith(schema, data);
}

export function parseProblem(data: unknown): Problem {
  const problem = parseDocument(problemSchema, "problem", data);
  return { ...problem, links: withLinkIds(problem.links) };
}

export function parseChange(data: unknown): Change {
  return parseDocument(changeSchema, "change", data);
}

export function parseSchedule(data: unknown): Schedule {
  return parseDocument(scheduleSchema, "schedule", data);
}

/** `parseSchedule` for data that nobody else holds. A large schedule is not copied. */
export function parseOwnSchedule(data: unknown): Schedule {
  return isLarge(data) && isLargeSchedule(data) ? data : parseSchedule(data);
}

export function parseOptions(data: unknown): PlanOptions {
  return parseWith(optionsSchema, data);
}
