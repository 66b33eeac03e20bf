import { lcm } from "../arithmetic.ts";
import { LIMITS } from "../limits.ts";
import type { Schedule, ScheduledFlow } from "../schedule.ts";
import { quote } from "../text.ts";
import type { Wiring } from "./network.ts";
import { allocateTransmissions, TraceFault, type Transmissions, traceFlow } from "./trace.ts";

export interface Traffic {
  readonly sent: Transmissions;
  /** By flow index. */
  readonly periodsNs: Float64Array;
  readonly flowspanNs: number;
}

/** Checks each admitted flow by itself: route, grid, window and latency. */
export function checkFlows(schedule: Schedule, wiring: Wiring, faults: string[]): Traffic {
  const sent = allocateTransmissions(schedule);
  const periodsNs = new Float64Array(schedule.flows.length);
  let flowspanNs = 0;
  schedule.flows.forEach((flow, index) => {
    try {
      const periodNs = flow.periodNs ?? schedule.cycleNs;
      if (periodNs === undefined) throw new TraceFault("it has no period");
      if (!Number.isSafeInteger(flow.startNs) || flow.startNs < 0) {
        throw new TraceFault(`its start ${flow.startNs} is no whole number of nanoseconds from 0 up`);
      }
      periodsNs[index] = periodNs;
      const latencyNs = traceFlow(schedule, index, wiring, sent);
      flowspanNs = Math.max(flowspanNs, flow.startNs + latencyNs);
      const fault = timingFault(schedule, flow, periodNs, latencyNs);
      if (fault) faults.push(`flow ${quote(flow.id)}: ${fault}`);
    } catch (error) {
      if (!(error instanceof TraceFault)) throw error;
      faults.push(`flow ${quote(flow.id)}: ${error.message}`);
    }
  });
  return { sent, periodsNs, flowspanNs };
}

function timingFault(schedule: Schedule, flow: ScheduledFlow, periodNs: number, latencyNs: number): string | undefined {
  const { gridNs = 1, wrap } = schedule;
  const { startNs, releaseNs = 0, latestStartNs = Infinity, deadlineNs = Infinity, maxLatencyNs = Infinity } = flow;
  const arrivalNs = startNs + latencyNs;
  if (startNs % gridNs !== 0) return `its start at ${startNs} ns is off the grid of ${gridNs} ns`;
  if (startNs < releaseNs) return `it starts at ${startNs} ns, before its release at ${releaseNs} ns`;
  if (startNs > latestStartNs) return `it starts at ${startNs} ns, after its latest start at ${latestStartNs} ns`;
  if (startNs >= periodNs) return `it starts at ${startNs} ns, outside its period of ${periodNs} ns`;
  if (latencyNs > maxLatencyNs) return `its latency of ${latencyNs} ns is over its limit of ${maxLatencyNs} ns`;
  if (arrivalNs > deadlineNs) return `it arrives at ${arrivalNs} ns, after its deadline at ${deadlineNs} ns`;
  if (!wrap && arrivalNs > periodNs) return `it arrives at ${arrivalNs} ns, after its period ends at ${periodNs} ns`;
  return undefined;
}

/** Of all flows of the round, rejected ones included. Undefined, with a fault, if it is too large to lay out. */
export function checkHyperperiod(schedule: Schedule, faults: string[]): number | undefined {
  const periodsNs = [...schedule.flows, ...schedule.rejected.map(({ flow }) => flow)].map(
    (flow) => flow.periodNs ?? schedule.cycleNs,
  );
  let hyperperiodNs = 1;
  for (const periodNs of new Set(periodsNs)) {
    hyperperiodNs = lcm(hyperperiodNs, periodNs ?? 1);
    if (hyperperiodNs > LIMITS.hyperperiodNs) {
      faults.push(`the hyperperiod is past the limit of ${LIMITS.hyperperiodNs} ns`);
      return undefined;
    }
  }
  const frames = periodsNs.reduce<number>((sum, periodNs) => sum + (periodNs ? hyperperiodNs / periodNs : 0), 0);
  if (frames <= LIMITS.framesPerHyperperiod) return hyperperiodNs;
  faults.push(`${frames} frames per hyperperiod are past the limit of ${LIMITS.framesPerHyperperiod}`);
  return undefined;
}
