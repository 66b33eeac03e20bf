import { openTimeMeter } from "../gates/check.ts";
import type { GateList } from "../gates/lists.ts";
import { hopOf, nameOf } from "../model/network.ts";
import { listIds } from "../model/text.ts";
import type { FlowChanges } from "./flows.ts";

/**
 * The guard band of an early window lies in the cycle before, which at a switch-over still runs the old list.
 * An added flow can start a cycle later. One that was running cannot, so it is worth a warning.
 */
export function switchOverWarnings(
  oldLists: readonly GateList[],
  newLists: readonly GateList[],
  { added }: FlowChanges,
): string[] {
  const keyOf = ({ link }: GateList): string => JSON.stringify(hopOf(link));
  const oldByLink = new Map(oldLists.map((list) => [keyOf(list), list]));
  const addedIds = new Set(added);
  const unguarded = newLists.filter((list) => {
    const old = oldByLink.get(keyOf(list));
    if (!old) return false;
    const bestEffortNs = openTimeMeter(old, "best-effort");
    return list.transmissions.some(({ flow, startNs }) => {
      const guardStartNs = (startNs % flow.periodNs) - list.cycle.guardBandNs;
      return !addedIds.has(flow.id) && guardStartNs < 0 && bestEffortNs(guardStartNs, 0) > 0;
    });
  });
  if (unguarded.length === 0) return [];
  return [
    `On ${listIds(unguarded.map(({ link }) => nameOf(link)))}, a best-effort frame from the last old cycle can delay ` +
      "a running flow in the first new one. Pause best-effort traffic there for the switch-over, " +
      "or export every schedule with --guard-cycle-end.",
  ];
}
