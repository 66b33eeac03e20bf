import { distance } from "fastest-levenshtein";
import { quote } from "../../support/text.ts";
import { type Column, type Columns, plainName } from "./columns.ts";
import { NUMBER } from "./units.ts";

export interface Match {
  readonly key: string;
  readonly column: Column<unknown>;
  /** Stands for the unit in the heading, if there is one. */
  readonly exponent: number | undefined;
  /** The heading is one of the column's `otherNames`. */
  readonly isOther?: boolean;
}

export function isNoteHeading(heading: string): boolean {
  return heading.startsWith("#") || /^(comment|note|description|remark)s?$/.test(plainName(heading));
}

const plainNamesByColumn = new WeakMap<Column<unknown>, string[]>();

function plainNamesOf(column: Column<unknown>): string[] {
  const names = plainNamesByColumn.get(column) ?? [...column.names, ...(column.otherNames ?? [])].map(plainName);
  plainNamesByColumn.set(column, names);
  return names;
}

/** The columns that a header cell can name, as in `Period`, `periodNs`, `period_us` or `Period [ms]`. */
export function matchingColumns(columns: Columns, heading: string): Match[] {
  const plain = plainName(heading);
  return Object.entries(columns).flatMap(([key, column]): Match[] => {
    for (const [index, name] of plainNamesOf(column).entries()) {
      const isOther = index >= column.names.length;
      if (plain === name) return [{ key, column, exponent: undefined, isOther }];
      if (!column.quantity || !plain.startsWith(name)) continue;
      const unit = plain.slice(name.length).replace(/^in/, "");
      // "periods" is a plural, and MB/s is not Mbit/s.
      const isNoUnit = (unit === "s" && /\p{L}s$/iu.test(heading)) || /[kKMG]B(\/s|ps)/.test(heading);
      const exponent = isNoUnit ? undefined : column.quantity.exponentOf(unit.replace(/^([kmg])bs$/, "$1bps"));
      if (exponent !== undefined) return [{ key, column, exponent, isOther }];
    }
    return [];
  });
}

export function matchColumn(columns: Columns, heading: string): Match | undefined {
  return matchingColumns(columns, heading)[0];
}

/** One slip, or two in a long name. The first letter is seldom wrong, and tells `date` from `rate`. */
function isSlipOf(typed: string, name: string): boolean {
  if (typed[0] !== name[0]) return false;
  const slips = distance(typed, name);
  const isSwap = slips === 2 && typed.split("").sort().join() === name.split("").sort().join();
  return isSwap || slips <= (name.length > 7 ? 2 : 1);
}

/** How to write a name that is no column's, if it looks like one of those that are not `taken`. */
export function spellingAdvice(
  heading: string,
  columns: Columns,
  taken: ReadonlySet<string>,
): { name?: string; advice: string } | undefined {
  const plain = plainName(heading);
  const stem = plainName(heading.replace(/\s*[([].*$/, "").replace(/([\s_]([nuµμm]?s|m)|Ns|Mbps|Bytes)$/, ""));
  for (const [key, column] of Object.entries(columns)) {
    const { names, quantity } = column;
    for (const [index, name] of plainNamesOf(column).slice(0, names.length).entries()) {
      const hasOddUnit =
        plain !== `${name}s` && (stem === name || (plain.startsWith(name) && plain.length <= name.length + 3));
      if (taken.has(key) || (index > 0 && name.length < 5) || key === "label" || key === "address") continue;
      if (quantity && quantity !== NUMBER && hasOddUnit)
        return { advice: `${quote(names[index])} takes ${quantity.units}.` };
      if (isSlipOf(stem, name) || isSlipOf(plain, name))
        return { name: names[index], advice: `Did you mean ${quote(names[index])}?` };
    }
  }
  return undefined;
}
