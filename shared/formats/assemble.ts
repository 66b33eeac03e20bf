import { applyChange, type Change } from "../model/change.ts";
import { InputError } from "../model/errors.ts";
import { FORMAT_VERSION } from "../model/fields.ts";
import type { Problem } from "../model/problem.ts";
import { checkAssembled } from "./check.ts";
import { checkPathOptions, settingsWithOptions, withOptionValues } from "./defaults.ts";
import { networkOfParts } from "./implied-network.ts";
import type { Format, Part, ReadOptions } from "./input.ts";

const COMPANIONS = new Map<Format, string>([
  ["TSNBench topology", "its stream file"],
  ["TSNBench stream file", "its topology file"],
  ["tsnkit topology", "its stream file"],
  ["tsnkit stream file", "its topology file"],
  ["flows table", "a links table"],
  ["links table", "a flows table"],
]);

function isPathCsv(part: Part): boolean {
  return part.format === "path CSV";
}

export function isChange(parts: readonly Part[], options: ReadOptions): boolean {
  if (parts.some((part) => part.format === "change")) return true;
  if (parts.some((part) => part.links)) return false;
  return !(parts.some(isPathCsv) && options.cycleNs !== undefined);
}

export async function assembleProblem(parts: readonly Part[], options: ReadOptions): Promise<Problem> {
  const [network, secondNetwork] = parts.filter((part) => part.settings);
  if (secondNetwork) {
    const fault = `it holds a whole network, and so does ${network.file}`;
    throw new InputError({ file: secondNetwork.file, fault, fix: "Plan one network at a time." });
  }
  const hasLinks = parts.some((part) => part.links);
  if (!parts.some((part) => part.flows)) throw incomplete(parts, "flows");
  if (!hasLinks && !parts.some(isPathCsv)) throw incomplete(parts, "links");
  if (!hasLinks) checkPathOptions(parts, options);
  const problem: Problem = {
    version: FORMAT_VERSION,
    ...settingsWithOptions(network, options),
    ...networkOfParts(parts, { pathsBringLinks: !hasLinks }, options),
    flows: joined(parts, (part) => part.flows),
  };
  if (options.startConfig) {
    const { applyStartConfig } = await import("./table/start-config.ts");
    problem.flows = applyStartConfig(problem.flows, options.startConfig, options);
  }
  if (!isOneNativeFile(parts)) checkAssembled(parts, () => problem);
  return problem;
}

export function assembleChange(parts: readonly Part[], options: ReadOptions): Change {
  const network = parts.find((part) => part.settings);
  if (network) {
    const fault = `it is a ${network.format} with a whole network, not a change`;
    throw new InputError({ file: network.file, fault, fix: "Plan it, or give only what is new." });
  }
  if (options.startConfig) {
    const fault = "a start config does not go with a change, since the schedule says where flows run";
    throw new InputError({ file: options.startConfig.name, fault, fix: "Leave out --start-config." });
  }
  const { running } = options;
  const pathsBringLinks = running !== undefined && !parts.some((part) => part.links);
  const lists = withOptionValues(
    { ...networkOfParts(parts, { pathsBringLinks, running }, options), add: joined(parts, (part) => part.flows) },
    options,
  );
  const given = Object.entries({ ...lists, remove: joined(parts, (part) => part.remove) });
  const change: Change = { version: FORMAT_VERSION, ...Object.fromEntries(given.filter(([, list]) => list.length)) };
  if (running && !isOneNativeFile(parts)) checkAssembled(parts, () => applyChange(running, change));
  return change;
}

/** The planner resolves it anyway, and a fault can lie in no other file: so the hot path does not resolve twice. */
function isOneNativeFile(parts: readonly Part[]): boolean {
  return parts.length === 1 && (parts[0].format === "problem" || parts[0].format === "change");
}

function joined<T>(parts: readonly Part[], listOf: (part: Part) => T[] | undefined): T[] {
  return ([] as T[]).concat(...parts.map((part) => listOf(part) ?? []));
}

function incomplete(parts: readonly Part[], missing: "flows" | "links"): InputError {
  const { file, format } = parts.find((part) => COMPANIONS.has(part.format)) ?? parts[0];
  const companion = COMPANIONS.get(format) ?? "a links table and a flows table";
  return new InputError({
    file,
    fault: `it is a ${format}, and no file gives the ${missing}`,
    fix: `Name ${companion} as well.`,
  });
}
