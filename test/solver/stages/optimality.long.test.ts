import { describe, expect, it } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { plan } from "../../../shared/library/planning.ts";
import { ILP_STRATEGIES } from "../../../shared/model/options.ts";
import { bestValues, fewestRejections } from "../../support/brute-force.ts";
import { assertOptimal } from "../../support/optimality.ts";
import { along, problemOf, REPEATABLE, SOLVERS, several } from "../../support/problems.ts";
import { randomCase } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";

/** To hunt for faults, raise it: `BRUTE_FORCE_CASES=2000 npx vitest run test/stages/optimality`. */
const CASES = Number(process.env.BRUTE_FORCE_CASES ?? 100);
const ENOUGH_ITERATIONS = { hybrid: 2000, ilp: 100_000 };

describe("the brute force", () => {
  const shortFlows = (count) => several(count, (id) => along(id, "a-s1-b", { transmissionNs: 2 }));

  it("knows that four frames of 2 ns cross two hops in a cycle of 10 ns, and no fifth", () => {
    expect(fewestRejections(new Rules(problemOf("a-s1-b", shortFlows(6), { cycleNs: 10 })), {})).toBe(2);
  });

  it("finds the hand-worked optimum of each strategy", () => {
    const rules = new Rules(problemOf("a-s1-b", shortFlows(2), { cycleNs: 10 }));
    const admitted = { flows: rules.flows.map((flow) => ({ ...flow, startNs: 0 })) };
    expect(ILP_STRATEGIES.flatMap((strategy) => bestValues(rules, admitted, [strategy], {}))).toEqual([
      6,
      2 + 4,
      4 + 4,
    ]);
  });
});

describe.each(SOLVERS)("the %s solver", (solver) => {
  it("reaches the optimum of every objective in order, and claims no bound past it", {
    timeout: CASES * 5000,
  }, async () => {
    const exercised = new Set();
    for (let seed = 0; seed < CASES; seed++) {
      const { problem, options } = randomCase(seed);
      const { stages } = await assertOptimal(problem, {
        ...options,
        solver,
        iterations: ENOUGH_ITERATIONS[solver],
      }).catch((cause) => {
        throw new Error(`Case ${seed} fails: ${JSON.stringify({ problem, options })}`, { cause });
      });
      for (const { objective, value } of stages) if (value > 0) exercised.add(objective);
    }
    expect(exercised).toEqual(new Set(["min-disabled-flows", ...ILP_STRATEGIES, "min-rescheduling"]));
  });
});

describe("the hybrid solver without an iteration limit", () => {
  it("ends as soon as its second thread has a proof", async () => {
    const problem = problemOf("a-s1-b", [along("first", "a-s1-b"), along("second", "a-s1-b")]);
    const { stages } = await plan(problem, { strategy: "link-desync", threads: 2, timeLimitSeconds: 100_000 });
    // Each link alone would allow 5 µs and 4.5 µs, but not at the same starts.
    expect(stages[1]).toMatchObject({ value: 9000, status: "optimal" });
  });
});

describe("a factory problem of 12 flows", () => {
  it.each(ILP_STRATEGIES)("is proven optimal under %s by both solvers, at the same value", async (strategy) => {
    const { problem } = generate({ flows: 12 });
    const values = [];
    for (const solver of SOLVERS) {
      const { stages } = await plan(problem, { ...REPEATABLE, strategy, solver, iterations: 50_000 });
      expect(stages.map(({ status }) => status)).toEqual(["optimal", "optimal"]);
      values.push(stages.map(({ value }) => value));
    }
    expect(values[0]).toEqual([0, values[1][1]]);
    expect(values[1][0]).toBe(0);
  });
});
