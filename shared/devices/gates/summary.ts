import type { GateList } from "./check.ts";
import { Openings } from "./openings.ts";
import { neededNs } from "./port.ts";

/** What an egress port's gate list comes to. */
export interface PortSummary {
  /** The id of the port's node. */
  node: string;
  /** The port's name. */
  port: string;
  /** The neighbour's id. */
  to: string;
  /** The list's cycle. */
  cycleNs: number;
  /** Scheduled flows that leave through the port. */
  flows: number;
  /** The list's length. */
  entries: number;
  /** The part of the cycle, from 0 to 1, in which the best-effort gates are open long enough for a full frame. */
  bestEffortShare: number;
}

export function summarizePort(list: GateList): PortSummary {
  const { link, cycleNs, entries, transmissions } = list;
  return {
    node: link.from.id,
    port: link.port,
    to: link.to.id,
    cycleNs,
    flows: new Set(transmissions.map(({ flow }) => flow)).size,
    entries: entries.length,
    bestEffortShare: bestEffortShare(list),
  };
}

/** The part of the cycle that is open to best-effort frames of `frameNs`. */
export function bestEffortShare(list: GateList, frameNs = list.fullFrameNs): number {
  const { inCycle } = new Openings(list.entries, list.hardware.classes.bestEffortGates);
  const leastNs = Math.min(neededNs(list, frameNs), list.cycleNs);
  const lengthsNs = inCycle.map(([fromNs, toNs]) => toNs - fromNs);
  return lengthsNs.reduce((sum, lengthNs) => sum + (lengthNs >= leastNs ? lengthNs : 0), 0) / list.cycleNs;
}
