import { describe, expect, it } from "vitest";
import { add, generate, plan, RequiredFlowsError, verifyAfter } from "../../../shared/index.ts";
import { pastLimitOf } from "../../../shared/model/compare/shifts.ts";
import { allowedRuns, fitTogether } from "../../support/brute-force.ts";
import { along, problemOf, several, startsOf } from "../../support/problems.ts";
import { Dice } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";

const QUIET = { iterations: 1, timeLimitSeconds: 1000, threads: 1, strategy: "none" };
/** The min-rescheduling stage is to have no part in what these tests find. */
const UNPOLISHED = { ...QUIET, stageLimits: { "min-rescheduling": { gapLimit: 1 } } };
const longer = (byNs) => ({ version: 1, updateLinks: [{ from: "a", to: "s", propagationNs: byNs }] });

/** `x` comes from a. All others come from b, and `far` meets none of them. Frames at neighbouring starts touch on s→d. */
async function retimed(startsNs, fieldsById = {}, { byNs = 10, settings, ...options } = {}) {
  const flows = Object.entries(startsNs).map(([id, startNs]) =>
    along(id, { x: "a-s-d", far: "d-s-b" }[id] ?? "b-s-d", { startNs, ...fieldsById[id] }),
  );
  const before = await plan(problemOf("a-s-d b-s", flows, settings), QUIET);
  const after = await add(before, longer(byNs), { ...UNPOLISHED, ...options });
  expect(verifyAfter(before, after).faults).toEqual([]);
  return { before, after, shifts: Object.fromEntries(after.moved.map(({ id, fromNs, toNs }) => [id, toNs - fromNs])) };
}

describe("a cable that is 10 ns longer", () => {
  const TRAIN = { x: 0, y: 1000, z: 2000, far: 0 };

  it("pushes the flows behind it by 10 ns, and names them", async () => {
    const { after, shifts } = await retimed(TRAIN);
    expect([shifts, after.retimed, after.rerouted]).toEqual([{ y: 10, z: 10 }, ["x", "y", "z"], undefined]);
    expect(pastLimitOf(after)).toEqual(["y", "z"].map((id) => ({ id, shiftNs: 10, limitNs: 0 })));
  });

  it("moves the one flow in front rather than the two behind", async () => {
    expect((await retimed({ x: 500, y: 1500, z: 2500 })).shifts).toEqual({ x: -10 });
  });

  it("pushes no flow that a gap protects", async () => {
    expect(
      (await retimed({ w: 500, x: 1500, y: 2500, z: 3504 }, { x: { releaseNs: 1500 } }, { byNs: 4 })).shifts,
    ).toEqual({ y: 4 });
  });

  it("keeps within the limits where that is possible", async () => {
    expect((await retimed(TRAIN, { x: { maxShiftNs: -1 } })).shifts).toEqual({ x: 2990 });
    const { after, shifts } = await retimed(TRAIN, {}, { maxShiftNs: 5000 });
    expect([shifts, pastLimitOf(after)]).toEqual([{ y: 10, z: 10 }, []]);
  });

  it("passes a limit that a flow has set only if it must", async () => {
    expect((await retimed(TRAIN, { z: { maxShiftNs: 0 } })).shifts).toEqual({ x: 2990 });
    const pinned = { x: { maxShiftNs: 0 }, z: { maxShiftNs: 0 } };
    expect((await retimed(TRAIN, pinned)).shifts).toEqual({ y: 2000 });
    expect((await retimed(TRAIN, { ...pinned, y: { latestStartNs: 1500 } })).shifts).toEqual({ y: 10, z: 10 });
  });

  it("lets a flow between two required ones leap within its limit", async () => {
    const pinned = { maxShiftNs: 0, required: true };
    const between = (maxShiftNs) => retimed(TRAIN, { x: pinned, y: { maxShiftNs, required: true }, z: pinned });
    expect((await between(2000)).shifts).toEqual({ y: 2000 });
    await expect(between(1999)).rejects.toThrow(RequiredFlowsError);
  });

  it("shares the overlap where pinned flows leave neither side room for all of it", async () => {
    // On s→d, x then has 6 ns before it, and y has 6 ns behind it.
    const flows = [along("w", "a-s", { startNs: 0, maxShiftNs: 0 }), along("x", "a-s-d", { startNs: 1006 })];
    flows.push(along("y", "b-s-d", { startNs: 2006 }), along("z", "b-s-d", { startNs: 3012, maxShiftNs: 0 }));
    const { moved } = await add(await plan(problemOf("a-s-d b-s", flows), QUIET), longer(10), UNPOLISHED);
    expect(moved.map(({ id, fromNs, toNs }) => [id, Math.abs(toNs - fromNs) <= 6])).toEqual([
      ["x", true],
      ["y", true],
    ]);
  });

  it("keeps to the grid, and with wrap pushes no other flow", async () => {
    expect((await retimed(TRAIN, {}, { settings: { gridNs: 100 } })).shifts).toEqual({ y: 100, z: 100 });
    expect((await retimed(TRAIN, {}, { settings: { wrap: true } })).shifts).toEqual({ x: 2990 });
  });

  it("shares the overlap between two required flows, for the least limit", async () => {
    const limited = (maxShiftNs) => Object.fromEntries(["x", "y"].map((id) => [id, { required: true, maxShiftNs }]));
    const error = await retimed({ x: 500, y: 1500 }, limited(4)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RequiredFlowsError);
    expect(error.flows.map(({ message }) => message.slice(-7))).toEqual(["to 5 ns", "to 5 ns"]);
    expect((await retimed({ x: 500, y: 1500 }, limited(5))).shifts).toEqual({ x: -5, y: 5 });
    const free = { x: { maxShiftNs: 0 }, y: { maxShiftNs: 0 } };
    await expect(retimed({ x: 500, y: 1500 }, free, { allOrNothing: true })).rejects.toThrow(RequiredFlowsError);
  });

  it("has the least shift proven", async () => {
    const { after } = await retimed({ x: 0, y: 1000 }, {}, { stageLimits: {}, iterations: 200 });
    expect(after.stages.at(-1)).toMatchObject({ objective: "min-rescheduling", value: 22, status: "optimal" });
  });

  it("is no excuse for a flow that it does not come near, nor for a required one", async () => {
    const { before, after } = await retimed(TRAIN, { far: { maxShiftNs: 0 } });
    const flows = after.flows.map((flow) => (flow.id === "far" ? { ...flow, startNs: 10 } : flow));
    const moved = [...after.moved, { id: "far", fromNs: 0, toNs: 10 }];
    expect(
      verifyAfter(before, { ...after, flows, moved, retimed: [...after.retimed, "far"], stages: [] }).faults,
    ).toEqual([expect.stringMatching(/"far": it is listed as retimed, but no change touched/)]);
    const pinned = (schedule) => ({
      ...schedule,
      flows: schedule.flows.map((flow) => (flow.id === "y" ? { ...flow, required: true, maxShiftNs: 9 } : flow)),
    });
    expect(verifyAfter(pinned(before), pinned(after)).faults).toEqual([
      expect.stringMatching(/"y": .* past its own limit of 9 ns/),
    ]);
  });
});

it("spreads a full link for a wider margin, in the order that it had", async () => {
  const before = await plan(
    problemOf(
      "a-b",
      several(9, (id, k) => along(id, "a-b", { startNs: 1000 * k })),
    ),
    QUIET,
  );
  const after = await add(before, { version: 1, settings: { marginNs: 100 } }, UNPOLISHED);
  expect(Object.values(startsOf(after))).toEqual(several(9, (_, k) => 1100 * k));
});

it("asks required flows for no higher limit than trying every start does", async () => {
  let refusals = 0;
  for (let seed = 0; seed < 40; seed++) {
    const dice = new Dice(seed);
    const flows = several(5, (id) =>
      along(id, dice.pick(["a-s-d", "b-s-d", "b-s-c", "c-s-d"]), {
        transmissionNs: dice.between(8, 12),
        periodNs: dice.pick([60, 60, 120]),
        maxShiftNs: 0,
      }),
    );
    const planned = await plan(problemOf("a-s-d b-s c-s", flows), {
      ...QUIET,
      stageLimits: { "min-disabled-flows": { gapLimit: 1 } },
    });
    const before = {
      ...planned,
      rejected: [],
      stages: [],
      flows: planned.flows.map((flow) => ({ ...flow, required: true })),
    };
    const error = await add(before, longer(3), UNPOLISHED).then(
      () => undefined,
      (thrown) => thrown,
    );
    const needsNs = error?.flows.map(({ message }) => Number(/to (\d+) ns$/.exec(message)?.[1])) ?? [0];
    const links = before.links.with(0, { ...before.links[0], propagationNs: 3 });
    const fitsWithin = (maxShiftNs) => {
      const rules = new Rules({ ...before, links, flows: before.flows.map((flow) => ({ ...flow, maxShiftNs })) });
      return fitTogether(
        rules,
        rules.flows.map((flow) => allowedRuns(rules, flow, [flow], {})),
      );
    };
    const leastNs = [0, 1, 2, 3].find(fitsWithin);
    if (leastNs !== undefined) expect(Math.max(...needsNs), `seed ${seed}`).toBe(leastNs);
    if (leastNs > 0) refusals++;
  }
  expect(refusals).toBeGreaterThan(7);
});

it("moves one flow far rather than many a little, if the weights say so", async () => {
  const weights = { movedFlows: 10_000 };
  expect((await retimed({ x: 0, y: 1000, z: 2000 }, {}, { weights })).shifts).toEqual({ x: 2990 });
});

it("widens a gap elsewhere for a flow that can neither stay nor find a free start", async () => {
  // On s→d, y may not move, and 995 ns are left between it and z. After z it would be too late.
  const fields = { x: { deadlineNs: 4500 }, y: { releaseNs: 1000, latestStartNs: 1000 } };
  expect((await retimed({ x: 0, y: 1000, z: 2995 }, fields)).shifts).toEqual({ x: 1990, z: 5 });
});

it("takes no best-effort time that a port must keep", async () => {
  // On a→s and b→s, two frames and their guard band leave just the floor. Moving x would part it from u; y has v behind it.
  const flows = [
    along("x", "a-s-d", { startNs: 20_000 }),
    along("u", "a-s", { startNs: 21_000 }),
    along("y", "b-s-d", { startNs: 21_000 }),
    along("v", "b-s", { startNs: 22_000 }),
  ];
  const movedUnder = async (minBestEffortPercent) => {
    const settings = { cycleNs: 100_000, deployment: { minBestEffortPercent, guardBandBytes: 1542 } };
    const before = await plan(problemOf("a-s-d b-s", flows, settings), QUIET);
    return (await add(before, longer(10), UNPOLISHED)).moved.map(({ id }) => id);
  };
  expect([await movedUnder(80), await movedUnder(85.66)]).toEqual([["x"], ["y", "v"]]);
});

it("advises limits for a plant's required flows that then do", async () => {
  const { problem } = generate({ flows: 120, seed: 4 });
  const planned = await plan(problem, QUIET);
  const withLimits = (limitsNs) => ({
    ...planned,
    flows: planned.flows.map((flow, at) =>
      at % 4 ? flow : { ...flow, required: true, maxShiftNs: limitsNs[flow.id] ?? 0 },
    ),
  });
  const change = { version: 1, settings: { marginNs: 20 } };
  const { flows } = await add(withLimits({}), change, UNPOLISHED).catch((error) => error);
  const limitsNs = Object.fromEntries(flows.map(({ id, message }) => [id, Number(/to (\d+) ns$/.exec(message)[1])]));
  expect((await add(withLimits(limitsNs), change, UNPOLISHED)).lost).toBeUndefined();
});
