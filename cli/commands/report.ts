import { statSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../shared/model/errors.ts";
import { isSameFile, readVerifiedSchedule, writeFileAtomic } from "../files.ts";
import { printLines } from "../terminal.ts";

interface Flags {
  output: string;
  title?: string;
}

export function registerReport(program: Command): void {
  program
    .command("report")
    .description("show a schedule as one HTML page that works offline")
    .argument("<schedule>", "a schedule written by plan or add")
    .requiredOption("-o, --output <file>", "the HTML file to write")
    .option("--title <text>", "shown at the top of the page (default: the schedule's file name)")
    .addHelpText("after", '\nExample:\n  tsnplan report schedule.json -o report.html --title "Paint shop"')
    .action(run);
}

async function run(path: string, { output, title = basename(path) }: Flags): Promise<void> {
  const schedule = await readVerifiedSchedule(path);
  if (isSameFile(path, output) && statSync(path).isFile()) {
    throw new InputError({ file: output, fault: "the report would replace its schedule", fix: "Name another file." });
  }
  const { renderReport } = await import("../../shared/report/index.ts");
  writeFileAtomic(output, await renderReport(schedule, { title }));
  printLines([`Wrote ${output}.`], process.stderr);
}
