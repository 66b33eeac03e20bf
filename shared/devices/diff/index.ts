import * as z from "zod/mini";
import { diffFlows, type FlowChanges } from "../../model/compare/revisions.ts";
import { type Deployment, deploymentSchema } from "../../model/deployment.ts";
import { InputError } from "../../model/errors.ts";
import { parseWith } from "../../model/parse.ts";
import type { Schedule } from "../../model/schedule.ts";
import { quote } from "../../support/text.ts";
import { verified } from "../../verify/verified.ts";
import { type DeviceChange, type DeviceChanges, diffDevices } from "../config/compare.ts";
import { type Configuration, configurationOf } from "../config/index.ts";
import { loadExporter } from "../export/exporters.ts";
import { type ExportFormat, exportFormatSchema } from "../export/options.ts";
import { HoldError } from "../gates/check.ts";
import { type DeployedSchedule, resolveDeployed, withSettings } from "../gates/deployed.ts";
import { lacksRate } from "../gates/limits.ts";
import { commonMultiple } from "../gates/timebase.ts";
import { type MakeBeforeBreak, planTransition, type SwitchOver } from "../switch-over/index.ts";
import { underNewNames } from "../switch-over/renames.ts";
import type { PortName, Skip } from "../switch-over/steps.ts";
import { diffEquipment, type EquipmentChange } from "./equipment.ts";

export type { DeviceChange, EquipmentChange, MakeBeforeBreak, PortName, Skip, SwitchOver };

/** The settings that the schedules are exported with, since limits decide which windows merge. */
export interface DiffOptions extends Deployment {
  /** The format that they are exported in, which has limits of its own. */
  format?: ExportFormat | undefined;
}

export const diffOptionsSchema = z.extend(deploymentSchema, { format: z.optional(exportFormatSchema) });

/** What changes from one schedule to another. */
export interface ScheduleDiff extends FlowChanges, DeviceChanges {
  /** The nodes, links and settings that differ. */
  equipment: EquipmentChange[];
  /** A new base time must be the old one plus a multiple of this. Digits, as it may pass 2^53. */
  switchOverStepNs: string;
  /** What to do so that no frame is delayed. */
  switchOver: SwitchOver;
  /** What to read before the switch-over. */
  warnings: string[];
}

/** What changes from one schedule to another. Throws a `VerificationError` if either is not valid. */
export async function diffSchedules(
  oldSchedule: Schedule,
  newSchedule: Schedule,
  options: DiffOptions = {},
): Promise<ScheduleDiff> {
  const { format, ...settings } = parseWith(diffOptionsSchema, options);
  const target = format && (await loadExporter(format));
  const [running, next] = [verified(oldSchedule), verified(newSchedule)];
  const renamed = underNewNames(running, next);
  let revisions = [renamed.schedule, next].map((schedule) => resolveDeployed(schedule, settings, target));
  const warnings = [...renamed.nodes].map(
    ([old, id]) =>
      `${quote(old)} is taken to be ${quote(id)} now, and ports that are named after it follow. ` +
      "If it is another device, load its whole configuration.",
  );
  if (revisions.some(lacksRate)) {
    revisions = revisions.map((deployed) => withSettings(deployed, { ...deployed.settings, guardBandBytes: 0 }));
    warnings.push("Links have no rate, so gate lists are compared without guard bands. Give one with `rateMbps`.");
  }
  const [before, after] = configurationsOf(revisions, warnings);
  const changes = diffDevices(before, after);
  const transition = planTransition(before, after);
  const repeatsNs = [before, after].flatMap(({ deployed, lists }) => [
    ...deployed.flows.map(({ periodNs }) => periodNs),
    ...lists.filter(({ transmissions }) => transmissions.length > 0).map(({ cycleNs }) => cycleNs),
  ]);
  return {
    ...diffFlows(before.deployed, after.deployed),
    equipment: diffEquipment(renamed, next),
    ...changes,
    switchOverStepNs: String(commonMultiple(repeatsNs)),
    switchOver: transition.switchOver,
    warnings: [...warnings, ...transition.warnings],
  };
}

function blamedConfigurationOf(deployed: DeployedSchedule, index: number): Configuration {
  try {
    return configurationOf(deployed);
  } catch (error) {
    if (index > 0 || !(error instanceof InputError) || error instanceof HoldError) throw error;
    const fix =
      "Compare under the settings that it was exported with, or load the new one whole while the plant stands.";
    throw error.with({ fault: `the old schedule cannot be exported: ${error.fault}`, fix });
  }
}

function configurationsOf(revisions: readonly DeployedSchedule[], warnings: string[]): Configuration[] {
  try {
    return revisions.map(blamedConfigurationOf);
  } catch (error) {
    if (!(error instanceof HoldError)) throw error;
    warnings.push(`Gate lists are compared as if no frame waited, since they cannot be exported: ${error.message}`);
    const unheld = (deployed: DeployedSchedule): DeployedSchedule =>
      withSettings({ ...deployed, target: { ...deployed.target, ignoresHolds: true } }, deployed.settings);
    return revisions.map(unheld).map((one) => configurationOf(one));
  }
}
