import type { Placement } from "../../search/placement.ts";
import { isRunning, type Task } from "../../search/task.ts";

export function shiftNs(task: Task, { startsNs }: Placement, flow: number): number {
  return isRunning(task, flow) ? Math.abs(startsNs[flow] - task.homesNs[flow]) : 0;
}

/** The blended value. `flows` must hold every flow that moved. */
export function reschedulingOf(task: Task, placement: Placement, flows: Iterable<number>): number {
  const { movedFlows, largestShift, totalShift } = task.weights;
  let value = 0;
  let largestNs = 0;
  for (const flow of flows) {
    const ns = shiftNs(task, placement, flow);
    if (ns > 0) value += movedFlows + totalShift * ns;
    if (ns > largestNs) largestNs = ns;
  }
  return value + largestShift * largestNs;
}
