import type { GateList } from "./lists.ts";

export interface PortSummary {
  node: string;
  port: string;
  /** The neighbour's id. */
  to: string;
  cycleNs: number;
  /** Scheduled flows that leave through the port. */
  flows: number;
  entries: number;
  /** The part of the cycle, from 0 to 1, in which the best-effort gates are open. */
  bestEffortShare: number;
}

export function summarizePort({ link, cycle: { cycleNs }, entries, transmissions }: GateList): PortSummary {
  const bestEffortNs = entries.reduce(
    (sum, { open, intervalNs }) => sum + (open === "best-effort" ? intervalNs : 0),
    0,
  );
  return {
    node: link.from.id,
    port: link.port,
    to: link.to.id,
    cycleNs,
    flows: transmissions.length,
    entries: entries.length,
    bestEffortShare: bestEffortNs / cycleNs,
  };
}
