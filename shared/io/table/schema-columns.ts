import type * as z from "zod/mini";
import { InputError } from "../../model/errors.ts";
import { definitionOf } from "../../model/first-issue.ts";
import { show } from "../../model/issues.ts";
import { parseWith } from "../../model/parse.ts";
import { type Column, type Columns, choiceColumn, numberColumn, switchColumn } from "./columns.ts";
import { readId, writeId } from "./names.ts";
import { NUMBER, PERCENT, type Quantity, RATE, SIZE, TIME } from "./units.ts";
import { wordsOf } from "./words.ts";

const QUANTITY_BY_SUFFIX: Readonly<Record<string, Quantity>> = { Ns: TIME, Bytes: SIZE, Mbps: RATE, "": NUMBER };

/** A column for each field of a schema, named after it: `maxCycleNs` is `max cycle`, and takes a time. */
export function columnsOf(
  shape: Readonly<Record<string, z.ZodMiniType>>,
  otherNames: Readonly<Record<string, readonly string[] | undefined>> = {},
): Columns {
  return Object.fromEntries(
    Object.entries(shape).map(([field, schema]) => [field, columnOf(field, schema, ...(otherNames[field] ?? []))]),
  );
}

export function columnOf(field: string, schema: z.ZodMiniType, ...otherNames: string[]): Column<unknown> {
  const suffix = /(Ns|Bytes|Mbps)$/.exec(field)?.[0] ?? "";
  const names = [wordsOf(field), ...otherNames];
  const numbers = (of: z.core.$ZodType): Column<number | undefined> =>
    numberColumn(
      field.endsWith("Percent") ? PERCENT : QUANTITY_BY_SUFFIX[suffix],
      of as z.ZodMiniType<number>,
      ...names,
    );
  const def = definitionOf(schema);
  if (def.type === "number") return numbers(schema);
  if (def.type === "boolean") return switchColumn(...names);
  if (def.type === "enum") return choiceColumn(def.entries, ...names);
  if (def.type === "array" && definitionOf(def.element).type === "number") return listOf(numbers(def.element), schema);
  if (def.type === "array" || def.type === "object" || def.type === "record") return jsonColumn(schema, names);
  // Digits stay text, since a time of day in nanoseconds has more of them than a number holds.
  const textNames = suffix ? [...names, field] : names;
  return {
    names: textNames,
    read: (cell) => parseWith(schema, readId(cell)),
    write: (text) => writeId(`${text as string}`),
  };
}

/** A comma may be a decimal mark, so it parts numbers only before a space, or where they are all counts. */
function listOf(item: Column<number | undefined>, schema: z.ZodMiniType): Column<unknown> {
  const separator = item.quantity === NUMBER ? /[,;|\s]+/ : /, |[;|\n]/;
  return {
    ...item,
    unit: item.quantity === TIME ? { name: "ns", exponent: 0 } : item.unit,
    read: (cell, notation) =>
      parseWith(
        schema,
        cell.split(separator).map((text) => item.read(text.trim(), notation)),
      ),
    write: (values) => (values as number[]).join("; "),
  };
}

function jsonColumn(schema: z.ZodMiniType, names: readonly string[]): Column<unknown> {
  const read = (cell: string): unknown => {
    try {
      return parseWith(schema, JSON.parse(cell));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      throw new InputError({ fault: `${show(cell)} is not JSON`, fix: "Write it as in a problem file." });
    }
  };
  return { names, read, write: (value) => JSON.stringify(value) };
}
