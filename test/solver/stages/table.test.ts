import { describe, expect, it } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { STRATEGIES } from "../../../shared/model/options.ts";
import { finishSchedule } from "../../../shared/solver/stages/finish.ts";
import { initialIncumbent, rebaseIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import {
  bestIncumbent,
  hasWork,
  markStageFailed,
  runStage,
  stageSeconds,
} from "../../../shared/solver/stages/table.ts";
import { signOf } from "../../support/brute-force.ts";
import { runStages } from "../../support/optimality.ts";
import { along, between, problemOf, refined, stageOf, startsOf } from "../../support/problems.ts";
import { Rules } from "../../support/rules.ts";

const BUDGET = { seconds: 1000 };
const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** New flows on top of as many that run at scattered starts. */
function busyProblem(flows = 150) {
  const { problem, change, witness } = generate({ flows, changeFlows: flows, unrouted: true, periodFactors: [1, 2] });
  return { ...problem, flows: [...witness.flows.slice(0, flows), ...change.add] };
}

async function admittedIn(options) {
  const round = prepareRound(busyProblem(), { iterations: 200, maxShiftNs: 2000, ...options });
  return { round, admitted: await runStage("admit", round, initialIncumbent(round), BUDGET) };
}

describe("the order of stages", () => {
  it.each(STRATEGIES)("is strict under %s: no stage worsens an earlier value", async (strategy) => {
    const problem = busyProblem(40);
    const rules = new Rules(problem);
    const round = prepareRound(problem, { strategy, maxShiftNs: 20_000, iterations: 100 });
    const objectives = ["min-disabled-flows", strategy, "min-rescheduling"];
    const [admitted, tidied, settled] = (await runStages(round)).slice(2).map((incumbent) => {
      const runs = rules.runsOf(finishSchedule(round, incumbent));
      return objectives.map((objective) => signOf(objective) * rules.value(objective, runs));
    });
    expect([tidied[0], settled[0]]).toEqual([admitted[0], admitted[0]]);
    expect(tidied[1]).toBeLessThan(admitted[1]);
    expect(settled[1]).toBeLessThanOrEqual(tidied[1]);
    expect(settled[2]).toBeLessThanOrEqual(tidied[2]);
  });

  it("skips the stages that have nothing to do, and still reports them", async () => {
    const round = prepareRound(problemOf("a-b", [along("f", "a-b", { startNs: 0 })]), { maxShiftNs: 100 });
    const incumbent = initialIncumbent(round);
    expect(["admit", "strategy", "min-rescheduling"].filter((name) => hasWork(name, round, incumbent))).toEqual([]);
    expect(finishSchedule(round, incumbent).stages).toMatchObject([
      { objective: "min-disabled-flows", value: 0, status: "optimal" },
      { objective: "min-rescheduling", value: 0, status: "optimal" },
    ]);
  });
});

describe("a stage's time", () => {
  const problem = problemOf("a-b", [along("old", "a-b", { startNs: 0 }), along("new", "a-b")]);
  const secondsOf = (name, options, left = 110) => stageSeconds(name, prepareRound(problem, options), left);
  const allStages = { strategy: "link-desync", maxShiftNs: 100 };
  const limited = (limits) => ({
    ...allStages,
    stageLimits: Object.fromEntries(
      Object.entries(limits).map(([name, timeLimitSeconds]) => [name, { timeLimitSeconds }]),
    ),
  });

  it("is all that is left, for the last stage of a round", () => {
    expect(secondsOf("admit", {})).toBe(110);
    expect(secondsOf("strategy", { strategy: "link-desync" })).toBe(110);
    expect(secondsOf("min-rescheduling", allStages)).toBe(110);
  });

  it("leaves some for each later stage, and grows with what earlier stages left unused", () => {
    const admitSeconds = secondsOf("admit", allStages);
    const strategySeconds = secondsOf("strategy", allStages, 110 - admitSeconds);
    expect(Math.min(admitSeconds, strategySeconds, 110 - admitSeconds - strategySeconds)).toBeGreaterThan(5);
    expect(secondsOf("strategy", allStages, 110)).toBeGreaterThan(strategySeconds);
  });

  it("is its own limit, within what is left", () => {
    expect([7, 100, 500].map((own) => secondsOf("strategy", limited({ "link-desync": own })))).toEqual([7, 100, 110]);
  });

  it("takes what the limits of the later stages leave over", () => {
    expect(secondsOf("admit", limited({ "link-desync": 3, "min-rescheduling": 2 }))).toBe(105);
  });

  it("is never negative", () => {
    expect(secondsOf("admit", allStages, -1)).toBe(0);
  });

  it("may be none at all, and the incumbent comes back as it was", async () => {
    const { round, admitted } = await admittedIn({ strategy: "max-freeblock" });
    const result = await runStage("strategy", round, admitted, { seconds: 0 });
    expect(result.startsNs).toEqual(admitted.startsNs);
    expect(stageOf(result, "max-freeblock").status).toBe("time-limit");
  });
});

describe("an incumbent that passes through JSON", () => {
  it("gives the same schedule, stage by stage in rounds prepared anew, as one process does", async () => {
    const options = { strategy: "max-freeblock", maxShiftNs: 5000, select: "critical-links", iterations: 300 };
    const problem = busyProblem();
    const freshRound = () => prepareRound(throughJson(problem), options);
    let incumbent = initialIncumbent(freshRound());
    for (const name of ["select", "admit", "strategy", "min-rescheduling"]) {
      incumbent = throughJson(await runStage(name, freshRound(), incumbent, BUDGET));
    }
    const round = freshRound();
    const direct = finishSchedule(round, (await runStages(round)).at(-1));
    expect(direct.moved.length).toBeGreaterThan(0);
    expect(finishSchedule(freshRound(), incumbent).flows).toEqual(direct.flows);
  });

  it("continues its stage: the value improves, the better bound stays and the seconds add up", async () => {
    const { round, admitted } = await admittedIn({ strategy: "max-freeblock" });
    const first = throughJson(await runStage("strategy", round, admitted, BUDGET));
    const report = stageOf(first, "max-freeblock");
    Object.assign(report, { bound: report.bound + 1, seconds: 500 });
    const longer = prepareRound(round.problem, { ...round.options, iterations: 3000 });
    const second = await runStage("strategy", longer, first, { ...BUDGET, seed: 2 });
    expect(second.stages).toHaveLength(2);
    expect(second.stages[1].value).toBeLessThan(report.value);
    expect(second.stages[1].bound).toBeGreaterThanOrEqual(report.bound);
    expect(second.stages[1].seconds).toBeGreaterThanOrEqual(500);
  });

  it("is a valid schedule at every checkpoint", async () => {
    const { round, admitted } = await admittedIn({ strategy: "min-flowspan", maxShiftNs: -1 });
    const checkpoints = [];
    const onImprovement = (get) => checkpoints.push(throughJson(get()));
    const result = await runStage("strategy", round, admitted, { ...BUDGET, onImprovement });
    const values = checkpoints.map((checkpoint) => finishSchedule(round, checkpoint).stages[1].value);
    expect(values).toEqual([...new Set(values)].sort((a, b) => b - a));
    expect(values.at(-1)).toBe(stageOf(result, "min-flowspan").value);
  });

  it("is refused by a round with other flows", async () => {
    const { admitted } = await admittedIn({});
    expect(() => finishSchedule(prepareRound(problemOf("a-b", []), {}), admitted)).toThrow("another round");
  });
});

describe("bestIncumbent", () => {
  const problem = problemOf("a-b", [along("f", "a-b")]);
  const run = (objective, value, bound, seconds = 1) => ({
    startsNs: [value],
    routes: [null],
    stages: [{ objective, value, bound, seconds, status: "time-limit" }],
  });
  const best = (strategy, runs) => bestIncumbent("strategy", prepareRound(problem, { strategy }), runs);

  it.each([
    [
      "max-freeblock",
      [
        [50, 30],
        [40, 10],
        [60, 20],
      ],
      { value: 40, bound: 30, status: "time-limit" },
    ],
    [
      "link-desync",
      [
        [50, 70],
        [40, 80],
        [60, 90],
      ],
      { value: 60, bound: 70, status: "time-limit" },
    ],
    [
      "min-flowspan",
      [
        [50, 40],
        [40, 10],
      ],
      { value: 40, bound: 40, status: "optimal" },
    ],
  ])("joins the best placement and the best bound of %s", (strategy, figures, report) => {
    const runs = figures.map(([value, bound]) => run(strategy, value, bound));
    expect(best(strategy, runs)).toMatchObject({ startsNs: [report.value], stages: [report] });
  });

  it("reports the longest run's seconds, and passes over a run that never began", () => {
    const runs = [
      { startsNs: [0], routes: [null], stages: [] },
      run("min-flowspan", 5, 1),
      run("min-flowspan", 6, 1, 9),
    ];
    expect(best("min-flowspan", runs).stages).toMatchObject([{ value: 5, seconds: 9 }]);
  });
});

describe("markStageFailed", () => {
  it("keeps the placement, lets the next stage go on, and shows in the schedule", async () => {
    const { round, admitted } = await admittedIn({ strategy: "link-desync" });
    const failed = markStageFailed("strategy", round, admitted);
    expect(failed.startsNs).toEqual(admitted.startsNs);
    const schedule = finishSchedule(round, await runStage("min-rescheduling", round, failed, BUDGET));
    expect(stageOf(schedule, "link-desync").status).toBe("failed");
  });

  it("does not take back a proof", async () => {
    const round = prepareRound(problemOf("a-b", [along("f", "a-b")]), {});
    const admitted = await runStage("admit", round, initialIncumbent(round), BUDGET);
    expect(markStageFailed("admit", round, admitted).stages).toMatchObject([{ status: "optimal" }]);
  });
});

describe("rebaseIncumbent", () => {
  const CABLES = "a-s1-s2-b s1-s3-s2";
  const at = (startNs) => ({ releaseNs: startNs, latestStartNs: startNs });
  const mine = [along("early", "a-s1", at(0)), along("late", "a-s1", at(2000)), between("routed", "a", "b", at(4000))];

  async function rebasedOn(problem) {
    const oldRound = prepareRound(problemOf(CABLES, [along("gone", "b-s2", { startNs: 0 }), ...mine]), {});
    const old = await runStage("admit", oldRound, initialIncumbent(oldRound), BUDGET);
    const round = prepareRound(problem, {});
    const rebased = rebaseIncumbent(oldRound, throughJson(old), round);
    expect(rebased.stages).toEqual([]);
    return startsOf(finishSchedule(round, throughJson(rebased)));
  }

  it("keeps the places that are still free, under other flow and link indexes", async () => {
    const winners = [along("one", "c-s1", { startNs: 0 }), along("two", "a-s1", { startNs: 2999 })];
    const starts = await rebasedOn(problemOf(`c-s1 ${CABLES}`, [...winners, ...mine]));
    expect(starts).toEqual({ one: 0, two: 2999, early: 0, routed: 4000 });
  });

  it.each([
    ["that is defined differently", problemOf(CABLES, mine.with(2, { ...mine[2], wireBytes: 100 }))],
    ["whose link is gone", problemOf("a-s1-s3-s2-b", mine)],
    ["whose switch became a host", refined(problemOf(CABLES, mine), { s2: { kind: "host" } })],
    ["that would now be late", refined(problemOf(CABLES, mine), { s2: { processingNs: 3001 } })],
  ])("drops the place of a flow %s", async (_name, problem) => {
    expect(await rebasedOn(problem)).toEqual({ early: 0, late: 2000 });
  });
});
