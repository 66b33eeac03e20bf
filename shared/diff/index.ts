import * as z from "zod/mini";
import { loadExporter } from "../formats/export/exporters.ts";
import { exportFormatSchema } from "../formats/export/options.ts";
import { lacksRate } from "../gates/limits.ts";
import { buildGateLists, type GatedSchedule, type GateList } from "../gates/lists.ts";
import { gateOptionsSchema } from "../gates/options.ts";
import { resolveVerified } from "../gates/verified.ts";
import { gcd } from "../model/arithmetic.ts";
import { parseWith } from "../model/parse.ts";
import type { Schedule } from "../model/schedule.ts";
import { type DeviceChange, diffDevices, diffForwarding } from "./devices.ts";
import { diffFlows, type FlowChanges } from "./flows.ts";
import { switchOverWarnings } from "./switch-over.ts";

const diffOptionsSchema = z.extend(gateOptionsSchema, { format: z.optional(exportFormatSchema) });

/** The options and the format that the schedules are exported with, since limits decide which windows merge. */
export type DiffOptions = z.infer<typeof diffOptionsSchema>;
export type { DeviceChange };

export interface ScheduleDiff extends FlowChanges {
  /** The nodes that need a new configuration. */
  devices: DeviceChange[];
  /** Switches whose gate lists stay, but which forward other flows than before. */
  forwardingOnly: string[];
  /** The new base time must be the old one plus a multiple of this. Digits, as it may pass 2^53. */
  switchOverStepNs: string;
  warnings: string[];
}

/** What changes from one schedule to another. Throws a `VerificationError` if either is not valid. */
export async function diffSchedules(
  oldSchedule: Schedule,
  newSchedule: Schedule,
  options: DiffOptions = {},
): Promise<ScheduleDiff> {
  const { format, ...gateOptions } = parseWith(diffOptionsSchema, options);
  const limits = format && (await loadExporter(format)).limits;
  const [before, after] = [oldSchedule, newSchedule].map(resolveVerified);
  const warnings: string[] = [];
  if (lacksRate(before, gateOptions) || lacksRate(after, gateOptions)) {
    gateOptions.guardBandBytes = 0;
    warnings.push("Links have no rate, so gate lists are compared without guard bands. Give one with --rate.");
  }
  const listsOf = (schedule: GatedSchedule): GateList[] =>
    buildGateLists(schedule, schedule.network.nodes, gateOptions, limits);
  const [oldLists, newLists] = [before, after].map(listsOf);
  const flows = diffFlows(before, after);
  const devices = diffDevices({ ...before, lists: oldLists }, { ...after, lists: newLists });
  const rerouted = new Set([...flows.added, ...flows.removed, ...flows.changed]);
  const reconfigured = new Set(devices.map(({ id }) => id));
  const [oldNs, newNs] = [before.hyperperiodNs, after.hyperperiodNs];
  return {
    ...flows,
    devices,
    forwardingOnly: diffForwarding(before, after, rerouted).filter((id) => !reconfigured.has(id)),
    switchOverStepNs: String(BigInt(oldNs / gcd(oldNs, newNs)) * BigInt(newNs)),
    warnings: [...warnings, ...switchOverWarnings(oldLists, newLists, flows)],
  };
}
