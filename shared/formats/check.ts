import { InputError, inFile } from "../model/errors.ts";
import { LIMITS, pastLimit } from "../model/limits.ts";
import type { Problem } from "../model/problem.ts";
import { resolveProblem } from "../model/resolve.ts";
import { linkName, quote } from "../model/text.ts";
import type { Part } from "./input.ts";

/** Checks references and limits across files, while it is still known which file and line an item came from. */
export function checkAssembled(parts: readonly Part[], assemble: () => Problem): void {
  try {
    const problem = assemble();
    for (const list of ["flows", "nodes", "links"] as const) {
      if (problem[list].length > LIMITS[list]) throw new InputError(pastLimit(list, LIMITS[list]));
    }
    resolveProblem(problem);
  } catch (error) {
    const located = error instanceof InputError ? locate(error, parts) : undefined;
    throw located ?? inFile(error, parts.map((part) => part.file).join(", "));
  }
}

/** Finds the item that the error names. Of two with one name, the later is the duplicate. */
function locate({ place, fault, fix }: InputError, parts: readonly Part[]): InputError | undefined {
  const addedIndex = /^add\[(\d+)\]$/.exec(place ?? "")?.[1];
  const added = addedIndex === undefined ? undefined : parts.flatMap((part) => part.flows ?? [])[Number(addedIndex)];
  const item = added ? `flow ${quote(added.id)}` : place;
  for (const { file, lines, flows, links, nodes } of parts.toReversed()) {
    const [flow, link, node] = [
      flows?.findLastIndex(({ id }) => item === `flow ${quote(id)}`),
      links?.findLastIndex(({ from, to }) => item === `link ${linkName(quote(from), quote(to))}`),
      nodes?.findLastIndex(({ id }) => item === `node ${quote(id)}`),
    ];
    if (Math.max(flow ?? -1, link ?? -1, node ?? -1) < 0) continue;
    const line = lines?.[flow ?? link ?? node ?? -1];
    return new InputError({
      file,
      place: line === undefined ? item : `line ${line}: ${item}`,
      fault,
      fix: fixFor(fix, lines),
    });
  }
  return undefined;
}

/** A table has no "defaults": flags stand in for them. */
function fixFor(fix: string, lines: Part["lines"]): string {
  if (!lines) return fix;
  if (fix.includes("cycleNs")) return "Fill in its period, or set --cycle.";
  if (fix.includes("propagationNs")) return "Fill in its propagation, or set --propagation.";
  if (fix.includes("processingNs")) return "Fill in its processing, or set --processing.";
  if (fix.startsWith("Set size")) return "Fill in its payload or wire bytes, or set --transmission.";
  return fix;
}
