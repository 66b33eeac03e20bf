// What the spreadsheet library does not tell of a workbook, in each of the three formats.
import { Buffer } from "node:buffer";
import { CFB } from "@e965/xlsx";
import { zipSync } from "fflate";
import { InputError } from "../../model/errors.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";
import { isZip } from "../decode.ts";
import { type Condition, conditionsOfXlsx, hasConditionalUnit } from "./conditions.ts";
import { damaged, type Parts, unpack } from "./unpack.ts";
import { attributeOf, elements, STRIKE, textOf } from "./xml.ts";

export interface Stored {
  /** For the library to parse. */
  readonly bytes: Uint8Array;
  /** Rows or columns may be hidden. Asking the library which ones takes time. */
  readonly mayHide: boolean;
  /** By the sheets' order, where the library cannot tell. */
  readonly hiddenSheets?: readonly boolean[];
  readonly conditions?: readonly Condition[];
  /** Whether a formula's stored value may be no result of it. */
  readonly isPlaceholder?: (value: unknown) => boolean;
}

/** The library passes on number formats and text, and no fonts. So struck-out cells get this format, and runs this mark. */
export const STRUCK_FORMAT = "struck";
export const STRUCK_MARK = "\ufdd0";
/** Reserved, and not in use. */
const STRUCK_FORMAT_ID = 163;
const BIFF = {
  formula: 0x06,
  font: 0x31,
  password: 0x2f,
  condition: 0x1b1,
  strikeFlag: 0x08,
  numberFormatFlag: 0x02,
} as const;
/** Programs that do not calculate store a zero or an empty text for every formula. */
const NO_RESULT = /^(0{16}|03.{10}ffff)$/;

export function storedWorkbook(bytes: Uint8Array): Stored {
  if (!isZip(bytes)) return storedXls(bytes);
  const parts = unpack(bytes);
  const stored = "content.xml" in parts ? prepareOds(parts) : prepareXlsx(parts);
  return { ...stored, bytes: zipSync(parts, { level: 0 }) };
}

function onlyInXlsx(what: string): InputError {
  const fault = `it has ${what}, which can be read only from an .xlsx workbook`;
  return new InputError({ code: "unclear-cell", fault, fix: "Save it as .xlsx." });
}

function prepareXlsx(parts: Parts): Omit<Stored, "bytes"> {
  for (const [name, part] of Object.entries(parts)) {
    if (!part.includes("strike")) continue;
    const isStyles = /<(\w+:)?styleSheet/.test(part.toString("latin1", 0, 500));
    parts[name] = Buffer.from(isStyles ? withStruckFormat(textOf(part)) : withStruckRuns(textOf(part)));
  }
  const book = textOf(Object.entries(parts).find(([name]) => /^xl\/workbook\d*\.xml$/i.test(name))?.[1]);
  const calculation = elements("calcPr").exec(book)?.[0];
  const isStale = /fullCalcOnLoad=["'](1|true)|(calcCompleted|calcOnSave)=["'](0|false)/.test(calculation ?? "");
  return {
    conditions: conditionsOfXlsx(parts, book),
    mayHide: Object.values(parts).some((part) => part.includes(' hidden="1"') || part.includes(' hidden="true"')),
    // Programs that calculate also say how. Those that do not store a zero.
    isPlaceholder: (value) => isStale || (calculation === undefined && value === 0),
  };
}

function withStruckRuns(xml: string): string {
  return xml.replace(elements("r"), (run) =>
    STRIKE.test(run)
      ? run.replace(/(<(?:\w+:)?t(?:\s[^>]*)?>)([^<]*[^<\s][^<]*)/, `$1${STRUCK_MARK}$2${STRUCK_MARK}`)
      : run,
  );
}

function withStruckFormat(styles: string): string {
  const listed = (list: string, item: string): string[] => elements(list).exec(styles)?.[0].match(elements(item)) ?? [];
  const isStruck = listed("fonts", "font").map((font) => STRIKE.test(font));
  const marked = (style: string): string =>
    isStruck[Number(attributeOf(style, "fontId") ?? 0)]
      ? style.replace(/\snumFmtId=["']\d+["']/, "").replace(/xf/, `xf numFmtId="${STRUCK_FORMAT_ID}"`)
      : style;
  const formats = [
    ...listed("numFmts", "numFmt"),
    `<numFmt numFmtId="${STRUCK_FORMAT_ID}" formatCode="${STRUCK_FORMAT}"/>`,
  ];
  return styles
    .replace(elements("cellXfs"), (list) => list.replace(elements("xf"), marked))
    .replace(/(?=<(\w+:)?(numFmts|fonts)\b)/, () => `<numFmts>${formats.join("")}</numFmts>`);
}

function storedXls(bytes: Uint8Array): Stored {
  let streams: (Buffer | undefined)[];
  try {
    const file = CFB.read(Buffer.from(bytes), { type: "buffer" });
    streams = ["Workbook", "Book", "EncryptedPackage"]
      .map((name) => CFB.find(file, name)?.content)
      .map((content) => content && Buffer.from(content));
  } catch {
    throw damaged();
  }
  const locked = new InputError({ code: "wrong-document", fault: "it has a password", fix: "Save it without one." });
  const records = streams[0] ?? streams[1];
  if (streams[2]) throw locked;
  if (!records)
    throw new InputError({
      code: "wrong-document",
      fault: "it is an Office file, but no workbook",
      fix: "Give a workbook, or a text file.",
    });
  let hasResults = false;
  for (let at = 0; at + 7 <= records.length; at += 4 + records.readUInt16LE(at + 2)) {
    const type = records.readUInt16LE(at);
    if (type === BIFF.password) throw locked;
    if (type === BIFF.font && records[at + 6] & BIFF.strikeFlag) throw onlyInXlsx("a struck-out font");
    if (type === BIFF.condition && records[at + 13] & BIFF.numberFormatFlag)
      throw onlyInXlsx("a conditional number format");
    if (type === BIFF.formula) hasResults ||= !NO_RESULT.test(records.toString("hex", at + 10, at + 18));
  }
  return { bytes, mayHide: true, isPlaceholder: () => !hasResults };
}

function prepareOds(parts: Parts): Omit<Stored, "bytes"> {
  const [content, named] = [textOf(parts["content.xml"]), textOf(parts["styles.xml"])];
  if (!/<\/office:spreadsheet>/.test(content)) throw damaged();
  const styles = content + named;
  if (/text-line-through-style="(?!none)/.test(styles)) throw onlyInXlsx("struck-out text");
  if (styles.includes("display-factor=")) throw onlyInXlsx("a number format that divides by 1,000");
  if (hasConditionalUnit(styles)) throw onlyInXlsx("a conditional format with a unit");
  // The library would take it for an empty cell.
  if (/<table:table-cell(?![^>]*value-type)[^>]*table:formula=[^>]*\/>/.test(content)) {
    const fix = "Open the workbook in a spreadsheet program, and save it.";
    throw new InputError({ code: "unclear-cell", fault: "it has a formula without a stored value", fix });
  }
  checkRepeats(content);
  // Of a format with several sections, the library misreads the conditions. The first is for positive numbers.
  const positive = new Map<string | undefined, string | undefined>();
  for (const format of styles.match(elements("(?:number|text|currency|percentage)-style")) ?? []) {
    const [section] = format.match(elements("map")) ?? [];
    if (section === undefined) continue;
    if (!/^value\(\)(&gt;|>)=?0$/.test(attributeOf(section, "condition") ?? ""))
      throw onlyInXlsx("a number format with conditions");
    positive.set(attributeOf(format, "name"), attributeOf(section, "apply-style-name"));
  }
  const plain = (xml: string): Buffer =>
    Buffer.from(
      xml.replace(elements("map"), "").replace(/(?<=data-style-name=")[^"]*/g, (name) => positive.get(name) ?? name),
    );
  Object.assign(parts, { "content.xml": plain(content), ...(named && { "styles.xml": plain(named) }) });
  const hidden = new Set(
    content
      .match(elements("style"))
      ?.filter((style) => style.includes('table:display="false"'))
      .map((style) => attributeOf(style, "name")),
  );
  const sheets = content.match(/<table:table\s[^>]*>/g) ?? [];
  return { mayHide: false, hiddenSheets: sheets.map((sheet) => hidden.has(attributeOf(sheet, "style-name"))) };
}

/** A few bytes can say that a filled cell comes a billion times. */
function checkRepeats(content: string): void {
  let [rows, cells] = [1, 0];
  for (const [tag, name] of content.matchAll(/<table:(table-row|table-cell|covered-table-cell)\b[^>]*>/g)) {
    const repeats = Number(/-repeated="(\d+)/.exec(tag)?.[1] ?? 1);
    if (name === "table-row") rows = repeats;
    else if (!tag.endsWith("/>") || tag.includes("value")) cells += rows * repeats;
  }
  if (cells > LIMITS.values) throw new InputError(pastLimit("cells", LIMITS.values));
}
