import type { Command, OptionValues } from "commander";
import { formatJson } from "../shared/formats/index.ts";
import { inFile } from "../shared/model/errors.ts";
import type { PlanOptions } from "../shared/model/options.ts";
import type { Problem } from "../shared/model/problem.ts";
import type { Schedule } from "../shared/model/schedule.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { writeFileAtomic } from "./files.ts";
import { summaryJson, summaryLines } from "./summary.ts";
import { spentSeconds, supervise } from "./supervise.ts";
import { printJson, printLines } from "./terminal.ts";

export interface RoundFlags extends OptionValues {
  output: string;
  json?: boolean;
}

/** Adds the flags of a command that writes a schedule. */
export function withScheduleOutput(command: Command): Command {
  return command
    .requiredOption("-o, --output <file>", "the schedule to write; it may be an input file")
    .option("--json", "print the summary as JSON");
}

/** Plans a round under the user's eyes. Faults of the problem are laid at the door of `files`. */
export async function solveRound(problem: Problem, options: PlanOptions, files: readonly string[]): Promise<Schedule> {
  const { runRound } = await import("../shared/stages/run.ts");
  try {
    return await supervise(({ signal, onProgress }) =>
      runRound(problem, options, { signal, onProgress, spentSeconds: spentSeconds() }),
    );
  } catch (error) {
    throw inFile(error, files.join(", "));
  }
}

/** Writes a schedule that the planner has verified, prints the summary and sets the exit code. */
export function publish(schedule: Schedule, { output, json }: RoundFlags, notes: readonly string[] = []): void {
  writeFileAtomic(output, formatJson(schedule));
  process.exitCode = schedule.rejected.length > 0 ? EXIT_CODES.rejections : EXIT_CODES.success;
  if (json) printJson(summaryJson(schedule, output));
  else printLines([...notes, ...summaryLines(schedule, output)]);
}
