import { join } from "node:path";
import type { Command } from "commander";
import { formatJson } from "../../shared/formats/index.ts";
import { quote } from "../../shared/model/text.ts";
import { checkWritable, writeFileAtomic, writeFolder } from "../files.ts";
import { connect, type ServiceFlags, withServiceOptions } from "../service/connect.ts";
import { counted, printJson, printLines } from "../terminal.ts";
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
  const { revision, schedule } = await client.pull(flags.revision);
  if (flags.all) writeTree(output, await client.pullFiles(revision));
  else writeFileAtomic(output, formatJson(schedule));
  if (flags.json) return printJson({ network, revision, output });
  printLines([
    `Verified and wrote revision ${revision} of ${network}, ${counted(schedule.flows.length, "flow")}, to ${output}.`,
  ]);
}

/** A revision's files lie in its folder, or in one folder per export format. */
function writeTree(output: string, files: readonly { path: string; content: string }[]): void {
  const byFolder = new Map<string, { name: string; content: string }[]>();
  for (const { path, content } of files) {
    const match = /^(?:([a-z-]+)\/)?([^/]+)$/.exec(path);
    if (!match) throw new Error(`The revision holds ${quote(path)}, which the service did not write.`);
    const [, folder = "", name] = match;
    byFolder.set(folder, [...(byFolder.get(folder) ?? []), { name, content }]);
  }
  for (const [folder, contents] of byFolder) writeFolder(join(output, folder), contents);
}
