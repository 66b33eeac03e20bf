import { isDeepStrictEqual } from "node:util";
import { stated } from "../../support/stated.ts";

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
