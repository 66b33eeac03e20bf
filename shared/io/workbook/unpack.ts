import { Buffer } from "node:buffer";
import { unzipSync } from "fflate";
import { InputError } from "../../model/errors.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";

/** Parsing takes about twenty times a sheet's size in memory. */
export const MOST_UNPACKED_BYTES = 128 * 2 ** 20;

export type Parts = Record<string, Buffer>;

export function damaged(): InputError {
  return new InputError({
    code: "bad-syntax",
    fault: "it is a workbook or a zip archive, but damaged or cut short",
    fix: "Save it again as .xlsx, or copy it again.",
  });
}

/**
 * The parts of an .xlsx or .ods workbook, without pictures and macros. No part is unpacked beyond the size
 * that it declares, so the limit holds whatever the archive claims.
 */
export function unpack(bytes: Uint8Array): Parts {
  let unpackedBytes = 0;
  const filter = ({ name, size, originalSize }: { name: string; size: number; originalSize: number }): boolean => {
    if (!/\.(xml|rels)$|^mimetype$/i.test(name)) return false;
    unpackedBytes += Math.max(size, originalSize);
    if (unpackedBytes <= MOST_UNPACKED_BYTES) return true;
    throw new InputError({
      code: "past-limit",
      fault: `unpacked, it is larger than the limit of ${MOST_UNPACKED_BYTES / 2 ** 20} MiB`,
      fix: "Remove sheets that the plan does not need, or save the large ones as CSV.",
    });
  };
  const parts: Parts = {};
  try {
    for (const [name, part] of Object.entries(unzipSync(bytes, { filter })))
      parts[name] = Buffer.from(part.buffer, part.byteOffset, part.length);
  } catch (error) {
    throw error instanceof InputError ? error : damaged();
  }
  if (parts.mimetype?.includes("opendocument.spreadsheet") && "content.xml" in parts) return parts;
  if (!Object.keys(parts).some((name) => /^xl\/workbook\d*\.xml$/i.test(name))) {
    throw new InputError({
      code: "wrong-document",
      fault: "it is a zip archive, but no .xlsx or .ods workbook",
      fix: 'Save it as "Excel workbook (.xlsx)", or unpack the archive.',
    });
  }
  for (const part of Object.values(parts)) checkSheet(part);
  return parts;
}

/** Before any parsing. A sheet that is cut short would otherwise pass for a shorter one. */
function checkSheet(xml: Buffer): void {
  const isSheet = /<(\w+:)?worksheet[\s>]/.test(xml.toString("latin1", 0, 500));
  if (!isSheet) return;
  if (!/worksheet\s*>\s*$/.test(xml.toString("latin1", Math.max(0, xml.length - 200)))) throw damaged();
  let filledRows = 0;
  for (let at = xml.indexOf("</c></row>"); at >= 0; at = xml.indexOf("</c></row>", at + 1)) filledRows++;
  if (filledRows > LIMITS.flows + 1) throw new InputError(pastLimit("rows", LIMITS.flows));
}
