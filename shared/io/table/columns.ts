import type * as z from "zod/mini";
import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { parseWith } from "../../model/parse.ts";
import { readId, readListedId, splitList, writeId, writeListedId } from "./names.ts";
import { type Notation, parseQuantity, type Quantity, type Unit, writeQuantity } from "./units.ts";

export type Cell = string | number;

export interface Column<T> {
  /** The documented name first, then others that mean the same. */
  readonly names: readonly string[];
  /** Names from other people's tables. They count only where no heading has one of `names`. */
  readonly otherNames?: readonly string[] | undefined;
  readonly quantity?: Quantity;
  /** The unit that a written table names in the heading. */
  readonly unit?: Unit | undefined;
  /** Reads a filled cell. */
  read(cell: string, notation: Notation): T;
  /** What `read` takes back to the same value. Columns that the model has no field for are never written. */
  write?(value: NonNullable<T>): Cell;
}

export type Columns = Readonly<Record<string, Column<unknown>>>;

export function idColumn(...names: string[]): Column<string> {
  return { names, read: readId, write: writeId };
}

/** `schema` is the field's own, so that a table allows exactly what JSON does. */
export function numberColumn(
  quantity: Quantity,
  schema: z.ZodMiniType<number | undefined>,
  ...names: string[]
): Column<number | undefined> {
  return {
    names,
    quantity,
    unit: quantity.writtenIn,
    read: (cell, notation) => parseWith(schema, parseQuantity(cell, quantity, notation)),
    write(value) {
      return writeQuantity(value, this.unit);
    },
  };
}

/** For formats that fix the unit: a bare number is in the model's unit. */
export function inModelUnit<T>(column: Column<T>): Column<T> {
  return { ...column, read: (cell, notation) => column.read(cell, { ...notation, exponent: notation.exponent ?? 0 }) };
}

export function choiceColumn<T>(choices: Record<string, T>, ...names: string[]): Column<T> {
  const keyOf = (word: string): string => (/^[-\d.,]+$/.test(word) ? word.replace(/\.0+$/, "") : plainName(word));
  const words = Object.keys(choices);
  const valueByWord = new Map(words.map((word) => [keyOf(word), choices[word]]));
  const read = (cell: string): T => {
    const value = valueByWord.get(keyOf(cell));
    if (value !== undefined) return value;
    throw new InputError({ fault: `${show(cell)} is not allowed`, fix: `Use one of ${words.join(", ")}.` });
  };
  return { names, read, write: (value) => words.find((word) => choices[word] === value) ?? "" };
}

export function switchColumn(...names: string[]): Column<boolean> {
  const column = choiceColumn({ yes: true, no: false, true: true, false: false, 1: true, 0: false }, ...names);
  return { ...column, write: (isOn) => (isOn ? "yes" : "no") };
}

export function idListColumn(...names: string[]): Column<string[]> {
  const read = (cell: string): string[] => {
    const items = splitList(cell, /[,;|\n]/).map(({ item }) => item);
    if (!items.includes("")) return items.map(readListedId);
    throw new InputError({ fault: `${show(cell)} lacks a node`, fix: 'Write it as in "drive 1, drive 2".' });
  };
  return { names, read, write: (ids) => ids.map(writeListedId).join(", ") };
}

/** A column name without case, spaces and punctuation: `Max. latency (µs)` is `maxlatencyμs`. */
export function plainName(name: string): string {
  return name
    .slice(0, 100)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}
