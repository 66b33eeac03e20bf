// Parsers for the values of flags. Commander puts the flag and the value in front of their messages.
import { InvalidArgumentError } from "commander";

const NS_PER_UNIT = new Map(Object.entries({ "": 1, ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 }));

export function parseNumber(text: string): number {
  if (/^-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a number, such as 2 or 0.5.");
}

export function parseCount(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 0 or more.");
}

/** `0.05` or `5%`. */
export function parseShare(text: string): number {
  return text.endsWith("%") ? parseNumber(text.slice(0, -1)) / 100 : parseNumber(text);
}

/** Nanoseconds, or a time with a unit: `2500`, `2.5us`. */
export function parseNs(text: string): number {
  const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(\D*)$/.exec(text) ?? [];
  const ns = Number((Number(digits) * (NS_PER_UNIT.get(unit) ?? Number.NaN)).toPrecision(15));
  if (Number.isSafeInteger(ns)) return ns;
  throw new InvalidArgumentError("Give whole nanoseconds, or a time such as 2.5us or 1ms.");
}

export function parseShiftNs(text: string): number {
  return text === "-1" ? -1 : parseNs(text);
}

export function parseCounts(text: string): number[] {
  return text.split(",").map((item) => parseCount(item.trim()));
}

/** For a flag that may be given several times. */
export function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}
