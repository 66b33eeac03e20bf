import { type Command, Option, type OptionValues } from "commander";
import { EXPORT_FORMATS } from "../../shared/devices/export/options.ts";
import type { CutCable, DropReason, Schedule, SimulatedFlow, SimulateOptions, Simulation } from "../../shared/index.ts";
import { atPlace, InputError } from "../../shared/model/errors.ts";
import { formatNs } from "../../shared/support/text.ts";
import { changeWithFlags } from "../change-flags.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { readVerifiedSchedule } from "../files.ts";
import { type Flags, fieldsGiven, flag, withFlags } from "../flags.ts";
import { errorInFlags, gateOptionsOf, inFlags, printWarnings, withGateOptions } from "../gate-options.ts";
import { counted, firstLines, grouped, printJson, printLines, table } from "../terminal.ts";
import { collect, parseCount, parseNs } from "../values.ts";

const EXAMPLES = `
Examples:
  tsnplan simulate schedule.json --streams --late setpoint --late-by 30us
  tsnplan simulate schedule.json --streams --babble camera
  tsnplan simulate next.json --from schedule.json --format taprio`;

const MOST_DROPS = 20;
const DROP_WORDS: Record<DropReason, string> = {
  "launch-time": "dropped for its launch time",
  "stream-gate": "dropped by a stream gate",
  "no-forwarding": "dropped for want of a forwarding entry",
  "sequence-number": "dropped for its sequence number",
  cut: "sent into a cut cable",
  lost: "lost",
  stuck: "stuck in a queue",
};

const OWN_FLAGS: Flags<SimulateOptions & { lateBy: number }> = {
  late: flag("--late <flow>", "one frame of this flow is sent late; repeatable", collect),
  lateBy: flag("--late-by <ns>", "how late (default: half its period)", parseNs),
  lose: flag("--lose <flow>", "one frame of this flow is lost; repeatable", collect),
  babble: flag("--babble <talker>", "for one period it sends without pause; repeatable", collect),
  spanningTree: flag("--spanning-tree", "each switch port sends one control frame, at priority 7"),
  cut: flag("--cut <link>", "a cable that is cut, by its ends (s1,s2) or id; repeatable", collect),
  from: flag("--from <schedule>", "switch over from this schedule, in the steps that diff gives"),
  abrupt: flag("--abrupt", "switch everything over at once instead"),
  clockErrorNs: flag("--clock-error <ns>", "between two clocks (default: the margin)", parseNs),
  bestEffortLoad: flag("--no-load", "leave out the best-effort load"),
  durationNs: flag("--duration <ns>", "how long talkers send (default: a few periods)", parseNs),
  seed: flag("--seed <n>", "picks clock errors and switch delays (default: 1)", parseCount),
};

export function registerSimulate(program: Command): void {
  const command = program
    .command("simulate")
    .summary("run the exported configuration frame by frame, with faults")
    .description(
      "Run the configuration that export writes with the same flags, under full best-effort load and clock error. " +
        "Exits 1 if a frame is late or lost that no fault hit directly.",
    )
    .argument("<schedule>", "the schedule")
    .addOption(new Option("--format <name>", "as exported in this format").choices(EXPORT_FORMATS))
    .option("--json", "print the result as JSON")
    .addHelpText("after", EXAMPLES);
  withGateOptions(withFlags(command, "What happens:", OWN_FLAGS)).action(run);
}

async function run(path: string, flags: OptionValues): Promise<void> {
  const settings = gateOptionsOf(flags);
  const schedule = await readVerifiedSchedule(path);
  const from = flags.from === undefined ? undefined : await readVerifiedSchedule(flags.from);
  const { simulate } = await import("../../shared/devices/simulate/index.ts");
  const found = await simulate(schedule, { ...settings, ...scenarioOf(flags, schedule), from }).catch(
    (error: unknown) => {
      throw errorInFlags(error, OWN_FLAGS);
    },
  );
  const result = { ...found, warnings: found.warnings.map((warning) => inFlags(warning, OWN_FLAGS)) };
  printWarnings(result.warnings);
  if (flags.json) printJson(result);
  else printLines(resultLines(result));
  if (!result.passed) process.exitCode = EXIT_CODES.failure;
}

function scenarioOf(flags: OptionValues, schedule: Schedule): SimulateOptions {
  const { late = [], lose = [], cut = [] }: Record<string, string[] | undefined> = flags;
  if (flags.lateBy === 0 || (flags.lateBy !== undefined && late.length === 0)) {
    throw new InputError({
      place: "--late-by",
      fault: "it makes no frame late",
      fix: "Give a time above 0, and --late.",
    });
  }
  const periodOf = (flow: string): number =>
    schedule.flows.find(({ id }) => id === flow)?.periodNs ?? schedule.cycleNs ?? 1;
  const { lateBy: _lateBy, ...given } = fieldsGiven<SimulateOptions & { lateBy?: number }>(OWN_FLAGS, flags);
  return {
    ...given,
    format: flags.format,
    late: late.map((flow) => ({ flow, byNs: flags.lateBy ?? Math.ceil(periodOf(flow) / 2) })),
    lose: lose.map((flow) => ({ flow })),

    cut: cut.flatMap((name) => cableNamed(name, schedule)),
  };
}

/** Links are named as for `add`. */
function cableNamed(name: string, schedule: Schedule): CutCable[] {
  const { change } = atPlace("--cut", () => changeWithFlags({ version: 1 }, { removeLink: [name] }, schedule));
  return change.removeLinks ?? [];
}

function resultLines({ flows, disturbed, drops, durationNs }: Simulation): string[] {
  const time = (ns: number | undefined): string => (ns === undefined ? "-" : formatNs(ns));
  const rows = flows.map((flow) => [
    flow.id,
    grouped(flow.frames),
    ...[flow.plannedLatencyNs, flow.worstLatencyNs, flow.jitterNs].map(time),
    remarkOn(flow),
  ]);
  const dropLines = drops.map(
    ({ flow, node, reason, frames }) => `  ${flow}: ${counted(frames, "frame")} ${DROP_WORDS[reason]} at ${node}`,
  );
  const sum = (field: "frames" | "leftOut"): number => flows.reduce((total, flow) => total + flow[field], 0);
  const leftOut = sum("leftOut") > 0 ? `${grouped(sum("leftOut"))} left out for the switch-over; ` : "";
  const ran = `${counted(sum("frames"), "frame")} in ${formatNs(durationNs)}: ${leftOut}`;
  const others = `${leftOut ? "the others" : "all"}${flows.some(({ faulted }) => faulted > 0) ? " that no fault hit" : ""}`;
  return [
    ...table([["flow", "frames", "planned", "worst latency", "jitter", ""], ...rows], [0, 5]),
    ...(drops.length > 0 ? ["Not passed on:", ...firstLines(dropLines, MOST_DROPS)] : []),
    disturbed.length === 0
      ? `${ran}${others} were on time.`
      : `${ran}${counted(disturbed.length, "flow was", "flows were")} disturbed.`,
  ];
}

function remarkOn({ late, lost, leftOut, faulted, endsOnTime }: SimulatedFlow): string {
  const counts = Object.entries({ "hit by the fault": faulted, "left out": leftOut, late, lost }).filter(
    ([, count]) => count > 0,
  );
  if (counts.length === 0) return "";
  return `${counts.map(([what, count]) => `${grouped(count)} ${what}`).join(", ")}; ${endsOnTime ? "recovers" : "does not recover"}`;
}
