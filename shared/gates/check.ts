import { mod } from "../model/arithmetic.ts";
import { type InputError, VerificationError } from "../model/errors.ts";
import { nameOf } from "../model/network.ts";
import { formatNs, quote } from "../model/text.ts";
import { type GateEntry, openTimes } from "./entries.ts";
import { portError } from "./limits.ts";
import type { GateList } from "./lists.ts";
import { startsIn } from "./transmissions.ts";

/** How long some gates are open within `[fromNs, toNs)`, which may reach into other cycles. */
export function openTimeMeter(
  { entries, cycle }: GateList,
  open: GateEntry["open"],
): (fromNs: number, toNs: number) => number {
  const times = openTimes(entries, open);
  const before = [0];
  for (const [startNs, endNs] of times) before.push(before[before.length - 1] + endNs - startNs);
  const upTo = (timeNs: number): number => {
    const phaseNs = mod(timeNs, cycle.cycleNs);
    let [begun, most] = [0, times.length];
    while (begun < most) {
      const middle = (begun + most) >> 1;
      if (times[middle][0] < phaseNs) begun = middle + 1;
      else most = middle;
    }
    const aheadNs = begun > 0 ? Math.max(0, times[begun - 1][1] - phaseNs) : 0;
    return ((timeNs - phaseNs) / cycle.cycleNs) * before[times.length] + before[begun] - aheadNs;
  };
  return (fromNs, toNs) => upTo(toNs) - upTo(fromNs);
}

/** Checks finished lists against the frames and the limits, without the code that chose their windows. */
export function verifyGateLists(lists: readonly GateList[]): void {
  const faults = lists.flatMap((list) =>
    [...limitFaults(list), ...frameFaults(list)].map(
      (fault) => `the gate list of ${quote(nameOf(list.link))} ${fault}`,
    ),
  );
  if (faults.length > 0) throw new VerificationError(faults);
}

/**
 * A burst from a slower link is in the queue before its window. If the gate is open meanwhile, for another flow or
 * because the device cannot close it, the burst leaves early and takes the place of other frames.
 */
export function findEarlyBurst(lists: readonly GateList[], marginNs: number): InputError | undefined {
  for (const list of lists) {
    const bursts = list.transmissions.filter(({ waitNs }) => waitNs > 0);
    if (bursts.length === 0) continue;
    const scheduledNs = openTimeMeter(list, "scheduled");
    for (const burst of bursts) {
      for (const startNs of startsIn(burst, list.cycle.cycleNs)) {
        if (scheduledNs(startNs - burst.waitNs - marginNs, startNs) === 0) continue;
        return portError(
          list.link,
          `the burst of flow ${quote(burst.flow.id)} comes from a slower link and must wait ${formatNs(burst.waitNs)} here, but the gate cannot stay closed for that time`,
          "Plan its frames as flows of one frame each, which never wait.",
        );
      }
    }
  }
  return undefined;
}

function* limitFaults({ entries, cycle }: GateList): Generator<string> {
  const intervals = entries.map(({ intervalNs }) => intervalNs);
  if (intervals.reduce((sum, ns) => sum + ns, 0) !== cycle.cycleNs) yield "does not sum to its cycle";
  if (entries.length > cycle.maxEntries) yield `has ${entries.length} entries`;
  const misfit = intervals.find(
    (ns) => ns < cycle.minIntervalNs || ns > cycle.maxIntervalNs || ns % cycle.tickNs !== 0,
  );
  if (misfit !== undefined) yield `has an interval of ${formatNs(misfit)}`;
}

function* frameFaults(list: GateList): Generator<string> {
  const { cycleNs, guardBandNs } = list.cycle;
  const scheduledNs = openTimeMeter(list, "scheduled");
  const bestEffortNs = openTimeMeter(list, "best-effort");
  for (const transmission of list.transmissions) {
    const { flow, lengthNs } = transmission;
    for (const startNs of startsIn(transmission, cycleNs)) {
      const isOpen = scheduledNs(startNs, startNs + lengthNs) === lengthNs;
      if (isOpen && bestEffortNs(startNs - guardBandNs, startNs) === 0) continue;
      yield `has no ${isOpen ? "guard band" : "window"} for flow ${quote(flow.id)} at ${formatNs(startNs)}`;
      return;
    }
  }
}
