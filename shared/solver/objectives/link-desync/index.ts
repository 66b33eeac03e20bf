import { constant, minus, sum } from "../../ilp/linear.ts";
import { defineStrategy } from "../define-strategy.ts";
import { desyncBounds, spacingBoundsNs } from "./bounds.ts";
import { desyncOf, desyncScore } from "./score.ts";
import { search } from "./search.ts";

export const linkDesync = defineStrategy({
  name: "link-desync",
  sign: -1,
  value: desyncOf,
  bounds: desyncBounds,
  score: desyncScore,
  search,
  ilp: {
    isScalable: false,
    hasSpacings: true,
    mostPairsToProve: 200,
    polishMsPerFrame: 0.22,
    value: (model) => {
      const { task, program } = model;
      const mostNs = spacingBoundsNs(task);
      const leastSpacings = model.crossings.map((crossings, link) => {
        const toEnd = crossings.map((crossing) =>
          minus(constant(task.flows[crossing.owner.flow].periodNs), model.phase(crossing)),
        );
        // Within a fixed order, the frame that is last stays last.
        if (model.settings.order === "fixed") toEnd.sort((a, b) => program.startOf(a) - program.startOf(b)).splice(1);
        return program.addMinimum([...model.spacings[link], ...toEnd], mostNs[link]);
      });
      return sum(leastSpacings);
    },
  },
});
