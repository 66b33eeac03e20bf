import { type Command, Option, type OptionValues } from "commander";
import { type ExportOptions, exportOptionsSchema } from "../shared/formats/export/options.ts";
import { DEVICE_PROFILES } from "../shared/model/device.ts";
import { InputError } from "../shared/model/errors.ts";
import { parseWith } from "../shared/model/parse.ts";
import { parseCount, parseNs, parseNumber } from "./values.ts";

/** Flags by the field of the options that they set. */
export type ExportFlags = Partial<Record<keyof ExportOptions, Option>>;

function flag(flags: string, help: string, parse: (text: string) => number): Option {
  return new Option(flags, help).argParser(parse);
}

function gateFlags(): ExportFlags {
  return {
    scheduledClass: flag("--scheduled-class <0-7>", "traffic class of scheduled frames (default: 7)", parseCount),
    guardBandBytes: flag("--guard-band <bytes>", "closed link time before each window (default: 1542)", parseCount),
    guardCycleEnd: new Option("--guard-cycle-end", "also guard the cycle's end, where schedules switch over"),
    rateMbps: flag("--rate <mbps>", "rate in Mbit/s of the links that give none", parseNumber),
  };
}

function deviceFlags(): ExportFlags {
  return {
    profile: new Option("--profile <name>", "a known device, for nodes that name none").choices(DEVICE_PROFILES),
    maxEntries: flag("--max-entries <n>", "most entries in one port's list", parseCount),
    maxTotalEntries: flag("--max-total-entries <n>", "most entries in all lists of a node", parseCount),
    minIntervalNs: flag("--min-interval <ns>", "shortest interval of an entry, such as 500 or 1us", parseNs),
    maxIntervalNs: flag("--max-interval <ns>", "longest interval of an entry", parseNs),
    tickNs: flag("--tick <ns>", "intervals are multiples of this", parseNs),
    maxCycleNs: flag("--max-cycle <ns>", "longest cycle", parseNs),
    lookaheadBytes: flag(
      "--lookahead <bytes>",
      "link time for which a gate must stay open to start a frame",
      parseCount,
    ),
  };
}

/** Adds the flags that shape gate lists. */
export function withGateOptions(command: Command): Command {
  for (const option of Object.values(gateFlags())) command.addOption(option.helpGroup("Gate lists:"));
  for (const option of Object.values(deviceFlags())) {
    command.addOption(option.helpGroup("Device limits, on top of those in the schedule:"));
  }
  return command;
}

/** The options that the gate flags and `more` give. Throws an `InputError` that names the flag. */
export function gateOptionsOf(values: OptionValues, more: ExportFlags = {}): ExportOptions {
  const options: ExportOptions = {};
  for (const [field, option] of Object.entries({ ...gateFlags(), ...deviceFlags(), ...more })) {
    const value: unknown = values[option.attributeName()];
    if (value === undefined) continue;
    try {
      Object.assign(options, parseWith(exportOptionsSchema, { [field]: value }));
    } catch (error) {
      throw error instanceof InputError
        ? new InputError({ fault: error.fault, fix: error.fix, place: option.long })
        : error;
    }
  }
  return options;
}
