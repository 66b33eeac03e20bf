import { type Command, InvalidArgumentError, Option, type OptionValues } from "commander";
import * as z from "zod/mini";
import { BASE_TIME_PATTERN, type ExportOptions, exportOptionsSchema } from "../shared/devices/export/options.ts";
import { DEPLOYMENT_FIELDS } from "../shared/model/deployment.ts";
import { InputError } from "../shared/model/errors.ts";
import { parseWith } from "../shared/model/parse.ts";
import { describeSetting, type SettingRow } from "../shared/model/setting-fields.ts";
import { type Flags, fieldsGiven, flag } from "./flags.ts";
import { printWarning } from "./terminal.ts";
import { parseCount, parseCounts, parseNs, parseNumber } from "./values.ts";

export type ExportFlags = Flags<ExportOptions>;

const ROWS: [string, SettingRow][] = Object.entries(DEPLOYMENT_FIELDS);
const HEADINGS: Record<SettingRow["role"], string> = {
  gates: "Gate lists:",
  streams: "The whole configuration:",
  limits: "Device limits, on top of those of the nodes:",
};
/** By how a flag names its value. Any other is a count. */
const PARSERS: Record<string, (text: string) => unknown> = { ns: parseNs, mbps: parseNumber, list: parseCounts };

function optionOf(usage: string, row: SettingRow): Option {
  const value = /<(.+)>/.exec(usage)?.[1];
  const parser = value === undefined ? undefined : (PARSERS[value] ?? parseCount);
  return flag(
    usage,
    describeSetting(row),
    row.schema instanceof z.ZodMiniEnum ? row.schema.options.map(String) : parser,
  );
}

function settingFlags(): ExportFlags {
  return Object.fromEntries(ROWS.flatMap(([field, row]) => (row.flag ? [[field, optionOf(row.flag, row)]] : [])));
}

/** When a configuration takes effect. */
export function timeFlags(): ExportFlags {
  return {
    baseTimeNs: flag("--base-time <ns>", "when the lists start, in PTP time (default: 0)", parseBaseTime),
    switchAtNs: flag("--switch-at <ns>", "when they take over, if after the base time", parseBaseTime),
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
export function inFlags(text: string, more: Flags = {}): string {
  const flags: Flags = { ...settingFlags(), ...more };
  // Users' ids are in quotes, and stay as they are.
  return text.replace(/"(?:[^"\\]|\\.)*"|`(\w+)(?::( [^`]+))?`/g, (whole, field?: string, value: string = "") =>
    field !== undefined && Object.hasOwn(flags, field) ? `${flags[field]?.long}${value}` : whole,
  );
}

/** The same for an error. */
export function errorInFlags(error: unknown, more?: Flags): unknown {
  if (!(error instanceof InputError)) return error;
  const { place, fault, fix } = error;
  const flagged = place !== undefined && more && Object.hasOwn(more, place) ? more[place]?.long : place;
  return error.with({ place: flagged, fault: inFlags(fault, more), fix: inFlags(fix, more) });
}

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) printWarning(warning);
}

/** The options that the gate flags and `more` give. Throws an `InputError` that names the flag. */
export function gateOptionsOf(values: OptionValues, more: ExportFlags = {}): ExportOptions {
  return fieldsGiven({ ...settingFlags(), ...more }, values, (part) => parseWith(exportOptionsSchema, part));
}
