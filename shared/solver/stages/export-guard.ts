import { configurationOf } from "../../devices/config/index.ts";
import { switchFaults } from "../../devices/config/yang-check.ts";
import { resolveDeployed } from "../../devices/gates/deployed.ts";
import { isLeftToExport } from "../../devices/gates/limits.ts";
import { type GateList, nodeLists, portsOfTable } from "../../devices/gates/lists.ts";
import { transmissionsByLink } from "../../devices/gates/transmissions.ts";
import { namesDevices } from "../../model/deployment.ts";
import { attempt, InputError } from "../../model/errors.ts";
import { hopOf } from "../../model/network.ts";
import type { Schedule, ScheduledFlow } from "../../model/schedule.ts";
import { forEachPlaced } from "../search/placement.ts";
import type { Round } from "./round.ts";
import { scheduledFlow } from "./round-lists.ts";

/**
 * Throws an `InputError` if the devices that a verified schedule names cannot run it. What they refused of the flows
 * that ran before the round does not count, so that such a plant can still be changed.
 */
export function requireExportable(schedule: Schedule, round: Round): void {
  const refusals = namesDevices(schedule) ? refusalsOf(schedule) : new Map<string, InputError>();
  if (refusals.size === 0) return;
  const before = round.problem.past?.before ?? { ...schedule, flows: runningFlows(round) };
  const isFirst = before.flows.length === 0 && !round.problem.past?.before;
  const known = isFirst ? undefined : refusalsOf({ ...before, rejected: [], moved: [], stages: [] });
  for (const [part, error] of refusals) {
    if (!known?.has(part)) throw error.with({ fault: `the schedule could not be exported: ${error.fault}` });
  }
}

function runningFlows({ network, flows, running }: Round): ScheduledFlow[] {
  const hops = network.links.map(hopOf);
  const scheduled: ScheduledFlow[] = [];
  forEachPlaced(running, (flow, route, startNs) => scheduled.push(scheduledFlow(flows[flow], route, startNs, hops)));
  return scheduled;
}

/** What an export refuses, by a name for the part that stays the same from round to round. */
function refusalsOf(schedule: Schedule): Map<string, InputError> {
  const deployed = attempt(() => resolveDeployed(schedule));
  if (deployed instanceof InputError) return new Map([["classes", deployed]]);
  const refusals = new Map<string, InputError>();
  const byLink = transmissionsByLink(deployed);
  const lists: GateList[] = [];
  for (const link of deployed.network.nodes.flatMap(({ outgoing }) => outgoing)) {
    const table = portsOfTable(deployed, link);
    if (table[0] !== link || table.some((port) => isLeftToExport(deployed, port))) continue;
    const built = attempt(() => nodeLists(deployed, table, byLink));
    const part = JSON.stringify(table === link.from.outgoing ? [link.from.id] : [link.from.id, link.port]);
    if (built instanceof InputError) refusals.set(part, built);
    else lists.push(...built);
  }
  const configuration = attempt(() => configurationOf(deployed, lists, deployed.settings.streams ? undefined : []));
  if (configuration instanceof InputError) return refusals.set(`streams of ${configuration.place}`, configuration);
  for (const node of configuration.nodes) for (const { rule, error } of switchFaults(node)) refusals.set(rule, error);
  return refusals;
}
