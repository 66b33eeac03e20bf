import { type CellObject, SSF } from "@e965/xlsx";
import { type CellKind, cleanCell } from "../table/rows.ts";
import { LENGTH, RATE, SIZE, TIME } from "../table/units.ts";
import { STRUCK_FORMAT, STRUCK_MARK, type Stored } from "./stored.ts";

export interface ShownCell {
  readonly text: string;
  readonly kind?: CellKind;
  /** Of a formatted number: all its digits, and the unit that it shows. */
  readonly number?: string;
}

/** Spreadsheets show no more digits, so the rest is the noise of a formula such as 0.1 + 0.2. */
const DIGITS = 15;
const ERROR_TEXTS = new Map([
  [0x00, "#NULL!"],
  [0x07, "#DIV/0!"],
  [0x17, "#REF!"],
  [0x1d, "#NAME?"],
  [0x24, "#NUM!"],
  [0x2a, "#N/A"],
]);
/** Stands in for a slash that is only text, which the library would take for a fraction's. */
const SLASH = "\u2215";

export function shownCell(cell: CellObject, { isPlaceholder }: Pick<Stored, "isPlaceholder">): ShownCell {
  const { t: type, v: value, f: formula, z: format = "General" } = cell;
  const isEmpty = value === undefined || type === "z";
  if (formula !== undefined && (isEmpty || isPlaceholder?.(value))) return { text: `=${formula}`, kind: "uncomputed" };
  if (type === "e") return { text: ERROR_TEXTS.get(value as number) ?? "#VALUE!" };
  if (isEmpty) return { text: "" };
  const stored = typeof value === "number" ? Number(value.toPrecision(DIGITS)) : String(value).replace(/\r\n?/g, "\n");
  // Between each two marks lies a run of struck-out text.
  const runs = String(stored).split(STRUCK_MARK);
  const text = cleanCell(runs.join(""));
  if (text === "") return { text };
  if (format === STRUCK_FORMAT || runs.length > 1) {
    const isWhole = runs.length === 1 || runs.every((run, index) => index % 2 === 1 || run.trim() === "");
    return { text, kind: isWhole ? "struck" : "partly struck" };
  }
  if (typeof stored === "number" && SSF.is_date(format))
    return { text: SSF.format("yyyy-mm-dd hh:mm", stored), kind: "date" };
  if (typeof stored === "number" && format === "General") return { text, kind: "number" };
  if (typeof stored === "string" && !/@.|.@|;;;/.test(String(format))) return { text };
  const shown = formatted(typeof stored === "number" ? stored : text, String(format));
  if (shown === "") return { text, kind: "unshown" };
  return typeof stored === "number" ? formattedNumber(stored, shown) : { text: shown };
}

function formatted(value: number | string, format: string): string {
  const plain = format.replace(/\\\/|"\/"/g, `"${SLASH}"`).replace(/General/gi, `"${value}"`);
  try {
    return SSF.format(plain, value).replaceAll(SLASH, "/").trim();
  } catch {
    return "";
  }
}

function formattedNumber(value: number, shown: string): ShownCell {
  const [, before = "", digits = "", after = ""] =
    /^(\D*?)(\.?\d(?:[\d,./ ]*\d)?(?:E[+-]\d+)?)\.?(.*)$/s.exec(shown) ?? [];
  const isUnit = (text: string): boolean =>
    [TIME, RATE, SIZE, LENGTH].some(({ exponentOf }) => exponentOf(text.normalize("NFKC")) !== undefined);
  const unit = after.replace(/[()[\]]/g, "").trim() || (before.split(/[\s()[\]:]+/).find(isUnit) ?? "");
  // Whether a comma or a point groups thousands depends on who opens the workbook.
  const text = shown.replace(/(?<=\d),(?=\d{3})/g, "");
  const exact = (power: number): number => Number((value * 10 ** power).toPrecision(DIGITS));
  const seen = Number(digits.replaceAll(",", ""));
  // A fraction, or a dash for zero.
  if (digits === "" || Number.isNaN(seen)) return { text, kind: "number", number: `${value} ${unit}`.trim() };
  const [, decimals = "", power = "0"] = /(?:\.(\d+))?(?:E([+-]\d+))?$/.exec(digits) ?? [];
  const lastDigit = 10 ** (Number(power) - decimals.length);
  // A percent sign multiplies what is shown by 100, and each comma after the digits divides it by 1,000.
  const scale = [0, 2, -3, -6, -9].find((each) => Math.abs(Math.abs(exact(each)) - seen) <= lastDigit * 0.500001);
  if (scale === undefined || (scale < 0 && !isUnit(unit))) return { text, kind: "scaled" };
  const kind = Math.abs(exact(scale)) === seen ? "number" : "rounded";
  return { text, kind, number: `${exact(scale)} ${unit}`.trim() };
}
