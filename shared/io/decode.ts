import { Buffer, isUtf8 } from "node:buffer";
import { InputError } from "../model/errors.ts";
import { checkFileSize } from "../model/limits.ts";
import { quote } from "../support/text.ts";
import { type InputFile, optionName, type ReadOptions, warnerFor } from "./input.ts";
import { loadIconv } from "./libraries.ts";

/** UTF-32 comes first, because its little-endian mark begins like that of UTF-16. */
const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
  ["efbbbf", "utf-8"],
] as const;

const ZIP_SIGNATURE = "504b0304";
const XLS_SIGNATURE = "d0cf11e0";
const BINARY_SIGNATURES = [
  [ZIP_SIGNATURE, "a workbook or a zip archive", "Give a text file here."],
  [XLS_SIGNATURE, "a workbook", "Give a text file here."],
  ["1f8b", "compressed with gzip", "Unpack it first."],
] as const;

/** What other code pages look like when read as Windows-1252: whole words of accents, or signs inside a word. */
const NOT_WESTERN = /\ufffd|\P{ASCII}{4}|\p{L}[‚ƒ„†‡ˆ‰‹”˜›Ÿ¡¢£¤¥¦¨ª¬¯³¹¼¾¿ŠŽ]\p{Ll}/u;
const UTF8_SEQUENCE = /[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}/;

function signatureOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.subarray(0, 4)).toString("hex");
}

export function isZip(bytes: Uint8Array): boolean {
  return signatureOf(bytes) === ZIP_SIGNATURE;
}

export function isWorkbook(bytes: Uint8Array): boolean {
  return isZip(bytes) || signatureOf(bytes) === XLS_SIGNATURE;
}

/** The one place where bytes become text. Without `options`, the caller offers no choice of encoding. */
export function decode({ name, bytes }: InputFile, options?: ReadOptions): string {
  checkFileSize(bytes.length);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const head = buffer.toString("hex", 0, 4);
  const binary = BINARY_SIGNATURES.find(([signature]) => head.startsWith(signature));
  if (binary) throw new InputError({ code: "wrong-document", fault: `it is ${binary[1]}, not text`, fix: binary[2] });
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.startsWith(mark))?.[1] ?? unmarkedUtf16(buffer);
  const decoded = marked
    ? decodeAs(buffer, marked)
    : isUtf8(buffer)
      ? buffer.toString()
      : decodeLegacy(buffer, name, options);
  const text = withoutMarks(decoded);
  if (text.includes("\0")) {
    throw new InputError({
      code: "bad-syntax",
      place: `line ${lineAt(text, text.indexOf("\0"))}`,
      fault: "it holds a NUL character, so the file is damaged or not text",
      fix: "Save it again as UTF-8.",
    });
  }
  if (!/\S/.test(text))
    throw new InputError({ code: "bad-syntax", fault: "the file is empty", fix: "Check that it was saved." });
  return text;
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++) {
    if (text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n")) line++;
  }
  return line;
}

/** Every format has ASCII near its start, of which UTF-16 leaves every other byte zero. */
function unmarkedUtf16(buffer: Buffer): string | undefined {
  const zeros = [0, 0];
  const length = Math.min(buffer.length, 512);
  for (let at = 0; at < length; at++) if (buffer[at] === 0) zeros[at % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) * 8 <= length) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decodeAs(buffer: Buffer, encoding: string): string {
  if (encoding === "utf-8" && isUtf8(buffer)) return buffer.toString();
  const iconv = loadIconv();
  if (!iconv.encodingExists(encoding)) {
    throw new InputError({
      code: "bad-argument",
      fault: `there is no encoding ${quote(encoding)}`,
      fix: "Give a name such as windows-1250, cp850 or shift_jis.",
    });
  }
  const text = iconv.decode(buffer, encoding);
  const isCutShort = /^utf-(16|32)/.test(encoding) && buffer.length % 2 === 1;
  const damagedAt = isCutShort ? text.length : text.search(/[\ufffd\p{Surrogate}]/u);
  if (damagedAt < 0) return text;
  throw new InputError({
    code: "bad-syntax",
    place: `line ${lineAt(text, damagedAt)}`,
    fault: `it is not valid ${encoding}`,
    fix: "Save the file again as UTF-8.",
  });
}

function decodeLegacy(buffer: Buffer, file: string, options: ReadOptions | undefined): string {
  if (options?.encoding !== undefined) return decodeAs(buffer, options.encoding);
  const option = options && optionName("encoding", options);
  const text = loadIconv().decode(buffer, "windows-1252");
  const fix = `Save the file as UTF-8${option ? `, or set ${option} to its code page, such as windows-1250` : ""}.`;
  const mixedAt = buffer.toString("latin1").search(UTF8_SEQUENCE);
  const oddAt = mixedAt >= 0 ? mixedAt : text.search(NOT_WESTERN);
  if (oddAt >= 0) {
    const fault = `the file is not UTF-8 throughout, and as Windows-1252 it reads ${wordAt(text, oddAt)}`;
    throw new InputError({ code: "bad-syntax", place: `line ${lineAt(text, oddAt)}`, fault, fix });
  }
  const firstAt = text.search(/\P{ASCII}/u);
  warnerFor(
    file,
    options ?? {},
  )(`read as Windows-1252, which gives ${wordAt(text, firstAt)}. If that is wrong, set ${option}.`);
  return text;
}

function wordAt(text: string, offset: number): string {
  const separator = /[,;"\t\r\n]/;
  const before = text.slice(Math.max(0, offset - 20), offset).split(separator);
  const after = text.slice(offset, offset + 20).split(separator);
  return quote(`${before.at(-1)}${after[0]}`);
}

/** Without byte-order marks at the start, and without the end-of-file mark of DOS. */
function withoutMarks(text: string): string {
  let start = 0;
  while (text[start] === "\ufeff") start++;
  return text.slice(start, text.endsWith("\x1a") ? -1 : undefined);
}
