import type { Goal } from "../../ilp/goal.ts";
import { constant, type Linear, minus, sum, times } from "../../ilp/linear.ts";
import type { ScheduleModel } from "../../ilp/schedule-model.ts";
import { isFallback, mustStay } from "../../search/task.ts";
import { leftOutCost } from "./cost.ts";

export const admissionGoal: Goal = {
  sign: 1,
  value: leftOutCost,
  ilp: { isScalable: true, hasSpacings: false, value: leftOutTerms },
};

function leftOutTerms(model: ScheduleModel): Linear {
  const { task, program } = model;
  return sum(
    task.flows.map(({ index }) => {
      const isCovered = isFallback(task, index)
        ? sum([model.isUsed(index), model.isUsed(task.twins[index])])
        : model.isUsed(index);
      if (isFallback(task, index)) program.requireAtLeast(constant(1), isCovered);
      if (!mustStay(task, index)) return times(task.leaveOutCosts[index], minus(constant(1), isCovered));
      program.requireAtLeast(isCovered, 1);
      return 0;
    }),
  );
}
