import type { Objective } from "../objective.ts";
import { rejectionBounds } from "./bounds.ts";
import { candidates } from "./candidates.ts";
import { construct } from "./construct.ts";
import { importanceOf } from "./cost.ts";
import { solveExactly } from "./exact.ts";
import { search } from "./search.ts";
import { admissionGoal } from "./terms.ts";
import { needsTidying, tidy } from "./tidy.ts";

export const minDisabledFlows: Objective = {
  ...admissionGoal,
  name: "min-disabled-flows",
  isEssential: true,
  bounds: rejectionBounds,
  construct,
  solveExactly,
  search,
  tidy: [{ isNeeded: needsTidying, run: tidy }],
  reported: importanceOf,
  ilp: {
    ...admissionGoal.ilp,
    candidates,
    takesHints: true,
    mostPairsToProve: 1000,
    relaxation: {
      mostFlows: 5000,
      bound: async (task, knownCost, run) => (await import("./core-bound.ts")).boundByCores(task, knownCost, run),
    },
  },
};
