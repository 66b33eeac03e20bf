import type { Command } from "commander";
import type { ImproveOptions, Schedule } from "../../shared/index.ts";
import { verify } from "../../shared/library/verifying.ts";
import { STRATEGIES } from "../../shared/model/options.ts";
import { checkWritable, readVerifiedSchedule } from "../files.ts";
import { flag } from "../flags.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { publish, type RoundFlags, runPlanning, withScheduleOutput } from "../round.ts";
import { grouped } from "../terminal.ts";

const EXAMPLES = `
Run it again and again with a small limit to tidy a network in safe steps:
  tsnplan improve schedule.json -o schedule.json --max-shift 2us`;

export function registerImprove(program: Command): void {
  const command = program
    .command("improve")
    .description("run a strategy on a running schedule, within the shift limits")
    .argument("<schedule>", "the schedule that is running")
    .addHelpText("after", EXAMPLES)
    .action(run);
  const strategy = flag("--strategy <name>", "what to improve; by default max-freeblock", STRATEGIES);
  withPlanOptions(withScheduleOutput(command), undefined, { strategy });
}

async function run(path: string, flags: RoundFlags): Promise<void> {
  const options = planOptionsOf(flags);
  checkWritable(flags.output);
  const schedule = await readVerifiedSchedule(path);
  const next = await runPlanning([path], ({ improve }, hooks) =>
    improve(schedule, { ...options, ...hooks } as ImproveOptions),
  );
  await publish(next, flags, { lines: notesOn(schedule, next, options.maxShiftNs) });
}

function notesOn(before: Schedule, after: Schedule, maxShiftNs: number | undefined): string[] {
  if (before.wrap) return ["With wrap, no running flow may move."];
  if (maxShiftNs === undefined && !before.flows.some((flow) => flow.maxShiftNs)) {
    return ["No flow has a shift limit, so none may move. Give one with --max-shift."];
  }
  // Flows that this round does not try have no part in its horizon.
  const { values } = verify({ ...before, rejected: [], lost: [], stages: after.stages });
  return after.stages
    .filter(({ objective }) => STRATEGIES.some((strategy) => strategy === objective))
    .map(
      ({ objective, value }) => `${objective} went from ${grouped(values[objective] ?? value)} to ${grouped(value)}.`,
    );
}
