// Checks of a caller's arguments that no document's schema makes.
import { InputError } from "./errors.ts";
import { isRecord } from "./first-issue.ts";
import { show } from "./issues.ts";

export function wrongArgument(place: string, found: unknown, expected: string): InputError {
  const shown = typeof found === "function" ? "a function" : show(found);
  return new InputError({
    code: "bad-argument",
    place,
    fault: `expected ${expected}, found ${shown}`,
    fix: "Correct the argument.",
  });
}

export function checkObject<Value>(value: Value, name: string): Value {
  if (isRecord(value)) return value;
  throw wrongArgument(name, value, "an object");
}

export function checkText(text: string, name: string): string {
  if (typeof text === "string") return text;
  throw wrongArgument(name, text, "text");
}

/** Options are an object, in which `signal` is an `AbortSignal` and those named `on…` are functions. */
export function checkHooks<Options extends object>(options: Options): Options {
  for (const [name, value] of Object.entries(checkObject(options, "options"))) {
    if (value === undefined || value === null) continue;
    // Not by its class, which a signal from another realm does not share.
    if (name === "signal" && typeof value.addEventListener !== "function")
      throw wrongArgument(name, value, "an AbortSignal");
    if (/^on[A-Z]/.test(name) && typeof value !== "function") throw wrongArgument(name, value, "a function");
  }
  return options;
}
