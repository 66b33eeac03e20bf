import { type Command, Option, type OptionValues } from "commander";
import { hasSettingOptions } from "../shared/io/defaults.ts";
import type { ReadOptions } from "../shared/io/index.ts";
import { readInputFiles } from "./files.ts";
import { printLines } from "./terminal.ts";
import { parseCount, parseNs, parseNumber } from "./values.ts";

const FLAG_NAMES: ReadOptions["optionNames"] = {
  cycleNs: "--cycle",
  transmissionNs: "--transmission",
  propagationNs: "--propagation",
  processingNs: "--processing",
  rateMbps: "--rate",
  marginNs: "--margin",
  gridNs: "--grid",
  wrap: "--wrap",
  waitQueues: "--wait-queues",
  startConfig: "--start-config",
  encoding: "--encoding",
  updates: "--update",
  columns: "--column",
};

/** Adds the flags that set the network's settings, and that supply what a path CSV or a table leaves out. */
export function withInputOptions(command: Command): Command {
  const settings = [
    new Option("--margin <ns>", "least idle time between two frames, for clock error").argParser(parseNs),
    new Option("--grid <ns>", "start times are multiples of it").argParser(parseNs),
    new Option("--wrap", "a frame may arrive after its period's end; then no running flow may move"),
    new Option("--no-wrap", "every frame arrives within its period"),
    new Option("--wait-queues <n>", "traffic classes in which frames may wait, 0 to 6").argParser(parseCount),
  ];
  const values = [
    new Option("--cycle <ns>", "period of the flows, such as 100000 or 100us").argParser(parseNs),
    new Option("--transmission <ns>", "time of one frame on a link").argParser(parseNs),
    new Option("--propagation <ns>", "time along a cable").argParser(parseNs),
    new Option("--processing <ns>", "time through a switch").argParser(parseNs),
    new Option("--rate <mbps>", "link rate in Mbit/s").argParser(parseNumber),
    new Option("--start-config <file>", "running flows of a path CSV: id,startNs,maxShiftNs[,hint|start]"),
    new Option(
      "--column <heading=name>",
      'what a heading means, such as "Size=payload" or "Owner=ignore"; repeatable',
    ).argParser((text, earlier: string[] | undefined) => [...(earlier ?? []), text]),
    new Option("--encoding <name>", "of files that are not Unicode (default: windows-1252)"),
  ];
  for (const option of settings) command.addOption(option.helpGroup("Settings, in place of the input's:"));
  for (const option of values) command.addOption(option.helpGroup("Path CSV and tables:"));
  return command;
}

function settingsOf(flags: OptionValues): ReadOptions {
  return { marginNs: flags.margin, gridNs: flags.grid, wrap: flags.wrap, waitQueues: flags.waitQueues };
}

/** Such flags are a change by themselves. */
export function hasSettingFlags(flags: OptionValues): boolean {
  return hasSettingOptions(settingsOf(flags));
}

export function readOptionsOf(flags: OptionValues): ReadOptions {
  return {
    ...settingsOf(flags),
    cycleNs: flags.cycle,
    transmissionNs: flags.transmission,
    propagationNs: flags.propagation,
    processingNs: flags.processing,
    rateMbps: flags.rate,
    startConfig: flags.startConfig === undefined ? undefined : readInputFiles([flags.startConfig])[0],
    encoding: flags.encoding,
    onWarning: (message) => printLines([`warning: ${message}`], process.stderr),
    columns: flags.column,
    onNote: (message) => printLines([`note: ${message}`], process.stderr),
    optionNames: FLAG_NAMES,
  };
}
