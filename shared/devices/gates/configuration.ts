import type { DeployedSchedule } from "./deployed.ts";
import { buildGateLists, type GateList } from "./lists.ts";
import { buildStreamTables, type StreamTables } from "./streams.ts";

/** All that the devices are told. Without `streams`, the tables are what the user is to set up by other means. */
export interface Configuration {
  readonly deployed: DeployedSchedule;
  readonly lists: readonly GateList[];
  readonly tables: StreamTables;
}

export function configurationOf(deployed: DeployedSchedule): Configuration {
  const lists = buildGateLists(deployed);
  return { deployed, lists, tables: buildStreamTables(deployed, lists) };
}

/** What tells a port from all others, in any revision. */
export function portKey({ link }: Pick<GateList, "link">): string {
  return JSON.stringify([link.from.id, link.port]);
}
