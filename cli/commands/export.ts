import { readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { type Command, Option, type OptionValues } from "commander";
import { bytesOf } from "../../shared/devices/export/exporter.ts";
import type { ExportFile, ExportResult } from "../../shared/devices/export/index.ts";
import { EXPORT_FORMATS } from "../../shared/devices/export/options.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { formatNs, listIds } from "../../shared/support/text.ts";
import { isSameFile, readVerifiedSchedule, writeFolder } from "../files.ts";
import { errorInFlags, gateOptionsOf, inFlags, printWarnings, timeFlags, withGateOptions } from "../gate-options.ts";
import { counted, grouped, percent, printJson, printLines, table } from "../terminal.ts";
import { parseCount } from "../values.ts";

export function registerExport(program: Command): void {
  const command = program
    .command("export")
    .summary("write the devices' configuration")
    .description(
      "Write a schedule as device configuration, and list the best-effort share that each port has left. " +
        "It has the gate lists, and with --streams all else that the planned frames need.",
    )
    .argument("<schedule>", "the schedule")
    .addOption(new Option("--format <name>", "what to write").choices(EXPORT_FORMATS).makeOptionMandatory())
    .requiredOption("-o, --output <folder>", "where to write it");
  for (const option of Object.values(timeFlags())) command.addOption(option);
  command
    .option("--from <schedule>", "the running schedule: for --stage, and for yang-xml to remove its streams")
    .option("--stage <n>", "which of the stages that diff lists, for flows that change route", parseCount)
    .option("--json", "print the files, ports and warnings as JSON");
  withGateOptions(command).action(run);
}

async function run(path: string, flags: OptionValues): Promise<void> {
  const options = { ...gateOptionsOf(flags, timeFlags()), stage: flags.stage };
  if (flags.stage !== undefined && flags.from === undefined) {
    throw new InputError({ place: "--stage", fault: "it needs the running schedule", fix: "Give that with --from." });
  }
  const folder: string = flags.output;
  const { exportSchedule } = await import("../../shared/devices/export/index.ts");
  const schedule = await readVerifiedSchedule(path);
  const running = flags.from === undefined ? undefined : await readVerifiedSchedule(flags.from);
  const result = await exportSchedule(schedule, flags.format, options, running).catch((error: unknown) => {
    throw inFile(errorInFlags(error, timeFlags()), path);
  });
  const inputs: string[] = flags.from === undefined ? [path] : [path, flags.from];
  const files = result.files.map((file) => ({ name: file.name, content: bytesOf(file) }));
  writeFolder(folder, files, inputs);
  const warnings = [
    ...result.warnings.map((text) => inFlags(text, timeFlags())),
    ...leftoverWarnings(inputs, folder, result.files),
  ];
  printWarnings(warnings);
  if (!flags.json) printLines(summaryLines(result, folder));
  else printJson({ files: result.files.map(({ name, node }) => ({ name, node })), ports: result.ports, warnings });
}

/** They may be the user's own, so they stay. But a loop over the folder would send them to a device. */
function leftoverWarnings(inputs: readonly string[], folder: string, files: readonly ExportFile[]): string[] {
  const written = new Set(files.map(({ name }) => name.normalize()));
  const extensions = new Set(files.map(({ name }) => extname(name)));
  const leftovers = readdirSync(folder).filter(
    (name) =>
      extensions.has(extname(name)) &&
      !written.has(name.normalize()) &&
      !inputs.some((path) => isSameFile(join(folder, name), path)),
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
