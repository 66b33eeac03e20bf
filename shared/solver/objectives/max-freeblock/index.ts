import { sum } from "../../ilp/linear.ts";
import { canKeepRoom, reopen } from "../../search/room.ts";
import { defineStrategy } from "../define-strategy.ts";
import { freeblockBounds, lastStartBoundsNs } from "./bounds.ts";
import { construct } from "./construct.ts";
import { solveExactly } from "./exact.ts";
import { freeblockBaseline, freeblockOf, freeblockScore } from "./score.ts";

export const maxFreeblock = defineStrategy({
  name: "max-freeblock",
  sign: 1,
  value: freeblockOf,
  baseline: freeblockBaseline,
  bounds: freeblockBounds,
  score: freeblockScore,
  construct,
  solveExactly,
  // It lays slow frames end to end, which can cover every phase of a short period.
  tidy: [{ isNeeded: canKeepRoom, run: reopen, givesUpValue: true }],
  ilp: {
    isScalable: true,
    hasSpacings: false,
    mostPairsToProve: 500,
    value: (model) => {
      const { task, program } = model;
      const leastNs = lastStartBoundsNs(task);
      const lastStarts = model.crossings.map((crossings, link) => {
        if (crossings.length === 0) return 0;
        // Measured from the link's bound, so that a long hyperperiod does not swamp the numbers.
        const starts = crossings.map((crossing) => {
          const lastLapNs = task.horizonNs - task.flows[crossing.owner.flow].periodNs;
          return sum([model.phase(crossing), lastLapNs - leastNs[link]]);
        });
        return sum([program.addMaximum(starts), leastNs[link]]);
      });
      return sum(lastStarts);
    },
  },
});
