/** One line of text with its control characters made visible, so that users' ids cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function printLines(lines: readonly string[], stream: NodeJS.WriteStream = process.stdout): void {
  stream.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function printWarning(message: string): void {
  printLines([`warning: ${message}`], process.stderr);
}

export function printJson(value: unknown): void {
  // The escapes of `printable` are JSON's own, so the value stays the same.
  printLines(JSON.stringify(value, undefined, 2).split("\n"));
}

/** `1 flow`, `1,200 flows`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** With thousands separators. `Intl` would cost more start-up time than a small plan takes. */
export function grouped(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Like `grouped`, with the decimals that a sum of importances can have. */
export function decimal(value: number): string {
  const [whole, fraction] = value.toFixed(6).split(".");
  return `${whole.replace(/\B(?=(\d{3})+$)/g, ",")}.${fraction ?? ""}`.replace(/\.?0*$/, "");
}

export function percent(share: number): string {
  return `${Number((100 * share).toFixed(1))}%`;
}

/** Indented columns: those in `leftColumns` flush left, the others flush right. */
export function table(rows: readonly (readonly string[])[], leftColumns: readonly number[] = [0]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    leftColumns.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}

/** The first few lines, and a count of the rest. */
export function firstLines(lines: readonly string[], most: number): string[] {
  return lines.length > most ? [...lines.slice(0, most), `  … and ${grouped(lines.length - most)} more`] : [...lines];
}

/** Nothing, if there are no lines. */
export function headed(heading: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [heading, ...lines] : [];
}
