import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import type { PulledFile } from "../../client/index.ts";
import { EXPORT_FORMATS } from "../../shared/devices/export/options.ts";
import { listIds, quote } from "../../shared/support/text.ts";
import { checkWritable, writeFileAtomic, writeFolder } from "../files.ts";
import { kindOf } from "../own-files.ts";
import { connect, type ServiceFlags, withServiceOptions } from "../service/connect.ts";
import { counted, printJson, printLines, printWarning } from "../terminal.ts";
import { parseCount } from "../values.ts";

interface Flags extends ServiceFlags {
  output: string;
  revision?: number;
  all?: boolean;
}

export function registerPull(program: Command): void {
  const command = program
    .command("pull")
    .description("download a revision's schedule from the service")
    .requiredOption("-o, --output <path>", "the file to write; with --all, the folder")
    .option("--revision <n>", "by default the latest", parseCount)
    .option("--all", "the report and the exports too")
    .action(run);
  withServiceOptions(command);
}

async function run(flags: Flags): Promise<void> {
  const { output, network } = flags;
  if (!flags.all) checkWritable(output);
  const client = await connect(flags);
  const { revision, schedule, bytes } = await client.pullStored(flags.revision);
  if (flags.all) writeTree(output, await client.pullFiles(revision));
  else writeFileAtomic(output, bytes);
  if (flags.json) return printJson({ network, revision, output });
  printLines([
    `Verified and wrote revision ${revision} of ${network}, ${counted(schedule.flows.length, "flow")}, to ${output}.`,
  ]);
}

/** A revision's files lie in its folder, or in folders below it, such as one per export format. */
function writeTree(output: string, files: readonly PulledFile[]): void {
  const byFolder = new Map<string, { name: string; content: Uint8Array }[]>();
  for (const { path, bytes: content } of files) {
    const match = /^((?:\w[\w.-]*\/)*)([^/]+)$/.exec(path);
    if (!match) throw new Error(`The revision holds ${quote(path)}, which the service did not write.`);
    const [, folder, name] = match;
    // Before any folder is written.
    if (existsSync(join(output, path))) checkWritable(join(output, path), [], kindOf(Buffer.from(content)));
    byFolder.set(folder, [...(byFolder.get(folder) ?? []), { name, content }]);
  }
  // The top folder comes last, so a schedule.json of this revision means that its exports are there too.
  for (const [folder, contents] of [...byFolder].sort(([a], [b]) => b.length - a.length))
    writeFolder(join(output, folder), contents);
  warnOfLeftovers(output, new Set(files.map(({ path }) => path.normalize())));
}

/** They may be the user's own, so they stay. But a loop over the folder would send them to a device. */
function warnOfLeftovers(output: string, written: ReadonlySet<string>): void {
  const leftovers = readdirSync(output, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && EXPORT_FORMATS.some((format) => format === entry.name))
    .flatMap(({ name: folder }) => readdirSync(join(output, folder)).map((name) => `${folder}/${name}`))
    .filter((path) => !written.has(path.normalize()));
  if (leftovers.length === 0) return;
  const fault = `${output} also holds ${listIds(leftovers)}, which this revision does not have`;
  printWarning(`${fault}. Remove what is out of date.`);
}
