import { constant, type Linear, minus, sum, times } from "../../ilp/linear.ts";
import type { ScheduleModel } from "../../ilp/schedule-model.ts";
import { canKeepRoom, restack } from "../../search/room.ts";
import { hasHome } from "../../search/task.ts";
import type { Objective } from "../objective.ts";
import { reschedulingBounds } from "./bounds.ts";
import { ReschedulingScore, reschedulingOf } from "./score.ts";
import { search } from "./search.ts";

export const minRescheduling: Objective = {
  name: "min-rescheduling",
  sign: 1,
  value: (task, placement) => reschedulingOf(task, placement, task.homesNs.keys()),
  bounds: reschedulingBounds,
  search,
  tidy: [{ isNeeded: canKeepRoom, run: (workspace) => restack(workspace, new ReschedulingScore(workspace)) }],
  ilp: { isScalable: false, hasSpacings: false, mostPairsToProve: 2000, polishMsPerFrame: 0.03, value: blendedValue },
};

function blendedValue({ task, program, flows, settings }: ScheduleModel): Linear {
  const shifts: Linear[] = [];
  const moves: Linear[] = [];
  for (const { flow, start, earliestNs, latestNs } of flows) {
    const homeNs = task.homesNs[flow];
    if (!hasHome(task, flow) || (earliestNs === homeNs && latestNs === homeNs)) continue;
    const shift = program.addMaximum([minus(start, homeNs), minus(constant(homeNs), start)]);
    shifts.push(shift);
    // Within a fixed order the count is left out, so that the program stays linear.
    if (settings.order === "fixed") continue;
    const isMoved = program.addInteger(0, 1, program.startOf(shift) > 0 ? 1 : 0);
    program.requireAtLeast(times(Math.max(homeNs - earliestNs, latestNs - homeNs), isMoved), shift);
    moves.push(isMoved);
  }
  const { movedFlows, largestShift, totalShift } = task.weights;
  return sum([
    times(movedFlows, sum(moves)),
    times(largestShift, program.addMaximum(shifts)),
    times(totalShift, sum(shifts)),
  ]);
}
