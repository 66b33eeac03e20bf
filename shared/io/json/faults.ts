import type * as z from "zod/mini";
import { attempt, type InputError, inFile } from "../../model/errors.ts";
import { definitionOf, isRecord, isValid } from "../../model/first-issue.ts";
import { ShapeError } from "../../model/issues.ts";
import { parseAt } from "../../model/parse.ts";
import type { Reading } from "../input.ts";
import { withPosition } from "./read.ts";

/** Each fault costs a pass over the text to find its line. Larger files are written by programs, which repeat one fault. */
const LONGEST_TEXT = 1_000_000;
const MOST_ITEMS = 50;

/** Parsing stops at the `first` fault. This notes it, and one more for each other faulty item of the document's lists. */
export function addItemFaults(
  first: ShapeError,
  { data, text }: { data: unknown; text: string },
  { shape }: { shape: Readonly<Record<string, z.core.$ZodType>> },
  { file, faults }: Reading,
): void {
  const add = (error: InputError): void => faults.add(inFile(withPosition(error, text), file) as InputError);
  add(first);
  faults.loseNetwork();
  if (text.length > LONGEST_TEXT || !isRecord(data)) return;
  let count = 0;
  for (const [field, schema] of Object.entries(shape)) {
    const [items, list] = [data[field], definitionOf(schema)];
    if (!Array.isArray(items) || list.type !== "array") continue;
    const { element } = list;
    for (const [index, item] of items.entries()) {
      if ((first.path[0] === field && first.path[1] === index) || isValid(element, item)) continue;
      if (++count > MOST_ITEMS) faults.giveUp();
      const error = attempt(() => parseAt(element as z.ZodMiniType, item, data, [field, index]));
      if (error instanceof ShapeError) add(error);
    }
  }
}
