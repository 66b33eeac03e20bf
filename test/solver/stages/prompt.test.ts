import { Worker } from "node:worker_threads";
import { afterEach, describe, expect, it, vi } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { relativeGap } from "../../../shared/model/schedule.ts";
import { CostCurve, FORBIDDEN } from "../../../shared/solver/search/cost-curve.ts";
import { nearestPeriodsNs } from "../../../shared/solver/stages/nearest-periods.ts";
import { along, between, problemOf, REPEATABLE, SOLVERS, several, stageOf } from "../../support/problems.ts";
import { Dice } from "../../support/random-problem.ts";

afterEach(() => vi.restoreAllMocks());

it.each(SOLVERS)("gives every flow a try with the %s solver, whatever the limit", async (solver) => {
  const { problem } = generate({ flows: 120 });
  expect((await plan(problem, { solver, timeLimitSeconds: 1e-6 })).rejected).toEqual([]);
});

it.each([
  [1, ["f0", "f1", "f2"]],
  [10, ["large", "f0"]],
])(
  "proves a small problem without a thread, where the large flow has an importance of %i",
  async (importance, admitted) => {
    const postMessage = vi.spyOn(Worker.prototype, "postMessage");
    const flows = [
      between("large", "s1", "b", { transmissionNs: 3500, importance }),
      ...several(3, (id) =>
        between(id, "s1", "b", {
          transmissionNs: 2000,
          releaseNs: id === "f0" ? 0 : 1000,
          latestStartNs: id === "f0" ? 0 : undefined,
        }),
      ),
    ];
    const { added, stages } = await plan(problemOf("s1-s2-b s1-s3-s2", flows), REPEATABLE);
    expect([added.length, added[0]]).toEqual([admitted.length, admitted[0]]);
    expect(stages.map(({ status }) => status)).toEqual(["optimal", "optimal"]);
    expect(postMessage).not.toHaveBeenCalled();
  },
);

describe("slow bursts that, end to end, would cover a short period", () => {
  const flows = [
    along("motion", "c-d", { periodNs: 250_000 }),
    ...several(8, (id) => along(id, "a-b", { periodNs: 5_000_000, transmissionNs: 70_000 })),
  ];
  const fast = { version: 1, add: [along("fast", "a-b", { periodNs: 250_000, transmissionNs: 100_000 })] };
  const problem = problemOf("a-b c-d", flows);

  it.each(SOLVERS)("leave it room in the default plan of the %s solver", async (solver) => {
    const schedule = await plan(problem, { ...REPEATABLE, solver });
    // Two bursts fit in the first four fifths of each 250 µs.
    const lastStartNs = 3 * 250_000 + 70_000;
    expect(stageOf(schedule, "max-freeblock")).toMatchObject({ value: 4_750_000 + lastStartNs, status: "exhausted" });
    expect(await add(schedule, fast, REPEATABLE)).toMatchObject({ added: ["fast"], moved: [] });
  });

  it("lie end to end where max-freeblock is asked for", async () => {
    const schedule = await plan(problem, { ...REPEATABLE, strategy: "max-freeblock" });
    expect(stageOf(schedule, "max-freeblock")).toMatchObject({ value: 4_750_000 + 7 * 70_000, status: "optimal" });
  });
});

describe("periods", () => {
  it("need no common multiple of any size", async () => {
    const periodsNs = [1_000_003, 1_000_033, 31_250, 39_999_999_977];
    const flows = periodsNs.map((periodNs, at) => along(`f${at}`, `a${at}-b${at}`, { periodNs }));
    const schedule = await plan(problemOf(flows.map(({ path }) => path.join("-")).join(" "), flows), REPEATABLE);
    // Each flow starts its last period before the longest one ends.
    const value = periodsNs.reduce((sum, periodNs) => sum + 39_999_999_977 - periodNs, 0);
    expect(stageOf(schedule, "max-freeblock")).toMatchObject({ value, baseline: value, status: "optimal" });
  });

  it("in conflict are told the nearest that are not", async () => {
    const flows = [
      along("video", "a-b", { periodNs: 16_667_000, startNs: 0 }),
      along("x", "a-b", { periodNs: 33_333_000 }),
    ];
    const [{ reason, message }] = (await plan(problemOf("a-b", flows), REPEATABLE)).rejected;
    // 16,667 is 7 × 2,381, so any multiple of 2,381 ns leaves room for both frames.
    expect([reason, message.split(": ").at(-1)]).toEqual(["period-conflict", "33331.619 µs and 33.334 ms"]);
  });

  it("nearest to one in conflict are those that a scan finds", () => {
    const gcd = (a, b) => (b ? gcd(b, a % b) : a);
    const dice = new Dice(1);
    for (let trial = 0; trial < 300; trial++) {
      const neighbours = several(dice.between(1, 3), () => ({
        periodNs: dice.between(8, 60),
        leastDivisorNs: dice.between(2, 8),
      }));
      const suits = (ns) => neighbours.every(({ periodNs, leastDivisorNs }) => gcd(ns, periodNs) >= leastDivisorNs);
      const periodNs = dice.between(10, 200);
      let [belowNs, aboveNs] = [periodNs, periodNs];
      while (belowNs > 0 && !suits(belowNs)) belowNs--;
      while (!suits(aboveNs)) aboveNs++;
      expect(nearestPeriodsNs(periodNs, neighbours)).toEqual([belowNs, aboveNs].filter(Boolean));
    }
  });

  it("of a rejected flow do not dilute a gap", async () => {
    const { problem } = generate({ flows: 40 });
    const lonely = { ...problem, nodes: [...problem.nodes, { id: "island", kind: "host" }] };
    const slow = between("slow", "island", problem.nodes[0].id, { periodNs: 100_000_000 });
    const options = { ...REPEATABLE, iterations: 200, stageLimits: { "max-freeblock": { gapLimit: 0.01 } } };
    const [plain, diluted] = await Promise.all(
      [problem.flows, [...problem.flows, slow]].map(async (flows) =>
        stageOf(await plan({ ...lonely, flows }, options), "max-freeblock"),
      ),
    );
    expect(diluted.baseline).toBeGreaterThan(1000 * plain.value);
    expect((diluted.value - diluted.baseline) / plain.value).toBeCloseTo(1, 1);
    expect([plain.status, diluted.status]).toEqual(["iteration-limit", "iteration-limit"]);
    expect(relativeGap(diluted)).toBeGreaterThan(0.01);
  });

  it.each(["none", "max-freeblock", "min-flowspan"])("that are short keep their room under %s", async (strategy) => {
    // One after the other, the slow flows would take 21 µs, and so every phase of the 10 µs. The last flow settles both strategies' values.
    const slow = several(7, (id) => along(id, "a-b", { transmissionNs: 3000, periodNs: 80_000 }));
    const others = [
      along("fast", "c-d"),
      along("last", "a-b", { periodNs: 80_000, releaseNs: 70_000, latestStartNs: 70_000 }),
    ];
    const schedule = await plan(problemOf("a-b c-d", [...slow, ...others]), { ...REPEATABLE, strategy });
    const next = await add(schedule, { version: 1, add: [along("new", "a-b", { transmissionNs: 6000 })] }, REPEATABLE);
    expect(next).toMatchObject({ added: ["new"], moved: [] });
  });
});

it("gathers frames into one window per link under min-windows", async () => {
  const flows = several(4, (id, at) => along(id, "a-s1-b", { startNs: 2000 * at }));
  const schedule = await plan(problemOf("a-s1-b", flows), { ...REPEATABLE, strategy: "min-windows", maxShiftNs: -1 });
  expect(stageOf(schedule, "min-windows")).toMatchObject({ value: 2, status: "optimal" });
});

it("lets no cost outweigh a forbidden start", () => {
  const curve = new CostCurve(1);
  curve.reset(0, 1e6);
  curve.addValley(500, 1e15);
  curve.addStep(0, 900_000, FORBIDDEN);
  curve.addStep(-1, 1, FORBIDDEN);
  expect([curve.findCheapest(new Dice(1), 0), curve.cheapestNs]).toEqual([true, 900_000]);
});
