import { Worker } from "node:worker_threads";
import { afterEach, describe, expect, it, vi } from "vitest";
import { plan } from "../../../shared/library/planning.ts";
import { OBJECTIVE_NAMES } from "../../../shared/model/options.ts";
import { buildModel } from "../../../shared/solver/ilp/build.ts";
import { loadHighs, runHighs } from "../../../shared/solver/ilp/highs.ts";
import { candidatesOf, goalOf, OBJECTIVES } from "../../../shared/solver/objectives/index.ts";
import { initialIncumbent, taskOf } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { assertOptimal } from "../../support/optimality.ts";
import { along, problemOf, REPEATABLE } from "../../support/problems.ts";
import { randomCase } from "../../support/random-problem.ts";
import { sum } from "../../support/rules.ts";

const ADMISSION = "min-disabled-flows";
/** The new flow fits only if the running one leaves the start that HiGHS is given. */
const crowded = (fields) =>
  problemOf("a-b", [
    along("old", "a-b", { startNs: 4000, maxShiftNs: 1000, ...fields }),
    along("new", "a-b", { wireBytes: 700 }),
  ]);

afterEach(() => vi.restoreAllMocks());

describe("the start values of a model", () => {
  it.each(OBJECTIVE_NAMES.filter((name) => OBJECTIVES[name].ilp))(
    "are a complete solution of %s, worth what the incumbent is",
    (name) => {
      const objective = OBJECTIVES[name];
      let rows = 0;
      for (let seed = 0; seed < 300; seed++) {
        const { problem, options } = randomCase(seed);
        const round = prepareRound(problem, options);
        const task = taskOf(round, initialIncumbent(round), name);
        const { model, data } = buildModel(goalOf(objective, task), task, candidatesOf(objective, task).all, "free");
        const { startValues } = model.program;
        const { starts, indices, values } = data.matrix;
        const unmet = data.rowLower.filter((least, row) => {
          const terms = indices
            .slice(starts[row], starts[row + 1])
            .map((column, at) => startValues[column] * values[starts[row] + at]);
          return sum(terms) < least - 1e-6;
        });
        expect(unmet, `case ${seed}`).toEqual([]);
        // Rounding starts down to the common divisor of the times can only improve them.
        const cost = data.offset + sum(startValues.map((value, column) => value * data.colCost[column]));
        const expected = objective.sign * objective.value(task, task.start);
        if (objective.ilp.isScalable) expect(cost, `case ${seed}`).toBeLessThanOrEqual(expected);
        else expect(cost + 0, `case ${seed}`).toBe(expected + 0);
        rows += data.numRows;
      }
      expect(rows).toBeGreaterThan(300);
    },
  );
});

describe("hints and start values", () => {
  async function passedToHighs(isHint) {
    const highs = await loadHighs();
    const empty = highs.createModel();
    const setSolution = vi.spyOn(Object.getPrototypeOf(empty), "setSolution");
    empty.dispose();
    const round = prepareRound(crowded(), {});
    const ignore = () => undefined;
    const run = {
      order: "free",
      isHint,
      seed: 1,
      secondsLeft: () => 100,
      onSize: ignore,
      onPlacement: ignore,
      onBound: ignore,
    };
    const task = taskOf(round, initialIncumbent(round), ADMISSION);
    await runHighs(OBJECTIVES[ADMISSION], task, candidatesOf(OBJECTIVES[ADMISSION], task), run);
    return setSolution.mock.calls.map(([solution]) => solution);
  }

  it("differ in what HiGHS gets: the running flow's start alone, or every variable", async () => {
    // In units of 200 ns, which divides all times here.
    expect(await passedToHighs(true)).toEqual([{ indices: [0], values: [20] }]);
    vi.restoreAllMocks();
    const [{ colValue }] = await passedToHighs(false);
    // The two starts, whether the new flow is admitted, and the order.
    expect(colValue).toEqual([20, 0, 0, expect.any(Number)]);
  });

  it.each([
    [undefined, undefined, false],
    ["hint", undefined, true],
    [undefined, "hint", true],
    ["start", "hint", false],
  ])("follow the flow's mode %s, then the request's %s, and bind neither", async (own, startMode, isHint) => {
    const postMessage = vi.spyOn(Worker.prototype, "postMessage");
    const { rejected, moved } = await plan(crowded({ startMode: own }), { ...REPEATABLE, solver: "ilp", startMode });
    expect(postMessage.mock.calls[0][0]).toMatchObject({ objective: ADMISSION, isHint });
    expect([rejected, moved]).toEqual([[], [{ id: "old", fromNs: 4000, toNs: 3400 }]]);
  });

  it("lead to the same optimum", async () => {
    const cases = Array.from({ length: 20 }, (_, seed) => randomCase(1000 + seed));
    const offensive = cases.filter(({ problem }) => !problem.wrap && problem.flows.some((flow) => "startNs" in flow));
    expect(offensive.length).toBeGreaterThan(4);
    for (const { problem } of offensive)
      await assertOptimal(problem, { solver: "ilp", startMode: "hint", maxShiftNs: 4 });
  });
});
