import type { DeployedSchedule } from "../gates/deployed.ts";
import type { DropReason } from "./network.ts";
import type { DueFrame } from "./talkers.ts";

/** How one flow fared. Frames that a fault hit directly count under `faulted` alone. */
export interface SimulatedFlow {
  /** The flow's id. */
  id: string;
  /** Frames that were due. */
  frames: number;
  /** What the schedule says, from the flow's start to its last arrival. */
  plannedLatencyNs: number;
  /** The longest that a frame took to reach all listeners. Absent if none did. */
  worstLatencyNs?: number;
  /** By how much the latency of a period's last frame varied. Absent if none arrived. */
  jitterNs?: number;
  /** Frames that took longer than planned, by more than the margin. */
  late: number;
  /** Frames that did not reach every listener. */
  lost: number;
  /** Frames that the steps of a switch-over keep from a listener, of a flow that both schedules have. */
  leftOut: number;
  /** Frames that were made late or lost on purpose, or that were due while their talker babbled. */
  faulted: number;
  /** Its last period was on time, so whatever happened before did not last. */
  endsOnTime: boolean;
}

/** Frames of one flow that one node did not pass on. */
export interface Drop {
  /** The flow's id. */
  flow: string;
  /** The node's id. */
  node: string;
  /** `stuck` frames were still in a queue at the end. */
  reason: DropReason;
  /** How many. Copies and babbled frames count too. */
  frames: number;
}

interface Tally {
  readonly result: SimulatedFlow;
  lastDueNs: number;
  /** Of the time from a burst's last arrival to its planned one, which stays comparable across a switch-over. */
  leastSlackNs: number;
  mostSlackNs: number;
}

export function judge(
  revisions: readonly DeployedSchedule[],
  due: readonly DueFrame[],
  marginNs: number,
): SimulatedFlow[] {
  const tallies = new Map<string, Tally>();
  for (const { flow, route } of revisions.flatMap(({ timedFlows }) => timedFlows)) {
    const result = {
      id: flow.id,
      frames: 0,
      plannedLatencyNs: route.latencyNs,
      late: 0,
      lost: 0,
      leftOut: 0,
      faulted: 0,
      endsOnTime: true,
    };
    tallies.set(flow.id, { result, lastDueNs: -Infinity, leastSlackNs: Infinity, mostSlackNs: -Infinity });
  }
  for (const { flow, number, reached, arrivalNs, dueNs, duty, isLeftOut, isFaulted } of due) {
    const tally = tallies.get(flow.id);
    if (!tally) continue;
    const { result } = tally;
    result.frames++;
    if (isLeftOut) {
      result.leftOut++;
      continue;
    }
    const hasArrived = duty.listeners.every((id) => reached.includes(id));
    const slackNs = duty.plannedLatencyNs - (arrivalNs - dueNs);
    const isOnTime = hasArrived && slackNs >= -marginNs;
    result.endsOnTime = isOnTime && (result.endsOnTime || dueNs > tally.lastDueNs);
    tally.lastDueNs = dueNs;
    if (isFaulted) result.faulted++;
    else if (!hasArrived) result.lost++;
    else if (!isOnTime) result.late++;
    else if (duty.interrupted?.some((id) => !reached.includes(id))) result.leftOut++;
    if (isFaulted || !hasArrived) continue;
    result.worstLatencyNs = Math.max(result.worstLatencyNs ?? 0, arrivalNs - dueNs);
    if (number < flow.frames - 1) continue;
    tally.leastSlackNs = Math.min(tally.leastSlackNs, slackNs);
    tally.mostSlackNs = Math.max(tally.mostSlackNs, slackNs);
    result.jitterNs = tally.mostSlackNs - tally.leastSlackNs;
  }
  return [...tallies.values()].map(({ result }) => result);
}
