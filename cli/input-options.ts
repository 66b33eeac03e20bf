import { type Command, Option, type OptionValues } from "commander";
import { readInputFiles } from "./files.ts";
import { parseNs, parseNumber } from "./values.ts";

interface ReadOptions {
  cycleNs?: number;
  transmissionNs?: number;
  propagationNs?: number;
  processingNs?: number;
  rateMbps?: number;
  startConfig?: { name: string; bytes: Uint8Array };
  encoding?: string;
}

/** Adds the flags that supply what a path CSV or a table leaves out. */
export function withInputOptions(command: Command): Command {
  const options = [
    new Option("--cycle <ns>", "period of the flows, such as 100000 or 100us").argParser(parseNs),
    new Option("--transmission <ns>", "time of one frame on a link").argParser(parseNs),
    new Option("--propagation <ns>", "time along a cable").argParser(parseNs),
    new Option("--processing <ns>", "time through a switch").argParser(parseNs),
    new Option("--rate <mbps>", "link rate in Mbit/s").argParser(parseNumber),
    new Option("--start-config <file>", "running flows of a path CSV: id,startNs,maxShiftNs[,hint|start]"),
    new Option("--encoding <name>", "text encoding, where it is not recognised"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Path CSV and tables:"));
  return command;
}

export function readOptionsOf(flags: OptionValues): ReadOptions {
  const options: ReadOptions = {
    cycleNs: flags.cycle,
    transmissionNs: flags.transmission,
    propagationNs: flags.propagation,
    processingNs: flags.processing,
    rateMbps: flags.rate,
    startConfig: flags.startConfig === undefined ? undefined : readInputFiles([flags.startConfig])[0],
    encoding: flags.encoding,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
