// Warnings about best-effort time. Each remedy is tried before it is named.

import { attempt, InputError } from "../../model/errors.ts";
import { OVERHEAD_BYTES } from "../../model/flow.ts";
import { nameOf } from "../../model/network.ts";
import { listIds } from "../../support/text.ts";
import { bestWorth } from "./cycles.ts";
import { type DeployedSchedule, withSettings } from "./deployed.ts";
import { FULL_FRAME_BYTES, PTP_BYTES } from "./limits.ts";
import { type GateList, nodeLists } from "./lists.ts";
import { bestEffortShare } from "./summary.ts";
import { type Transmission, transmissionsByLink } from "./transmissions.ts";

/** The strategy that leaves the fewest windows. */
const GATHERING = "min-windows";
const SMALLER_FRAMES_BYTES = [1066, 554, 298, PTP_BYTES];
/** The least share of the cycle that limits must cost for a warning, and a remedy must gain to be named. */
const MUCH = 0.1;
/** Remedies are tried on so many ports, the worst first. */
const PORTS_TRIED = 20;

export function bestEffortWarnings(deployed: DeployedSchedule, lists: readonly GateList[]): string[] {
  const { bestEffortBytes = FULL_FRAME_BYTES } = deployed.settings;
  const starved: GateList[] = [];
  const cramped: GateList[] = [];
  const limited: { list: GateList; share: number; freeShare: number }[] = [];
  for (const list of lists) {
    if (list.transmissions.length === 0) continue;
    const share = bestEffortShare(list);
    const ptpNs = (list.fullFrameNs * PTP_BYTES) / bestEffortBytes;
    if (share === 0) (bestEffortShare(list, Math.min(ptpNs, list.fullFrameNs)) === 0 ? starved : cramped).push(list);
    const freeShare = share > 1 - MUCH ? share : shareWithoutLimits(list);
    if (freeShare - share >= MUCH) limited.push({ list, share, freeShare });
  }
  limited.sort((a, b) => b.freeShare - b.share - (a.freeShare - a.share));
  const names = (some: readonly GateList[]): string => listIds(some.map(({ link }) => nameOf(link)));
  const warnings: string[] = [];
  if (starved.length > 0) {
    const fault = `No best-effort time is left on ${names(starved)}, so other traffic, PTP included, cannot pass.`;
    warnings.push(`${fault} ${remedies(deployed, starved)}`);
  }
  if (cramped.length > 0) {
    const fault = `No gap on ${names(cramped)} passes a full best-effort frame, so one is dropped or blocks its queue.`;
    warnings.push(`${fault} ${remedies(deployed, cramped)}`);
  }
  if (limited.length > 0) {
    const ports = limited.map(({ list }) => list);
    const [{ list, share, freeShare }] = limited;
    warnings.push(
      `The limits of the device or format cost much best-effort time on ${names(ports)}: ${names([list])} keeps ` +
        `${percent(share)}, and would keep ${percent(freeShare)} without them. ${remedies(deployed, ports, true)}`,
    );
  }
  return warnings;
}

function shareWithoutLimits(list: GateList): number {
  return bestWorth({ ...list, tickNs: 1, minIntervalNs: 1, lookaheadNs: 0, firstOpeningNs: 0 });
}

function remedies(deployed: DeployedSchedule, lists: readonly GateList[], isLimited = false): string {
  const tried = lists.slice(0, PORTS_TRIED);
  const nowShare = Math.min(...tried.map((list) => bestEffortShare(list)));
  const byLink = transmissionsByLink(deployed);
  const helps = (share: number): boolean => share >= nowShare + MUCH || (nowShare === 0 && share > 0);
  const found: string[] = [];
  const unguarded = leastShare(withSettings(deployed, { ...deployed.settings, guardBandBytes: 0 }), tried, byLink);
  if (helps(unguarded)) {
    found.push(`\`guardBandBytes: 0\` leaves ${percent(unguarded)}, if no device lets a frame overrun its gate.`);
  }
  for (const bytes of isLimited ? [] : SMALLER_FRAMES_BYTES) {
    const { guardBandBytes = Infinity } = deployed.settings;
    const smaller = { bestEffortBytes: bytes, ...(guardBandBytes > bytes && { guardBandBytes: bytes }) };
    const share = leastShare(withSettings(deployed, { ...deployed.settings, ...smaller }), tried, byLink);
    if (!helps(share)) continue;
    const guard = guardBandBytes > bytes && guardBandBytes < Infinity ? ` with \`guardBandBytes: ${bytes}\`` : "";
    const mtu = `if other traffic keeps to an MTU of ${bytes - OVERHEAD_BYTES}`;
    found.push(`\`bestEffortBytes: ${bytes}\`${guard} leaves ${percent(share)}, ${mtu}.`);
    break;
  }
  const isGathered = deployed.schedule.stages.some(({ objective }) => objective === GATHERING);
  if (!isGathered && tried.every((list) => helps(gatheredShare(list)))) {
    found.push(`The strategy ${GATHERING} plans fewer windows.`);
  }
  if (found.length > 0) return found.join(" ");
  return isLimited
    ? "Use a device or format that allows more."
    : "Take flows off these links, or lengthen their periods.";
}

function leastShare(
  deployed: DeployedSchedule,
  lists: readonly GateList[],
  byLink: readonly (readonly Transmission[])[],
): number {
  const links = new Set(lists.map(({ link }) => link));
  const nodes = [...new Set(lists.map(({ link }) => link.from))];
  const again = attempt(() => nodes.flatMap((node) => nodeLists(deployed, node.outgoing, byLink)));
  if (again instanceof InputError) return 0;
  return Math.min(...again.filter(({ link }) => links.has(link)).map((list) => bestEffortShare(list)));
}

/** With all frames back to back in one window of the shortest period. */
function gatheredShare({ transmissions, marginNs, guardBandNs, lookaheadNs, fullFrameNs, spareNs }: GateList): number {
  const shortestNs = transmissions.reduce((least, { flow }) => Math.min(least, flow.periodNs), Infinity);
  const load = transmissions.reduce((sum, { flow, lengthNs }) => sum + (lengthNs + marginNs) / flow.periodNs, 0);
  const gapNs = shortestNs * (1 - load) - guardBandNs - lookaheadNs - spareNs - marginNs;
  return gapNs >= fullFrameNs ? gapNs / shortestNs : 0;
}

function percent(share: number): string {
  return `${Math.floor(1000 * share) / 10}%`;
}
