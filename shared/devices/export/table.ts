import { stringify } from "csv-stringify/sync";
import type { ExportFile } from "./exporter.ts";

export type Row = (string | number)[];

/** What a spreadsheet may take for a formula, and the apostrophe itself, so that the escape can be undone. */
const FORMULA_START = /^(\s*[=+\-@＝＋－＠]|['\t\r])/;

export function csvFile(name: string, header: string[], rows: Row[]): ExportFile {
  const content = stringify([header, ...rows], {
    cast: { string: (text) => (FORMULA_START.test(text) ? `'${text}` : text) },
    // Spreadsheets also split at semicolons and tabs, and readers trim what is not quoted.
    quoted_match: /[;\t\r]|^ | $/,
  });
  return { name, content };
}
