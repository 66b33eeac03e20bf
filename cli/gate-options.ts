import { type Command, InvalidArgumentError, Option, type OptionValues } from "commander";
import { BASE_TIME_PATTERN, type ExportOptions, exportOptionsSchema } from "../shared/devices/export/options.ts";
import { DEVICE_PROFILES, POLICING_MODES } from "../shared/model/device.ts";
import { InputError } from "../shared/model/errors.ts";
import { parseWith } from "../shared/model/parse.ts";
import { printLines } from "./terminal.ts";
import { parseCount, parseCounts, parseNs, parseNumber } from "./values.ts";

/** Flags by the field of the options that they set. */
export type ExportFlags = Partial<Record<keyof ExportOptions, Option>>;

function flag(flags: string, help: string, parse: (text: string) => unknown): Option {
  return new Option(flags, help).argParser(parse);
}

function gateFlags(): ExportFlags {
  return {
    scheduledClass: flag("--scheduled-class <0-7>", "class of frames that never wait (default: 7; use 5)", parseCount),
    waitClasses: flag("--wait-classes <list>", "class of each waiting queue (default: those below it)", parseCounts),
    guardBandBytes: flag("--guard-band <bytes>", "closed link time before each window (default: 1542)", parseCount),
    bestEffortBytes: flag("--best-effort-frame <bytes>", "longest best-effort frame (default: 1542)", parseCount),
    guardCycleEnd: new Option("--guard-cycle-end", "also guard the cycle's end, where schedules switch over"),
    spareFrames: flag("--spare-frames <n>", "spare time after each window, in which a backlog drains", parseCount),
    gateCycleNs: flag("--gate-cycle <ns>", "cycle of every list (default: each port's best)", parseNs),
    rateMbps: flag("--rate <mbps>", "rate in Mbit/s of the links that give none", parseNumber),
    offload: new Option("--offload", "taprio: run the lists in hardware (default: on nodes with a profile)"),
  };
}

function streamFlags(): ExportFlags {
  return {
    streams: new Option("--streams", "also addresses, forwarding, launch times, policing and replication"),
    vlan: flag("--vlan <1-4094>", "VLAN of the flows that give none (default: 100)", parseCount),
    policing: new Option("--policing <when>", "when switches' stream gates judge a frame").choices(POLICING_MODES),
    launchTime: new Option("--launch-time", "talkers send each frame at a given time (default)"),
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
    overrunsGate: new Option("--overruns-gate", "a frame starts even if it cannot end before its gate closes"),
    queues: flag("--queues <2-8>", "transmit queues of a port (default: 8)", parseCount),
    priorityMap: flag("--priority-map <list>", "class of each priority from 0 to 7", parseCounts),
  };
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

/** Adds the flags that shape a configuration. Each replaces what the schedule's `deployment` says. */
export function withGateOptions(command: Command): Command {
  const groups: Record<string, Option[]> = {
    "Gate lists:": [...Object.values(gateFlags()), new Option("--no-offload", "taprio: run the lists in the kernel")],
    "The whole configuration:": [
      ...Object.values(streamFlags()),
      new Option("--no-streams", "gate lists only, whatever the schedule says"),
      new Option("--no-launch-time", "talkers cannot"),
    ],
    "Device limits, on top of those of the nodes:": Object.values(deviceFlags()),
  };
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
  return command;
}

/** Warnings and errors name settings as `field` or `field: value`. This gives their flags instead. */
export function inFlags(text: string, more: Readonly<Record<string, Option | undefined>> = {}): string {
  const flags: Record<string, Option | undefined> = { ...gateFlags(), ...streamFlags(), ...deviceFlags(), ...more };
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
  for (const [field, option] of Object.entries({ ...gateFlags(), ...streamFlags(), ...deviceFlags(), ...more })) {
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
