import type { ScheduledFlow } from "../model/schedule.ts";
import { quote } from "../support/text.ts";
import { type Plant, type Wiring, wireName } from "./network.ts";
import { needlesslyShared, type Slot, unionOfSlots } from "./redundancy.ts";
import { TraceFault, traceRoute } from "./trace.ts";

/** What a flow takes of the network. */
export interface Passage {
  readonly periodNs: number;
  readonly latencyNs: number;
  readonly slots: readonly Slot[];
}

export function flowFault(id: string, fault: string): string {
  return `flow ${quote(id)}: ${fault}`;
}

/** Checks one admitted flow by itself. Undefined, with a fault, if it cannot even be followed. */
export function checkFlow(wiring: Wiring, flow: ScheduledFlow, faults: string[]): Passage | undefined {
  try {
    const { plant } = wiring;
    const periodNs = flow.periodNs ?? plant.cycleNs;
    if (periodNs === undefined) throw new TraceFault("it has no period");
    if (!isWholeNs(flow.startNs)) {
      throw new TraceFault(`its start ${flow.startNs} is no whole number of nanoseconds from 0 up`);
    }
    checkWaits(plant, flow);
    const trace = traceRoute(wiring, flow, flow.route, flow.waitsNs);
    let { latencyNs } = trace;
    let slots: readonly Slot[] = trace.legs;
    if (flow.extraRoutes?.length) {
      const traces = [trace, ...flow.extraRoutes.map((route) => traceRoute(wiring, flow, route))];
      latencyNs = Math.max(...traces.map((each) => each.latencyNs));
      slots = unionOfSlots(traces, plant.marginNs ?? 0);
      const shared = needlesslyShared(traces);
      if (shared) {
        const fault = `two of its routes to ${quote(shared.listener.id)} share link ${wireName(shared.wire)}`;
        faults.push(flowFault(flow.id, `${fault}, which can be avoided`));
      }
    }
    const fault = timingFault(plant, flow, periodNs, latencyNs) ?? listenerFault(flow);
    if (fault) faults.push(flowFault(flow.id, fault));
    return { periodNs, latencyNs, slots };
  } catch (error) {
    if (!(error instanceof TraceFault)) throw error;
    faults.push(flowFault(flow.id, error.message));
    return undefined;
  }
}

function isWholeNs(ns: number): boolean {
  return Number.isSafeInteger(ns) && ns >= 0;
}

function checkWaits({ waitQueues = 0 }: Plant, { queue = 0, waitsNs, route, redundancy = 1 }: ScheduledFlow): void {
  if (!Number.isInteger(queue) || queue < 0 || queue > waitQueues) {
    throw new TraceFault(`there is no queue ${queue}, since waitQueues is ${waitQueues}`);
  }
  if (queue > 0 && redundancy > 1) throw new TraceFault(`it is redundant, and in waiting queue ${queue}`);
  if (!waitsNs) return;
  if (waitsNs.length > route.length) throw new TraceFault(`it has ${waitsNs.length} waits for ${route.length} hops`);
  if (!waitsNs.every(isWholeNs)) throw new TraceFault("a wait of it is no whole number of nanoseconds from 0 up");
  if (queue === 0 && waitsNs.some((ns) => ns > 0)) throw new TraceFault("it waits in queue 0, which never waits");
}

function timingFault(plant: Plant, flow: ScheduledFlow, periodNs: number, latencyNs: number): string | undefined {
  const { gridNs = 1, wrap } = plant;
  const { startNs, releaseNs = 0, latestStartNs = Infinity, deadlineNs = Infinity, maxLatencyNs = Infinity } = flow;
  const arrivalNs = startNs + latencyNs;
  if (startNs % gridNs !== 0) return `its start at ${startNs} ns is off the grid of ${gridNs} ns`;
  if (startNs < releaseNs) return `it starts at ${startNs} ns, before its release at ${releaseNs} ns`;
  if (startNs > latestStartNs) return `it starts at ${startNs} ns, after its latest start at ${latestStartNs} ns`;
  if (startNs >= periodNs) return `it starts at ${startNs} ns, outside its period of ${periodNs} ns`;
  if (latencyNs > maxLatencyNs) return `its latency of ${latencyNs} ns is over its limit of ${maxLatencyNs} ns`;
  if (arrivalNs > deadlineNs) return `it arrives at ${arrivalNs} ns, after its deadline at ${deadlineNs} ns`;
  if (!wrap && arrivalNs > periodNs) return `it arrives at ${arrivalNs} ns, after its period ends at ${periodNs} ns`;
  if ((flow.latencyNs ?? latencyNs) !== latencyNs) {
    return `it gives its latency as ${flow.latencyNs} ns, but takes ${latencyNs} ns`;
  }
  return undefined;
}

function listenerFault({ unreachable, destinations }: ScheduledFlow): string | undefined {
  const served = unreachable?.find((id) => destinations.includes(id));
  return served === undefined ? undefined : `its destination ${quote(served)} is listed as unreachable too`;
}
