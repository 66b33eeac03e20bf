import type { Command, OptionValues } from "commander";
import type { ReadOptions } from "../shared/index.ts";
import { readInputFiles } from "./files.ts";
import { type Flags, fieldsGiven, flag, withFlags } from "./flags.ts";
import { printLines, printWarning } from "./terminal.ts";
import { collect, parseCount, parseNs, parseNumber } from "./values.ts";

const SETTING_FLAGS = {
  marginNs: flag("--margin <ns>", "least idle time between two frames, for clock error", parseNs),
  gridNs: flag("--grid <ns>", "start times are multiples of it", parseNs),
  wrap: flag("--wrap", "a frame may arrive after its period's end; then no running flow may move"),
  waitQueues: flag("--wait-queues <n>", "traffic classes in which frames may wait, 0 to 6", parseCount),
} satisfies Flags<ReadOptions>;

const VALUE_FLAGS: Flags<ReadOptions> = {
  cycleNs: flag("--cycle <ns>", "period of the flows, such as 100000 or 100us", parseNs),
  transmissionNs: flag("--transmission <ns>", "time of one frame on a link", parseNs),
  propagationNs: flag("--propagation <ns>", "time along a cable", parseNs),
  processingNs: flag("--processing <ns>", "time through a switch", parseNs),
  rateMbps: flag("--rate <mbps>", "link rate in Mbit/s", parseNumber),
  startConfig: flag("--start-config <file>", "running flows of a path CSV: id,startNs,maxShiftNs[,hint|start]"),
  columns: flag(
    "--column <heading=name>",
    'what a heading means, such as "Size=payload" or "Owner=ignore"; repeatable',
    collect,
  ),
  encoding: flag("--encoding <name>", "of files that are not Unicode (default: windows-1252)"),
};

/** Adds the flags that set the network's settings, and that supply what a path CSV or a table leaves out. */
export function withInputOptions(command: Command): Command {
  const { waitQueues, ...first } = SETTING_FLAGS;
  const noWrap = flag("--no-wrap", "every frame arrives within its period");
  withFlags(command, "Settings, in place of the input's:", { ...first, noWrap, waitQueues });
  return withFlags(command, "Path CSV and tables:", VALUE_FLAGS);
}

/** Such flags are a change by themselves. */
export function hasSettingFlags(values: OptionValues): boolean {
  return Object.keys(fieldsGiven(SETTING_FLAGS, values)).length > 0;
}

export function readOptionsOf(values: OptionValues): ReadOptions {
  const flags = { ...SETTING_FLAGS, ...VALUE_FLAGS };
  const names = Object.entries(flags).map(([field, { long }]) => [field, long]);
  return {
    ...fieldsGiven<ReadOptions>(flags, values),
    startConfig: values.startConfig === undefined ? undefined : readInputFiles([values.startConfig])[0],
    onWarning: printWarning,
    onNote: (message) => printLines([`note: ${message}`], process.stderr),
    optionNames: { ...Object.fromEntries(names), updates: "--update" },
  };
}
