import type * as z from "zod/mini";
import { closestName } from "../support/spelling.ts";
import { linkName, quote, withoutPassword } from "../support/text.ts";
import { type Advice, InputError } from "./errors.ts";
import { childOf, type FoundIssue, isRecord, type Path } from "./first-issue.ts";
import { pastLimit } from "./limits.ts";

type Issue = z.core.$ZodIssue;

/** A fault at a known path of a JSON document, so that a reader can add line and column. */
export class ShapeError extends InputError {
  declare readonly path: Path;
}

const TYPE_NAMES = new Map([
  ["string", "text"],
  ["number", "a number"],
  ["int", "a whole number"],
  ["boolean", "true or false"],
  ["array", "a list"],
  ["tuple", "a list"],
  ["object", "an object"],
  ["record", "an object"],
]);

/** Other tools' words for our fields, which no spelling check would find. */
const SYNONYMS = new Map([
  ["name", "id"],
  ["type", "kind"],
  ["streams", "flows"],
  ["flows", "add"],
  ["edges", "links"],
  ["source", "from"],
  ["target", "to"],
  ["src", "source"],
  ["dst", "destinations"],
  ["talker", "source"],
  ["listeners", "destinations"],
  ["latencyNs", "maxLatencyNs"],
]);

export function shapeError(document: unknown, path: Path, advice: Advice): ShapeError {
  return new ShapeError({ code: "bad-value", ...advice, place: placeOf(document, path), path });
}

/** As in `flows[3].periodNs (id "status")`. */
function placeOf(document: unknown, path: Path): string | undefined {
  let value = document;
  let place = "";
  let label = "";
  for (const step of path) {
    const name = String(step);
    if (typeof step === "number") place += `[${step}]`;
    else place += /^[\w$/-]{1,60}$/.test(name) ? `${place && "."}${name}` : `[${show(name)}]`;
    value = childOf(value, step);
    if (typeof step === "number" && isRecord(value)) label = labelOf(value);
  }
  return place + label || undefined;
}

function labelOf({ id, name, from, to }: Record<string, unknown>): string {
  if (typeof id === "string") return ` (id ${show(id)})`;
  if (typeof name === "string") return ` (name ${show(name)})`;
  return typeof from === "string" && typeof to === "string" ? ` (${linkName(show(from), show(to))})` : "";
}

/** A value, short enough for a message. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    const text = withoutPassword(value.slice(0, 1000));
    return quote(text.length > 60 ? `${text.slice(0, 60)}…` : text);
  }
  if (Array.isArray(value)) return "a list";
  return isRecord(value) ? "an object" : String(value);
}

/** Words an issue, found in `document`, as a fault and a fix. */
export function explainIssue({ issue, path, value: found, fields }: FoundIssue, document: unknown): ShapeError {
  if (issue.code === "unrecognized_keys") {
    const where = { place: placeOf(document, path), path: [...path, issue.keys[0]] };
    return new ShapeError({ code: "unknown-field", ...where, ...unknownField(issue.keys[0], fields, found) });
  }
  const field = String(path.at(-1) ?? "");
  if (found === undefined && typeof path.at(-1) === "string") {
    const values = issue.code === "invalid_value" ? `: ${issue.values.map(show).join(" or ")}` : "";
    const [place, fault] = [placeOf(document, path.slice(0, -1)), `the field ${quote(field)} is missing`];
    return new ShapeError({ code: "missing-value", place, path, fault, fix: `Add it${values}.` });
  }
  return shapeError(document, path, advise(issue, found, field));
}

function unknownField(key: string, known: readonly string[], owner: unknown): Advice {
  if (/frer|replica/i.test(key) && known.includes("redundancy")) {
    return { fault: `unknown field ${show(key)}`, fix: 'Give the number of routes as "redundancy".' };
  }
  if (/preempt/i.test(key)) {
    return { fault: `${show(key)} is not supported`, fix: "Remove the field, if a schedule without it will do." };
  }
  const unused = known.filter((name) => childOf(owner, name) === undefined);
  const meant = unused.find((name) => name === SYNONYMS.get(key)) ?? closestName(key, unused);
  const unit = meant?.endsWith("Ns") && !/ns$/i.test(key) ? " It takes nanoseconds." : "";
  const list = known.length > 0 ? ` The fields here are ${known.join(", ")}.` : "";
  return {
    fault: `unknown field ${show(key)}`,
    fix: meant ? `Did you mean ${quote(meant)}?${unit}` : `Remove it.${list}`,
  };
}

function advise(issue: Issue, found: unknown, field: string): Advice {
  switch (issue.code) {
    case "invalid_type": {
      const expected = TYPE_NAMES.get(issue.expected) ?? issue.expected;
      return { fault: `expected ${expected}, found ${show(found)}`, fix: typeFix(issue.expected, found, field) };
    }
    case "invalid_value": {
      const meant = typeof found === "string" ? closestName(found, issue.values.map(String)) : undefined;
      const isOther = meant !== undefined && meant !== found;
      const fix = isOther ? `Did you mean ${quote(meant)}?` : `Use ${issue.values.map(show).join(" or ")}.`;
      return { fault: `${show(found)} is not allowed`, fix };
    }
    case "too_small":
      return tooSmall(Number(issue.minimum), issue.inclusive !== false, found);
    case "too_big": {
      const advice = tooBig(Number(issue.maximum), issue.inclusive !== false, found, field);
      return { ...advice, fix: ownMessage(issue) ?? advice.fix };
    }
    case "invalid_format":
      return {
        fault: `${show(found)} has the wrong form`,
        fix: ownMessage(issue) ?? `Match ${issue.pattern ?? issue.format}.`,
      };
    default: {
      const fix: unknown = issue.code === "custom" ? issue.params?.fix : undefined;
      const reason = ownMessage(issue);
      const fault = reason ? `${reason} (found ${show(found)})` : `${show(found)} is not allowed`;
      return { fault, fix: typeof fix === "string" ? fix : "Correct the value." };
    }
  }
}

/** The message that the schema's author wrote, if any. */
function ownMessage({ message }: Issue): string | undefined {
  return message.startsWith("Invalid ") ? undefined : message;
}

function typeFix(expected: string, found: unknown, field: string): string {
  const unit = /(Ns|_ns)$/.test(field) ? " of nanoseconds" : "";
  if (found === null) return "Give a value, or leave the field out.";
  if (expected === "int") return `Round it to a whole number${unit}.`;
  if (expected === "number") return `Write a plain number${unit}, without quotes or a unit.`;
  if (expected === "string" && typeof found === "number") return `Put it in quotes: "${found}".`;
  if (expected === "array" && typeof found === "string") return `Put it in brackets: [${show(found)}].`;
  if (expected === "boolean") return "Write true or false, without quotes.";
  if (expected === "tuple") return 'Write each hop as ["from", "to"].';
  return `Replace it with ${TYPE_NAMES.get(expected) ?? expected}.`;
}

function tooSmall(least: number, inclusive: boolean, found: unknown): Advice {
  if (typeof found === "string")
    return { fault: `${show(found)} is too short`, fix: `Give at least ${count(least, "character")}.` };
  if (Array.isArray(found)) return { fault: `it has ${count(found.length, "item")}`, fix: `Give at least ${least}.` };
  return { fault: `${show(found)} is too small`, fix: `Use ${inclusive ? "at least" : "more than"} ${least}.` };
}

function tooBig(most: number, inclusive: boolean, found: unknown, field: string): Advice {
  if (typeof found === "string") return { fault: `${show(found)} is too long`, fix: `Use at most ${most} characters.` };
  if (!Array.isArray(found)) {
    return { fault: `${show(found)} is too large`, fix: `Use ${inclusive ? "at most" : "less than"} ${most}.` };
  }
  // A short maximum is a tuple's length, a long one a limit of the product.
  return most > 100 ? pastLimit(field, most) : { fault: `it has ${found.length} items`, fix: `Give at most ${most}.` };
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
