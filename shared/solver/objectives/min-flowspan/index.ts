import { sum } from "../../ilp/linear.ts";
import { defineStrategy } from "../define-strategy.ts";
import { flowspanBounds } from "./bounds.ts";
import { flowspanOf, flowspanScore } from "./score.ts";
import { search } from "./search.ts";

export const minFlowspan = defineStrategy({
  name: "min-flowspan",
  sign: 1,
  value: (_task, placement) => flowspanOf(placement),
  bounds: flowspanBounds,
  score: flowspanScore,
  search,
  ilp: {
    isScalable: true,
    hasSpacings: false,
    mostPairsToProve: 1000,
    value: ({ program, flows }) => program.addMaximum(flows.map(({ start, route }) => sum([start, route.latencyNs]))),
  },
});
