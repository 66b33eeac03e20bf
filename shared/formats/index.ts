import type { Change } from "../model/change.ts";
import { InputError, inFile } from "../model/errors.ts";
import { parseSchedule } from "../model/parse.ts";
import type { Problem } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";
import { assembleChange, assembleProblem, isChange } from "./assemble.ts";
import { decode } from "./decode.ts";
import type { InputFile, Part, ReadOptions } from "./input.ts";
import { parseJson, withPosition } from "./json/read.ts";
import { readPart, type Wanted } from "./recognise.ts";

export type { InputFile, ReadOptions } from "./input.ts";
export { formatJson } from "./json/write.ts";

/** Reads a network and its flows from files in any supported format, in any order. Throws an `InputError`. */
export async function readProblem(files: readonly InputFile[], options: ReadOptions = {}): Promise<Problem> {
  return assembleProblem(await readParts(files, "problem", options), options);
}

/** Reads a change. For tables and path CSV that may bring new nodes or links, set `options.running`. */
export async function readChange(files: readonly InputFile[], options: ReadOptions = {}): Promise<Change> {
  return assembleChange(await readParts(files, "change", options), options);
}

/** Files that hold a network are a problem, and so is a path CSV with `cycleNs`. Flows alone are a change. */
export async function readProblemOrChange(
  files: readonly InputFile[],
  options: ReadOptions = {},
): Promise<{ problem: Problem } | { change: Change }> {
  const parts = await readParts(files, "either", options);
  return isChange(parts, options)
    ? { change: assembleChange(parts, options) }
    : { problem: await assembleProblem(parts, options) };
}

/** Checks a schedule's shape. It does not verify it. */
export function readSchedule(file: InputFile): Schedule {
  return readJsonWith(file, parseSchedule);
}

export function readJson(file: InputFile): unknown {
  return readJsonWith(file, (data) => data);
}

/** Reads a JSON file through `parse`, such as `parseOptions`, whose errors gain file, line and column. */
export function readJsonWith<T>(file: InputFile, parse: (data: unknown) => T): T {
  let text = "";
  try {
    text = decode(file, {});
    return parse(parseJson(text));
  } catch (error) {
    throw inFile(withPosition(error, text), file.name);
  }
}

async function readParts(files: readonly InputFile[], wanted: Wanted, options: ReadOptions): Promise<Part[]> {
  if (files.length === 0) throw new InputError({ fault: "no input is given", fix: "Name at least one file." });
  const parts: Part[] = [];
  for (const file of files) parts.push(await readPart(file, wanted, options));
  return parts;
}
