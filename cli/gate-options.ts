import { type Command, InvalidArgumentError, Option, type OptionValues } from "commander";
import * as z from "zod/mini";
import { BASE_TIME_PATTERN, type ExportOptions, exportOptionsSchema } from "../shared/devices/export/options.ts";
import { DEPLOYMENT_FIELDS } from "../shared/model/deployment.ts";
import { InputError } from "../shared/model/errors.ts";
import { parseWith } from "../shared/model/parse.ts";
import { describeSetting, type SettingRow } from "../shared/model/setting-fields.ts";
import { printLines } from "./terminal.ts";
import { parseCount, parseCounts, parseNs, parseNumber } from "./values.ts";

/** Flags by the field of the options that they set. */
export type ExportFlags = Partial<Record<keyof ExportOptions, Option>>;

const ROWS: [string, SettingRow][] = Object.entries(DEPLOYMENT_FIELDS);
const HEADINGS: Record<SettingRow["role"], string> = {
  gates: "Gate lists:",
  streams: "The whole configuration:",
  limits: "Device limits, on top of those of the nodes:",
};
/** By how a flag names its value. Any other is a count. */
const PARSERS: Record<string, (text: string) => unknown> = { ns: parseNs, mbps: parseNumber, list: parseCounts };

function optionOf(flag: string, row: SettingRow): Option {
  const option = new Option(flag, describeSetting(row));
  const value = /<(.+)>/.exec(flag)?.[1];
  if (row.schema instanceof z.ZodMiniEnum) return option.choices(row.schema.options.map(String));
  return value === undefined ? option : option.argParser(PARSERS[value] ?? parseCount);
}

function settingFlags(): ExportFlags {
  return Object.fromEntries(ROWS.flatMap(([field, row]) => (row.flag ? [[field, optionOf(row.flag, row)]] : [])));
}

/** When a configuration takes effect. */
export function timeFlags(): ExportFlags {
  return {
    baseTimeNs: new Option("--base-time <ns>", "when the lists start, in PTP time (default: 0)").argParser(
      parseBaseTime,
    ),
    switchAtNs: new Option("--switch-at <ns>", "when they take over, if after the base time").argParser(parseBaseTime),
  };
}

function parseBaseTime(text: string): string {
  if (BASE_TIME_PATTERN.test(text)) return text;
  throw new InvalidArgumentError("Give whole nanoseconds since the PTP epoch, such as 1800000000000000000.");
}

/** The flags that shape a configuration. Each replaces what the schedule's `deployment` says. */
export function gateFlags(): Option[] {
  return Object.entries(HEADINGS).flatMap(([role, heading]) =>
    ROWS.flatMap(([, row]) => {
      if (!row.flag || row.role !== role) return [];
      const negation = row.negation ? [new Option(`--no${row.flag.slice(1)}`, row.negation)] : [];
      return [optionOf(row.flag, row), ...negation].map((option) => option.helpGroup(heading));
    }),
  );
}

export function withGateOptions(command: Command): Command {
  for (const option of gateFlags()) command.addOption(option);
  return command;
}

/** Warnings and errors name settings as `field` or `field: value`. This gives their flags instead. */
export function inFlags(text: string, more: Readonly<Record<string, Option | undefined>> = {}): string {
  const flags: Record<string, Option | undefined> = { ...settingFlags(), ...more };
  // Users' ids are in quotes, and stay as they are.
  return text.replace(/"(?:[^"\\]|\\.)*"|`(\w+)(?::( [^`]+))?`/g, (whole, field?: string, value: string = "") =>
    field !== undefined && Object.hasOwn(flags, field) ? `${flags[field]?.long}${value}` : whole,
  );
}

/** The same for an error. */
export function errorInFlags(error: unknown, more?: Readonly<Record<string, Option | undefined>>): unknown {
  if (!(error instanceof InputError)) return error;
  const { place, fault, fix } = error;
  const flagged = place !== undefined && more && Object.hasOwn(more, place) ? more[place]?.long : place;
  return error.with({ place: flagged, fault: inFlags(fault, more), fix: inFlags(fix, more) });
}

export function printWarnings(warnings: readonly string[]): void {
  printLines(
    warnings.map((warning) => `warning: ${warning}`),
    process.stderr,
  );
}

/** The options that the gate flags and `more` give. Throws an `InputError` that names the flag. */
export function gateOptionsOf(values: OptionValues, more: ExportFlags = {}): ExportOptions {
  const options: ExportOptions = {};
  for (const [field, option] of Object.entries({ ...settingFlags(), ...more })) {
    const value: unknown = values[option.attributeName()];
    if (value === undefined) continue;
    try {
      Object.assign(options, parseWith(exportOptionsSchema, { [field]: value }));
    } catch (error) {
      throw error instanceof InputError ? error.with({ place: option.long }) : error;
    }
  }
  return options;
}
