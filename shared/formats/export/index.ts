import { findEarlyBurst, verifyGateLists } from "../../gates/check.ts";
import { lacksRate } from "../../gates/limits.ts";
import { buildGateLists, type GatedSchedule, type GateList } from "../../gates/lists.ts";
import { DEFAULT_SCHEDULED_CLASS } from "../../gates/options.ts";
import { type PortSummary, summarizePort } from "../../gates/summary.ts";
import { resolveVerified } from "../../gates/verified.ts";
import { parseWith } from "../../model/parse.ts";
import type { Schedule } from "../../model/schedule.ts";
import { formatNs, linkName, listIds } from "../../model/text.ts";
import type { Exporter, ExportFile } from "./exporter.ts";
import { loadExporter } from "./exporters.ts";
import { type ExportFormat, type ExportOptions, exportFormatSchema, exportOptionsSchema } from "./options.ts";

export type { ExportFile, ExportFormat, ExportOptions, PortSummary };

export interface ExportResult {
  files: ExportFile[];
  /** Each egress port that the export has a gate list for. */
  ports: PortSummary[];
  /** What to read before the files go to a device. */
  warnings: string[];
}

/**
 * Turns a schedule into device configuration.
 * Throws a `VerificationError` if the schedule is not valid, and an `InputError` if a device's limits cannot be met.
 */
export async function exportSchedule(
  schedule: Schedule,
  format: ExportFormat,
  options: ExportOptions = {},
): Promise<ExportResult> {
  const exporter = await loadExporter(parseWith(exportFormatSchema, format));
  const checked = parseWith(exportOptionsSchema, options);
  const resolved = resolveVerified(schedule);
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const lists = listsFor(exporter, resolved, checked, warn);
  const ports = lists.map(summarizePort);
  const starved = ports.filter((port) => port.bestEffortShare === 0).map(({ node, to }) => linkName(node, to));
  if (starved.length > 0) {
    warn(
      `No best-effort time is left on ${listIds(starved)}, so other traffic, PTP included, cannot pass. ` +
        "Plan with max-freeblock, or shorten the guard band if the devices allow it.",
    );
  }
  const baseTimeNs = BigInt(checked.baseTimeNs ?? 0);
  const phaseNs = baseTimeNs % BigInt(resolved.hyperperiodNs);
  if (phaseNs !== 0n) {
    warn(
      `The base time is no multiple of the hyperperiod of ${formatNs(resolved.hyperperiodNs)}; the next one is ` +
        `${baseTimeNs - phaseNs + BigInt(resolved.hyperperiodNs)}. All devices and talkers must count from the same phase.`,
    );
  }
  const scheduledClass = checked.scheduledClass ?? DEFAULT_SCHEDULED_CLASS;
  const files = exporter.write({ schedule: resolved, lists, scheduledClass, baseTimeNs, options: checked, warn });
  if (files.length === 0) warn("The network has no node that this format configures, so there are no files.");
  return { files, ports, warnings };
}

function listsFor(
  { covers = () => true, limits, listsAreOptional }: Exporter,
  schedule: GatedSchedule,
  options: ExportOptions,
  warn: (message: string) => void,
): GateList[] {
  if (listsAreOptional && lacksRate(schedule, options)) {
    warn("There are no gate lists, because links have no rate to size guard bands by. Give one with --rate.");
    return [];
  }
  const lists = buildGateLists(schedule, schedule.network.nodes.filter(covers), options, limits);
  verifyGateLists(lists);
  const earlyBurst = findEarlyBurst(lists, schedule.network.marginNs);
  if (!earlyBurst) return lists;
  if (!listsAreOptional) throw earlyBurst;
  warn(`There are no gate lists: ${earlyBurst.message}`);
  return [];
}
