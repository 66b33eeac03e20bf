import { describe, expect, it } from "vitest";
import { redundantCase, repairCase, waitingCase, weightedCase } from "../../support/dynamic-cases.ts";
import { assertOptimal } from "../../support/optimality.ts";
import { SOLVERS } from "../../support/problems.ts";

const CASES = Number(process.env.BRUTE_FORCE_CASES ?? 40);
const FIRST = Number(process.env.BRUTE_FORCE_FIRST ?? 0);
const ENOUGH_ITERATIONS = { hybrid: 2000, ilp: 100_000 };

describe.each(SOLVERS)("the %s solver reaches the brute-force optimum, and claims no bound past it", (solver) => {
  it.each([
    ["with importance", weightedCase, (schedule) => schedule.rejected.length > 0],
    ["in a repair", repairCase, (schedule) => schedule.rerouted],
    ["with waits", waitingCase, (schedule) => schedule.flows.some(({ waitsNs }) => waitsNs)],
    ["with redundancy", redundantCase, (schedule) => schedule.flows.some(({ extraRoutes }) => extraRoutes)],
  ])("%s", { timeout: CASES * 10_000 }, async (_name, caseOf, isExercised) => {
    let exercised = 0;
    for (let seed = FIRST; seed < FIRST + CASES; seed++) {
      const [problem, options, plainProblem] = caseOf(seed);
      const settings = { ...options, solver, iterations: ENOUGH_ITERATIONS[solver] };
      const schedule = await assertOptimal(problem, settings, plainProblem).catch((cause) => {
        throw new Error(`Case ${seed} fails: ${JSON.stringify({ problem, options })}`, { cause });
      });
      if (schedule && isExercised(schedule)) exercised++;
    }
    expect(exercised).toBeGreaterThan(CASES / 8);
  });
});
