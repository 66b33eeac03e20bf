import { resolve } from "node:path";
import type { Command, OptionValues } from "commander";
import { formatJson, readProblem } from "../../shared/io/index.ts";
import { handOver } from "../../shared/library/handover.ts";
import type { Change } from "../../shared/model/change.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { changeLines, removalsOf } from "../change-summary.ts";
import { checkWritable, readInputFiles, readVerifiedSchedule, writeFileAtomic } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { publish, runPlanning } from "../round.ts";
import { printJson, printLines } from "../terminal.ts";

interface Flags extends OptionValues {
  output?: string;
  change?: string;
  dryRun?: boolean;
  retryAll?: boolean;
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
    .option("--json", "print the change and the summary as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withInputOptions(withPlanOptions(command));
}

async function run(schedulePath: string, inputs: string[], flags: Flags): Promise<void> {
  const options = planOptionsOf(flags);
  const { output, change: changePath } = outputsOf(flags, schedulePath, [...inputs, flags.startConfig]);
  const schedule = await readVerifiedSchedule(schedulePath);
  const readOptions = { ...readOptionsOf(flags), running: schedule };
  const plant = await readProblem(readInputFiles(inputs), readOptions);
  const { checkChange, syncChange } = await import("../../shared/library/planning.ts");
  const notes: string[] = [];
  let change: Change;
  try {
    const onWarning = (note: string): number => notes.push(note);
    change = handOver(syncChange(schedule, handOver(plant), { retryAll: flags.retryAll, onWarning }));
    if (output === undefined) checkChange(schedule, change);
  } catch (error) {
    throw inFile(error, inputs.join(", "));
  }
  const lines = changeLines(change, schedule);
  if (!flags.json) {
    const shown = lines.length > 0 ? ["The change:", ...lines] : ["The schedule has the plant as it is described."];
    printLines([...shown, ...notes.map((note) => `Note: ${note}`), ...(output === undefined ? [] : [""])]);
  }
  const next =
    output === undefined
      ? undefined
      : await runPlanning(inputs, ({ add }, hooks) => add(schedule, change, { ...options, ...hooks }));
  if (changePath !== undefined) writeFileAtomic(changePath, formatJson(change));
  const json = { change, ...removalsOf(change, schedule), notes };
  if (next && output !== undefined) await publish(next, { ...flags, output }, { json });
  else if (flags.json) printJson(json);
  else if (changePath !== undefined)
    printLines([`Wrote ${changePath}. To plan it, run: tsnplan add SCHEDULE CHANGE -o SCHEDULE`]);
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
