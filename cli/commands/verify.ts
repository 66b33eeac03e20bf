import { type Command, Option, type OptionValues } from "commander";
import type { Schedule, Verdict } from "../../shared/index.ts";
import { readProblem, readSchedule } from "../../shared/io/index.ts";
import { handOver } from "../../shared/library/handover.ts";
import { verify, verifyAfter } from "../../shared/library/verifying.ts";
import { vanishedIds } from "../../shared/model/compare/revisions.ts";
import { attempt, InputError, inFile, VerificationError } from "../../shared/model/errors.ts";
import { listIds } from "../../shared/support/text.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { readInputFiles, readVerifiedSchedule } from "../files.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { changeFiles, isChangeGiven, readGivenChange, withChangeOptions } from "../read-change.ts";
import { counted, decimal, grouped, printJson, printLines, printWarning, table } from "../terminal.ts";

interface Flags extends OptionValues {
  problem?: string[];
  previous?: string;
  change?: string[];
  json?: boolean;
}

const EXAMPLES = `
Exits 0 if the schedule is valid, with or without rejections, and 1 if it is not.

Examples:
  tsnplan verify schedule.json --problem links.csv flows.csv
  tsnplan verify next.json --previous schedule.json
  tsnplan verify next.json --previous schedule.json --change change.json --link-down s1,s2`;

export function registerVerify(program: Command): void {
  const command = program
    .command("verify")
    .description("check a schedule, independently of the planner")
    .argument("<schedule>", "the schedule to check")
    .option("--problem <input...>", "also check that the schedule answers this input of plan")
    .addOption(
      new Option("--previous <schedule>", "also check that nothing changed in silence since this one").conflicts(
        "problem",
      ),
    )
    .option("--change <input...>", "with --previous: the change that add was given, as are the flags below")
    .option("--json", "print the verdict as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withInputOptions(withChangeOptions(command));
}

async function run(path: string, flags: Flags): Promise<void> {
  const schedule = readSchedule(readInputFiles([path])[0], { onWarning: printWarning });
  const { verdict, removed } = await judge(handOver(schedule), flags);
  if (flags.json) {
    printJson({ ...verdict, removed });
    process.exitCode = verdict.valid ? EXIT_CODES.success : EXIT_CODES.failure;
    return;
  }
  if (!verdict.valid) throw new VerificationError(verdict.faults);
  printLines([
    `${path} is valid: ${countsOf(schedule)}.`,
    ...(removed?.length ? [`Taken as removed, since no change is given: ${listIds(removed)}.`] : []),
    ...table(Object.entries(verdict.values).map(([objective, value]) => [objective, decimal(value)])),
  ]);
}

/** Also as the answer to a problem or a change, if the flags give one. */
async function judge(schedule: Schedule, flags: Flags): Promise<{ verdict: Verdict; removed?: string[] }> {
  const { problem, previous: previousPath, change = [] } = flags;
  if (previousPath === undefined) {
    if (change.length > 0 || (!problem && isChangeGiven(change, flags))) {
      throw new InputError({ fault: "a change is given, but no schedule before it", fix: "Name it with --previous." });
    }
    const asked = problem && handOver(await readProblem(readInputFiles(problem), readOptionsOf(flags)));
    return { verdict: verify(schedule, asked) };
  }
  const previous = await readVerifiedSchedule(previousPath);
  if (!isChangeGiven(change, flags)) {
    return { verdict: verifyAfter(previous, schedule), removed: vanishedIds(previous, schedule) };
  }
  const given = await readGivenChange(previous, change, flags);
  const verdict = attempt(() => verifyAfter(previous, schedule, handOver(given.change)));
  if (verdict instanceof InputError) throw inFile(given.withFlag(verdict), changeFiles(change, flags).join(", "));
  return { verdict };
}

function countsOf(schedule: Schedule): string {
  const { flows, rejected, moved } = schedule;
  const others = (["updated", "rerouted", "retimed", "lost", "degraded", "pending"] as const).flatMap((list) => {
    const count = schedule[list]?.length ?? 0;
    return count > 0 ? `${grouped(count)} ${list}` : [];
  });
  const admitted = `${counted(flows.length, "flow")} admitted`;
  return [admitted, `${grouped(rejected.length)} rejected`, `${grouped(moved.length)} moved`, ...others].join(", ");
}
