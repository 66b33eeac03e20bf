import { type Command, Option, type OptionValues } from "commander";
import { formatJson, readProblem } from "../../shared/io/index.ts";
import { aboutFile } from "../../shared/model/errors.ts";
import { resolveProblem } from "../../shared/model/resolve.ts";
import { checkWritable, readInputFiles, writeFileAtomic, writeFolder } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { schedulesAsProblems } from "../plant-input.ts";
import { formatOfOutput, type PlantFormat, sizeOf } from "../plant-output.ts";
import { printLines } from "../terminal.ts";

interface Flags extends OptionValues {
  output: string;
  format?: PlantFormat;
  placements: boolean;
}

const EXAMPLES = `
Inputs are recognised by content, in any order: a schedule, native JSON, a workbook,
tables as CSV, path CSV, TAS_Benchmark, tsnkit and TSNBench.

Examples:
  tsnplan convert plant.xlsx -o problem.json
  tsnplan convert schedule.json -o plant.xlsx --no-placements
  tsnplan convert schedule.json -o tables/
  tsnplan convert paths.csv --cycle 100us --transmission 800 --propagation 200 --processing 2us -o problem.json`;

export function registerConvert(program: Command): void {
  const format = new Option("--format <name>", "default: xlsx for *.xlsx, csv for a folder, else json");
  const command = program
    .command("convert")
    .description("check any input or a schedule, and write its plant as a problem, a workbook or tables")
    .argument("<input...>", "the network and its flows, or a schedule")
    .requiredOption("-o, --output <path>", "the problem, the workbook, or the folder for CSV files")
    .addOption(format.choices(["json", "xlsx", "csv"]))
    .option("--no-placements", "leave out the starts, routes and waits of running flows");
  withInputOptions(command).addHelpText("after", EXAMPLES).action(run);
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  const { output, format = formatOfOutput(output) ?? "json", placements } = flags;
  const spared = [...inputs, flags.startConfig];
  if (format !== "csv") checkWritable(output, spared, format === "xlsx" ? "workbook" : "problem");
  const { toProblem, toTables, toWorkbook } = await import("../../shared/io/plant.ts");
  const options = readOptionsOf(flags);
  const files = await schedulesAsProblems(readInputFiles(inputs), options);
  const read = await readProblem(files, options);
  const problem = placements ? read : toProblem(read, { placements });
  await aboutFile(inputs.join(", "), () => resolveProblem(problem));
  if (format === "csv") writeFolder(output, await toTables(problem), spared);
  else writeFileAtomic(output, format === "xlsx" ? await toWorkbook(problem) : formatJson(problem));
  printLines([`Wrote ${output}: ${sizeOf(problem)}.`]);
}
