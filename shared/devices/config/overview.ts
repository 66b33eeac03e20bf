// What a schedule comes to on its devices, for whoever shows it without exporting it.
import { attempt, InputError } from "../../model/errors.ts";
import type { Link } from "../../model/network.ts";
import type { Schedule } from "../../model/schedule.ts";
import { type DeployedSchedule, deviceLayers, resolveDeployed } from "../gates/deployed.ts";
import { type GateList, nodeLists } from "../gates/lists.ts";
import { summarizePort } from "../gates/summary.ts";
import { transmissionsByLink } from "../gates/transmissions.ts";
import { controlClassWarnings, listWarnings, NO_MARGIN } from "../gates/warnings.ts";
import { buildStreams } from "./streams.ts";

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
  const deployed = attempt(() => resolveDeployed(schedule));
  if (deployed instanceof InputError) return [];
  return survey(deployed).map(({ link, flows, list }) => {
    const limit = (field: "maxEntries" | "maxTotalEntries"): number | undefined => {
      const given = deviceLayers(link.from, deployed.settings).flatMap((device) => device[field] ?? []);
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
      ...(list instanceof InputError ? { fault: list.message } : summarizePort(list)),
    };
  });
}

/** What an export of a verified schedule would warn of or refuse, under its own deployment settings. */
export function deploymentWarnings(schedule: Schedule): string[] {
  const deployed = attempt(() => resolveDeployed(schedule));
  if (deployed instanceof InputError) return [refusalWarning([deployed])];
  const built = survey(deployed).map(({ list }) => list);
  const lists = built.filter((list): list is GateList => !(list instanceof InputError));
  const tables = deployed.settings.streams && attempt(() => buildStreams(deployed, lists));
  const refusals = [...new Set([...built, tables])].filter((one) => one instanceof InputError);
  return [
    ...(refusals.length > 0 ? [refusalWarning(refusals)] : []),
    ...(deployed.network.marginNs === 0 ? [NO_MARGIN] : []),
    ...listWarnings(deployed, lists),
    ...controlClassWarnings(deployed, lists),
  ];
}

function refusalWarning([first, ...others]: readonly InputError[]): string {
  const more = others.length > 0 ? ` There ${others.length > 1 ? "are" : "is"} ${others.length} more such.` : "";
  return `The schedule cannot be exported: ${first.message}${more}`;
}

function survey(deployed: DeployedSchedule): { link: Link; flows: number; list: GateList | InputError }[] {
  const byLink = transmissionsByLink(deployed);
  return deployed.network.nodes.flatMap((node) => {
    if (node.outgoing.every(({ index }) => byLink[index].length === 0)) return [];
    const lists = attempt(() => nodeLists(deployed, node.outgoing, byLink));
    return node.outgoing.flatMap((link, index) => {
      const flows = new Set(byLink[link.index].map(({ flow }) => flow)).size;
      return flows > 0 ? { link, flows, list: lists instanceof InputError ? lists : lists[index] } : [];
    });
  });
}
