import { readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { type Command, InvalidArgumentError, Option, type OptionValues } from "commander";
import type { ExportFile, ExportResult } from "../../shared/formats/export/index.ts";
import { BASE_TIME_PATTERN, EXPORT_FORMATS } from "../../shared/formats/export/options.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { formatNs, listIds, quote } from "../../shared/model/text.ts";
import { isSameFile, readVerifiedSchedule, writeFolder } from "../files.ts";
import { type ExportFlags, gateOptionsOf, withGateOptions } from "../gate-options.ts";
import { counted, grouped, percent, printJson, printLines, table } from "../terminal.ts";

export function registerExport(program: Command): void {
  const command = program
    .command("export")
    .summary("write gate lists and talker offsets for the devices")
    .description("Write a schedule as device configuration, and list the best-effort share that each port has left.")
    .argument("<schedule>", "the schedule")
    .addOption(new Option("--format <name>", "what to write").choices(EXPORT_FORMATS).makeOptionMandatory())
    .requiredOption("-o, --output <folder>", "where to write it");
  for (const option of Object.values(ownFlags())) command.addOption(option);
  command
    .option("--no-offload", "taprio: run the lists in the kernel")
    .option("--json", "print the files, ports and warnings as JSON");
  withGateOptions(command).action(run);
}

function ownFlags(): ExportFlags {
  return {
    baseTimeNs: new Option("--base-time <ns>", "when the lists start, in PTP time (default: 0)").argParser(
      parseBaseTime,
    ),
    offload: new Option("--offload", "taprio: run the lists in hardware (default: on nodes with a profile)"),
  };
}

function parseBaseTime(text: string): string {
  if (BASE_TIME_PATTERN.test(text)) return text;
  throw new InvalidArgumentError("Give whole nanoseconds since the PTP epoch, such as 1800000000000000000.");
}

async function run(path: string, flags: OptionValues): Promise<void> {
  const options = gateOptionsOf(flags, ownFlags());
  const folder: string = flags.output;
  const { exportSchedule } = await import("../../shared/formats/export/index.ts");
  const result = await exportSchedule(await readVerifiedSchedule(path), flags.format, options).catch(
    (error: unknown) => {
      throw inFile(error, path);
    },
  );
  checkInputIsSpared(path, folder, result.files);
  writeFolder(folder, result.files);
  const warnings = [...result.warnings, ...leftoverWarnings(path, folder, result.files)];
  printLines(
    warnings.map((warning) => `warning: ${warning}`),
    process.stderr,
  );
  if (!flags.json) printLines(summaryLines(result, folder));
  else printJson({ files: result.files.map(({ name, node }) => ({ name, node })), ports: result.ports, warnings });
}

function checkInputIsSpared(path: string, folder: string, files: readonly ExportFile[]): void {
  const clash = files.find(({ name }) => isSameFile(join(folder, name), path));
  if (!clash) return;
  const fault = `the export's ${quote(clash.name)} would replace it`;
  throw new InputError({ file: path, fault, fix: "Export to another folder." });
}

/** They may be the user's own, so they stay. But a loop over the folder would send them to a device. */
function leftoverWarnings(path: string, folder: string, files: readonly ExportFile[]): string[] {
  const written = new Set(files.map(({ name }) => name.normalize()));
  const extensions = new Set(files.map(({ name }) => extname(name)));
  const leftovers = readdirSync(folder).filter(
    (name) => extensions.has(extname(name)) && !written.has(name.normalize()) && !isSameFile(join(folder, name), path),
  );
  if (leftovers.length === 0) return [];
  return [`The folder also holds ${listIds(leftovers)}, which this export did not write. Remove what is out of date.`];
}

function summaryLines({ files, ports }: ExportResult, folder: string): string[] {
  const used = ports.filter(({ flows }) => flows > 0);
  const wrote = `Wrote ${counted(files.length, "file")} to ${folder}`;
  if (used.length === 0) return [`${wrote}.`];
  const rows = used.map(({ node, port, cycleNs, flows, entries, bestEffortShare }) => [
    node,
    port,
    formatNs(cycleNs),
    grouped(flows),
    grouped(entries),
    percent(bestEffortShare),
  ]);
  const leastShare = used.reduce((least, { bestEffortShare }) => Math.min(least, bestEffortShare), 1);
  return [
    ...table([["node", "port", "cycle", "flows", "entries", "best effort"], ...rows], [0, 1]),
    `${wrote}: ${counted(used.length, "port")} with scheduled flows; the least best-effort share is ${percent(leastShare)}.`,
  ];
}
