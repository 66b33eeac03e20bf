import type { Command } from "commander";
import { handOver } from "../../shared/library/handover.ts";
import { InputError } from "../../shared/model/errors.ts";
import { networkLines, removalLines, removalsOf } from "../change-summary.ts";
import { checkWritable, readStoredSchedule } from "../files.ts";
import { withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { changeFiles, isChangeGiven, readGivenChange, withChangeOptions } from "../read-change.ts";
import { publish, type RoundFlags, runPlanning, withScheduleOutput } from "../round.ts";

const EXAMPLES = `
A running flow that the change does not touch keeps its route, and moves only within its shift limit.

Examples:
  tsnplan add schedule.json change.json -o schedule.json
  tsnplan add schedule.json new-flows.csv -o next.json --max-shift 10us
  tsnplan add schedule.json --update edited-flows.csv --remove camera-3 -o schedule.json
  tsnplan add schedule.json --link-down s1,s2 -o schedule.json`;

export function registerAdd(program: Command): void {
  const command = program
    .command("add")
    .description("change a running schedule: add, update or remove flows, or repair it after a failure")
    .argument("<schedule>", "the schedule that is running")
    .argument("[change...]", "a change, or new flows as a table or path CSV")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withInputOptions(withPlanOptions(withChangeOptions(withScheduleOutput(command))));
}

async function run(schedulePath: string, inputs: string[], flags: RoundFlags): Promise<void> {
  const options = planOptionsOf(flags);
  if (!isChangeGiven(inputs, flags)) {
    throw new InputError({
      fault: "no change is given",
      fix: "Name a file with the change, or use a flag such as --remove, --retry or --link-down.",
    });
  }
  const stored = readStoredSchedule(schedulePath);
  const { schedule } = stored;
  const files = changeFiles(inputs, flags);
  checkWritable(flags.output, files);
  const { change, withFlag } = await readGivenChange(schedule, inputs, flags);
  const next = await runPlanning(files.length > 0 ? files : [schedulePath], ({ add }, hooks) =>
    add(schedule, handOver(change), { ...options, ...hooks }).catch((error) => Promise.reject(withFlag(error))),
  );
  const removals = removalsOf(change, schedule);
  const network = networkLines(change);
  const lines = [...(network.length > 0 ? ["Changed the network:", ...network] : []), ...removalLines(removals)];
  await publish(next, flags, { inputs: files, lines, json: removals, stored });
}
