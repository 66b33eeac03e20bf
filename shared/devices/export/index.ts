import { diffFlows } from "../../model/compare/revisions.ts";
import type { Deployment } from "../../model/deployment.ts";
import { attempt, InputError } from "../../model/errors.ts";
import { parseWith } from "../../model/parse.ts";
import { PROFILES } from "../../model/profiles.ts";
import type { Schedule } from "../../model/schedule.ts";
import { listIds } from "../../support/text.ts";
import { verified } from "../../verify/verified.ts";
import { type Configuration, configurationOf } from "../config/index.ts";
import { HoldError } from "../gates/check.ts";
import { type DeployedSchedule, resolveDeployed } from "../gates/deployed.ts";
import { lacksRate } from "../gates/limits.ts";
import { buildGateLists, type GateList } from "../gates/lists.ts";
import { type PortSummary, summarizePort } from "../gates/summary.ts";
import { planTransition } from "../switch-over/index.ts";
import { underNewNames } from "../switch-over/renames.ts";
import type { Exporter, ExportFile } from "./exporter.ts";
import { loadExporter } from "./exporters.ts";
import {
  type ExportFormat,
  type ExportOptions,
  exportFormatSchema,
  type StageOptions,
  stageOptionsSchema,
} from "./options.ts";
import { configurationWarnings } from "./warnings.ts";

export type { ExportFile, ExportFormat, ExportOptions, PortSummary, StageOptions };

/** A schedule as device configuration. */
export interface ExportResult {
  /** What to write to a folder, or send to the devices. */
  files: ExportFile[];
  /** Each egress port that the export has a gate list for. */
  ports: PortSummary[];
  /** What to read before the files go to a device. */
  warnings: string[];
}

/**
 * Turns a schedule into device configuration. Given the schedule that is `running`, NETCONF edits also remove its streams.
 * Throws a `VerificationError` if a schedule is not valid, and an `InputError` if a device's limits cannot be met.
 */
export async function exportSchedule(
  schedule: Schedule,
  format: ExportFormat,
  options: StageOptions = {},
  running?: Schedule,
): Promise<ExportResult> {
  const exporter = await loadExporter(parseWith(exportFormatSchema, format));
  const { baseTimeNs = 0, switchAtNs = baseTimeNs, stage, ...settings } = parseWith(stageOptionsSchema, options);
  const timebase = { baseTimeNs: BigInt(baseTimeNs), switchAtNs: BigInt(switchAtNs) };
  if (timebase.switchAtNs < timebase.baseTimeNs) {
    throw new InputError({ fault: "the switch-over is before the base time", fix: "Give a later `switchAtNs`." });
  }
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const next = verified(schedule);
  const previous = running === undefined ? undefined : underNewNames(verified(running), next).schedule;
  const [configuration, old] =
    stage === undefined
      ? [configure(next, exporter, settings, warn), previous && configure(previous, exporter, settings, () => {})]
      : configureStage(stage, next, previous, exporter, settings, warn);
  const { deployed, lists } = configuration;
  if (stage === undefined && old && diffFlows(old.deployed, deployed).changed.length > 0) {
    // Stages need the lists of all nodes, which a format may do without.
    const stages = attempt(() => stagesOf(old.deployed.schedule, next, exporter, settings));
    if (Array.isArray(stages) && stages.length > 2) {
      warn(
        `This is the last of ${stages.length - 1} stages. Load the others first (\`stage\`), or frames are lost: see diff.`,
      );
    }
  }
  warnings.push(...configurationWarnings(configuration, timebase, exporter.isForReading));
  const written = await exporter.write({ ...configuration, timebase, running: old?.nodes, warn });
  const files = exporter.isLinux ? withoutNetconfOnly(written, configuration, warn) : written;
  if (files.length === 0) warn("The network has no node that this format configures, so there are no files.");
  if (listsStreams(deployed, exporter)) {
    const { streamsFile } = await import("./csv.ts");
    files.push(streamsFile(configuration));
  }
  return { files, ports: lists.map(summarizePort), warnings };
}

/** The other nodes of their network still need their scripts. */
function withoutNetconfOnly(files: ExportFile[], { nodes }: Configuration, warn: (text: string) => void): ExportFile[] {
  const ids = nodes.filter(({ profile }) => profile && PROFILES[profile].lacksTaprio).map(({ id }) => id);
  if (ids.length > 0) warn(`There is no script for ${listIds(ids)}, whose driver has no taprio. Export YANG for that.`);
  return files.filter(({ node }) => node === undefined || !ids.includes(node));
}

function configure(
  schedule: Schedule,
  exporter: Exporter,
  settings: Deployment,
  warn: (text: string) => void,
): Configuration {
  const deployed = resolveDeployed(schedule, settings, exporter);
  const lists = listsFor(deployed, exporter, warn);
  const needsStreams = deployed.settings.streams || listsStreams(deployed, exporter);
  return configurationOf(deployed, lists, needsStreams ? undefined : []);
}

/** A stage of the switch-over, and the configuration that runs before it. */
function configureStage(
  stage: number,
  schedule: Schedule,
  running: Schedule | undefined,
  exporter: Exporter,
  settings: Deployment,
  warn: (text: string) => void,
): [Configuration, Configuration] {
  if (running === undefined) {
    throw new InputError({ fault: "`stage` needs the schedule that is running", fix: "Give that too." });
  }
  const all = stagesOf(running, schedule, exporter, settings);
  if (stage >= all.length) {
    const fault = `there is no stage ${stage}: the last of this switch-over is ${all.length - 1}`;
    throw new InputError({ fault, fix: "Compare the schedules with the same format and settings to see its stages." });
  }
  if (stage < all.length - 1)
    warn(`This is stage ${stage} of ${all.length - 1}. The change is complete after the last.`);
  const lists = all[stage].lists.filter(({ link }) => exporter.covers?.(link.from) ?? true);
  return [{ ...all[stage], lists }, all[stage - 1]];
}

/** The running configuration, and then that of each stage. */
function stagesOf(running: Schedule, next: Schedule, exporter: Exporter, settings: Deployment): Configuration[] {
  const [before, after] = [running, next].map((one) => configurationOf(resolveDeployed(one, settings, exporter)));
  return [before, ...planTransition(before, after).stages];
}

/** Talkers must know their priorities as soon as there is more than one, or more than one route. */
function listsStreams({ settings, network, timedFlows }: DeployedSchedule, { isForReading }: Exporter): boolean {
  if (isForReading) return false;
  return settings.streams || network.waitQueues > 0 || timedFlows.some(({ route }) => route.trees.length > 1);
}

function listsFor(
  deployed: DeployedSchedule,
  { covers = () => true, listsAreOptional }: Exporter,
  warn: (text: string) => void,
): GateList[] {
  if (listsAreOptional && lacksRate(deployed)) {
    warn("There are no gate lists, because links have no rate to size guard bands by. Give one with `rateMbps`.");
    return [];
  }
  try {
    return buildGateLists(deployed, deployed.network.nodes.filter(covers));
  } catch (error) {
    if (!listsAreOptional || !(error instanceof HoldError)) throw error;
    warn(`There are no gate lists: ${error.message}`);
    return [];
  }
}
