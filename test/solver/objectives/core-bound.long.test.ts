import assert from "node:assert/strict";
import { expect, it } from "vitest";
import { boundByCores } from "../../../shared/solver/objectives/min-disabled-flows/core-bound.ts";
import { fewestRejections } from "../../support/brute-force.ts";
import { Dice, randomCase } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";
import { scatteredTask } from "../../support/tasks.ts";

const CASES = 4 * Number(process.env.BRUTE_FORCE_CASES ?? 40);

it("bounds admission by its core without passing the brute-force optimum, and mostly meets it", async () => {
  let withRejections = 0;
  let met = 0;
  for (let seed = 0; seed < CASES; seed++) {
    const { problem, options: offensive } = randomCase(seed);
    const options = seed % 2 === 0 ? offensive : { ...offensive, maxShiftNs: 0 };
    const rules = new Rules(problem);
    let bound = 0;
    await boundByCores(scatteredTask(new Dice(seed), rules, options, "min-disabled-flows"), 0, {
      order: "free",
      isHint: false,
      seed: 1,
      mostNodes: 10_000,
      secondsLeft: () => 100,
      onSize: () => undefined,
      onPlacement: () => undefined,
      onBound: (leastCost) => (bound = Math.max(bound, leastCost)),
    });
    const optimum = fewestRejections(rules, options);
    assert.ok(bound <= optimum, `${bound} passes ${optimum} in case ${seed}: ${JSON.stringify({ problem, options })}`);
    if (optimum > 0) withRejections++;
    if (optimum > 0 && bound === optimum) met++;
  }
  expect(met).toBeGreaterThan(withRejections / 2);
});
