import type { Command } from "commander";
import { readProblem } from "../../shared/io/index.ts";
import { handOver } from "../../shared/library/handover.ts";
import { checkWritable, readInputFiles } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { publish, type RoundFlags, runPlanning, withScheduleOutput } from "../round.ts";

const EXAMPLES = `
Ctrl-C stops the search and writes the best valid schedule so far.

Examples:
  tsnplan plan problem.json -o schedule.json
  tsnplan plan links.csv flows.csv -o schedule.json --strategy link-desync
  tsnplan plan paths.csv -o schedule.json --cycle 100us \\
    --transmission 800 --propagation 200 --processing 2us`;

export function registerPlan(program: Command): void {
  const command = program
    .command("plan")
    .description("plan a network's flows")
    .argument("<input...>", "a problem, tables, a path CSV, or TAS_Benchmark, tsnkit or TSNBench files")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withInputOptions(withPlanOptions(withScheduleOutput(command)));
}

async function run(inputs: string[], flags: RoundFlags): Promise<void> {
  const options = planOptionsOf(flags);
  checkWritable(flags.output, [...inputs, flags.startConfig]);
  const problem = await readProblem(readInputFiles(inputs), readOptionsOf(flags));
  const files = flags.startConfig === undefined ? inputs : [...inputs, flags.startConfig];
  await publish(
    await runPlanning(files, ({ plan }, hooks) => plan(handOver(problem), { ...options, ...hooks })),
    flags,
    { inputs },
  );
}
