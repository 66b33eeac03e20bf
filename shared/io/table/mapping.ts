// Headings that the user has said the meaning of, by an option or in a settings table.
import { atPlace, InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { quote } from "../../support/text.ts";
import { optionName, type Reading, type ReadOptions } from "../input.ts";
import { type Columns, plainName } from "./columns.ts";
import { type Match, matchColumn, spellingAdvice } from "./headings.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";
import type { Row } from "./rows.ts";
import { SIZE } from "./units.ts";

const COLUMNS_BY_SCOPE: Readonly<Record<string, Columns>> = {
  flows: FLOW_COLUMNS,
  links: LINK_COLUMNS,
  nodes: NODE_COLUMNS,
};
const UNIT_IN_BRACKETS = /\s*[([].*$/s;

/** The heading that a row of a settings table maps, as in `column Size`. */
export function headingMappedBy(setting: string): string | undefined {
  return /^column\b[\s:]*(.+)$/is.exec(setting)?.[1];
}

/** `heading` may start with `flows:`, `links:` or `nodes:`, to hold for that table alone. */
export function addMapping({ meanings }: Reading, heading: string, meaning: string): void {
  const [, scope = "", name = heading] = /^\s*(flows|links|nodes)\s*:(.*)$/is.exec(heading) ?? [];
  const tables = scope ? [COLUMNS_BY_SCOPE[scope.toLowerCase()]] : Object.values(COLUMNS_BY_SCOPE);
  const isIgnored = plainName(meaning) === "ignore";
  if (!isIgnored && !tables.some((columns) => matchColumn(columns, meaning))) {
    const guess = tables.map((columns) => spellingAdvice(meaning, columns, new Set())).find(Boolean)?.advice;
    const fix = guess ?? 'Give a column of the tables, such as "payload" or "period (us)", or "ignore".';
    throw new InputError({ code: "unknown-field", fault: `there is no column ${show(meaning)}`, fix });
  }
  const [key, column] = [keyOf(scope.toLowerCase(), name), isIgnored ? "comment" : meaning.trim()];
  if (plainName(meanings.get(key)?.column ?? column) !== plainName(column)) {
    throw new InputError({
      code: "conflicting-values",
      fault: `the heading ${show(name.trim())} is given two meanings`,
      fix: "Keep one.",
    });
  }
  if (!meanings.has(key)) meanings.set(key, { heading: heading.trim(), column });
}

export function addOptionMappings(reading: Reading): void {
  for (const text of reading.options.columns ?? []) {
    atPlace(optionName("columns", reading.options), () => {
      const [, heading, meaning] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
      if (heading !== undefined) return addMapping(reading, heading, meaning);
      throw new InputError({
        code: "bad-value",
        fault: `${show(text)} maps no heading`,
        fix: 'Write it as in "Size=payload".',
      });
    });
  }
}

function keyOf(scope: string, heading: string): string {
  return `${scope}:${plainName(heading) || heading.trim()}`;
}

/** The row as the header of a table in `scope`, with our names in place of those that are mapped. */
export function mappedHeader(row: Row, scope: string, { meanings }: Pick<Reading, "meanings">): Row {
  if (meanings.size === 0) return row;
  const meaningOf = (name: string): string | undefined =>
    (meanings.get(keyOf(scope, name)) ?? meanings.get(keyOf("", name)))?.column;
  const cells = row.cells.map((heading) => {
    const exact = meaningOf(heading);
    const meaning = exact ?? meaningOf(heading.replace(UNIT_IN_BRACKETS, ""));
    const unit = UNIT_IN_BRACKETS.exec(heading)?.[0];
    if (heading === "" || meaning === undefined || meaning === "comment" || !unit)
      return (heading && meaning) ?? heading;
    // An export may change its unit, so the heading's own comes first.
    const withUnit = `${meaning.replace(UNIT_IN_BRACKETS, "")}${unit}`;
    const matchOf = (name: string): Match | undefined =>
      Object.values(COLUMNS_BY_SCOPE)
        .map((columns) => matchColumn(columns, name))
        .find(Boolean);
    const { column, exponent } = matchOf(meaning) ?? {};
    // Brackets that hold no unit of ours may hold another, such as bits. Only a unit in the mapping overrules them.
    const needsUnit = column?.unit !== undefined || column?.quantity === SIZE;
    return !exact || matchOf(withUnit) || (needsUnit && exponent === undefined) ? withUnit : meaning;
  });
  return { ...row, cells, headings: row.cells };
}

export function noteUseOfMappings({ headings = [] }: Row, scope: string, { meanings }: Reading): void {
  for (const name of headings.flatMap((heading) => [heading, heading.replace(UNIT_IN_BRACKETS, "")]))
    for (const meaning of [scope, ""].flatMap((each) => meanings.get(keyOf(each, name)) ?? [])) meaning.isUsed = true;
}

/** Whether the heading would be read as this column once it is mapped to it. Its unit may not fit. */
export function canMap(heading: string, column: string, columns: Columns): boolean {
  const meanings = new Map([[keyOf("", heading), { heading, column }]]);
  return matchColumn(columns, mappedHeader({ line: 0, cells: [heading] }, "", { meanings }).cells[0]) !== undefined;
}

/** As in `--column "Size=payload"`. */
export function mappingOf(heading: string, meaning: string, options: ReadOptions): string {
  return `${optionName("columns", options)} ${quote(`${heading}=${meaning}`)}`;
}
