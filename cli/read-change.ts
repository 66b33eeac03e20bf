import { type Command, Option, type OptionValues } from "commander";
import type { Change, Schedule } from "../shared/index.ts";
import { readChange } from "../shared/io/index.ts";
import { FORMAT_VERSION } from "../shared/model/fields.ts";
import { changeWithFlags, hasChangeFlags, withChangeFlags } from "./change-flags.ts";
import { readInputFiles } from "./files.ts";
import { hasSettingFlags, readOptionsOf } from "./input-options.ts";
import { collect } from "./values.ts";

/** Adds the flags that give a change, or a part of one. */
export function withChangeOptions(command: Command): Command {
  const update = new Option("--update <file>", "a table of new definitions for flows, links or nodes that exist");
  return withChangeFlags(command.addOption(update.argParser(collect).helpGroup("Flows (repeatable):")));
}

export function isChangeGiven(inputs: readonly string[], flags: OptionValues): boolean {
  return hasPartsToRead(inputs, flags) || hasChangeFlags(flags);
}

/** All files that a change is read from. */
export function changeFiles(inputs: readonly string[], flags: OptionValues): string[] {
  return [...inputs, ...(flags.update ?? [])];
}

function hasPartsToRead(inputs: readonly string[], flags: OptionValues): boolean {
  return changeFiles(inputs, flags).length > 0 || hasSettingFlags(flags);
}

/** A change that files and flags give together. */
export interface GivenChange {
  readonly change: Change;
  /** Names the flag in an error that a flag caused. Any other comes back as it is. */
  readonly withFlag: (error: unknown) => unknown;
}

export async function readGivenChange(
  schedule: Schedule,
  inputs: readonly string[],
  flags: OptionValues,
): Promise<GivenChange> {
  const read: Change = hasPartsToRead(inputs, flags)
    ? await readChange(readInputFiles(inputs), {
        ...readOptionsOf(flags),
        running: schedule,
        updates: readInputFiles(flags.update ?? []),
        alongside: changeWithFlags({ version: FORMAT_VERSION }, flags, schedule).change,
      })
    : { version: FORMAT_VERSION };
  const { change, blameFlag } = changeWithFlags(read, flags, schedule);
  return { change, withFlag: (error) => blameFlag(error) ?? error };
}
