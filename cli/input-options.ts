import { type Command, Option, type OptionValues } from "commander";
import type { ReadOptions } from "../shared/formats/index.ts";
import { readInputFiles } from "./files.ts";
import { printLines } from "./terminal.ts";
import { parseNs, parseNumber } from "./values.ts";

/** Adds the flags that supply what a path CSV or a table leaves out. */
export function withInputOptions(command: Command): Command {
  const options = [
    new Option("--cycle <ns>", "period of the flows, such as 100000 or 100us").argParser(parseNs),
    new Option("--transmission <ns>", "time of one frame on a link").argParser(parseNs),
    new Option("--propagation <ns>", "time along a cable").argParser(parseNs),
    new Option("--processing <ns>", "time through a switch").argParser(parseNs),
    new Option("--rate <mbps>", "link rate in Mbit/s").argParser(parseNumber),
    new Option("--start-config <file>", "running flows of a path CSV: id,startNs,maxShiftNs[,hint|start]"),
    new Option("--encoding <name>", "of files that are not Unicode (default: windows-1252)"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Path CSV and tables:"));
  return command;
}

export function readOptionsOf(flags: OptionValues): ReadOptions {
  return {
    cycleNs: flags.cycle,
    transmissionNs: flags.transmission,
    propagationNs: flags.propagation,
    processingNs: flags.processing,
    rateMbps: flags.rate,
    startConfig: flags.startConfig === undefined ? undefined : readInputFiles([flags.startConfig])[0],
    encoding: flags.encoding,
    onWarning: (message) => printLines([`warning: ${message}`], process.stderr),
  };
}
