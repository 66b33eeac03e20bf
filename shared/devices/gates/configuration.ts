import { buildGateLists, type GateList } from "./lists.ts";
import type { Site } from "./site.ts";
import { buildStreamTables, type StreamTables } from "./streams.ts";

/** All that the devices are told. Without `streams`, the tables are what the user is to set up by other means. */
export interface Configuration {
  readonly site: Site;
  readonly lists: readonly GateList[];
  readonly tables: StreamTables;
}

export function configurationOf(site: Site): Configuration {
  const lists = buildGateLists(site);
  return { site, lists, tables: buildStreamTables(site, lists) };
}

/** What tells a port from all others, in any revision. */
export function portKey({ link }: Pick<GateList, "link">): string {
  return JSON.stringify([link.from.id, link.port]);
}
