import type { Change } from "../model/change.ts";
import { InputError, inFile } from "../model/errors.ts";
import { ShapeError } from "../model/issues.ts";
import { warnProcess } from "../model/newer-documents.ts";
import { parseOwnSchedule } from "../model/parse.ts";
import type { Problem } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";
import { listIds } from "../support/text.ts";
import { checkFile, checkReadArguments } from "./arguments.ts";
import { assembleChange, assembleDraft, assembleProblem, isChange } from "./assemble.ts";
import { decode } from "./decode.ts";
import { hasSettingOptions } from "./defaults.ts";
import { Faults } from "./faults.ts";
import { type InputFile, type Meaning, type Part, type ReadOptions, warnerFor } from "./input.ts";
import { checkNotForeign } from "./json/foreign.ts";
import { parseJson, withPosition } from "./json/read.ts";
import { parseJsonWithRoutes } from "./json/routes.ts";
import { openFile, type Wanted } from "./recognise.ts";

export { InputErrorList } from "./faults.ts";
export type { InputFile, ReadOptions } from "./input.ts";
export { formatJson } from "./json/write.ts";

/** Reads a network and its flows from files in any supported format, in any order. Throws an `InputError`. */
export function readProblem(files: readonly InputFile[], options: ReadOptions = {}): Promise<Problem> {
  return Faults.around(async (faults) =>
    assembleProblem(await readAll(files, "problem", options, faults), options, faults),
  );
}

/** Reads a plant that may lack flows, links and delays yet. Only its shape is checked. */
export function readDraft(files: readonly InputFile[], options: ReadOptions = {}): Promise<Problem> {
  return Faults.around(async (faults) => assembleDraft(await readAll(files, "problem", options, faults), options));
}

/** Reads a change. For tables and path CSV that may bring new nodes or links, set `options.running`. */
export function readChange(files: readonly InputFile[], options: ReadOptions = {}): Promise<Change> {
  return Faults.around(async (faults) =>
    assembleChange(await readAll(files, "change", options, faults), options, faults),
  );
}

/** Files that hold a network are a problem, and so is a path CSV with `cycleNs`. Flows alone are a change. */
export function readProblemOrChange(
  files: readonly InputFile[],
  options: ReadOptions = {},
): Promise<{ problem: Problem } | { change: Change }> {
  return Faults.around(async (faults) => {
    const parts = await readAll(files, "either", options, faults);
    return isChange(parts, options)
      ? { change: await assembleChange(parts, options, faults) }
      : { problem: await assembleProblem(parts, options, faults) };
  });
}

/** Checks a schedule's shape. It does not verify it. What a newer release has added is passed over, with a warning. */
export function readSchedule(file: InputFile, options?: Pick<ReadOptions, "onWarning">): Schedule {
  const warn = (message: string): void => (options?.onWarning ?? warnProcess)(`${file.name}: ${message}`);
  const parse = (data: unknown): Schedule => {
    try {
      return parseOwnSchedule(data, warn);
    } catch (error) {
      if (error instanceof ShapeError) checkNotForeign(data, "a schedule", "Give a file that plan, add or sync wrote.");
      throw error;
    }
  };
  return readJsonWith(file, parse, parseJsonWithRoutes);
}

export function readJson(file: InputFile): unknown {
  return readJsonWith(file, (data) => data);
}

/** Reads a JSON file through `parse`, such as `parseOptions`, whose errors gain file, line and column. */
export function readJsonWith<T>(file: InputFile, parse: (data: unknown) => T, toData = parseJson): T {
  checkFile(file, "file");
  let text = "";
  try {
    text = decode(file);
    return parse(toData(text));
  } catch (error) {
    throw inFile(withPosition(error, text), file.name);
  }
}

async function readAll(
  files: readonly InputFile[],
  wanted: Wanted,
  options: ReadOptions,
  faults: Faults,
): Promise<Part[]> {
  checkReadArguments(files, options);
  const all = [...files, ...(options.updates ?? [])];
  if (all.length === 0 && (wanted === "problem" || !hasSettingOptions(options))) {
    throw new InputError({ fault: "no input is given", fix: "Name at least one file." });
  }
  const shared = { options, faults, meanings: new Map<string, Meaning>() };
  const readers: (() => Promise<Part[]>)[] = [];
  for (const [index, file] of all.entries()) {
    const reading = {
      ...shared,
      file: file.name,
      isUpdate: index >= files.length,
      warn: warnerFor(file.name, options),
    };
    if (index === 0 && options.columns?.length) (await import("./table/mapping.ts")).addOptionMappings(reading);
    readers.push(await openFile(file, wanted, reading));
  }
  const parts: Part[] = [];
  for (const read of readers) parts.push(...(await read()));
  const unused = [...shared.meanings.values()].flatMap(({ heading, isUsed }) => (isUsed ? [] : heading));
  if (unused.length > 0) options.onWarning?.(`no table has the mapped heading ${listIds(unused)}. Check its spelling.`);
  faults.stopIfNetworkIsLost();
  return parts;
}
