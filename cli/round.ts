import type { Command, OptionValues } from "commander";
import type { RunOptions, Schedule } from "../shared/index.ts";
import { formatJson } from "../shared/io/index.ts";
import { formatAfter, type StoredSchedule } from "../shared/io/json/append.ts";
import { namesDevices } from "../shared/model/deployment.ts";
import { inFile, RequiredFlowsError } from "../shared/model/errors.ts";
import { DEFAULT_TIME_LIMIT_SECONDS } from "../shared/model/options.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { writeFileAtomic } from "./files.ts";
import { inWordsOf, leavesOut, summaryJson, summaryLines } from "./summary.ts";
import { spentSeconds, supervise } from "./supervise.ts";
import { printJson, printLines } from "./terminal.ts";

export interface RoundFlags extends OptionValues {
  output: string;
  json?: boolean;
  timeLimit?: number;
}

/** An overrun of less than this share of the time limit is not worth a word. */
const OVERRUN_TOLERANCE = 0.1;

/** What a command knows beside the schedule of its round. */
export interface Extras {
  /** To print before the summary. */
  readonly lines?: readonly string[];
  /** The files that the round was read from. */
  readonly inputs?: readonly string[];
  /** To add to the summary as JSON. */
  readonly json?: object;
  /** The schedule before the round. */
  readonly stored?: StoredSchedule;
}

/** Adds the flags of a command that writes a schedule. */
export function withScheduleOutput(command: Command): Command {
  return command
    .requiredOption("-o, --output <file>", "the schedule to write; it may be an input file")
    .option("--json", "print the summary as JSON");
}

type Library = typeof import("../shared/library/planning.ts");

/** Runs a call of the library with progress on the terminal. An input error that names no file gets `files`. */
export async function runPlanning(
  files: readonly string[],
  call: (library: Library, hooks: RunOptions) => Promise<Schedule>,
): Promise<Schedule> {
  const library = await import("../shared/library/planning.ts");
  try {
    return await supervise(({ signal, onProgress }) =>
      call(library, { signal, onProgress, spentSeconds: spentSeconds() }),
    );
  } catch (error) {
    if (error instanceof RequiredFlowsError) throw new RequiredFlowsError(inWordsOf(files, error.flows));
    throw inFile(error, files.join(", "));
  }
}

/** Writes a schedule that the planner has verified, prints the summary and sets the exit code. */
export async function publish(schedule: Schedule, flags: RoundFlags, extras: Extras = {}): Promise<void> {
  const { output, json, timeLimit = DEFAULT_TIME_LIMIT_SECONDS } = flags;
  writeFileAtomic(output, extras.stored ? formatAfter(extras.stored, schedule) : formatJson(schedule));
  process.exitCode = leavesOut(schedule) ? EXIT_CODES.rejections : EXIT_CODES.success;
  const seconds = spentSeconds();
  const overrun = seconds > timeLimit * (1 + OVERRUN_TOLERANCE) ? { seconds, timeLimitSeconds: timeLimit } : undefined;
  const previous = extras.stored?.schedule;
  const [rejected, lost] = [inWordsOf(extras.inputs, schedule.rejected), inWordsOf(extras.inputs, schedule.lost ?? [])];
  if (json) printJson({ ...summaryJson(schedule, output, overrun, previous), ...extras.json });
  else
    printLines([...(extras.lines ?? []), ...summaryLines({ ...schedule, rejected, lost }, output, overrun, previous)]);
  if (namesDevices(schedule)) await warnOfDeployment(schedule);
}

/** Whoever names devices should not learn only at the export that they cannot run the schedule well. */
async function warnOfDeployment(schedule: Schedule): Promise<void> {
  const { deploymentWarnings } = await import("../shared/devices/config/overview.ts");
  const warnings = deploymentWarnings(schedule);
  const note = 'note: such settings go under "deployment" in the problem, or are flags of export.';
  const namesSetting = warnings.some((warning) => warning.includes("`"));
  printLines([...warnings.map((warning) => `warning: ${warning}`), ...(namesSetting ? [note] : [])], process.stderr);
}
