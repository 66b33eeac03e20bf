import { type Command, Option, type OptionValues } from "commander";
import type { DeviceChange, EquipmentChange, MakeBeforeBreak, ScheduleDiff } from "../../shared/devices/diff/index.ts";
import { EXPORT_FORMATS } from "../../shared/devices/export/options.ts";
import { formatNs } from "../../shared/support/text.ts";
import { readVerifiedSchedule } from "../files.ts";
import { errorInFlags, gateOptionsOf, inFlags, printWarnings, withGateOptions } from "../gate-options.ts";
import { stepLines } from "../switch-over.ts";
import { counted, printJson, printLines } from "../terminal.ts";

export function registerDiff(program: Command): void {
  const command = program
    .command("diff")
    .summary("list what changed between two schedules, and the devices to configure")
    .description(
      "List the flows and equipment that changed, the devices to configure, and the steps of a safe switch-over. " +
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
  const { diffSchedules } = await import("../../shared/devices/diff/index.ts");
  const [before, after] = [await readVerifiedSchedule(oldPath), await readVerifiedSchedule(newPath)];
  const found = await diffSchedules(before, after, options).catch((error: unknown) => {
    throw errorInFlags(error);
  });
  const diff = { ...found, warnings: found.warnings.map((warning) => inFlags(warning)) };
  printWarnings(diff.warnings);
  if (flags.json) printJson(diff);
  else printLines(diffLines(diff));
}

function section(heading: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [`${heading}:`, ...items.map((item) => `  ${item}`)];
}

function diffLines(diff: ScheduleDiff): string[] {
  const { added, removed, lost, moved, rerouted, updated, equipment, devices, forwardingOnly } = diff;
  const flows = (verb: string, items: string[]): string[] => section(`${counted(items.length, "flow")} ${verb}`, items);
  const moves = moved.map(({ id, fromNs, toNs }) => `${id}: ${formatNs(fromNs)} → ${formatNs(toNs)}`);
  const isLost = new Set(lost);
  return [
    ...section("Equipment", equipment.map(equipmentLine)),
    ...flows("added", added),
    ...flows(
      "removed",
      removed.filter((id) => !isLost.has(id)),
    ),
    ...flows("lost", lost),
    ...flows("moved", moves),
    ...flows("rerouted", rerouted),
    ...flows("updated", updated),
    ...section(`${counted(devices.length, "device")} to configure`, devices.map(deviceLine)),
    ...section("Same gate lists, but other flows to forward", forwardingOnly),
    ...new Set(devices.flatMap(({ needs }) => needs ?? [])),
    ...(devices.length === 0 ? ["No device needs a new configuration."] : switchOverLines(diff)),
  ];
}

function equipmentLine({ kind, name, change, fields, formerId }: EquipmentChange): string {
  return `${kind}${name && ` ${name}`}: ${change}${formerId ? ` from ${formerId}` : ""}${fields.length > 0 ? ` (${fields.join(", ")})` : ""}`;
}

function deviceLine({ id, ports, flows, streams = [], settings = [] }: DeviceChange): string {
  const part = (label: string, names: string[]): string[] => (names.length > 0 ? [`${label} ${names.join(", ")}`] : []);
  return `${id}: ${[...part("gates of port", ports), ...part("talker of", flows), ...part("streams", streams), ...part("settings", settings)].join("; ")}`;
}

function switchOverLines({ switchOver, switchOverStepNs }: ScheduleDiff): string[] {
  const { stepNs, makeBeforeBreak } = switchOver;
  const isStaged = makeBeforeBreak !== undefined && makeBeforeBreak.stages.length > 1;
  const load = isStaged
    ? `Before the switch-over, load ${stageName(0)} into ${makeBeforeBreak.stages[0].join(", ")}, with the switch-over as --switch-at.`
    : "Configure the devices, before the switch-over.";
  const how = stepNs === switchOverStepNs ? "" : ": keep --base-time, and export with --switch-at";
  const when = `Switch over at the old base time plus a multiple of ${stepNs} ns${how}.`;
  return stepLines(switchOver, { when, load, later: isStaged ? laterStageLines(makeBeforeBreak) : [] });
}

function stageName(index: number): string {
  return `stage ${index + 1} (your export command, with --from OLD --stage ${index + 1})`;
}

function laterStageLines({ stages, waitNs, stepNs }: MakeBeforeBreak): string[] {
  const anew = `a new --switch-at${stepNs === "1" ? "" : `, at a multiple of ${stepNs} ns`}`;
  return stages.slice(1).map((nodes, before) => {
    const since = before === 0 ? "the switch-over" : "that";
    const when = before === stages.length - 2 ? anew : "the same --switch-at";
    return `From ${formatNs(waitNs)} after ${since}, load ${stageName(before + 1)} into ${nodes.join(", ")}, with ${when}.`;
  });
}
