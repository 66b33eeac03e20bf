import type * as z from "zod/mini";
import { InputError } from "../../model/errors.ts";
import { idSchema } from "../../model/fields.ts";
import { show } from "../../model/issues.ts";
import { parseWith } from "../../model/parse.ts";
import { parseQuantity, type Quantity } from "./units.ts";

export interface Column<T> {
  /** The documented name first, then others that mean the same. */
  readonly names: readonly string[];
  readonly quantity?: Quantity;
  /** Reads a filled cell. `exponent` stands for the unit in the header, if there is one. */
  readonly read: (cell: string, exponent: number | undefined) => T;
}

/** An id as typed, but for what cannot be seen: how an accent is encoded, and whether a space may break. */
export function readId(cell: string): string {
  if (/[\p{Cc}\ufffd]/u.test(cell)) {
    const fault = `${show(cell)} holds a line break, a tab or a damaged character`;
    throw new InputError({ fault, fix: "Retype the name, and check the row's quotes and delimiters." });
  }
  if (/^#(N\/A|(REF|VALUE|DIV\/0|NULL|NUM|BEZUG|WERT)!|NAME\?|NV)$/.test(cell)) {
    throw new InputError({ fault: `${show(cell)} is a spreadsheet error`, fix: "Repair the cell's formula." });
  }
  return parseWith(idSchema, cell.normalize().replace(/[\u00a0\u202f]/g, " "));
}

export function idColumn(...names: string[]): Column<string> {
  return { names, read: readId };
}

/** `schema` is the field's own, so that a table allows exactly what JSON does. */
export function numberColumn(
  quantity: Quantity,
  schema: z.ZodMiniType<number | undefined>,
  ...names: string[]
): Column<number | undefined> {
  return { names, quantity, read: (cell, exponent) => parseWith(schema, parseQuantity(cell, quantity, exponent)) };
}

/** For formats that fix the unit: a bare number is in the model's unit. */
export function inModelUnit<T>(column: Column<T>): Column<T> {
  return { ...column, read: (cell, exponent) => column.read(cell, exponent ?? 0) };
}

export function choiceColumn<T>(choices: Record<string, T>, ...names: string[]): Column<T> {
  const valueByWord = new Map(Object.entries(choices).map(([word, value]) => [plainName(word), value]));
  const read = (cell: string): T => {
    const value = valueByWord.get(/\d/.test(cell) ? cell : plainName(cell));
    if (value !== undefined) return value;
    throw new InputError({
      fault: `${show(cell)} is not allowed`,
      fix: `Use one of ${Object.keys(choices).join(", ")}.`,
    });
  };
  return { names, read };
}

/** A column name without case, spaces and punctuation: `Max. latency (µs)` is `maxlatencyμs`. */
export function plainName(name: string): string {
  return name
    .slice(0, 100)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}
