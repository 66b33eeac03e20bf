import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";

export type DecimalMark = "." | ",";

/** A unit, with the power of ten that takes it to the model's. */
export interface Unit {
  readonly name: string;
  readonly exponent: number;
}

/** What a cell's surroundings say about its number. */
export interface Notation {
  /** Stands for the unit in the heading, if there is one. */
  readonly exponent?: number | undefined;
  /** Asked about a number that reads both ways, such as `1,500`. */
  readonly decimalMark?: ((cell: string, quantity: Quantity) => DecimalMark | undefined) | undefined;
}

export interface Quantity {
  readonly name: string;
  /** The power of ten from `unit` to the model's unit, if it is a unit of this quantity. */
  readonly exponentOf: (unit: string) => number | undefined;
  /** Whether a number means something without a unit. */
  readonly isCount: boolean;
  readonly units: string;
  /** The model's unit, if values must be whole in it. */
  readonly wholeIn?: string;
  readonly writtenIn?: Unit;
}

const TIME_PREFIXES = new Map(Object.entries({ n: 0, nano: 0, u: 3, μ: 3, micro: 3, m: 6, milli: 6, "": 9 }));
const LENGTH_PREFIXES = new Map(Object.entries({ m: -3, c: -2, "": 0, k: 3, kilo: 3 }));
const RATE_PREFIXES = new Map(Object.entries({ "": -6, k: -3, m: 0, g: 3 }));
/** As in 100M, 2.5G and 1GbE. A small m is metres. */
const SHORT_RATE = /^(M|[MGg]b[Ee]?|[Gg]|GE|Gig)$/;
/** As in 100BASE-TX and 10GBASE-SR. */
const PHY_NAME = /^([\d.]+)(G?) ?BASE-?[A-Z][A-Z\d-]*$/i;

export const TIME: Quantity = {
  name: "time",
  exponentOf: (unit) => TIME_PREFIXES.get(/^(\p{L}*?)(s|secs?|seconds?)$/u.exec(unit.toLowerCase())?.[1] ?? "?"),
  isCount: false,
  units: "ns, us, ms or s",
  wholeIn: "nanoseconds",
  writtenIn: { name: "us", exponent: 3 },
};

export const RATE: Quantity = {
  name: "rate",
  // A capital B alone is bytes, as in MB/s, and is not taken for bits.
  exponentOf: (unit) =>
    /^[kKMG]?B(\/s|ps)$/.test(unit)
      ? undefined
      : RATE_PREFIXES.get(
          /^([kmg]?)(bits?(\/s|ps|s)?|b\/s|bps)$/.exec(
            (SHORT_RATE.test(unit) ? `${unit[0]}bps` : unit).toLowerCase(),
          )?.[1] ?? "?",
        ),
  isCount: false,
  units: "kbit/s, Mbit/s or Gbit/s",
  writtenIn: { name: "Mbit/s", exponent: 0 },
};

export const SIZE: Quantity = {
  name: "size",
  exponentOf: (unit) => (/^(b|bytes?|octets?)$/i.test(unit) ? 0 : undefined),
  isCount: true,
  units: "B or bytes",
  wholeIn: "bytes",
  writtenIn: { name: "bytes", exponent: 0 },
};

export const LENGTH: Quantity = {
  name: "length",
  exponentOf: (unit) => LENGTH_PREFIXES.get(/^(\p{L}*?)(m|met(er|re)s?)$/u.exec(unit.toLowerCase())?.[1] ?? "?"),
  isCount: false,
  units: "cm, m or km",
  writtenIn: { name: "m", exponent: 0 },
};

export const NUMBER: Quantity = {
  name: "number",
  exponentOf: (unit) => (unit === "%" ? -2 : undefined),
  isCount: true,
  units: "no unit",
};

export const PERCENT: Quantity = {
  name: "percentage",
  exponentOf: (unit) => (unit === "%" ? 0 : undefined),
  isCount: true,
  units: "% or no unit",
};

const NUMBER_AND_UNIT = /^([+-]?)([\d.,](?:[\d.,' ]*\d)?)(?:e([+-]?\d{1,3}))? ?([\p{L}/%]*)$/iu;
const BOTH_WAYS = /^[1-9]\d{0,2}[.,]\d{3}$/;
const UNGROUPED = /^\d*[.,]?\d+$/;
const GROUPED = /^([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?$/;

/** Reads `250us`, `0,25 ms` or `1 Gbit/s` in the model's unit. A bare number takes the unit of its column. */
export function parseQuantity(cell: string, quantity: Quantity, notation: Notation = {}): number {
  const { exponent: columnExponent, decimalMark } = notation;
  if (/^\d{1,15}$/.test(cell) && columnExponent === 0) return Number(cell);
  const match = splitNumber(
    quantity === RATE ? cell.replace(PHY_NAME, (_, digits, giga) => `${digits} ${giga || "M"}bps`) : cell,
  );
  const isSettled = !match || !isAmbiguous(match);
  const digits = match && (isSettled ? plainDigits(match[2]) : settle(match[2], decimalMark?.(cell, quantity), cell));
  if (!match || !digits) {
    const fix = `Write a number with ${quantity.units}.`;
    throw new InputError({ fault: `${show(cell)} is not a ${quantity.name}`, fix });
  }
  const [, sign, , power = "0", unit] = match;
  const exponent = unit ? quantity.exponentOf(unit) : (columnExponent ?? (quantity.isCount ? 0 : undefined));
  if (exponent === undefined) {
    throw new InputError(
      unit
        ? { fault: `${show(cell)} has the unknown unit ${show(unit)}`, fix: `Use ${quantity.units}.` }
        : {
            code: "missing-value",
            fault: `${show(cell)} has no unit`,
            fix: `Add ${quantity.units}, in the cell or in the header.`,
          },
    );
  }
  // Shifting the decimal point in text is exact, where 1.1 * 1000 is not.
  const value = Number(`${sign}${digits}e${Number(power) + exponent}`) + 0;
  if (quantity.wholeIn && Number.isFinite(value) && !Number.isInteger(value)) {
    const fix = isSettled ? "Round it." : `Round it, or write ${match[2].replace(/\D/, "")} if that is meant.`;
    throw new InputError({ fault: `${show(cell)} is not a whole number of ${quantity.wholeIn}`, fix });
  }
  return value;
}

function splitNumber(cell: string): RegExpExecArray | null {
  const text = cell.length > 60 ? "" : cell.replace(/(?<=\d)[⁰¹²³⁴-⁹]/g, "^").normalize("NFKC");
  return NUMBER_AND_UNIT.exec(text.replace(/\s+/g, " ").replaceAll("’", "'").replace("−", "-"));
}

function isAmbiguous([, , digits, power]: RegExpExecArray): boolean {
  return power === undefined && BOTH_WAYS.test(digits);
}

function settle(written: string, mark: DecimalMark | undefined, cell: string): string {
  const [whole, rest] = written.split(/[.,]/);
  if (mark) return written.includes(mark) ? `${whole}.${rest}` : `${whole}${rest}`;
  const decimal = rest.endsWith("0") ? String(Number(`${whole}.${rest}`)) : `${whole}.${rest}0`;
  throw new InputError({
    fault: `${show(cell)} is ambiguous: the ${show(written.at(-4))} may group thousands or start decimals`,
    fix: `Write ${whole}${rest} or ${decimal}.`,
  });
}

/** Without digit grouping, and with a decimal point. */
function plainDigits(written: string): string | undefined {
  if (UNGROUPED.test(written)) return written.replace(",", ".");
  const grouped = GROUPED.exec(written);
  return grouped ? `${grouped[1].replace(/\D/g, "")}.${grouped[4] ?? 0}` : undefined;
}

/** The decimal mark that a number gives away: `0,5` and `1.000.000` both show a comma. */
export function decimalMarkShownBy(cell: string): DecimalMark | undefined {
  const match = /[.,]/.test(cell) ? splitNumber(cell) : null;
  if (!match || isAmbiguous(match)) return undefined;
  if (UNGROUPED.test(match[2])) return match[2].includes(",") ? "," : ".";
  const [, , grouping, mark] = GROUPED.exec(match[2]) ?? [];
  return mark === "," || grouping === "." ? "," : mark === "." || grouping === "," ? "." : undefined;
}

/** A number in `unit`, or text where a spreadsheet's 15 digits would not hold it. */
export function writeQuantity(value: number, unit: Unit | undefined): string | number {
  if (Number(value.toPrecision(15)) === value) return Number((value / 10 ** (unit?.exponent ?? 0)).toPrecision(15));
  return unit?.exponent ? `${value} ns` : String(value);
}

/** A number as text that no reader can take two ways. */
export function numberAsText(value: number): string {
  return BOTH_WAYS.test(String(value)) ? `${value}0` : String(value);
}
