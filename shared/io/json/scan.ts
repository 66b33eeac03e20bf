import { InputError, type InputFault } from "../../model/errors.ts";
import { LIMITS, pastLimit } from "../../model/limits.ts";
import { lineAt } from "../decode.ts";

const [QUOTE, BACKSLASH, COLON, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Array.from(
  '"\\:,[]{}',
  (character) => character.charCodeAt(0),
);

/** One pass that allocates nothing, before JSON.parse does: it enforces the limits and returns the number of keys. */
export function scanJson(text: string): number {
  const outerCommas = new Int32Array(LIMITS.nestingDepth);
  let depth = 0;
  let commas = 0;
  let keys = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < text.length; at++) {
        const inner = text.charCodeAt(at);
        if (inner === QUOTE) break;
        if (inner === BACKSLASH) at++;
      }
    } else if (code === COLON) {
      keys++;
    } else if (code === COMMA) {
      if (++commas >= LIMITS.flows) throw placed(pastLimit("items in one list", LIMITS.flows), text, at);
      if (++values > LIMITS.values) throw placed(pastLimit("values", LIMITS.values), text, at);
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (depth === LIMITS.nestingDepth) {
        const fault = `nesting goes past the limit of ${LIMITS.nestingDepth} levels`;
        throw placed({ fault, fix: "Check that this is the right file, and that its brackets close." }, text, at);
      }
      if (++values > LIMITS.values) throw placed(pastLimit("values", LIMITS.values), text, at);
      outerCommas[depth++] = commas;
      commas = 0;
    } else if ((code === CLOSE_LIST || code === CLOSE_OBJECT) && depth > 0) {
      commas = outerCommas[--depth];
    }
  }
  return keys;
}

function placed(fault: InputFault, text: string, offset: number): InputError {
  return new InputError({ ...fault, place: `line ${lineAt(text, offset)}` });
}

/** Fewer keys here than in the text means that JSON.parse dropped a duplicate. */
export function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  let keys = 0;
  if (Array.isArray(value)) {
    for (const item of value) if (typeof item === "object") keys += countKeys(item);
  } else {
    for (const key in value) keys += 1 + countKeys((value as Record<string, unknown>)[key]);
  }
  return keys;
}
