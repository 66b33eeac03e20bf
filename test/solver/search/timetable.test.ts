import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { resolveProblem } from "../../../shared/model/resolve.ts";
import { timeRoute } from "../../../shared/model/route.ts";
import { Timetable } from "../../../shared/solver/search/timetable.ts";
import { along, problemOf, several } from "../../support/problems.ts";
import { Dice, randomFlow, randomNetwork } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";

/** Places and removes flows at random, and compares each answer with a scan of every start. Returns the answers. */
function compareWithScan(dice, problem, steps) {
  const rules = new Rules(problem);
  const resolved = resolveProblem(problem);
  const timetable = new Timetable(resolved);
  const placed = new Map();
  const answers = [];
  for (let step = 0; step < steps; step++) {
    const index = dice.below(problem.flows.length);
    const flow = rules.flows[index];
    timetable.remove(index);
    placed.delete(index);
    const route = timeRoute(resolved.network, resolved.flows[index], resolved.flows[index].givenTrees[0]);
    const fromNs = dice.below(flow.periodNs);
    const toNs = dice.chance(0.5) ? flow.periodNs - 1 : dice.between(fromNs, flow.periodNs - 1);
    const others = [...placed.values()];
    let free;
    for (let ns = fromNs; ns <= toNs && !free; ns++) {
      const run = rules.run(flow, flow.route, ns);
      if (ns % (problem.gridNs ?? 1) === 0 && !others.some((other) => rules.collide(run, other))) free = run;
    }
    answers.push(timetable.firstFreeNs(index, route, fromNs, toNs));
    expect(answers.at(-1)).toBe(free?.startNs ?? -1);
    if (!free) continue;
    expect(timetable.tryPlace(index, route, free.startNs)).toBe(true);
    placed.set(index, free);
  }
  return answers;
}

describe("Timetable.firstFreeNs", () => {
  it("agrees with a scan over mixed periods, rates, trees, margin, grid and wrap", () => {
    const answers = [];
    const periodsArbitrary = fc.constantFrom([30], [20, 40, 80], [24, 36], [12, 120], [30, 40, 60]);
    const property = fc.property(fc.nat(), periodsArbitrary, (seed, periodsNs) => {
      const dice = new Dice(seed);
      const network = randomNetwork(dice);
      const rules = new Rules({ ...network, flows: [] });
      const flows = several(14, (id) => ({ ...randomFlow(dice, network, id, 10), periodNs: dice.pick(periodsNs) }))
        .map((flow) => ({ ...flow, route: rules.routes(flow)[0] }))
        .filter(({ route }) => route);
      if (flows.length > 0) answers.push(...compareWithScan(dice, { ...network, flows }, 50));
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
    const noRoomShare = answers.filter((ns) => ns < 0).length / answers.length;
    expect(Math.min(noRoomShare, 1 - noRoomShare)).toBeGreaterThan(0.1);
  });

  it("agrees with a scan on a link that holds over a hundred frames", () => {
    const dice = new Dice(1);
    const flows = several(200, (id) => along(id, "a-b", { transmissionNs: dice.between(1, 3) }));
    expect(compareWithScan(dice, problemOf("a-b", flows, { cycleNs: 300 }), 600)).toContain(-1);
  });
});
