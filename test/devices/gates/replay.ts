// Runs the simulator on gate lists that were read back from exported files, and watches every link.
import fc from "fast-check";
import { configurationOf } from "../../../shared/devices/config/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { runConfigurations } from "../../../shared/devices/simulate/run.ts";
import { InputError } from "../../../shared/model/errors.ts";
import { type ExportedList, listsIn, portKey } from "./exported.ts";

/** Every scheduled frame on every link, with how much later than planned it left: infinite if it never did. */
export function replay(schedule, lists: Map<string, ExportedList>, settings = {}, scenario = {}) {
  const built = configurationOf(resolveDeployed(schedule, settings));
  const loaded = built.lists.map((list) => {
    const { cycleNs, entries } = lists.get(portKey(list.link.from.id, list.link.port))!;
    return { ...list, cycleNs, entries: entries.map(([states, intervalNs]) => ({ states, intervalNs })) };
  });
  const sent = [];
  const watch = ({ flow, period, number }, link, startNs) => {
    const { route, startNs: firstNs } = built.deployed.timedFlows[flow.index];
    const lengthNs = Math.ceil((flow.size.wireBytes * 8000) / link.rateMbps);
    const plannedNs = period * flow.periodNs + firstNs + route.offsetsNs[route.links.indexOf(link)] + number * lengthNs;
    const port = portKey(link.from.id, link.port);
    sent.push({ flow: flow.id, period, number, port, startNs, lengthNs, lateNs: startNs - plannedNs });
  };
  const { drops } = runConfigurations(
    [configurationOf(built.deployed, loaded)],
    { clockErrorNs: 0, ...scenario },
    watch,
  );
  const stuck = drops.filter(({ reason }) => reason === "stuck");
  return [...sent, ...stuck.map(({ flow }) => ({ flow, lateNs: Infinity }))];
}

/**
 * Calls `use` with the schedules, less the flows that a device cannot hold: a drawn burst may wait where no planned one
 * would, and some limits are too coarse for a short wait. Limits on lists that cannot be met skip the case.
 */
export async function withExportable(schedules, use) {
  try {
    return await use(...schedules);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    fc.pre(!/needs? \d+ gate list entries|no shorter one leaves/.test(error.message));
    const unheld = /flow "(\w+)" (must wait|cannot both)/.exec(error.message)?.[1];
    if (!unheld) throw error;
    const rest = schedules.map((schedule) => ({
      ...schedule,
      flows: schedule.flows.filter(({ id }) => id !== unheld),
    }));
    fc.pre(rest.every(({ flows }) => flows.length > 0));
    return withExportable(rest, use);
  }
}

/** The lists as the devices get them. YANG configures switches only, so their talkers take the CSV's. */
export function configure(drawn, format, options) {
  return withExportable([drawn], async (schedule) => {
    // The CSV export goes on without lists where this refuses.
    configurationOf(resolveDeployed(schedule, options));
    const lists = new Map();
    for (const one of format.startsWith("yang") ? ["csv", format] : [format]) {
      for (const [port, list] of listsIn((await exportSchedule(schedule, one, options)).files, one))
        lists.set(port, list);
    }
    return { schedule, lists };
  });
}

/** `RUNS=20` runs twenty times the cases, with another seed. */
export function check(property, numRuns: number) {
  const factor = Number(process.env.RUNS ?? 1);
  return fc.assert(property, { seed: 8020 + factor, numRuns: numRuns * factor, maxSkipsPerRun: 2, endOnFailure: true });
}
