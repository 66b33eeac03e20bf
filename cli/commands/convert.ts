import type { Command, OptionValues } from "commander";
import { inFile } from "../../shared/model/errors.ts";
import { checkWritable, readInputFiles, writeFileAtomic } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { counted, printLines } from "../terminal.ts";

const EXAMPLES = `
Formats are recognised by content, in any order: native JSON, tables of links, flows
and nodes, path CSV, TAS_Benchmark, tsnkit and TSNBench.

Examples:
  tsnplan convert links.csv flows.csv -o problem.json
  tsnplan convert paths.csv --cycle 100us --transmission 800 --propagation 200 --processing 2us -o problem.json`;

export function registerConvert(program: Command): void {
  const command = program
    .command("convert")
    .description("check any input, and write it as a native problem")
    .argument("<input...>", "the network and its flows")
    .requiredOption("-o, --output <file>", "the problem to write");
  withInputOptions(command).addHelpText("after", EXAMPLES).action(run);
}

async function run(inputs: string[], flags: OptionValues): Promise<void> {
  const output: string = flags.output;
  checkWritable(output);
  const { formatJson, readProblem } = await import("../../shared/formats/index.ts");
  const { resolveProblem } = await import("../../shared/model/resolve.ts");
  const problem = await readProblem(readInputFiles(inputs), readOptionsOf(flags));
  try {
    resolveProblem(problem);
  } catch (error) {
    throw inFile(error, inputs.join(", "));
  }
  writeFileAtomic(output, formatJson(problem));
  const switches = problem.nodes.filter(({ kind }) => kind === "switch").length;
  const counts = [
    counted(switches, "switch", "switches"),
    counted(problem.nodes.length - switches, "host"),
    counted(problem.links.length, "link"),
    counted(problem.flows.length, "flow"),
  ];
  printLines([`Wrote ${output}: ${counts.join(", ")}.`]);
}
