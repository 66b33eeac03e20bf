import type * as z from "zod/mini";
import { type Change, changeSchema } from "./change.ts";
import { InputError } from "./errors.ts";
import { optionsSchema, type PlanOptions } from "./options.ts";
import { type Problem, problemSchema } from "./problem.ts";
import { type Schedule, scheduleSchema } from "./schedule.ts";

/** Checks the shape of `data`, and throws an `InputError` that names the place and the fix. */
export function parseWith<T>(schema: z.ZodMiniType<T>, data: unknown): T {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new InputError({ place: issue.path.join("."), fault: issue.code, fix: "Correct the value." });
}

export function parseProblem(data: unknown): Problem {
  return parseWith(problemSchema, data);
}

export function parseChange(data: unknown): Change {
  return parseWith(changeSchema, data);
}

export function parseSchedule(data: unknown): Schedule {
  return parseWith(scheduleSchema, data);
}

export function parseOptions(data: unknown): PlanOptions {
  return parseWith(optionsSchema, data);
}
