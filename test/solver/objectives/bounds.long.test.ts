import assert from "node:assert/strict";
import { describe, expect, it } from "vitest";
import { OBJECTIVE_NAMES } from "../../../shared/model/options.ts";
import { OBJECTIVES } from "../../../shared/solver/objectives/index.ts";
import { bestValues, fewestRejections, signOf } from "../../support/brute-force.ts";
import { Dice, randomCase } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";
import { scatteredTask, scheduleOf } from "../../support/tasks.ts";

const CASES = 8 * Number(process.env.BRUTE_FORCE_CASES ?? 40);

function optimumOf(name, rules, options, { start, keptStrategy }) {
  if (name === "min-disabled-flows") return fewestRejections(rules, options);
  const schedule = scheduleOf(rules, start);
  const keptCost = (runs) => (keptStrategy ? signOf(keptStrategy) * rules.value(keptStrategy, runs) : 0);
  const mostCost = keptCost(rules.runsOf(schedule));
  return bestValues(rules, schedule, [name], options, (runs) => keptCost(runs) <= mostCost)[0];
}

describe.each(OBJECTIVE_NAMES)("the bounds of %s", (name) => {
  it("never pass the brute-force optimum, and often meet it", { timeout: CASES * 500 }, () => {
    let met = 0;
    for (let seed = 0; seed < CASES; seed++) {
      const { problem, options } = randomCase(seed);
      const rules = new Rules(problem);
      const task = scatteredTask(new Dice(seed), rules, options, name);
      const where = `case ${seed}: ${JSON.stringify({ problem, options })}`;
      const value = rules.value(name, rules.runsOf(scheduleOf(rules, task.start)), options.weights);
      assert.equal(OBJECTIVES[name].value(task, task.start), value, where);
      const optimum = optimumOf(name, rules, options, task);
      const bounds = [...OBJECTIVES[name].bounds(task)];
      for (const bound of bounds)
        assert.ok(signOf(name) * (bound - optimum) <= 0, `${bound} passes ${optimum}, ${where}`);
      if (bounds.includes(optimum)) met++;
    }
    expect(met).toBeGreaterThan(CASES / 10);
  });
});
