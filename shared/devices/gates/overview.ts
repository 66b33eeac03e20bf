// What a schedule comes to on its devices, for whoever shows it without exporting it.
import { InputError } from "../../model/errors.ts";
import type { Link } from "../../model/network.ts";
import type { Schedule } from "../../model/schedule.ts";
import { attempt } from "./limits.ts";
import { type GateList, nodeLists } from "./lists.ts";
import { deviceLayers, type Site, siteOf } from "./site.ts";
import { buildStreamTables } from "./streams.ts";
import { summarizePort } from "./summary.ts";
import { transmissionsByLink } from "./transmissions.ts";
import { controlClassWarnings, listWarnings, NO_MARGIN } from "./warnings.ts";

/** A port with scheduled flows. It has a `fault` in place of a cycle, entries and a share if it can have no list. */
export interface PortOverview {
  readonly node: string;
  readonly port: string;
  readonly to: string;
  readonly linkIndex: number;
  readonly flows: number;
  readonly cycleNs?: number;
  readonly entries?: number;
  readonly bestEffortShare?: number;
  readonly maxEntries?: number | undefined;
  readonly maxTotalEntries?: number | undefined;
  readonly fault?: string;
}

/** Of a verified schedule, under its own deployment settings. */
export function portOverview(schedule: Schedule): PortOverview[] {
  const site = attempt(() => siteOf(schedule));
  if (site instanceof InputError) return [];
  return survey(site).map(({ link, flows, outcome }) => {
    const limit = (field: "maxEntries" | "maxTotalEntries"): number | undefined => {
      const given = deviceLayers(link.from, site.settings).flatMap((device) => device[field] ?? []);
      return given.length > 0 ? Math.min(...given) : undefined;
    };
    return {
      node: link.from.id,
      port: link.port,
      to: link.to.id,
      linkIndex: link.index,
      flows,
      maxEntries: limit("maxEntries"),
      maxTotalEntries: limit("maxTotalEntries"),
      ...(outcome instanceof InputError ? { fault: outcome.message } : summarizePort(outcome)),
    };
  });
}

/** What an export of a verified schedule would warn of or refuse, under its own deployment settings. */
export function deploymentWarnings(schedule: Schedule): string[] {
  const site = attempt(() => siteOf(schedule));
  if (site instanceof InputError) return [refusalWarning([site])];
  const outcomes = survey(site).map(({ outcome }) => outcome);
  const lists = outcomes.filter((outcome): outcome is GateList => !(outcome instanceof InputError));
  const tables = site.settings.streams && attempt(() => buildStreamTables(site, lists));
  const refusals = [...new Set([...outcomes, tables])].filter((outcome) => outcome instanceof InputError);
  return [
    ...(refusals.length > 0 ? [refusalWarning(refusals)] : []),
    ...(site.network.marginNs === 0 ? [NO_MARGIN] : []),
    ...listWarnings(site, lists),
    ...controlClassWarnings(site, lists),
  ];
}

function refusalWarning([first, ...others]: readonly InputError[]): string {
  const more = others.length > 0 ? ` There ${others.length > 1 ? "are" : "is"} ${others.length} more such.` : "";
  return `The schedule cannot be exported: ${first.message}${more}`;
}

function survey(site: Site): { link: Link; flows: number; outcome: GateList | InputError }[] {
  const byLink = transmissionsByLink(site);
  return site.network.nodes.flatMap((node) => {
    if (node.outgoing.every(({ index }) => byLink[index].length === 0)) return [];
    const lists = attempt(() => nodeLists(site, node, byLink));
    return node.outgoing.flatMap((link, index) => {
      const flows = new Set(byLink[link.index].map(({ flow }) => flow)).size;
      return flows > 0 ? { link, flows, outcome: lists instanceof InputError ? lists : lists[index] } : [];
    });
  });
}
