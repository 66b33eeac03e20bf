import { DEFAULT_WEIGHTS, type ObjectiveName } from "../options.ts";
import type { Schedule, ScheduledFlow } from "../schedule.ts";
import { quote } from "../text.ts";

export type AdmittedFlows = ReadonlyMap<string, ScheduledFlow>;

/** Checks that each id is in one place, and returns the admitted flows by id. */
export function checkIds({ flows, rejected, added = [] }: Schedule, faults: string[]): AdmittedFlows {
  const admitted = new Map<string, ScheduledFlow>();
  for (const flow of flows) {
    if (admitted.has(flow.id)) faults.push(`flow ${quote(flow.id)}: it is admitted twice`);
    admitted.set(flow.id, flow);
  }
  const rejectedIds = new Set<string>();
  for (const { id, flow } of rejected) {
    if (admitted.has(id)) faults.push(`flow ${quote(id)}: it is both admitted and rejected`);
    if (rejectedIds.has(id)) faults.push(`flow ${quote(id)}: it is rejected twice`);
    if (flow.id !== id) faults.push(`flow ${quote(id)}: its rejection holds the definition of ${quote(flow.id)}`);
    if (flow.startNs !== undefined) faults.push(`flow ${quote(id)}: it was running, and is rejected`);
    rejectedIds.add(id);
  }
  for (const id of added) {
    if (!admitted.has(id)) faults.push(`flow ${quote(id)}: it is listed as added, but is not admitted`);
  }
  return admitted;
}

/** Checks each move against the flow's start and shift limit, and returns the value of min-rescheduling. */
export function checkMoves(schedule: Schedule, admitted: AdmittedFlows, faults: string[]): number {
  const addedIds = new Set(schedule.moved.length > 0 ? schedule.added : []);
  const movedIds = new Set<string>();
  let largestNs = 0;
  let totalNs = 0;
  for (const { id, fromNs, toNs } of schedule.moved) {
    const report = (fault: string): number => faults.push(`flow ${quote(id)}: ${fault}`);
    const flow = admitted.get(id);
    const shiftNs = Math.abs(toNs - fromNs);
    const limitNs = shiftLimitNs(flow?.maxShiftNs, schedule.request?.maxShiftNs);
    if (!flow) report("it is listed as moved, but is not admitted");
    else if (movedIds.has(id)) report("it is listed as moved twice");
    else if (addedIds.has(id)) report("it is listed as both added and moved");
    else if (toNs !== flow.startNs) report(`it is listed as moved to ${toNs} ns, but starts at ${flow.startNs} ns`);
    else if (shiftNs === 0) report("it is listed as moved, but stays where it was");
    else if (schedule.wrap) report(`it moved by ${shiftNs} ns, and with wrap no running flow may move`);
    else if (shiftNs > limitNs) report(`it moved by ${shiftNs} ns, past its limit of ${limitNs} ns`);
    movedIds.add(id);
    largestNs = Math.max(largestNs, shiftNs);
    totalNs += shiftNs;
  }
  const {
    movedFlows = DEFAULT_WEIGHTS.movedFlows,
    largestShift = DEFAULT_WEIGHTS.largestShift,
    totalShift = DEFAULT_WEIGHTS.totalShift,
  } = schedule.request?.weights ?? {};
  return movedFlows * schedule.moved.length + largestShift * largestNs + totalShift * totalNs;
}

function shiftLimitNs(ownNs: number | undefined, requestNs: number | undefined): number {
  if (ownNs === undefined && requestNs === undefined) return 0;
  const cap = (ns = -1): number => (ns < 0 ? Infinity : ns);
  return Math.min(cap(ownNs), cap(requestNs));
}

export function checkStages({ stages }: Schedule, values: Record<ObjectiveName, number>, faults: string[]): void {
  for (const { objective, value, bound, status } of stages) {
    const report = (fault: string): number => faults.push(`stage ${objective}: ${fault}`);
    if (value !== values[objective]) report(`it reports the value ${value}, but the schedule has ${values[objective]}`);
    if (objective === "link-desync" ? bound < value : bound > value) {
      report(`its value ${value} is better than its bound ${bound}`);
    }
    if ((status === "optimal") !== (bound === value)) {
      report(`its status is "${status}" with value ${value} and bound ${bound}`);
    }
  }
}
