import { InputError } from "../../model/errors.ts";
import { quote } from "../../support/text.ts";

const MAX_INTERFACE_NAME_BYTES = 15;

/** A paragraph of a script's `configuration`. */
export interface ScriptPart {
  readonly commands: readonly string[];
  /** The shell functions that they call, beyond those for steps and lists. */
  readonly functions?: readonly string[];
}

export function isInterfaceName(name: string): boolean {
  return Buffer.byteLength(name) <= MAX_INTERFACE_NAME_BYTES && !/[\s/:]|^\.\.?$/.test(name);
}

/** A name as one word of a command, whatever is in it. */
export function word(name: string): string {
  if (name.includes("\0")) {
    const fault = "its name has a NUL, which no command can carry";
    throw new InputError({ place: `port ${quote(name)}`, fault, fix: "Name it with fromPort or toPort." });
  }
  return /^[\w.-]+$/.test(name) ? name : `'${name.replaceAll("'", `'\\''`)}'`;
}

/** An id on one line of a comment. */
export function remark(id: string): string {
  return quote(id).replace(/[\p{Cc}\u2028\u2029]/gu, "?");
}

export function lines(all: readonly string[]): string {
  return all.map((line) => `${line}\n`).join("");
}

/** One command on several lines. */
export function continued(pieces: readonly string[]): string {
  return pieces.join(" \\\n  ");
}
