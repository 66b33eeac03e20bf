import { formatNs } from "../../shared/support/text.ts";
import { cross, type Lab } from "./lab/lab.ts";
import { describeLimits, roundLimits } from "./lab/limits.ts";
import { ADMISSION_SECONDS, ADMITTED } from "./lab/measures.ts";
import { CELL, describePlant, FACTORY, type Plant } from "./lab/scenarios.ts";
import { type Chart, type Findings, measured } from "./output/chart.ts";

const MODES = ["hint", "start"] as const;
const SHIFT_NS = 1000;
const CELL_FLOWS = [10, 20, 30];

export async function startModes(lab: Lab): Promise<Findings> {
  const { hintFlows, roundSeconds } = lab.size;
  const chartsOf = async (plant: Plant, steps: readonly number[], added: number): Promise<Chart[]> => {
    const rounds = await cross(MODES, steps, (startMode, running) =>
      lab.round({ name: "start modes", plant, running, added, shiftNs: SHIFT_NS }, "max-freeblock", {
        solver: "ilp",
        startMode,
        maxShiftNs: SHIFT_NS,
        ...roundLimits(roundSeconds),
      }),
    );
    const axes = { stepLabel: "Running flows", steps, seriesLabel: "Start mode", series: MODES };
    return [ADMISSION_SECONDS, ADMITTED].map((measure) => ({
      kind: "bars",
      title: `${added} new flows, ${plant.switches} switches`,
      ...axes,
      ...measured(measure, rounds),
    }));
  };

  const charts = await Promise.all([chartsOf(FACTORY, hintFlows, 100), chartsOf(CELL, CELL_FLOWS, 10)]);
  return {
    title: "Hints against start values",
    settings: [
      `Thesis section 5.2.7. The ilp solver, on ${describePlant(FACTORY)}, and on ${describePlant(CELL)}.`,
      `New flows join a max-freeblock schedule, with a shift limit of ${formatNs(SHIFT_NS)}.`,
      describeLimits(roundSeconds),
      "A hint gives HiGHS only the running flows' start times. Start values are a complete solution with no new flow admitted.",
    ],
    figures: [{ name: "start-modes", title: "Time and admission", columns: 2, charts: charts.flat() }],
  };
}
