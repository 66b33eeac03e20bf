import assert from "node:assert/strict";
import { describe, expect, it } from "vitest";
import { OBJECTIVE_NAMES } from "../../../shared/model/options.ts";
import { OBJECTIVES } from "../../../shared/solver/objectives/index.ts";
import { Workspace } from "../../../shared/solver/search/workspace.ts";
import { signOf } from "../../support/brute-force.ts";
import { several } from "../../support/problems.ts";
import { Dice, randomFlow, randomNetwork, randomOptions, startSome } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";
import { scatteredTask, scheduleOf } from "../../support/tasks.ts";

const CASES = Number(process.env.BRUTE_FORCE_CASES ?? 40);
const MOVES = 150;

/** 14 flows, up to half of them running. */
function randomTask(dice, name) {
  const network = randomNetwork(dice);
  const periodsNs = dice.pick([[40], [30, 60], [24, 36, 48]]);
  const flows = several(14, (id) => ({ ...randomFlow(dice, network, id, 24), periodNs: dice.pick(periodsNs) }));
  const problem = startSome(dice, { ...network, flows }, name === "min-rescheduling" ? 7 : dice.below(8));
  const options = randomOptions(dice);
  const rules = new Rules(problem);
  return { rules, options, task: scatteredTask(dice, rules, options, name) };
}

describe.each(OBJECTIVE_NAMES)("the search for %s", (name) => {
  it("keeps a score that equals the value from scratch, on valid schedules only", { timeout: CASES * 3000 }, () => {
    const objective = OBJECTIVES[name];
    let improvements = 0;
    for (let seed = 0; seed < CASES; seed++) {
      const dice = new Dice(seed);
      const { rules, options, task } = randomTask(dice, name);
      const costOf = (of, placement) =>
        signOf(of) * rules.value(of, rules.runsOf(scheduleOf(rules, placement)), options.weights);
      let cost = costOf(name, task.start);
      assert.ok(objective.sign * objective.value(task, task.start) === cost, `case ${seed}: value`);
      const workspace = new Workspace(task, cost, dice);
      workspace.leastCost = Math.max(...[...objective.bounds(task)].map((bound) => objective.sign * bound));
      // As in a stage, a search runs only while its bound leaves room.
      const steps = objective.search(workspace);
      for (let move = 1, isDone = false; move <= MOVES && !isDone && cost > workspace.leastCost; move++) {
        isDone = steps.next().done;
        workspace.progress = move / MOVES;
        if (workspace.bestCost === cost) continue;
        cost = workspace.bestCost;
        improvements++;
        assert.deepEqual(rules.faults(scheduleOf(rules, workspace.best), options.maxShiftNs), [], `case ${seed}`);
        assert.ok(costOf(name, workspace.best) === cost, `case ${seed}: the score is off at move ${move}`);
        const kept = task.keptStrategy;
        assert.ok(!kept || costOf(kept, workspace.best) <= costOf(kept, task.start), `case ${seed}: ${kept} got worse`);
      }
      assert.ok(cost >= workspace.leastCost, `case ${seed}: the search passed the bound`);
    }
    expect(improvements).toBeGreaterThan(CASES / 4);
  });
});
