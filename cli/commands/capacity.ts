import type { Command, OptionValues } from "commander";
import type { Capacity, FlowTemplate, Schedule } from "../../shared/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import { hasSize } from "../../shared/model/flow.ts";
import { listIds, quote } from "../../shared/support/text.ts";
import { readVerifiedSchedule } from "../files.ts";
import { flag } from "../flags.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { describeMoves } from "../summary.ts";
import { spentSeconds, supervise } from "../supervise.ts";
import { counted, grouped, printJson, printLines } from "../terminal.ts";
import { collect, parseCount, parseNs } from "../values.ts";

interface Flags extends OptionValues {
  from: string;
  to: string[];
}

const EXAMPLES = `
Size and period default to those of the schedule's "defaults" and "cycleNs".

Example:
  tsnplan capacity schedule.json --from plc --to drive --payload-bytes 64 --period 1ms`;

export function registerCapacity(program: Command): void {
  const command = program
    .command("capacity")
    .description("say how many more flows of one kind fit")
    .argument("<schedule>", "the schedule that is running")
    .requiredOption("--from <node>", "the talker")
    .requiredOption("--to <node>", "a listener; repeat it for multicast", collect)
    .option("--payload-bytes <n>", "payload of one frame", parseCount)
    .addOption(flag("--wire-bytes <n>", "size of one frame on the wire", parseCount).conflicts("payloadBytes"))
    .addOption(
      flag("--transmission <ns>", "time of one frame on a link", parseNs).conflicts(["payloadBytes", "wireBytes"]),
    )
    .option("--period <ns>", "the period, such as 250us", parseNs)
    .option("--frames <n>", "frames per period (default: 1)", parseCount)
    .option("--max-latency <ns>", "longest time from start to last arrival", parseNs)
    .option("--json", "print the answer as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withPlanOptions(command, ["--time-limit", "--seed", "--iterations", "--threads", "--max-shift"]);
}

async function run(path: string, flags: Flags): Promise<void> {
  const options = planOptionsOf(flags);
  const schedule = await readVerifiedSchedule(path);
  const template = templateOf(flags, schedule);
  const { capacity } = await import("../../shared/library/advice.ts");
  const answer = await supervise(({ signal, show }) => {
    show("placing flows");
    return capacity(schedule, template, { ...options, signal, spentSeconds: spentSeconds() });
  });
  if (flags.json) printJson(answer);
  else printLines(answerLines(answer, flags));
}

function templateOf(flags: Flags, { cycleNs, defaults = {} }: Schedule): FlowTemplate {
  const { from, to, payloadBytes, wireBytes, transmission, period, frames, maxLatency } = flags;
  if ((period ?? cycleNs) === undefined) {
    throw new InputError({ fault: "the schedule has no default period", fix: "Give one with --period." });
  }
  const size = { payloadBytes, wireBytes, transmissionNs: transmission };
  if (!hasSize(size) && !hasSize(defaults)) {
    const fix = "Give one with --payload-bytes, --wire-bytes or --transmission.";
    throw new InputError({ fault: "the schedule has no default frame size", fix });
  }
  return { source: from, destinations: to, ...size, periodNs: period, frames, maxLatencyNs: maxLatency };
}

function answerLines({ flows, bound, moved, limit }: Capacity, { from, to }: Flags): string[] {
  const fit = `${counted(flows, "more flow")} from ${quote(from)} to ${listIds(to)} ${flows === 1 ? "fits" : "fit"}`;
  const lines = [flows === bound ? `Exactly ${fit}.` : `At least ${fit}, and at most ${grouped(bound)}.`];
  if (moved.length > 0) lines.push(`Of the running flows, ${describeMoves(moved)}.`);
  if (limit) lines.push(`The next is rejected (${limit.reason}): ${limit.message}`);
  return lines;
}
