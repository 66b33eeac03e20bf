import { show } from "../../model/issues.ts";
import type { Warn } from "../../model/newer-documents.ts";
import type { Columns } from "./columns.ts";
import { matchColumn } from "./headings.ts";
import type { Row } from "./rows.ts";
import { type DecimalMark, decimalMarkShownBy, type Notation } from "./units.ts";

export interface Numbers {
  readonly header: Row;
  readonly rows: readonly Row[];
  readonly columns: Columns;
}

/** Only columns of numbers count: a note or a name may be a version or an address. */
function marksIn({ header, rows, columns }: Numbers): DecimalMark[] {
  const indexes = header.cells.flatMap((heading, index) =>
    matchColumn(columns, heading)?.column.quantity ? index : [],
  );
  const marks = new Set<DecimalMark | undefined>();
  for (const { cells, kinds } of rows) {
    for (const index of indexes) if (cells[index] && !kinds?.[index]) marks.add(decimalMarkShownBy(cells[index]));
  }
  return [...marks].filter((mark) => mark !== undefined);
}

/** Settles `1,500` and `16.667` by the file's other numbers, or else by its delimiter. */
export function decimalsOf(
  tables: readonly Numbers[],
  delimiter: string | undefined,
  warn: Warn,
): Notation["decimalMark"] {
  let marks: DecimalMark[] | undefined;
  let hasWarned = false;
  return (cell, { isCount }) => {
    marks ??= [...new Set(tables.flatMap(marksIn))];
    if (marks.length > 0) return marks.length === 1 ? marks[0] : undefined;
    // Semicolons stand in where the comma is the decimal mark, but such files also hold points that were typed.
    const mark = delimiter === "," ? "." : delimiter === ";" && (isCount || cell.includes(",")) ? "," : undefined;
    const isPlain = isCount || (mark === "." && cell.includes("."));
    if (mark && !isPlain && !hasWarned) {
      const meaning = cell.includes(mark) ? "to start decimals" : "to group thousands";
      warn(`going by the delimiter, the comma in ${show(cell)} is taken ${meaning}.`);
      hasWarned = true;
    }
    return mark;
  };
}
