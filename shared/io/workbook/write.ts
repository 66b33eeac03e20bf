import writeExcelFile, { type Cell as StoredCell } from "write-excel-file/universal";
import type { Cell } from "../table/columns.ts";
import type { Sheet } from "../table/write.ts";

const WIDEST_COLUMN = 60;
const ROWS_MEASURED = 1000;
const HEADER_STYLE = { fontWeight: "bold", backgroundColor: "#DDE6F0" } as const;

/** Text is stored and formatted as text, so that no spreadsheet takes it for a formula, a date or a number. */
function stored(cell: Cell | undefined): StoredCell {
  if (cell === undefined || cell === "") return null;
  return typeof cell === "number" ? cell : { value: escaped(cell), type: String, format: "@" };
}

/** XML has no place for control characters. A workbook writes them as `_x0007_`, and so must escape that form too. */
function escaped(text: string): string {
  return text.replace(
    // The library looks texts up in a plain object, where it would find `constructor` and its like.
    text in Object.prototype ? /^./ : /_(?=x[\da-f]{4}_)|[^\P{Cc}\n]|[\p{Cs}\ufffd\ufffe\uffff]/giu,
    (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

export async function workbookOf(sheets: readonly Sheet[]): Promise<Uint8Array> {
  const book = sheets.map(({ name, notes = [], header, rows }) => {
    const measured = [header, ...rows.slice(0, ROWS_MEASURED)];
    const widthOf = (column: number): number => Math.max(...measured.map((row) => String(row[column] ?? "").length));
    const alignmentOf = (column: number): "left" | "right" =>
      typeof rows.find((row) => row[column] !== undefined && row[column] !== "")?.[column] === "number"
        ? "right"
        : "left";
    return {
      sheet: name,
      stickyRowsCount: notes.length + 1,
      columns: header.map((_, column) => ({ width: Math.min(WIDEST_COLUMN, widthOf(column) + 3) })),
      data: [
        ...notes.map((note) => [{ value: escaped(note), textColor: "#566274" }]),
        header.map((value, column) => ({ value, align: alignmentOf(column), ...HEADER_STYLE })),
        ...rows.map((row) => row.map(stored)),
      ],
    };
  });
  return new Uint8Array(await (await writeExcelFile(book).toBlob()).arrayBuffer());
}
