import { ILP_STRATEGIES, type ObjectiveName } from "../../shared/model/options.ts";
import { runningProblem, type Schedule } from "../../shared/model/schedule.ts";
import { buildModel } from "../../shared/solver/ilp/build.ts";
import type { ProgramSize } from "../../shared/solver/ilp/program.ts";
import { candidatesOf, goalOf, OBJECTIVES } from "../../shared/solver/objectives/index.ts";
import { initialIncumbent, taskOf } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../shared/solver/stages/round.ts";
import { cross, type Lab } from "./lab/lab.ts";
import { ADMISSION_SECONDS, ADMITTED } from "./lab/measures.ts";
import { describePlant, FACTORY, SOLVERS } from "./lab/scenarios.ts";
import { type Chart, type Findings, measured } from "./output/chart.ts";

const MODELS = [...ILP_STRATEGIES, "min-disabled-flows"] as const;
const COUNTS = { variables: "Variables", constraints: "Constraints", nonzeros: "Nonzeros" } as const;

export async function scaling(lab: Lab): Promise<Findings> {
  const { placedFlows, placeSeconds } = lab.size;
  const placed = await cross(SOLVERS, placedFlows, (solver, flows) =>
    lab.plan(FACTORY, flows, { solver, strategy: "none", timeLimitSeconds: placeSeconds }),
  );
  const sizes = MODELS.map((name) => placed[0].map((seeds) => seeds.map((schedule) => modelSize(schedule, name))));
  const byFlows = { kind: "lines", stepLabel: "Flows", steps: placedFlows } as const;
  const bySolver = { ...byFlows, title: "Placing flows", seriesLabel: "Solver", series: SOLVERS };
  const sizeChart = (count: keyof ProgramSize): Chart => ({
    ...byFlows,
    title: "The ilp solver's model",
    valueLabel: COUNTS[count],
    seriesLabel: "Objective",
    series: [...ILP_STRATEGIES, "admission"],
    samples: sizes.map((series) => series.map((seeds) => seeds.map((size) => size[count]))),
    isLogarithmic: true,
  });
  return {
    title: "Time and model size against flows",
    settings: [
      `Thesis sections 5.2.1 to 5.2.3. ${describePlant(FACTORY)}; all flows are known to fit.`,
      `Flows are placed on an empty network with no strategy, within ${placeSeconds} s.`,
      "Models are built for their size only. One variable orders two flows on a whole shared run of links.",
    ],
    figures: [
      {
        name: "placing",
        title: "Placing flows",
        columns: 2,
        charts: [
          { ...bySolver, ...measured(ADMISSION_SECONDS, placed), isLogarithmic: true },
          { ...bySolver, ...measured(ADMITTED, placed) },
        ],
      },
      {
        name: "model-size",
        title: "Model size",
        columns: 3,
        charts: [sizeChart("variables"), sizeChart("constraints"), sizeChart("nonzeros")],
      },
    ],
  };
}

/** The model in which all of the schedule's flows are free: new ones in admission, admitted ones in a strategy. */
function modelSize(schedule: Schedule, name: ObjectiveName): ProgramSize {
  const problem = runningProblem(schedule);
  const flows =
    name === "min-disabled-flows" ? problem.flows.map((flow) => ({ ...flow, startNs: undefined })) : problem.flows;
  const round = prepareRound({ ...problem, flows }, { maxShiftNs: -1 });
  const task = taskOf(round, initialIncumbent(round), name);
  const objective = OBJECTIVES[name];
  return buildModel(goalOf(objective, task), task, candidatesOf(objective, task).all, "free").model.program.size;
}
