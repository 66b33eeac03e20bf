import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";

export interface Quantity {
  readonly name: string;
  /** The power of ten from `unit` to the model's unit, if it is a unit of this quantity. */
  readonly exponentOf: (unit: string) => number | undefined;
  /** Whether a number means something without a unit. */
  readonly isCount: boolean;
  readonly units: string;
  /** The model's unit, if values must be whole in it. */
  readonly wholeIn?: string;
}

const TIME_PREFIXES = new Map(Object.entries({ n: 0, nano: 0, u: 3, μ: 3, micro: 3, m: 6, milli: 6, "": 9 }));
const RATE_PREFIXES = new Map(Object.entries({ "": -6, k: -3, m: 0, g: 3 }));

export const TIME: Quantity = {
  name: "time",
  exponentOf: (unit) => TIME_PREFIXES.get(/^(\p{L}*?)(s|secs?|seconds?)$/u.exec(unit.toLowerCase())?.[1] ?? "?"),
  isCount: false,
  units: "ns, us, ms or s",
  wholeIn: "nanoseconds",
};

export const RATE: Quantity = {
  name: "rate",
  // A capital B alone is bytes, as in MB/s, and is not taken for bits.
  exponentOf: (unit) =>
    /^[kKMG]?B(\/s|ps)$/.test(unit)
      ? undefined
      : RATE_PREFIXES.get(/^([kmg]?)(bits?(\/s|ps|s)?|b\/s|bps)$/.exec(unit.toLowerCase())?.[1] ?? "?"),
  isCount: false,
  units: "kbit/s, Mbit/s or Gbit/s",
};

export const SIZE: Quantity = {
  name: "size",
  exponentOf: (unit) => (/^(b|bytes?|octets?)$/i.test(unit) ? 0 : undefined),
  isCount: true,
  units: "B or bytes",
  wholeIn: "bytes",
};

export const NUMBER: Quantity = { name: "number", exponentOf: () => undefined, isCount: true, units: "no unit" };

const NUMBER_AND_UNIT = /^([+-]?)([\d.,](?:[\d.,' ]*\d)?)(?:e([+-]?\d{1,3}))? ?([\p{L}/]*)$/iu;

/** Reads `250us`, `0,25 ms` or `1 Gbit/s` in the model's unit. A bare number takes the unit of its column. */
export function parseQuantity(cell: string, quantity: Quantity, columnExponent?: number): number {
  if (/^\d{1,15}$/.test(cell) && columnExponent === 0) return Number(cell);
  const text = cell.length > 60 ? "" : cell.replace(/(?<=\d)[⁰¹²³⁴-⁹]/g, "^").normalize("NFKC");
  const match = NUMBER_AND_UNIT.exec(text.replace(/\s+/g, " ").replaceAll("’", "'").replace("−", "-"));
  const digits = match ? plainDigits(match[2], match[3] !== undefined, cell) : undefined;
  if (!match || digits === undefined) {
    const fix = `Write a number with ${quantity.units}.`;
    throw new InputError({ fault: `${show(cell)} is not a ${quantity.name}`, fix });
  }
  const [, sign, , power = "0", unit] = match;
  const exponent = unit ? quantity.exponentOf(unit) : (columnExponent ?? (quantity.isCount ? 0 : undefined));
  if (exponent === undefined) {
    throw new InputError(
      unit
        ? { fault: `${show(cell)} has the unknown unit ${show(unit)}`, fix: `Use ${quantity.units}.` }
        : { fault: `${show(cell)} has no unit`, fix: `Add ${quantity.units}, in the cell or in the header.` },
    );
  }
  // Shifting the decimal point in text is exact, where 1.1 * 1000 is not.
  const value = Number(`${sign}${digits}e${Number(power) + exponent}`) + 0;
  if (quantity.wholeIn && Number.isFinite(value) && !Number.isInteger(value)) {
    throw new InputError({ fault: `${show(cell)} is not a whole number of ${quantity.wholeIn}`, fix: "Round it." });
  }
  return value;
}

/** Without digit grouping, and with a decimal point. Refuses what reads both ways. */
function plainDigits(written: string, hasPower: boolean, cell: string): string | undefined {
  if (!hasPower && /^[1-9]\d{0,2}[.,]\d{3}$/.test(written)) {
    const [whole, rest] = written.split(/[.,]/);
    const decimal = rest.endsWith("0") ? String(Number(`${whole}.${rest}`)) : `${whole}.${rest}0`;
    throw new InputError({
      fault: `${show(cell)} is ambiguous: the ${show(written.at(-4))} may group thousands or start decimals`,
      fix: `Write ${whole}${rest} or ${decimal}.`,
    });
  }
  if (/^\d*[.,]?\d+$/.test(written)) return written.replace(",", ".");
  const grouped = /^([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/.exec(written);
  return grouped ? `${grouped[1].replace(/\D/g, "")}.${grouped[3] ?? 0}` : undefined;
}
