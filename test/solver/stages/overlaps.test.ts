import { describe, expect, it } from "vitest";
import { add, generate, plan, verifyAfter } from "../../../shared/index.ts";
import { applyChange } from "../../../shared/model/change.ts";
import { nearestFreeNs } from "../../../shared/solver/search/nearest-start.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { allowedRuns, fitTogether } from "../../support/brute-force.ts";
import { along, problemOf, several } from "../../support/problems.ts";
import { Dice } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";

const QUIET = { iterations: 1, timeLimitSeconds: 1000, threads: 1, strategy: "none" };
const UNPOLISHED = { ...QUIET, stageLimits: { "min-rescheduling": { gapLimit: 1 } } };
const longer = (propagationNs, from = "a", to = "s") => ({ version: 1, updateLinks: [{ from, to, propagationNs }] });

async function shiftsAfter(before, change, options) {
  const after = await add(before, change, { ...UNPOLISHED, ...options });
  expect([verifyAfter(before, after).faults, after.lost]).toEqual([[], undefined]);
  return Object.fromEntries(after.moved.map(({ id, fromNs, toNs }) => [id, toNs - fromNs]));
}

describe("a train of flows behind a cable that is 10 ns longer", () => {
  /** `x` comes first, from a. The frames of the others follow it on s→d without a gap. */
  const train = (length, fieldsOf = (_id) => ({}), settings = {}) => {
    const behind = several(length, (id, k) => along(id, "b-s-d", { startNs: 1000 * (k + 1), ...fieldsOf(id) }));
    const flows = [along("x", "a-s-d", { startNs: 0, ...fieldsOf("x") }), ...behind];
    return plan(problemOf("a-s-d b-s", flows, { cycleNs: 200_000, ...settings }), QUIET);
  };
  const pushed = (length) => Object.fromEntries(several(length, (id) => [id, 10]));

  it("is pushed up to 100 flows, and beyond that the retimed flow leaps", async () => {
    expect(await shiftsAfter(await train(100), longer(10))).toEqual(pushed(100));
    expect(await shiftsAfter(await train(101), longer(10))).toEqual({ x: 101_990 });
  });

  it("is pushed where its shift limits allow that", async () => {
    expect(await shiftsAfter(await train(150), longer(10), { maxShiftNs: 10 })).toEqual(pushed(150));
  });

  it.each([{ maxShiftNs: 500 }, { required: true }, { deadlineNs: 5000 }])(
    "is parted by a neighbour that leaps if the retimed flow has %j",
    async (fields) => {
      const before = await train(150, (id) => (["x", "f0"].includes(id) ? fields : {}));
      expect(await shiftsAfter(before, longer(10))).toEqual({ f0: 10, f1: 149_000 });
    },
  );

  it.each([{ maxShiftNs: 500 }, { required: true }])("is pushed if all have %j", async (fields) => {
    expect(await shiftsAfter(await train(150, () => fields), longer(10))).toEqual(pushed(150));
  });

  it("loses no flow without time, and gives the same round to whoever prepares it again", async () => {
    const problem = applyChange(await train(150), longer(10));
    const round = prepareRound(problem, {}, -1);
    expect(round.running.routes).not.toContain(undefined);
    const starts = several(150, (_, k) => [k + 1, 1000 * (k + 1) + 20]);
    const decided = { ...problem, past: { ...round.problem.past, retimed: { starts: [[0, 0], ...starts] } } };
    expect(prepareRound(JSON.parse(JSON.stringify(round.problem)), {}).homesNs).toEqual(round.homesNs);
    expect(prepareRound(decided, {}).homesNs[150]).toBe(150_020);
  });
});

it("says so if the time limit has cost a flow its place", async () => {
  const flows = [
    along("x", "a-s-d", { startNs: 0, deadlineNs: 4500 }),
    along("y", "b-s-d", { startNs: 1000, releaseNs: 1000, latestStartNs: 1000 }),
    along("z", "b-s-d", { startNs: 2995, required: true }),
  ];
  const problem = applyChange(await plan(problemOf("a-s-d b-s", flows), QUIET), longer(10));
  expect(prepareRound(problem, {}, -1).origins.get(0).cause).toMatch(/a longer time limit/);
  expect(prepareRound(problem, {}, 1000).running.routes).not.toContain(undefined);
});

it("moves at most twice the flows that must move, where pushing would move hundreds", async () => {
  const before = await plan(generate({ flows: 600, load: 0.8 }).problem, { ...QUIET, strategy: "max-freeblock" });
  const usersOf = ({ from, to }) => before.flows.filter(({ route }) => route.some(([a, b]) => a === from && b === to));
  const [busiest] = before.links.toSorted((a, b) => usersOf(b).length - usersOf(a).length);
  const links = before.links.map((link) => (link === busiest ? { ...link, propagationNs: 210 } : link));
  const rules = new Rules({ ...before, links });
  // Of two flows that overlap, one must move. No flow is in two of these pairs.
  const paired = new Set();
  const runs = rules.runsOf(before);
  for (const run of runs) {
    const other = runs.find((each) => each !== run && !paired.has(each) && !fitTogether(rules, [[run], [each]]));
    if (other && !paired.has(run)) paired.add(run).add(other);
  }
  const change = longer(210, busiest.from, busiest.to);
  const [spared, pushed] = [await shiftsAfter(before, change), await shiftsAfter(before, change, { maxShiftNs: 100 })];
  expect(Object.keys(spared).length).toBeLessThanOrEqual(paired.size);
  expect(Object.keys(pushed).length).toBeGreaterThan(2 * paired.size);
  expect(await shiftsAfter(before, change)).toEqual(spared);
});

it("keeps every flow of a small, full plant that small shifts can keep, and nearly all that any starts can", async () => {
  let [kept, possible] = [0, 0];
  for (let seed = 0; seed < 100; seed++) {
    const dice = new Dice(seed);
    const flows = several(5, (id) =>
      along(id, dice.pick(["a-s-d", "b-s-d", "a-s-c", "c-s-d"]), {
        transmissionNs: dice.between(2, 4),
        periodNs: dice.pick([16, 16, 32]),
      }),
    );
    const planned = await plan(problemOf("a-s-d b-s c-s", flows), {
      ...QUIET,
      stageLimits: { "min-disabled-flows": { gapLimit: 1 } },
    });
    const before = { ...planned, rejected: [], stages: [] };
    const links = before.links.with(0, { ...before.links[0], propagationNs: 1 });
    const rules = new Rules({ ...before, links });
    const fitsWithin = (maxShiftNs) =>
      fitTogether(
        rules,
        rules.flows.map((flow) => allowedRuns(rules, flow, [flow], { maxShiftNs })),
      );
    if (!fitsWithin(-1)) continue;
    possible++;
    const { running } = prepareRound(applyChange(before, longer(1)), QUIET);
    if (running.routes.includes(undefined)) expect(fitsWithin(1), `seed ${seed}`).toBe(false);
    else kept++;
  }
  expect(kept).toBeGreaterThan(Math.max(80, 0.95 * possible));
});

it("finds the nearest free start that trying every start does", () => {
  const dice = new Dice(1);
  for (let turn = 0; turn < 500; turn++) {
    const free = several(dice.between(0, 4), () => dice.between(0, 40)).sort((a, b) => a - b);
    const timetable = {
      firstFreeNs: (_flow, _route, fromNs, toNs) => free.find((ns) => ns >= fromNs && ns <= toNs) ?? -1,
    };
    const [homeNs, limitNs] = [dice.between(0, 40), dice.pick([0, 3, 10, Infinity])];
    const [nearestNs = -1] = free
      .filter((ns) => ns >= 5 && ns <= 35 && Math.abs(ns - homeNs) <= limitNs)
      .sort((a, b) => Math.abs(a - homeNs) - Math.abs(b - homeNs));
    expect(nearestFreeNs(timetable, 0, { earliestNs: 5, latestNs: 35 }, homeNs, limitNs)).toBe(nearestNs);
  }
});
