import { expect, it } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { initialIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { runStage } from "../../../shared/solver/stages/table.ts";

it("ends a stage that has no proof once it has stalled, if no limit was asked for", async () => {
  // min-windows has no model for HiGHS, and its bound is out of reach here.
  const round = prepareRound(generate({ flows: 16, switches: 6 }).problem, { strategy: "min-windows", threads: 1 });
  const admitted = await runStage("admit", round, initialIncumbent(round), { seconds: 100_000 });
  const { stages } = await runStage("strategy", round, admitted, { seconds: 100_000 });
  expect(stages[1].status).toBe("exhausted");
  expect(stages[1].value).toBeGreaterThan(stages[1].bound);
});
