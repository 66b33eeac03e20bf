import { type Command, Option, type OptionValues } from "commander";
import type { DeviceChange, ScheduleDiff } from "../../shared/diff/index.ts";
import { EXPORT_FORMATS } from "../../shared/formats/export/options.ts";
import { formatNs } from "../../shared/model/text.ts";
import { readVerifiedSchedule } from "../files.ts";
import { gateOptionsOf, withGateOptions } from "../gate-options.ts";
import { counted, printJson, printLines } from "../terminal.ts";

export function registerDiff(program: Command): void {
  const command = program
    .command("diff")
    .summary("list what changed between two schedules, and the devices to configure")
    .description(
      "List the flows that were added, removed and moved, and the devices that need a new configuration. " +
        "Give the format, guard band and limits that you export with.",
    )
    .argument("<old>", "the schedule that is running")
    .argument("<new>", "the schedule that is to replace it")
    .addOption(new Option("--format <name>", "also apply this format's limits").choices(EXPORT_FORMATS))
    .option("--json", "print the differences as JSON");
  withGateOptions(command).action(run);
}

async function run(oldPath: string, newPath: string, flags: OptionValues): Promise<void> {
  const options = { ...gateOptionsOf(flags), format: flags.format };
  const { diffSchedules } = await import("../../shared/diff/index.ts");
  const diff = await diffSchedules(await readVerifiedSchedule(oldPath), await readVerifiedSchedule(newPath), options);
  printLines(
    diff.warnings.map((warning) => `warning: ${warning}`),
    process.stderr,
  );
  if (flags.json) printJson(diff);
  else printLines(diffLines(diff));
}

function diffLines({
  added,
  removed,
  moved,
  changed,
  devices,
  forwardingOnly,
  switchOverStepNs,
}: ScheduleDiff): string[] {
  const section = (heading: string, items: string[]): string[] =>
    items.length === 0 ? [] : [`${heading}:`, ...items.map((item) => `  ${item}`)];
  const flows = (verb: string, items: string[]): string[] => section(`${counted(items.length, "flow")} ${verb}`, items);
  const moves = moved.map(({ id, fromNs, toNs }) => `${id}: ${formatNs(fromNs)} → ${formatNs(toNs)}`);
  return [
    ...flows("added", added),
    ...flows("removed", removed),
    ...flows("moved", moves),
    ...flows("with another route, period or size", changed),
    ...section(`${counted(devices.length, "device")} to configure`, devices.map(deviceLine)),
    ...section("Same gate lists, but other flows to forward", forwardingOnly),
    devices.length === 0
      ? "No device needs a new configuration."
      : `Switch over at the old base time plus a multiple of ${switchOverStepNs} ns.`,
  ];
}

function deviceLine({ id, ports, flows }: DeviceChange): string {
  const part = (label: string, names: string[]): string[] => (names.length > 0 ? [`${label} ${names.join(", ")}`] : []);
  return `${id}: ${[...part("gates of port", ports), ...part("talker of", flows)].join("; ")}`;
}
