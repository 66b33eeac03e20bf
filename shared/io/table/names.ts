import { InputError } from "../../model/errors.ts";
import { idSchema } from "../../model/fields.ts";
import { show } from "../../model/issues.ts";
import { parseWith } from "../../model/parse.ts";

// A name that a cell would change or misread stands in quotes, with JSON's escapes.

const QUOTED = String.raw`"(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})+"`;
const WHOLLY_QUOTED = new RegExp(`^${QUOTED}$`, "u");
const QUOTED_IN_FRONT = new RegExp(`^[^\\S\\n]*${QUOTED}`, "u");
const UNSEEN = /[\p{Cc}\p{Cf}\p{Cs}\u00a0\u2028\u2029\u202f\ufffd\ufffe\uffff]/gu;
/** Starts of formulas, comments and quotes, dashes, and what a workbook takes for an escape. */
const MISLEADING = /^[\s=+\-–—@＝＋－＠#"']|\s$|_x[\da-f]{4}_/i;
const SEPARATING = /[,;|>→]|^\[|-$/;

function needsQuotes(id: string): boolean {
  return MISLEADING.test(id) || id.search(UNSEEN) >= 0 || id !== id.normalize();
}

function quoted(id: string): string {
  const escaped = (text: string): string =>
    text
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join("");
  return JSON.stringify(id)
    .replace(UNSEEN, escaped)
    .replace(/_(?=x[\da-f]{4}_)/gi, escaped);
}

export function isSpreadsheetError(cell: string): boolean {
  return /^#(N\/A|(REF|VALUE|DIV\/0|NULL|NUM|SPILL|CALC|BEZUG|WERT)!|NAME\?|NV)$/.test(cell);
}

export function checkNoSpreadsheetError(cell: string): void {
  if (!isSpreadsheetError(cell)) return;
  throw new InputError({ fault: `${show(cell)} is a spreadsheet error`, fix: "Repair the cell's formula." });
}

/** An id as typed, but for what cannot be seen: how an accent is encoded, and whether a space may break. */
export function readId(cell: string): string {
  if (WHOLLY_QUOTED.test(cell) && needsQuotes(JSON.parse(cell))) return parseWith(idSchema, JSON.parse(cell));
  if (/[\p{Cc}\ufffd]/u.test(cell)) {
    const fault = `${show(cell)} holds a line break, a tab or a damaged character`;
    throw new InputError({ fault, fix: "Retype the name, and check the row's quotes and delimiters." });
  }
  checkNoSpreadsheetError(cell);
  return parseWith(idSchema, cell.normalize().replace(/[\u00a0\u202f]/g, " "));
}

export function writeId(id: string): string {
  return needsQuotes(id) ? quoted(id) : id;
}

export function readListedId(item: string): string {
  return WHOLLY_QUOTED.test(item) ? parseWith(idSchema, JSON.parse(item)) : readId(item);
}

export function writeListedId(id: string): string {
  return needsQuotes(id) || SEPARATING.test(id) ? quoted(id) : id;
}

/** A cell's items, trimmed, each with the separator before it. Names may hold spaces, so spaces never separate them. */
export function splitList(cell: string, separator: RegExp): { before: string; item: string }[] {
  const items = [];
  for (let rest = cell, before = ""; ; ) {
    // A link's id has brackets around its quotes.
    const opening = /^[^\S\n]*\[(?=")/.exec(rest)?.[0].length ?? 0;
    const skipped = opening + (QUOTED_IN_FRONT.exec(rest.slice(opening))?.[0].length ?? 0);
    const next = separator.exec(rest.slice(skipped));
    const end = next ? skipped + next.index : rest.length;
    items.push({ before, item: rest.slice(0, end).trim() });
    if (!next) return items;
    [before, rest] = [next[0], rest.slice(end + next[0].length)];
  }
}
