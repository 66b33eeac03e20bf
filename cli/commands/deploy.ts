import { type Command, Option, type OptionValues } from "commander";
import { DeployError, type DeployProgress, type DeployResult } from "../../shared/devices/deploy/result.ts";
import { deploy } from "../../shared/library/deploy.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { formatNs } from "../../shared/support/text.ts";
import { ask, connectionOptionsOf, hasTerminal, withConnectionOptions } from "../connection.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { readVerifiedSchedule } from "../files.ts";
import { errorInFlags, gateOptionsOf, inFlags, printWarnings, timeFlags, withGateOptions } from "../gate-options.ts";
import { interruption } from "../supervise.ts";
import { stepLines } from "../switch-over.ts";
import { counted, firstLines, headed, printJson, printLines } from "../terminal.ts";
import { parseNumber } from "../values.ts";

const EXAMPLES = `
Examples:
  tsnplan deploy schedule.json
  tsnplan deploy next.json --from schedule.json
  tsnplan deploy next.json --check`;

/** Of one device. `--check` lists all. */
const MOST_DIFFERENCES = 12;

/** By the option that they set. */
function ownFlags(): Record<string, Option> {
  return {
    running: new Option("--from <schedule>", "the running schedule, for the steps that keep its flows running"),
    leadSeconds: new Option("--lead <seconds>", "from loading to the switch-over (default: 10 or more)").argParser(
      parseNumber,
    ),
    ...timeFlags(),
  };
}

export function registerDeploy(program: Command): void {
  const command = program
    .command("deploy")
    .summary("load a schedule into all devices, or into none")
    .description(
      "Load a schedule into every node that has an address, by NETCONF or by SSH on Linux. It shows what will change, " +
        "and asks. If a device fails, all go back to what they ran.",
    )
    .argument("<schedule>", "the schedule")
    .addOption(new Option("-y, --yes", "do not ask").conflicts(["dryRun", "check"]))
    .addOption(new Option("--dry-run", "only show what would change").conflicts("check"))
    .option("--check", "change nothing, list each difference from the schedule, and exit 1 if there is one");
  for (const option of Object.values(ownFlags())) command.addOption(option);
  withConnectionOptions(command).option("--json", "print the result as JSON").addHelpText("after", EXAMPLES);
  withGateOptions(command).action(run);
}

async function run(path: string, flags: OptionValues): Promise<void> {
  const named = ownFlags();
  const settings = gateOptionsOf(flags, timeFlags());
  const schedule = await readVerifiedSchedule(path);
  const running = flags.from === undefined ? undefined : await readVerifiedSchedule(flags.from);
  const signal = interruption();
  const printed = new Set<string>();
  const inWords = (result: DeployResult): DeployResult => ({
    ...result,
    warnings: result.warnings.map((warning) => inFlags(warning, named)),
  });
  const warn = (result: DeployResult): void => {
    printWarnings(inWords(result).warnings.filter((warning) => !printed.has(warning) && printed.add(warning)));
  };
  const say = (lines: readonly string[]): void => printLines(lines, flags.json ? process.stderr : process.stdout);
  const onPlan = async (plan: DeployResult): Promise<boolean> => {
    say(planLines(plan));
    warn(plan);
    if (flags.yes) return true;
    if (!hasTerminal()) {
      const fault = "there is no terminal to ask on, so nothing was changed";
      throw new InputError({ code: "bad-argument", place: "deploy", fault, fix: "Give --yes." });
    }
    return /^y(es)?$/i.test((await ask("Deploy? [y/N] ", { signal }))?.trim() ?? "");
  };

  const dryRun = Boolean(flags.dryRun || flags.check);
  const options = { ...settings, ...connectionOptionsOf(flags), running, dryRun, leadSeconds: flags.lead };
  const outcome = await deploy(schedule, { ...options, signal, onPlan, onProgress }).catch((error: unknown) => {
    if (error instanceof DeployError) return error;
    const flagged = errorInFlags(error, named);
    throw flagged instanceof InputError && !/^(--|deploy$)/.test(flagged.place ?? "") ? inFile(flagged, path) : flagged;
  });
  const result = outcome instanceof DeployError ? outcome.result : outcome;
  if (flags.json) printJson(inWords(result));
  else printLines(flags.check ? checkLines(result) : resultLines(result, dryRun));
  if (!flags.check || result.outcome === "unchanged") warn(result);
  if (outcome instanceof DeployError) throw new DeployError(inFlags(outcome.message, named), result);
  if (result.outcome === "differs" && !flags.dryRun) process.exitCode = EXIT_CODES.failure;
}

function onProgress({ step, stage, switchAtNs, seconds = 0 }: DeployProgress): void {
  const inSeconds = `in ${Math.round(seconds)} s`;
  const words = {
    reading: "Reading the devices.",
    waiting: `Waiting for an earlier switch-over, ${inSeconds}.`,
    locking: "Locking the devices that change.",
    loading: seconds > 0 ? `Loading. The switch-over is ${inSeconds}, at PTP time ${switchAtNs}.` : "Loading.",
    confirming: "All have it. Confirming.",
    switching: seconds > 0 ? `Confirmed. Waiting for the switch-over, ${inSeconds}.` : "Confirmed.",
    "rolling-back": "Taking the change back.",
  };
  printLines([`${stage === undefined ? "" : `Stage ${stage}: `}${words[step]}`], process.stderr);
}

function listed(heading: string, ids: readonly string[]): string[] {
  return ids.length > 0 ? [`${heading}: ${ids.join(", ")}`] : [];
}

function differenceLines({ devices }: DeployResult, most: number): string[] {
  return devices.flatMap(({ id, differences }) =>
    headed(
      `  ${id}`,
      firstLines(
        removalsFirst(differences).map((difference) => `    ${difference}`),
        most,
      ),
    ),
  );
}

/** What is to be removed is not to be among the lines that are cut off. */
function removalsFirst(differences: readonly string[]): string[] {
  const rank = (difference: string): number => Number(!difference.endsWith("is left over"));
  return differences.toSorted((one, other) => rank(one) - rank(other));
}

function upToDate({ devices }: DeployResult): string[] {
  return devices.filter(({ runs, differences }) => runs === "new" && differences.length === 0).map(({ id }) => id);
}

function otherNodeLines({ leftToDo, unread }: DeployResult): string[] {
  return [
    ...listed("Left to do, as they have no address", leftToDo),
    ...listed("Not read, as they are down, or have no address and need no change", unread),
  ];
}

function planLines(plan: DeployResult): string[] {
  const { switchOver } = plan;
  const { stages = [], waitNs = 0 } = switchOver?.makeBeforeBreak ?? {};
  const loading = {
    when: "Steps, around a switch-over whose time is printed:",
    load: "tsnplan loads the devices.",
    later: stages
      .slice(1)
      .map((ids, at) => `${formatNs(waitNs)} later, tsnplan loads stage ${at + 2} into ${ids.join(", ")}.`),
  };
  return [
    ...headed("To change:", differenceLines(plan, MOST_DIFFERENCES)),
    ...listed("Up to date", upToDate(plan)),
    ...otherNodeLines(plan),
    ...(switchOver ? stepLines(switchOver, loading) : []),
  ];
}

function checkLines(result: DeployResult): string[] {
  return [
    ...headed("These differ from the schedule:", differenceLines(result, Infinity)),
    ...listed("These run the schedule", upToDate(result)),
    ...listed("Not checked, as they have no address or are down", [...result.leftToDo, ...result.unread]),
  ];
}

function resultLines(result: DeployResult, isDryRun: boolean): string[] {
  const { outcome, devices, switchAtNs, leftToDo } = result;
  if (outcome === "failed") return isDryRun ? planLines(result) : [];
  if (outcome === "differs") return [...(isDryRun ? planLines(result) : []), "Nothing was changed."];
  if (outcome === "unchanged")
    return [...listed("Nothing to do. Up to date", upToDate(result)), ...otherNodeLines(result)];
  const loaded = counted(devices.length - upToDate(result).length, "device");
  return [
    `Deployed to ${loaded}${switchAtNs === undefined ? "" : `, running since PTP time ${switchAtNs}`}.`,
    ...listed("Left to do, as they have no address", leftToDo),
  ];
}
