import { basename } from "node:path";
import type { Command } from "commander";
import { readJsonWith, readSchedule } from "../../shared/io/index.ts";
import { aboutFile } from "../../shared/model/errors.ts";
import { checkWritable, readInputFiles, readVerifiedSchedule, writeFileAtomic } from "../files.ts";
import { printLines, printWarning } from "../terminal.ts";

interface Flags {
  output: string;
  title?: string;
  contingency?: string;
  previous?: string;
}

const EXAMPLES = `
Examples:
  tsnplan report schedule.json -o report.html --title "Paint shop"
  tsnplan report next.json -o report.html --previous schedule.json
  tsnplan contingency schedule.json --json > failures.json
  tsnplan report schedule.json -o report.html --contingency failures.json`;

export function registerReport(program: Command): void {
  program
    .command("report")
    .description("show a schedule as one HTML page that works offline")
    .argument("<schedule>", "a schedule written by plan, add or sync")
    .requiredOption("-o, --output <file>", "the HTML file to write")
    .option("--title <text>", "shown at the top of the page (default: the schedule's file name)")
    .option("--contingency <file>", "the JSON of tsnplan contingency, to show on the topology")
    .option("--previous <file>", "the schedule before, to show removed flows, old routes and old values")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(path: string, { output, title = basename(path), contingency, previous }: Flags): Promise<void> {
  checkWritable(output, [path, contingency, previous], "report");
  const schedule = await readVerifiedSchedule(path);
  const { renderReport } = await import("../../shared/report/index.ts");
  const { parseContingency } = await import("../../shared/engine/contingency/result.ts");
  const [analysis, before] = [contingency, previous].map((file) =>
    file === undefined ? file : readInputFiles([file])[0],
  );
  const options = {
    title,
    contingency:
      analysis &&
      readJsonWith(analysis, (data) =>
        parseContingency(data, (message) => printWarning(`${analysis.name}: ${message}`)),
      ),
    previous: before && readSchedule(before, { onWarning: printWarning }),
  };
  const page = await aboutFile(contingency ?? path, () => renderReport(schedule, options));
  writeFileAtomic(output, page);
  printLines([`Wrote ${output}.`], process.stderr);
}
