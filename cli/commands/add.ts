import type { Command } from "commander";
import { readChange } from "../../shared/formats/index.ts";
import { applyChange, type Change } from "../../shared/model/change.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { FORMAT_VERSION } from "../../shared/model/fields.ts";
import type { Problem } from "../../shared/model/problem.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { quote } from "../../shared/model/text.ts";
import { checkWritable, readInputFiles, readVerifiedSchedule } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { publish, type RoundFlags, solveRound, withScheduleOutput } from "../round.ts";
import { counted } from "../terminal.ts";
import { collect } from "../values.ts";

interface Flags extends RoundFlags {
  remove?: string[];
  retry?: string[];
}

const EXAMPLES = `
A running flow is never dropped or rerouted, and moves only within its shift limit.

Examples:
  tsnplan add schedule.json change.json -o schedule.json
  tsnplan add schedule.json new-flows.csv -o next.json --max-shift 10us
  tsnplan add schedule.json --remove camera-3 -o schedule.json`;

export function registerAdd(program: Command): void {
  const command = program
    .command("add")
    .description("add flows to a running schedule, or remove some")
    .argument("<schedule>", "the schedule that is running")
    .argument("[change...]", "a change, or new flows as a table or path CSV")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withScheduleOutput(command)
    .option("--remove <id>", "a flow to stop; repeatable", collect)
    .option("--retry <id>", "a flow that the schedule rejected, to try again; repeatable", collect);
  withInputOptions(withPlanOptions(command));
}

async function run(schedulePath: string, inputs: string[], flags: Flags): Promise<void> {
  const options = planOptionsOf(flags);
  if (inputs.length === 0 && !flags.remove && !flags.retry) {
    throw new InputError({
      fault: "no change is given",
      fix: "Name a file with the change, or use --remove or --retry.",
    });
  }
  checkWritable(flags.output);
  const schedule = await readVerifiedSchedule(schedulePath);
  const read: Change =
    inputs.length > 0
      ? await readChange(readInputFiles(inputs), { ...readOptionsOf(flags), running: schedule })
      : { version: FORMAT_VERSION };
  const change = withFlags(read, flags, schedule);
  let problem: Problem;
  try {
    problem = applyChange(schedule, change);
  } catch (error) {
    throw inFile(error, inputs.join(", "));
  }
  const removed = schedule.flows.length + (change.add?.length ?? 0) - problem.flows.length;
  const next = await solveRound(problem, options, inputs.length > 0 ? inputs : [schedulePath]);
  publish(next, flags, removed > 0 ? [`Removed ${counted(removed, "flow")}.`] : []);
}

/** The change, with the flows that `--remove` and `--retry` name. */
function withFlags(change: Change, flags: Flags, { flows, rejected }: Schedule): Change {
  const { add = [], remove = [] } = change;
  const refuse = (place: string, fault: string): InputError => new InputError({ place, fault, fix: "Check the id." });
  const removed = [...new Set(flags.remove)].filter((id) => !remove.includes(id));
  const unknown = removed.find((id) => ![flows, rejected].some((list) => list.some((flow) => flow.id === id)));
  if (unknown !== undefined) throw refuse("--remove", `the schedule has no flow ${quote(unknown)}`);
  const retried = [...new Set(flags.retry)].map((id) => {
    const rejection = rejected.find((flow) => flow.id === id);
    if (!rejection) throw refuse("--retry", `the schedule has no rejected flow ${quote(id)}`);
    return rejection.flow;
  });
  return { ...change, add: [...add, ...retried], remove: [...remove, ...removed] };
}
