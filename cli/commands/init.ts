import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../shared/model/errors.ts";
import { checkWritable, writeFileAtomic, writeFolder } from "../files.ts";
import { formatOfOutput } from "../plant-output.ts";
import { printLines } from "../terminal.ts";

interface Flags {
  output?: string;
  format?: "xlsx" | "csv";
  force?: boolean;
}

const EXAMPLES = `
Examples:
  tsnplan init plant.xlsx
  tsnplan init tables/`;

export function registerInit(program: Command): void {
  const format = new Option("--format <name>", "default: xlsx for *.xlsx, else csv");
  program
    .command("init")
    .description("write a small commented plant to start from, as a workbook or as CSV files")
    .argument("[path]", "the workbook, or the folder for CSV files (default: plant.xlsx)")
    .option("-o, --output <path>", "the same, as other commands take it")
    .addOption(format.choices(["xlsx", "csv"]))
    .option("--force", "replace files that exist; a copy is kept of any that was edited")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  if (path !== undefined && flags.output !== undefined) {
    throw new InputError({ fault: "two outputs are given", fix: "Name one." });
  }
  const output = path ?? flags.output ?? (flags.format === "csv" ? "plant" : "plant.xlsx");
  const format = flags.format ?? formatOfOutput(output) ?? "csv";
  if (format === "json") {
    throw new InputError({ file: output, fault: "init writes tables", fix: "Write a workbook, and convert that." });
  }
  const { STARTER_SHEETS } = await import("../../shared/io/starter.ts");
  const { tableFilesOf } = await import("../../shared/io/plant.ts");
  const tables = format === "csv" ? await tableFilesOf(STARTER_SHEETS) : undefined;
  const paths = tables?.map(({ name }) => join(output, name)) ?? [output];
  // No --force replaces a file of another kind.
  if (!tables) checkWritable(output, [], "workbook");
  const taken = flags.force ? undefined : paths.find((file) => existsSync(file));
  if (taken)
    throw new InputError({
      code: "would-overwrite",
      file: taken,
      fault: "it exists",
      fix: "Give another name, or add --force.",
    });
  if (tables) writeFolder(output, tables);
  else writeFileAtomic(output, await (await import("../../shared/io/workbook/write.ts")).workbookOf(STARTER_SHEETS));
  const words = paths.map((file) => (/^[\w./\\:-]+$/.test(file) ? file : `'${file.replaceAll("'", "'\\''")}'`));
  printLines([`Wrote ${output}. Edit it, or plan it as it is:`, `  tsnplan plan ${words.join(" ")} -o schedule.json`]);
}
