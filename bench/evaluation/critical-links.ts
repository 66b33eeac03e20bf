import type { CriticalLinksOptions } from "../../shared/model/options.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { cross, type Lab } from "./lab/lab.ts";
import { describeLimits, roundLimits } from "./lab/limits.ts";
import { ADMITTED, MOVED, TOTAL_SHIFT } from "./lab/measures.ts";
import { CROWDED, describeScenario, type Scenario, SMALL, type Solver } from "./lab/scenarios.ts";
import { type Chart, type Findings, measured } from "./output/chart.ts";

const MARKING_MODES = ["new", "running", "both"] as const;
const INITIAL_STRATEGY = "link-desync";

/** Each solver gets the load at which its results differ. */
const SETUPS: readonly { solver: Solver; scenario: Scenario }[] = [
  { solver: "hybrid", scenario: CROWDED },
  { solver: "ilp", scenario: SMALL },
];

export async function criticalLinks(lab: Lab): Promise<Findings> {
  const { markPercents, gridPercents, tuningSeconds } = lab.size;
  const results = await Promise.all(
    SETUPS.map(async ({ solver, scenario }) => {
      const title = `${solver}, ${scenario.added} flows onto ${scenario.running}`;
      const round = (parameters: CriticalLinksOptions): Promise<Schedule[]> =>
        lab.round(scenario, INITIAL_STRATEGY, {
          solver,
          maxShiftNs: scenario.shiftNs,
          select: "critical-links",
          criticalLinks: parameters,
          ...roundLimits(tuningSeconds),
        });
      const [marked, grid] = await Promise.all([
        cross(MARKING_MODES, markPercents, (markBy, percent) =>
          round({ markBy, linkPercent: percent, flowPercent: percent }),
        ),
        cross(gridPercents, gridPercents, (linkPercent, flowPercent) =>
          round({ markBy: "new", linkPercent, flowPercent }),
        ),
      ]);
      const marking = [ADMITTED, MOVED].map(
        (measure): Chart => ({
          kind: "bars",
          title,
          stepLabel: "Links marked and flows selected (%)",
          steps: markPercents,
          seriesLabel: "Marked by",
          series: MARKING_MODES.map((mode) => `by ${mode}`),
          ...measured(measure, marked),
        }),
      );
      const percentiles = [ADMITTED, MOVED, TOTAL_SHIFT].map(
        (measure): Chart => ({
          kind: "heat",
          title,
          stepLabel: "Flows selected (%)",
          steps: gridPercents,
          seriesLabel: "Links marked (%)",
          series: gridPercents.map(String),
          ...measured(measure, grid),
        }),
      );
      return { marking, percentiles };
    }),
  );
  return {
    title: "The parameters of critical-link selection",
    settings: [
      `Thesis section 5.2.10, figures 5.13 and 5.14. New flows join a ${INITIAL_STRATEGY} schedule.`,
      describeLimits(tuningSeconds),
      "In the grid, links are marked by the new flows. At 100% and 100% every running flow may move, as in static selection.",
      ...SETUPS.map(({ scenario }) => describeScenario(scenario)),
    ],
    figures: [
      { name: "marking", title: "Marking modes", columns: 2, charts: results.flatMap(({ marking }) => marking) },
      {
        name: "percentiles",
        title: "The percentile grid",
        columns: 3,
        charts: results.flatMap(({ percentiles }) => percentiles),
      },
    ],
  };
}
