import { expect, it } from "vitest";
import { add, plan, verifyAfter } from "../../../shared/index.ts";
import { pastLimitOf } from "../../../shared/model/compare/shifts.ts";
import { along, between, problemOf, REPEATABLE } from "../../support/problems.ts";

const QUIET = { ...REPEATABLE, threads: 1, strategy: "none" };
const RING = "a-s1-s2-s3-s4-s1 b-s2 c-s3 d-s4";
const link = (from, to, down) => ({ updateLinks: [{ from, to, down }] });
const xOf = ({ flows }) => flows.find(({ id }) => id === "x");

async function change(before, fields, options) {
  const after = await add(before, { version: 1, ...fields }, { ...QUIET, ...options });
  expect(verifyAfter(before, after).faults).toEqual([]);
  return after;
}

it.each(["s1-s2", "s2-s3", "s3-s4", "s4-s1"])(
  "a multicast flow gets both ways round a ring back after %s",
  async (cable) => {
    const whole = await plan(problemOf(RING, [between("x", "a", "b c d", { redundancy: 2, releaseNs: 300 })]), QUIET);
    const cut = await change(whole, link(...cable.split("-"), true));
    const mended = await change(cut, link(...cable.split("-"), false));
    expect([cut.degraded, mended.degraded, mended.rerouted, xOf(mended).startNs]).toEqual([
      ["x"],
      undefined,
      ["x"],
      300,
    ]);
  },
);

/** While x is degraded, w takes the first microsecond of its other route. */
async function displaced(fields, options, settings) {
  const whole = await plan(problemOf(RING, [between("x", "s1", "s2", { redundancy: 2, ...fields })], settings), QUIET);
  const cut = await change(whole, link("s3", "s4", true));
  const taken = await change(cut, { add: [along("w", "s1-s4", { latestStartNs: 0 })] });
  return [taken, await change(taken, link("s3", "s4", false), options)];
}

it("takes the nearest other start if it must, and is named for it", async () => {
  const [taken, mended] = await displaced();
  expect([mended.degraded, pastLimitOf(mended, taken)]).toEqual([undefined, [{ id: "x", shiftNs: 1000, limitNs: 0 }]]);
  expect(
    (await displaced({ maxShiftNs: 1000 }, { strategy: "min-flowspan", maxShiftNs: -1 }))[1].degraded,
  ).toBeUndefined();
});

it.each([
  [{ maxShiftNs: 999 }, {}, {}],
  [{}, { maxShiftNs: 999 }, {}],
  [{}, {}, { wrap: true }],
])("stays at its start under %j %j %j, until a removal makes room", async (fields, options, settings) => {
  const [taken, mended] = await displaced(fields, options, settings);
  expect([mended.degraded, xOf(mended).startNs]).toEqual([["x"], 0]);
  const freed = await change(mended, { remove: ["w"] });
  expect(freed.degraded).toBeUndefined();
  const flows = [{ ...xOf(freed), startNs: 1000 }, ...taken.flows.slice(1)];
  const moved = { ...freed, flows, request: options, stages: [] };
  expect(verifyAfter(taken, moved).faults).toEqual([expect.stringContaining("moved by 1000 ns")]);
});

it("keeps its start in the round in which it loses a route", async () => {
  const flows = [between("x", "s1", "s2", { redundancy: 2 }), along("w", "s1-s4", { startNs: 0 })];
  const whole = await plan(problemOf("s1-s2 s1-s3-s2 s1-s4-s5-s2", flows), QUIET);
  const cut = await change(whole, link("s1", "s3", true));
  expect([cut.degraded, xOf(cut).startNs]).toEqual([["x"], 0]);
  expect((await change(cut, { retry: ["x"] })).degraded).toBeUndefined();
});

it.each([
  ["s1-s2 s1-s3-s2", undefined],
  ["s1-s2 s1-s3-s2 s1-s4-s5-s2", ["x"]],
])("one that may not be rerouted takes only what must be its former route: %s", async (cables, degraded) => {
  const whole = await plan(problemOf(cables, [between("x", "s1", "s2", { redundancy: 2, reroute: false })]), QUIET);
  const cut = await change(whole, link("s1", "s3", true));
  expect([cut.degraded, (await change(cut, link("s1", "s3", false))).degraded]).toEqual([["x"], degraded]);
});
