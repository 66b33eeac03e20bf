import { DEPLOYMENT_FIELDS } from "../../model/deployment.ts";
import { InputError } from "../../model/errors.ts";
import { parseWith } from "../../model/parse.ts";
import type { Schedule } from "../../model/schedule.ts";
import { listIds } from "../../support/text.ts";
import { verified } from "../../verify/verified.ts";
import { configurationOf } from "../config/index.ts";
import { checkSwitch } from "../config/yang-check.ts";
import { loadExporter } from "../export/exporters.ts";
import { exportSchedule } from "../export/index.ts";
import { resolveDeployed } from "../gates/deployed.ts";
import { underNewNames } from "../switch-over/renames.ts";
import type { Drop, SimulatedFlow } from "./flow-results.ts";
import type { DropReason } from "./network.ts";
import {
  type CutCable,
  type LateFrame,
  type LostFrame,
  type SimulateOptions,
  simulateOptionsSchema,
} from "./options.ts";
import { runConfigurations } from "./run.ts";

export type { CutCable, Drop, DropReason, LateFrame, LostFrame, SimulatedFlow, SimulateOptions };

/** What happened to the frames. */
export interface Simulation {
  /** No frame was late or lost, other than those that a fault hit directly. Frames may have been left out. */
  passed: boolean;
  /** For how long the talkers sent. */
  durationNs: number;
  /** Every flow, those of the schedule before a switch-over included. */
  flows: SimulatedFlow[];
  /** Ids of the flows with a late or lost frame. */
  disturbed: string[];
  /** Where frames ended. */
  drops: Drop[];
  /**
   * The warnings of the export and of the switch-over, what the run did not cover, and what would have protected the
   * flows.
   */
  warnings: string[];
}

/**
 * Runs the configuration that `exportSchedule` gives with the same settings, frame by frame.
 * Throws a `VerificationError` if a schedule is not valid, and an `InputError` if it cannot be exported.
 */
export async function simulate(schedule: Schedule, options: SimulateOptions = {}): Promise<Simulation> {
  const checked = parseWith(simulateOptionsSchema, options);
  const { format, late, babble, from, abrupt } = checked;
  if (abrupt && from === undefined) {
    throw new InputError({
      fault: "`abrupt` has no effect without a switch-over",
      fix: "Give the running schedule as `from`.",
    });
  }
  const target = format && (await loadExporter(format));
  const next = verified(schedule);
  const schedules = from === undefined ? [next] : [underNewNames(verified(from), next).schedule, next];
  const configurations = schedules.map((one) => configurationOf(resolveDeployed(one, checked, target)));
  configurations.at(-1)?.nodes.forEach(checkSwitch);
  const settings = Object.fromEntries(Object.entries(checked).filter(([field]) => field in DEPLOYMENT_FIELDS));
  const exported = await exportSchedule(schedule, format ?? "csv", settings);
  const result = runConfigurations(configurations, checked);
  const disturbed = result.flows.filter((flow) => flow.late + flow.lost > 0).map(({ id }) => id);
  const unseen = result.flows.filter(({ frames }) => frames === 0).map(({ id }) => id);
  const isUnprotected = Boolean(late?.length || babble?.length) && !configurations[0].deployed.settings.streams;
  const warnings = [
    ...exported.warnings,
    ...result.warnings,
    unseen.length > 0 && `No frame of ${listIds(unseen)} was due in this time. Give a longer \`durationNs\`.`,
    disturbed.length > 0 &&
      isUnprotected &&
      "Gate lists alone do not protect flows from a faulty talker. `streams` adds launch times and policing.",
  ];
  return {
    passed: disturbed.length === 0,
    ...result,
    disturbed,
    warnings: warnings.filter((warning) => warning !== false),
  };
}
