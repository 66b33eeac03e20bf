import type { Command, OptionValues } from "commander";
import { readProblem, readSchedule } from "../../shared/formats/index.ts";
import { VerificationError } from "../../shared/model/errors.ts";
import { verifySchedule } from "../../shared/model/verify/index.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { readInputFiles } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { counted, grouped, printJson, printLines, table } from "../terminal.ts";

interface Flags extends OptionValues {
  problem?: string[];
  json?: boolean;
}

export function registerVerify(program: Command): void {
  const command = program
    .command("verify")
    .description("check a schedule, independently of the planner")
    .argument("<schedule>", "the schedule to check")
    .option("--problem <input...>", "also check that the schedule answers this input of plan")
    .option("--json", "print the verdict as JSON")
    .addHelpText("after", "\nExits 0 if the schedule is valid, with or without rejections, and 1 if it is not.")
    .action(run);
  withInputOptions(command);
}

async function run(path: string, flags: Flags): Promise<void> {
  const schedule = readSchedule(readInputFiles([path])[0]);
  const problem = flags.problem && (await readProblem(readInputFiles(flags.problem), readOptionsOf(flags)));
  const verdict = verifySchedule(schedule, problem);
  if (flags.json) {
    printJson(verdict);
    process.exitCode = verdict.valid ? EXIT_CODES.success : EXIT_CODES.failure;
    return;
  }
  if (!verdict.valid) throw new VerificationError(verdict.faults);
  const { flows, rejected, moved } = schedule;
  const counts = `${counted(flows.length, "flow")} admitted, ${grouped(rejected.length)} rejected, ${grouped(moved.length)} moved`;
  const values = Object.entries(verdict.values).map(([objective, value]) => [objective, grouped(value)]);
  printLines([`${path} is valid: ${counts}.`, ...table(values)]);
}
