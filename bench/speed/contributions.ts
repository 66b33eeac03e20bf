import { generate, type PlanOptions, type Problem, plan } from "../../shared/index.ts";
import { applyChange } from "../../shared/model/change.ts";
import type { ObjectiveName } from "../../shared/model/options.ts";
import { OBJECTIVES } from "../../shared/solver/objectives/index.ts";
import { Workspace } from "../../shared/solver/search/workspace.ts";
import { BestKnown } from "../../shared/solver/stages/best-known.ts";
import { nowMs } from "../../shared/solver/stages/budget.ts";
import { drive } from "../../shared/solver/stages/drive.ts";
import { type Incumbent, initialIncumbent, reportOf, taskOf } from "../../shared/solver/stages/incumbent.ts";
import { optimise } from "../../shared/solver/stages/optimise.ts";
import { prepareRound, type Round } from "../../shared/solver/stages/round.ts";
import { Random } from "../../shared/support/random.ts";
import { markdownTable } from "../table.ts";

const SEEDS = [1, 2, 3];
const SECONDS = 4;

interface Case {
  readonly name: string;
  readonly objective: ObjectiveName;
  readonly options: PlanOptions;
  readonly problem: (seed: number) => Promise<Problem>;
}

async function secondRound(seed: number): Promise<Problem> {
  const { problem, change } = generate({ flows: 500, changeFlows: 100, seed });
  return applyChange(
    await plan(problem, { strategy: "link-desync", iterations: 30_000, timeLimitSeconds: 60 }),
    change,
  );
}

function strategyCase(strategy: "max-freeblock" | "link-desync", flows: number): Case {
  const problem = (seed: number): Promise<Problem> => Promise.resolve(generate({ flows, seed }).problem);
  return { name: `${flows} flows`, objective: strategy, options: { strategy }, problem };
}

const CASES: readonly Case[] = [
  strategyCase("max-freeblock", 20),
  strategyCase("max-freeblock", 500),
  strategyCase("link-desync", 500),
  { name: "100 onto 500", objective: "min-disabled-flows", options: {}, problem: secondRound },
  { name: "100 onto 500", objective: "min-rescheduling", options: { maxShiftNs: 10_000 }, problem: secondRound },
];

type Figures = [value: number, bound: number];

async function searchAlone(round: Round, incumbent: Incumbent, name: ObjectiveName): Promise<Figures> {
  const objective = OBJECTIVES[name];
  const task = taskOf(round, incumbent, name);
  const rules = {
    deadlineMs: nowMs() + 1000 * SECONDS,
    signal: undefined,
    onImprovement: (): void => undefined,
  };
  const best = new BestKnown(task.start, objective.sign * objective.value(task, task.start), rules);
  const workspace = new Workspace(task, best.cost, new Random(1));
  if (objective.construct) await drive(objective.construct(workspace), workspace, best, rules);
  for (const bound of objective.bounds({ ...task, start: best.placement })) best.raiseBound(objective.sign * bound);
  await drive(objective.search(workspace), workspace, best, rules);
  return [objective.sign * best.cost, objective.sign * best.leastCost];
}

/** What HiGHS and the second core add to the search: mean value and bound of one stage, from the same start. */
export async function contributions(): Promise<string> {
  const rows: string[][] = [];
  for (const { name, objective, options, problem } of CASES) {
    const columns: Figures[][] = [[], [], []];
    for (const seed of SEEDS) {
      const input = await problem(seed);
      const rounds = [1, 2].map((threads) => prepareRound(input, { ...options, threads }));
      let start = initialIncumbent(rounds[0]);
      if (objective !== "min-disabled-flows")
        start = await optimise("min-disabled-flows", rounds[0], start, { seconds: SECONDS });
      columns[0].push(await searchAlone(rounds[0], start, objective));
      for (const [at, round] of rounds.entries()) {
        const report = reportOf(await optimise(objective, round, start, { seconds: SECONDS }), objective);
        if (report) columns[at + 1].push([report.value, report.bound]);
      }
    }
    const mean = (runs: Figures[], at: number): string =>
      (runs.reduce((sum, run) => sum + run[at], 0) / runs.length).toLocaleString("en-US", {
        maximumSignificantDigits: 4,
      });
    rows.push([`\`${objective}\`, ${name}`, ...columns.map((runs) => `${mean(runs, 0)} (${mean(runs, 1)})`)]);
  }
  return markdownTable(["Stage: value (bound)", "Search alone", "With HiGHS, 1 thread", "With HiGHS, 2 threads"], rows);
}
