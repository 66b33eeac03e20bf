// What tsnplan writes may come from a newer release. Its readers pass over what they do not know, and say so.
import * as z from "zod/mini";
import { listIds } from "../support/text.ts";
import { InputError } from "./errors.ts";
import { childOf, isRecord } from "./first-issue.ts";

/** The features that a document may name under `needs`, and that this release has. */
const FEATURES: readonly unknown[] = [];
const MOST_NAMED = 30;

export type Warn = (message: string) => void;

/** For a caller that gives no other way. */
export const warnProcess: Warn = (message) => process.emitWarning(message, "TsnplanWarning");

export const needsSchema = z.array(z.string());

/** Refuses a document that would be misread without a feature that this release lacks. */
export function checkNeeds(data: unknown): void {
  const needs = childOf(data, "needs");
  const lacking = Array.isArray(needs) ? needs.filter((feature) => !FEATURES.includes(feature)) : [];
  if (lacking.length === 0) return;
  const fault = `it needs ${listIds(lacking.map(String))}, which this tsnplan does not have`;
  throw new InputError({ code: "newer-version", fault, fix: "Upgrade tsnplan." });
}

/**
 * A copy without the fields that `schema` lacks, nor those optional ones whose code it lacks. A required field keeps its
 * code. `warning` names all of these, if there are any. Other faults stay in the copy, for the schema to find.
 */
export function knownPartOf(schema: z.core.$ZodType, data: unknown): { known: unknown; warning: string | undefined } {
  const unknown = new Set<string>();
  const known = copyKnown(schema, data, "", unknown);
  const names = listIds([...unknown], MOST_NAMED);
  return { known, warning: unknown.size > 0 ? `this tsnplan does not know ${names}` : undefined };
}

function copyKnown(schema: z.core.$ZodType, value: unknown, place: string, unknown: Set<string>): unknown {
  const { def, values } = (schema as z.core.$ZodTypes)._zod;
  const isNewCode = typeof value === "string" && values !== undefined && !values.has(value);
  if (isNewCode) unknown.add(`${place}: ${value}`);
  if (def.type === "optional") return isNewCode ? undefined : copyKnown(def.innerType, value, place, unknown);
  if (def.type === "array" && Array.isArray(value)) {
    return value.map((item) => copyKnown(def.element, item, place, unknown));
  }
  if (!isRecord(value)) return value;
  if (def.type === "union" && "discriminator" in def) {
    const field = String(def.discriminator);
    const option = def.options.find(({ _zod }) => _zod.propValues?.[field].has(value[field] as string));
    if (!option) unknown.add(`${place}.${field}: ${String(value[field])}`);
    return option ? copyKnown(option, value, place, unknown) : value;
  }
  if (def.type !== "object") return value;
  const known: Record<string, unknown> = {};
  for (const field of Object.keys(value)) {
    const inner = place ? `${place}.${field}` : field;
    if (!Object.hasOwn(def.shape, field)) unknown.add(inner);
    else {
      const copy = copyKnown(def.shape[field], value[field], inner, unknown);
      if (copy !== undefined) known[field] = copy;
    }
  }
  return known;
}
