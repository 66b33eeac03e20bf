import { utils, write } from "@e965/xlsx";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";

export const LINKS = [
  ["From", "To", "Rate (Mbit/s)", "Propagation (ns)", "Processing (us)"],
  ["a", "s", 100, 5, 1.125],
  ["s", "b", 100, 5],
];
export const HEADER = ["Flow", "Talker", "Listeners", "Period (ms)", "Payload", "Max latency (us)"];
export const MARGIN = { marginNs: 0 };

/** Cells are plain values, or SheetJS's cell objects. */
export function workbook(sheets, edit = (_book) => {}, bookType: "xlsx" | "xls" | "ods" = "xlsx") {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  edit(book);
  return new Uint8Array(write(book, { type: "array", bookType, compression: true }));
}

export const withFlows = (...rows) => workbook({ Cables: LINKS, Traffic: [HEADER, ...rows] });

export function withPart(book, name, change) {
  const parts = unzipSync(book);
  return zipSync({ ...parts, [name]: strToU8(change(strFromU8(parts[name]))) });
}

/** Changes the second sheet. */
export const withSheetXml = (book, change) => withPart(book, "xl/worksheets/sheet2.xml", change);

/** Gives the cells of the second sheet at `addresses` a font with this element. */
export function inFont(book, addresses, element = "<strike/>") {
  let style = 0;
  const styled = withPart(book, "xl/styles.xml", (xml) => {
    style = /<cellXfs.*<\/cellXfs>/.exec(xml)?.[0].match(/<xf /g)?.length ?? 0;
    return xml
      .replace("</fonts>", `<font>${element}</font></fonts>`)
      .replace("</cellXfs>", '<xf numFmtId="0" fontId="1"/></cellXfs>');
  });
  return withSheetXml(styled, (xml) => xml.replace(new RegExp(`<c r="(${addresses})"`, "g"), `$& s="${style}"`));
}

/** Gives cells of the second sheet a conditional format. */
export function withRule(book, range, style) {
  const styled = withPart(book, "xl/styles.xml", (xml) =>
    xml.replace(/<dxfs[^>]*>/, `<dxfs><dxf/><dxf>${style}</dxf></dxfs>`),
  );
  const rule = `<conditionalFormatting sqref="${range}"><cfRule type="expression" dxfId="1"/></conditionalFormatting>`;
  return withSheetXml(styled, (xml) => xml.replace("</sheetData>", `$&${rule}`));
}
