// Not through `z.core`: that would pull all of zod, with its locales, into the command's bundle.

import type * as z from "zod/mini";
import { parse, safeParse, validate } from "zod/v4/core";

export type Path = readonly PropertyKey[];

export interface FoundIssue {
  readonly issue: z.core.$ZodIssue;
  /** From the checked value down to `value`. */
  readonly path: Path;
  /** The offending value; for unknown fields, the object that holds them. */
  readonly value: unknown;
  /** The fields that such an object may have. */
  readonly fields: readonly string[];
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function childOf(value: unknown, step: PropertyKey): unknown {
  return typeof value === "object" && value !== null && Object.hasOwn(value, step)
    ? Reflect.get(value, step)
    : undefined;
}

/** Of the schema of a value that is there. */
export function definitionOf(schema: z.core.$ZodType): z.core.$ZodTypes["_zod"]["def"] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  return def.type === "optional" ? definitionOf(def.innerType) : def;
}

export function isValid(schema: z.core.$ZodType, value: unknown): boolean {
  try {
    return validate(schema, value);
  } catch (error) {
    // zod spreads its issues into a call, which overflows the stack if there are very many.
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** Walks down to the first fault. zod itself would collect all, and a large file can have millions. */
export function firstIssue(schema: z.core.$ZodType, value: unknown, path: Path = []): FoundIssue | undefined {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  let found: FoundIssue | undefined;
  if ((def.type === "optional" || def.type === "nullable") && value !== undefined && value !== null) {
    found = firstIssue(def.innerType, value, path);
  } else if (def.type === "pipe") {
    found = firstIssue(def.in, value, path) ?? firstIssue(def.out, parse(def.in, value), path);
  } else if (def.type === "array" && Array.isArray(value)) {
    const index = value.findIndex((item) => !isValid(def.element, item));
    if (index >= 0) found = firstIssue(def.element, value[index], [...path, index]);
  } else if (def.type === "object" && isRecord(value)) {
    found = issueInObject(def, value, path);
  } else if (def.type === "record" && isRecord(value)) {
    found = unknownFields([...(def.keyType._zod.values ?? Object.keys(value))].map(String), value, path);
    for (const key of Object.keys(value)) found ??= firstIssue(def.valueType, value[key], [...path, key]);
  }
  if (found) return found;
  const issue = safeParse(schema, value).error?.issues[0];
  return issue && { issue, path: [...path, ...issue.path], value: issue.path.reduce(childOf, value), fields: [] };
}

function issueInObject(def: z.core.$ZodObjectDef, value: Record<string, unknown>, path: Path): FoundIssue | undefined {
  const fields = Object.keys(def.shape);
  // A misspelt field is also a missing one, and the spelling is the cause.
  let found = def.catchall?._zod.def.type === "never" ? unknownFields(fields, value, path) : undefined;
  for (const field of fields) found ??= firstIssue(def.shape[field], value[field], [...path, field]);
  return found;
}

function unknownFields(fields: string[], value: Record<string, unknown>, path: Path): FoundIssue | undefined {
  const known = new Set(fields);
  const keys = Object.keys(value).filter((key) => !known.has(key));
  if (keys.length === 0) return undefined;
  return { issue: { code: "unrecognized_keys", keys, path: [], message: "" }, path, value, fields };
}
