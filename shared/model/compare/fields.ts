import { isDeepStrictEqual } from "node:util";

/** The fields in which two items differ. One that is left out counts as its value in `defaults`. */
export function differingFields(one: object, other: object, defaults: object, ignored: readonly string[]): string[] {
  return Object.keys({ ...one, ...other }).filter((field) => {
    if (ignored.includes(field)) return false;
    const valueIn = (item: object): unknown => stated(Reflect.get(item, field) ?? Reflect.get(defaults, field));
    return !isDeepStrictEqual(valueIn(one), valueIn(other));
  });
}

/** The update that gives an item the `wanted` values of these fields. */
export function patchOf(wanted: object, fields: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(fields.map((field) => [field, Reflect.get(wanted, field) ?? null]));
}

/** An object without the fields that are undefined, as it would come back from a file. */
export function stated<T>(value: T): T {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as T;
}
