import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { closestName } from "../../model/spelling.ts";
import { quote } from "../../model/text.ts";
import type { Warn } from "../input.ts";
import { type Column, plainName } from "./columns.ts";
import { type Row, rowError } from "./rows.ts";

export type Columns = Readonly<Record<string, Column<unknown>>>;

/** A row's values by column. Those in `Needed` are always there. */
export type Values<C extends Columns, Needed extends keyof C> = {
  [Key in keyof C]?: ReturnType<C[Key]["read"]>;
} & { [Key in Needed]: NonNullable<ReturnType<C[Key]["read"]>> };

export interface Table {
  readonly header: Row;
  readonly rows: readonly Row[];
  readonly warn: Warn;
}

interface Match {
  readonly key: string;
  readonly column: Column<unknown>;
  readonly exponent: number | undefined;
}

export function isNoteHeading(heading: string): boolean {
  return heading.startsWith("#") || /^(comment|note|description|remark)s?$/.test(plainName(heading));
}

/** Columns that must not be passed over, nor guessed at. */
const REFUSED_COLUMNS: readonly (readonly [name: RegExp, fault: string, fix: string])[] = [
  [/redundan|frer|replica|preempt/, "is not supported", "Remove the column, if a schedule without it will do."],
  [
    /^(max)?(frame|packet)?(size|length|bytes)(in)?(b|bytes?)?$/,
    "does not say which bytes it counts",
    'For a flow, name it "payload", or "wire bytes" if it counts from preamble through inter-frame gap. Put # before the name to skip the column.',
  ],
  [/^offset/, "may be an earliest start or a running flow's start", 'Name it "release" or "start".'],
];

/** The column that a header cell names, as in `Period`, `periodNs`, `period_us` or `Period [ms]`. */
export function matchColumn(columns: Columns, heading: string): Match | undefined {
  const plain = plainName(heading);
  for (const [key, column] of Object.entries(columns)) {
    for (const name of column.names.map(plainName)) {
      if (plain === name) return { key, column, exponent: undefined };
      if (!column.quantity || !plain.startsWith(name)) continue;
      const unit = plain.slice(name.length).replace(/^in/, "");
      // "periods" is a plural, and MB/s is not Mbit/s.
      const isNoUnit = (unit === "s" && /\p{L}s$/iu.test(heading)) || /[kKMG]B(\/s|ps)/.test(heading);
      const exponent = isNoUnit ? undefined : column.quantity.exponentOf(unit.replace(/^([kmg])bs$/, "$1bps"));
      if (exponent !== undefined) return { key, column, exponent };
    }
  }
  return undefined;
}

/** Reads every row. No filled cell is passed over, unless its column is marked as a note. */
export function readRows<C extends Columns, Needed extends keyof C & string>(
  table: Table,
  columns: C,
  needed: readonly Needed[],
): { values: Values<C, Needed>[]; lines: number[] } {
  const { header, rows } = table;
  const matches = matchHeader(table, columns);
  const absent = needed.find((key) => !matches.some((match) => match?.key === key));
  if (absent) throw rowError(header, `the column ${quote(columns[absent].names[0])} is missing`, "Add it.");
  // In the order of `columns`, so that the file's own order does not show in the result.
  const read = Object.keys(columns).flatMap((key) =>
    matches.flatMap((match, index) => (match?.key === key ? { ...match, index } : [])),
  );
  warnOfSpills(table, matches);
  const values = rows.map((row) => {
    if (row.cells.length > header.cells.length) {
      const fault = `it has ${row.cells.length} cells, and the header has ${header.cells.length}`;
      throw rowError(row, fault, "Put quotes around a cell that holds a list or a decimal comma, or name the column.");
    }
    const record: Record<string, unknown> = {};
    for (const { key, column, exponent, index } of read) {
      const cell = row.cells[index];
      if (cell) record[key] = inCell(row, header.cells[index], () => column.read(cell, exponent));
    }
    const empty = needed.find((key) => record[key] === undefined);
    if (empty) {
      const fault = `the row that starts with ${show(row.cells.find(Boolean))} has no ${quote(columns[empty].names[0])}`;
      throw rowError(row, fault, "Fill it in, or delete the row.");
    }
    return record as Values<C, Needed>;
  });
  return { values, lines: rows.map((row) => row.line) };
}

/** A comma without quotes pushes a second listener, or a number's decimals, into the note beside it. */
function warnOfSpills({ rows, warn }: Table, matches: readonly (Match | undefined)[]): void {
  matches.forEach((match, index) => {
    const before = matches[index - 1];
    if (match || !before) return;
    const isList = before.key === "destinations";
    const names = new Set(isList ? rows.flatMap(({ cells }) => cells.filter((_, at) => matches[at])) : []);
    const spilt = rows.find(({ cells }) =>
      isList
        ? cells[index] && names.has(cells[index])
        : before.column.quantity && /^\d+$/.test(cells[index - 1]) && /^\d+( ?\p{L}{1,2})?$/u.test(cells[index] ?? ""),
    );
    if (!spilt) return;
    const note = show(spilt.cells[index]);
    warn(`line ${spilt.line}: ${note} is read as a note. If it belongs to the cell before it, put quotes around both.`);
  });
}

/** Runs `read`, and names the cell in its error. */
export function inCell<T>({ line }: Row, column: string | number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({ place: `line ${line}, column ${show(column)}`, fault: error.fault, fix: error.fix });
  }
}

function matchHeader({ header, rows }: Table, columns: Columns): (Match | undefined)[] {
  const headingByKey = new Map<string, string>();
  return header.cells.map((heading, index) => {
    if (heading === "") {
      const filled = rows.find((row) => row.cells[index]);
      const isRowNumber = index === 0 && rows.every((row) => /^\d+$/.test(row.cells[0]));
      if (!filled || isRowNumber) return undefined;
      throw rowError(filled, `${show(filled.cells[index])} is in a column without a name`, "Name the column.");
    }
    // A # before the first name may mark the whole line as the header.
    const isSkipped = isNoteHeading(heading);
    const match = isSkipped && index > 0 ? undefined : matchColumn(columns, heading);
    if (!match) {
      if (isSkipped) return undefined;
      throw unknownColumn(header, heading, columns);
    }
    const twin = headingByKey.get(match.key);
    if (twin !== undefined) {
      throw rowError(header, `the columns ${show(twin)} and ${show(heading)} mean the same`, "Keep one of them.");
    }
    headingByKey.set(match.key, heading);
    return match;
  });
}

function unknownColumn(header: Row, heading: string, columns: Columns): InputError {
  const refused = REFUSED_COLUMNS.find(([name]) => name.test(plainName(heading)));
  if (refused) return rowError(header, `the column ${show(heading)} ${refused[1]}`, refused[2]);
  const all = Object.values(columns);
  const measured = all.find(({ names, quantity }) => quantity && plainName(heading).startsWith(plainName(names[0])));
  const meant = closestName(
    heading,
    all.flatMap(({ names }) => names),
  );
  const hint = measured
    ? `${quote(measured.names[0])} takes ${measured.quantity?.units}.`
    : meant
      ? `Did you mean ${quote(meant)}?`
      : `The columns are ${all.map(({ names }) => names[0]).join(", ")}.`;
  return rowError(header, `unknown column ${show(heading)}`, `${hint} Put # before a name to skip its column.`);
}
