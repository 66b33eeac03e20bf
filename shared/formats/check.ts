import { InputError, inFile } from "../model/errors.ts";
import { LIMITS, pastLimit } from "../model/limits.ts";
import { missingValue, type Network } from "../model/network.ts";
import type { Problem } from "../model/problem.ts";
import { resolveProblem } from "../model/resolve.ts";
import { linkName, quote } from "../model/text.ts";
import type { Part } from "./input.ts";

const MISSING_VALUES = [
  ["periodNs", "period", "--cycle"],
  ["size", "payload or wire bytes", "--transmission"],
  ["rateMbps", "rate", "--rate"],
  ["propagationNs", "propagation", "--propagation"],
  ["processingNs", "processing", "--processing"],
] as const;

/** Checks references and limits across files, while it is still known which file and line an item came from. */
export function checkAssembled(parts: readonly Part[], assemble: () => Problem): void {
  try {
    const problem = assemble();
    for (const list of ["flows", "nodes", "links"] as const) {
      if (problem[list].length > LIMITS[list]) throw new InputError(pastLimit(list, LIMITS[list]));
    }
    const { network, flows } = resolveProblem(problem);
    if (flows.some(({ size }) => "wireBytes" in size)) checkRates(parts, network);
  } catch (error) {
    const located = error instanceof InputError ? locate(error, parts) : undefined;
    throw located ?? inFile(error, parts.map((part) => part.file).join(", "));
  }
}

/** The planner would miss a rate only once a route takes the link, and could not say in which row. */
function checkRates(parts: readonly Part[], { nodeById }: Network): void {
  for (const { from, to } of parts.flatMap((part) => (part.format === "links table" && part.links) || [])) {
    if (nodeById.get(from)?.linkTo.get(to)?.rateMbps !== undefined) continue;
    throw missingValue(`link ${linkName(quote(from), quote(to))}`, "rateMbps");
  }
}

/** Finds the item that the error names. Of two with one name, the later is the duplicate. */
function locate(error: InputError, parts: readonly Part[]): InputError | undefined {
  const addedIndex = /^add\[(\d+)\]$/.exec(error.place ?? "")?.[1];
  const added = addedIndex === undefined ? undefined : parts.flatMap((part) => part.flows ?? [])[Number(addedIndex)];
  const item = added ? `flow ${quote(added.id)}` : error.place;
  for (const part of parts.toReversed()) {
    const indexes = [
      part.flows?.findLastIndex(({ id }) => item === `flow ${quote(id)}`),
      part.links?.findLastIndex(({ from, to }) => item === `link ${linkName(quote(from), quote(to))}`),
      part.nodes?.findLastIndex(({ id }) => item === `node ${quote(id)}`),
    ].filter((index) => index !== undefined);
    if (indexes.every((index) => index < 0)) continue;
    const line = part.lines?.[indexes[0]];
    const place = line === undefined ? item : `line ${line}: ${item}`;
    return new InputError({ file: part.file, place, fault: error.fault, fix: fixFor(error, part) });
  }
  // A node that no file lists is implied by the first that names it.
  const implying = parts.find((part) => part.format === "links table" || part.format === "path CSV");
  if (!implying || !/^(node|link) /.test(item ?? "")) return undefined;
  return new InputError({ file: implying.file, place: item, fault: error.fault, fix: fixFor(error, implying) });
}

/** The model's fixes speak of JSON. A table has no "defaults": flags stand in for them. */
function fixFor({ fault, fix }: InputError, { format, lines }: Part): string {
  if (!lines) return fix;
  if (format === "path CSV" && fault === "duplicate id") return `${fix} A start config goes after --start-config.`;
  if (fault.endsWith("is already running")) return "Give the new flow another id, or remove the running one first.";
  const [, column, flag] = MISSING_VALUES.find(([field]) => fault.startsWith(`no ${field} `)) ?? [];
  if (!flag) return fix;
  return format === "path CSV" ? `Set ${flag}.` : `Fill in its ${column}, or set ${flag}.`;
}
