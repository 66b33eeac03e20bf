import { describe, expect, it } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { STRATEGIES } from "../../../shared/model/options.ts";
import { signOf } from "../../support/brute-force.ts";
import { REPEATABLE, SOLVERS, stageOf } from "../../support/problems.ts";
import { Rules } from "../../support/rules.ts";

const { problem, change } = generate({ flows: 200, changeFlows: 100, unrouted: true });
const gapOf = ({ value, bound }) => Math.abs(value - bound) / value;
const withoutMeasurements = (schedule) => ({
  ...schedule,
  stages: schedule.stages.map((stage) => ({ ...stage, seconds: 0, peakMemoryBytes: 0 })),
});

describe("a seed and an iteration limit", () => {
  const twoRounds = async (options) => {
    const small = generate({ flows: 150, changeFlows: 15, unrouted: true });
    const first = await plan(small.problem, { ...REPEATABLE, iterations: 100, ...options });
    const second = await add(first, small.change, { ...REPEATABLE, iterations: 100, ...options, maxShiftNs: 3000 });
    return [first, second].map(withoutMeasurements);
  };

  it.each(STRATEGIES)("repeat %s exactly, whatever the threads and the time limit", async (strategy) => {
    const run = await twoRounds({ strategy, seed: 5, threads: 1 });
    expect(await twoRounds({ strategy, seed: 5, threads: 4, timeLimitSeconds: 5000 })).toEqual(run);
  });

  it("give another schedule with another seed, and say what stopped the stage", async () => {
    const [first, second] = [
      await plan(problem, { ...REPEATABLE, seed: 1 }),
      await plan(problem, { ...REPEATABLE, seed: 2 }),
    ];
    expect(first.flows).not.toEqual(second.flows);
    expect(stageOf(first, "max-freeblock").status).toBe("iteration-limit");
  });

  it("repeat the ilp solver", async () => {
    const run = async () =>
      withoutMeasurements(await plan(generate({ flows: 14 }).problem, { ...REPEATABLE, solver: "ilp", iterations: 3 }));
    expect(await run()).toEqual(await run());
  });
});

describe.each(SOLVERS)("aborting the %s solver", (solver) => {
  const endless = { solver, strategy: "link-desync", timeLimitSeconds: 100_000 };

  it("before it begins keeps the running flows and proves nothing about the new ones", async () => {
    const running = await plan(problem, { ...REPEATABLE, strategy: "none" });
    const schedule = await add(running, change, { ...endless, maxShiftNs: -1, signal: AbortSignal.abort() });
    expect(schedule.flows).toEqual(running.flows);
    expect(schedule.stages[0]).toMatchObject({ value: 100, bound: 0, status: "interrupted" });
    expect(new Set(schedule.rejected.map(({ reason }) => reason))).toEqual(new Set(["not-placed"]));
  });

  it("in mid-run gives the best valid schedule so far", async () => {
    const { witness } = generate({ flows: solver === "ilp" ? 25 : 200 });
    const { rejected: _rejected, moved: _moved, stages: _stages, ...scattered } = witness;
    const controller = new AbortController();
    const values = [];
    const onProgress = ({ objective, value }) => {
      if (objective === "link-desync" && values.push(value) && value > values[0]) controller.abort();
    };
    const schedule = await plan(scattered, { ...endless, maxShiftNs: -1, signal: controller.signal, onProgress });
    expect(new Rules(scattered).faults(schedule, -1)).toEqual([]);
    expect(values.at(-1)).toBeGreaterThan(values[0]);
    expect(stageOf(schedule, "link-desync")).toMatchObject({ value: values.at(-1), status: "interrupted" });
  });
});

describe("a gap limit", () => {
  it.each(["max-freeblock", "link-desync"])("ends %s once the search is that close to its bound", async (strategy) => {
    const reached = stageOf(await plan(problem, { ...REPEATABLE, strategy }), strategy);
    const gapLimit = 1.2 * gapOf(reached);
    const stage = stageOf(
      await plan(problem, { ...REPEATABLE, strategy, stageLimits: { [strategy]: { gapLimit } } }),
      strategy,
    );
    expect(stage.status).toBe("gap-limit");
    expect(gapOf(stage)).toBeLessThanOrEqual(gapLimit);
    expect(gapOf(stage)).toBeGreaterThan(gapOf(reached));
  });
});

describe("a run reports", () => {
  it("progress that only improves, stage after stage, up to the final figures", async () => {
    const heard = [];
    const { stages } = await plan(problem, { ...REPEATABLE, onProgress: (progress) => heard.push(progress) });
    expect([...new Set(heard.map(({ objective }) => objective))]).toEqual(["min-disabled-flows", "max-freeblock"]);
    for (const { objective, value, bound } of stages) {
      const own = heard.filter((progress) => progress.objective === objective);
      const costs = own.map((progress) => signOf(objective) * progress.value);
      expect(costs).toEqual(costs.toSorted((a, b) => b - a));
      expect(own.at(-1)).toMatchObject({ value, bound });
    }
  });

  it("the size of each stage's model, and its memory", async () => {
    const small = generate({ flows: 12 }).problem;
    const [stage] = (await plan(small, { ...REPEATABLE, solver: "ilp", strategy: "none" })).stages;
    const transmissions = small.flows.reduce((sum, { path }) => sum + path.length - 1, 0);
    expect(stage.model).toMatchObject({ flows: 12, transmissions });
    // A start and a disable variable per flow, and the orders.
    expect(stage.model.variables).toBeGreaterThan(2 * 12);
    expect(stage.model.nonzeros).toBeGreaterThan(stage.model.constraints);
    expect(stage.peakMemoryBytes).toBeGreaterThan(2 ** 20);
  });
});
