// The one way from flags to the options of a library call.
import { type Command, Option, type OptionValues } from "commander";
import { atPlace } from "../shared/model/errors.ts";

/** Flags by the field of the options that each sets. */
export type Flags<Options = Record<string, unknown>> = Partial<Record<keyof Options, Option>>;

/** `value` lists what it takes, or parses that. */
export function flag<T>(
  usage: string,
  help: string,
  value?: readonly string[] | ((text: string, earlier: T) => T),
): Option {
  const option = new Option(usage, help);
  if (typeof value === "function") return option.argParser(value);
  return value ? option.choices(value) : option;
}

export function withFlags(command: Command, heading: string, flags: Flags | readonly Option[]): Command {
  for (const option of Object.values(flags)) if (option) command.addOption(option.helpGroup(heading));
  return command;
}

/** The fields whose flags are given. Each passes `check` by itself, so that a refusal names its flag. */
export function fieldsGiven<Options extends object>(
  flags: Flags,
  values: OptionValues,
  check: (part: object) => Options = (part) => part as Options,
): Options {
  const parts = Object.entries(flags).map(([field, option]) => {
    const value: unknown = option && values[option.attributeName()];
    return value === undefined ? {} : atPlace(option?.long, () => check({ [field]: value }));
  });
  return Object.assign({}, ...parts);
}
