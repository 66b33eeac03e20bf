import { resolve } from "node:path";
import type { Command } from "commander";
import type { GenerateOptions } from "../../shared/index.ts";
import { formatJson } from "../../shared/io/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import { formatNs } from "../../shared/support/text.ts";
import { checkWritable, writeFileAtomic } from "../files.ts";
import { counted, percent, printLines } from "../terminal.ts";
import { parseCount, parseCounts, parseNs, parseShare } from "../values.ts";

interface Flags extends Omit<GenerateOptions, "cycleNs"> {
  output: string;
  cycle?: number;
  change?: string;
  witness?: string;
}

const EXAMPLES = `
Examples:
  tsnplan generate --flows 400 -o problem.json --change-flows 200 --change change.json
  tsnplan generate --switches 360 --flows 50000 --load 50% --unrouted -o large.json`;

export function registerGenerate(program: Command): void {
  program
    .command("generate")
    .description("make a factory network with flows that are known to fit")
    .requiredOption("-o, --output <file>", "the problem to write")
    .option("--switches <n>", "number of switches (default: 37)", parseCount)
    .option("--hosts <n>", "number of hosts (default: 24 for every 37 switches)", parseCount)
    .option("--flows <n>", "number of flows in the problem (default: 100)", parseCount)
    .option("--saturate", "in place of --flows: add flows until no further one fits")
    .option("--cycle <ns>", "the cycle (default: 100us)", parseNs)
    .option("--load <share>", "in place of --cycle: how full the busiest link is to be, such as 50%", parseShare)
    .option("--period-factors <list>", "periods as multiples of the cycle, such as 1,2,4 (default: 1)", parseCounts)
    .option("--unrouted", "leave the routes to the planner")
    .option("--change-flows <n>", "number of further flows, which go into --change", parseCount)
    .option("--change <file>", "the change to write")
    .option("--witness <file>", "also write a schedule of all the flows")
    .option("--seed <n>", "the same seed gives the same files (default: 1)", parseCount)
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run({ output, change, witness, cycle, ...options }: Flags): Promise<void> {
  if ((change === undefined) !== (options.changeFlows === undefined)) {
    throw new InputError({ fault: "--change and --change-flows go together", fix: "Give both, or neither." });
  }
  const paths = [output, change, witness].filter((path) => path !== undefined);
  if (new Set(paths.map((path) => resolve(path))).size < paths.length) {
    throw new InputError({ fault: "two outputs name the same file", fix: "Give each its own name." });
  }
  checkWritable(output, [], "problem");
  if (change !== undefined) checkWritable(change, [], "JSON file");
  if (witness !== undefined) checkWritable(witness);
  const { generate } = await import("../../shared/generate/index.ts");
  const instance = generate({ ...options, cycleNs: cycle });
  const { nodes, flows, cycleNs = 0 } = instance.problem;
  const switches = nodes.filter(({ kind }) => kind === "switch").length;
  const size = [counted(switches, "switch", "switches"), counted(nodes.length - switches, "host")];
  const lines = [`Wrote ${output}: ${size.join(", ")}, ${counted(flows.length, "flow")}, cycle ${formatNs(cycleNs)}.`];
  writeFileAtomic(output, formatJson(instance.problem));
  if (change !== undefined) {
    writeFileAtomic(change, formatJson(instance.change));
    lines.push(`Wrote ${change}: ${counted(options.changeFlows ?? 0, "further flow")}.`);
  }
  if (witness !== undefined) {
    writeFileAtomic(witness, formatJson(instance.witness));
    lines.push(`Wrote ${witness}: a schedule of all flows.`);
  }
  printLines([...lines, `With all flows, the busiest link is ${percent(instance.load)} full.`]);
}
