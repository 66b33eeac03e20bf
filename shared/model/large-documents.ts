import * as z from "zod/mini";
import { isRecord, isValid } from "./first-issue.ts";
import { LIMITS } from "./limits.ts";
import { hopSchema } from "./problem.ts";
import { type Schedule, scheduleSchema } from "./schedule.ts";

/** A compiled schema checks several times faster, which repays compiling it from about this size. */
const VALUES_WORTH_COMPILING = 20_000;
const ITEMS_WORTH_COMPILING = 500;
const MOST_SHARED_HOPS = 50_000;
const ANYTHING = z.unknown();
const FAILURE = { success: false } as const;

export type ParseResult<T> = { readonly success: true; readonly data: T } | typeof FAILURE;

export function hasLongList(document: unknown): boolean {
  return isRecord(document) && Object.values(document).some(isLongList);
}

function isLongList(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length >= ITEMS_WORTH_COMPILING;
}

export function isLarge(value: unknown): boolean {
  const values = [value];
  for (const next of values) {
    if (typeof next !== "object" || next === null) continue;
    const children: unknown[] = Array.isArray(next) ? next : Object.values(next);
    if (values.length + children.length > VALUES_WORTH_COMPILING) return true;
    values.push(...children);
  }
  return false;
}

/** Checks the shape without making a copy. Hops that routes share are looked at once. */
export function isLargeSchedule(data: unknown): data is Schedule {
  const hop = z.compile(hopSchema);
  const soundHops = new Set<unknown>();
  const isHop = (value: unknown): boolean =>
    soundHops.has(value) ||
    (isValid(hop, value) && (soundHops.size === MOST_SHARED_HOPS || Boolean(soundHops.add(value))));
  const flow = z.extend(scheduleSchema.shape.flows.def.element, { route: ANYTHING });
  return (
    parseLarge(z.extend(scheduleSchema, { flows: z.array(flow).check(z.maxLength(LIMITS.flows)) }), data, false)
      .success &&
    (data as Schedule).flows.every(({ route }) => Array.isArray(route) && route.length > 0 && route.every(isHop))
  );
}

/**
 * Stops at the first fault, where zod would collect millions. Only the items of long lists get a compiled schema: that
 * of a whole document is too long for the engine to optimise. Without `copies`, the result shares those items.
 */
export function parseLarge<T>(schema: z.ZodMiniType<T>, value: unknown, copies = true): ParseResult<T> {
  const { def } = (schema as z.core.$ZodType as z.core.$ZodTypes)._zod;
  if (def.type === "optional" && value !== undefined) {
    return parseLarge(def.innerType as z.ZodMiniType<T>, value, copies);
  }
  if (def.type === "array" && isLongList(value)) {
    const item = z.compile(narrowed(def.element, value) as z.ZodMiniType);
    const isSound = isValid(z.clone(schema, { ...def, element: ANYTHING } as typeof def), value);
    if (!isSound || !value.every((each) => isValid(item, each))) return FAILURE;
    return { success: true, data: (copies ? value.map((each) => item.parse(each)) : value) as T };
  }
  if (def.type === "object" && isRecord(value) && !def.checks?.length) {
    const shape: Record<string, z.core.$ZodType> = { ...def.shape };
    const parsed = { ...value };
    for (const field of Object.keys(shape)) {
      if (typeof value[field] !== "object") continue;
      const result = parseLarge(shape[field] as z.ZodMiniType, value[field], copies);
      if (!result.success) return FAILURE;
      parsed[field] = result.data;
      shape[field] = ANYTHING;
    }
    return parseWhole(z.clone(schema, { ...def, shape } as typeof def), parsed);
  }
  return parseWhole(schema, value);
}

function parseWhole<T>(schema: z.ZodMiniType<T>, value: unknown): ParseResult<T> {
  return isValid(schema, value) ? { success: true, data: schema.parse(value) } : FAILURE;
}

/** Without the optional fields that no item has. They are most of a flow's, and would take most of the time. */
function narrowed(schema: z.core.$ZodType, items: readonly unknown[]): z.core.$ZodType {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type !== "object") return schema;
  const used = new Set<string>();
  for (const item of items) {
    // An instance of a class can have fields that no loop finds.
    if (!isRecord(item) || Object.getPrototypeOf(item) !== Object.prototype) return schema;
    for (const field in item) used.add(field);
  }
  const fields = Object.entries(def.shape).filter(([name, { _zod }]) => used.has(name) || _zod.def.type !== "optional");
  return z.clone(schema, { ...def, shape: Object.fromEntries(fields) } as typeof def);
}
