import { resolve } from "node:path";
import type { Command, OptionValues } from "commander";
import type { Problem, Schedule } from "../../shared/index.ts";
import { formatJson, readProblem } from "../../shared/io/index.ts";
import { handOver } from "../../shared/library/handover.ts";
import type { SyncReview } from "../../shared/model/compare/review.ts";
import { aboutFile, InputError } from "../../shared/model/errors.ts";
import { removalsOf, reviewLines } from "../change-summary.ts";
import { checkWritable, readInputFiles, readStoredSchedule, writeFileAtomic } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { publish, runPlanning } from "../round.ts";
import { printJson, printLines } from "../terminal.ts";

interface Flags extends OptionValues {
  output?: string;
  change?: string;
  dryRun?: boolean;
  retryAll?: boolean;
  allowRemoval?: boolean;
  json?: boolean;
}

const EXAMPLES = `
Flows that the plant has as they run keep their start and route. Flows that it lacks are removed.

Examples:
  tsnplan sync schedule.json links.csv flows.csv -o schedule.json
  tsnplan sync schedule.json plant.xlsx --dry-run
  tsnplan sync schedule.json plant.xlsx --change change.json`;

export function registerSync(program: Command): void {
  const command = program
    .command("sync")
    .description("bring a running schedule in line with an edited description of the whole plant")
    .argument("<schedule>", "the schedule that is running")
    .argument("<input...>", "the whole plant as it should be, in any format that plan reads")
    .option("-o, --output <file>", "the schedule to write; it may be the one that is running")
    .option("--change <file>", "write the change, for add to plan later; without -o nothing is planned")
    .option("--dry-run", "only show the change")
    .option("--retry-all", "try the pending flows again even if nothing else changes")
    .option("--allow-removal", "go on although what the plant lacks looks like an accident, such as an empty table")
    .option("--json", "print the change and the summary as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withInputOptions(withPlanOptions(command));
}

async function run(schedulePath: string, inputs: string[], flags: Flags): Promise<void> {
  const options = planOptionsOf(flags);
  const { output, change: changePath } = outputsOf(flags, schedulePath, [...inputs, flags.startConfig]);
  const stored = readStoredSchedule(schedulePath);
  const { schedule } = stored;
  const readOptions = { ...readOptionsOf(flags), running: schedule };
  const plant = await readProblem(readInputFiles(inputs), readOptions);
  const review = await aboutFile(inputs.join(", "), () => reviewOf(schedule, handOver(plant), flags));
  const { change, edits, notes } = review;
  if (!flags.json) printLines([...reviewLines(review), ...(output === undefined ? [] : [""])]);
  const next =
    output === undefined
      ? undefined
      : await runPlanning(inputs, ({ add }, hooks) => add(schedule, change, { ...options, ...hooks }));
  if (changePath !== undefined) writeFileAtomic(changePath, formatJson(change));
  const json = { change, ...removalsOf(change, schedule), edits, notes };
  if (next && output !== undefined) await publish(next, { ...flags, output }, { inputs, json, stored });
  else if (flags.json) printJson(json);
  else if (changePath !== undefined)
    printLines([`Wrote ${changePath}. To plan it, run: tsnplan add SCHEDULE CHANGE -o SCHEDULE`]);
}

/** A dry run removes nothing, so it shows an accident with a note, and does not refuse it. */
async function reviewOf(schedule: Schedule, plant: Problem, flags: Flags, notes: string[] = []): Promise<SyncReview> {
  const { checkChange, reviewChange, syncChange } = await import("../../shared/library/planning.ts");
  const { retryAll, allowRemoval, dryRun, output } = flags;
  try {
    const onWarning = (note: string): number => notes.push(note);
    const change = handOver(syncChange(schedule, plant, { retryAll, allowRemoval, onWarning }));
    if (dryRun || output === undefined) checkChange(schedule, change);
    return { schedule, change, edits: reviewChange(schedule, change), notes };
  } catch (error) {
    if (!(dryRun && error instanceof InputError && error.code === "unconfirmed-removal")) throw error;
    return reviewOf(schedule, plant, { ...flags, allowRemoval: true }, [error.message]);
  }
}

/** The files to write, once it is clear that they can be, and that they replace no input. */
function outputsOf(
  flags: Flags,
  schedulePath: string,
  inputs: readonly (string | undefined)[],
): Pick<Flags, "output" | "change"> {
  const { output, change, dryRun } = flags;
  if (dryRun) return {};
  if (output === undefined && change === undefined) {
    throw new InputError({
      fault: "no output is given",
      fix: "Use -o to plan the change, --change to write it, or --dry-run to see it.",
    });
  }
  if (output !== undefined) checkWritable(output, inputs);
  if (change !== undefined) checkWritable(change, [schedulePath, output, ...inputs], "JSON file");
  if (output !== undefined && change !== undefined && resolve(output) === resolve(change)) {
    throw new InputError({ file: change, fault: "-o and --change name the same file", fix: "Give each its own." });
  }
  return { output, change };
}
