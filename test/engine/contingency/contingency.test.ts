import { describe, expect, it } from "vitest";
import { listScenarios } from "../../../shared/engine/contingency/failures.ts";
import { Reach } from "../../../shared/engine/contingency/reach.ts";
import { planRepair } from "../../../shared/engine/contingency/repair.ts";
import { parseContingency } from "../../../shared/engine/contingency/result.ts";
import { contingency, plan, verifyAfter } from "../../../shared/index.ts";
import { cablesOf } from "../../../shared/model/cables.ts";
import { reachableFrom, resolveNetwork } from "../../../shared/model/network.ts";
import { along, between, problemOf, REPEATABLE, refined } from "../../support/problems.ts";
import { Dice, randomNetwork } from "../../support/random-problem.ts";
import { Life } from "../life/life.ts";

const byText = (a, b) => (a < b ? -1 : 1);
const QUICK = { ...REPEATABLE, threads: 1 };
const nameOf = ({ from, to, id }) => (from ? `${from}-${to}` : id);
const byName = ({ failures }) => Object.fromEntries(failures.map((failure) => [nameOf(failure.equipment), failure]));

// Each cable out of s1 has room for one of the long flows.
const schedule = await plan(
  refined(
    problemOf(
      "a-s1-s2-b c-s1-s3-s2-d s3-idle s3-s4",
      [
        along("major", "a-s1-s2-b", { transmissionNs: 6000, importance: 2.5, required: true }),
        along("minor", "c-s1-s3-s2-d", { transmissionNs: 6000, importance: 0.1 }),
        between("twice", "b", "a", { redundancy: 2 }),
        between("both", "d", "a c"),
      ],
      { wrap: true },
    ),
    { "s3-s4": { down: true } },
  ),
  { ...QUICK, strategy: "none" },
);

describe("a small ring", async () => {
  const fallbacks = new Map();
  const progress = [];
  const result = await contingency(schedule, {
    ...QUICK,
    threads: 2,
    mayDrop: true,
    onProgress: ({ tried, total }) => progress.push(`${tried}/${total}`),
    onFallback: (equipment, fallback) => fallbacks.set(nameOf(equipment), fallback),
  });
  const failures = byName(result);

  it("has each working cable and switch tried once, the worst first", () => {
    expect(Object.keys(failures).sort(byText).join(" ")).toBe(
      "a-s1 c-s1 s1 s1-s2 s1-s3 s2 s2-b s2-d s3 s3-idle s3-s2 s4",
    );
    expect([result.untried, progress[0], progress.at(-1)]).toEqual([0, "0/12", "12/12"]);
    expect(result.failures.map(({ repair }) => repair.importanceLost)).toEqual([
      4.6, 4.6, 3.5, 3.5, 1.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0, 0,
    ]);
    expect(parseContingency(JSON.parse(JSON.stringify(result)))).toEqual(result);
  });

  it("counts a redundant flow that keeps a route as surviving", () => {
    expect(failures["s1-s2"]).toMatchObject({
      broken: ["major", "both"],
      surviving: ["twice"],
      singlePointOfFailure: false,
      repair: { restored: ["major", "both"], lost: [{ id: "minor", reason: "dropped" }], degraded: ["twice"] },
    });
  });

  it("names single points of failure, with the required flows and the listeners that they cost", () => {
    const singlePoints = Object.keys(failures).filter((name) => failures[name].singlePointOfFailure);
    expect(singlePoints.sort(byText)).toEqual(["a-s1", "c-s1", "s1", "s2", "s2-b", "s2-d"]);
    expect(failures["a-s1"]).toMatchObject({
      cutOff: ["major", "twice", "both"],
      repair: {
        lost: [{ id: "major", reason: "no-route", required: true }, { id: "twice" }],
        lostListeners: [{ id: "both", listeners: ["a"] }],
      },
    });
  });

  it("has a fallback for each, which follows from the schedule and avoids what failed", () => {
    expect(fallbacks.size).toBe(12);
    for (const [name, fallback] of fallbacks) {
      const down = [...fallback.nodes, ...fallback.links].filter((item) => item.down).map(nameOf);
      expect(down.sort(byText)).toEqual([name, "s3-s4"].sort(byText));
      expect(verifyAfter(schedule, fallback).faults).toEqual([]);
    }
  });

  it("excuses the loss of a required flow by a failure alone", () => {
    const fallback = fallbacks.get("a-s1");
    const change = { version: 1, updateLinks: [{ from: "a", to: "s1", down: true }] };
    expect(verifyAfter(schedule, fallback, change).faults).toEqual([]);
    const unplugged = { ...fallback, links: fallback.links.filter(({ from }) => from !== "a") };
    expect(verifyAfter(schedule, unplugged).faults).toEqual(['flow "major": it is required, and is lost']);
    const { links } = fallbacks.get("s3-idle");
    expect(verifyAfter(schedule, { ...fallback, links }).faults).toContain(
      'flow "major": it is lost, although it could run on as it was',
    );
  });
});

it.each([
  ["the time is up", { timeLimitSeconds: 1e-6 }],
  ["it is aborted", { signal: AbortSignal.abort() }],
])("says what it did not get to when %s, and still what would break", async (_, options) => {
  const result = await contingency(schedule, options);
  expect([result.untried, result.failures.filter(({ repair }) => !repair).length]).toEqual([10, 10]);
  expect(byName(result).s1).toMatchObject({ importanceBroken: 4.6, singlePointOfFailure: true });
  expect(byName(result).s4.repair).toMatchObject({ lost: [], proven: true });
});

it("finds the flows that a failure cuts off as a search from each talker does", () => {
  const counts = { cutOff: 0, connected: 0 };
  for (let seed = 0; seed < 100; seed++) {
    const network = resolveNetwork(randomNetwork(new Dice(seed)));
    for (const cable of new Set(network.links.map((link) => link.cable))) {
      const reach = new Reach(network, new Set(network.links.filter((link) => link.cable === cable)));
      for (const talker of network.nodes) {
        const listeners = network.nodes.filter((node) => reach.connects(talker, node));
        const reached = reachableFrom(talker, cable);
        expect(listeners.map(({ id }) => id)).toEqual(
          network.nodes.filter((node) => reached.has(node)).map(({ id }) => id),
        );
        counts[listeners.length < network.nodes.length ? "cutOff" : "connected"]++;
      }
    }
  }
  expect(Math.min(counts.cutOff, counts.connected)).toBeGreaterThan(100);
});

it("takes two one-way links for one cable", () => {
  const oneWay = (from, to, rest) => ({ from, to, oneWay: true, ...rest });
  const links = [
    oneWay("a", "b"),
    oneWay("b", "c", { id: "1", fromPort: "p1", toPort: "q1" }),
    oneWay("b", "c", { id: "2", fromPort: "p2", toPort: "q2" }),
    oneWay("c", "b", { id: "3", fromPort: "q2", toPort: "p2" }),
    oneWay("b", "a"),
    { from: "c", to: "d" },
  ];
  expect(cablesOf(links).map((cable) => cable.map((link) => links.indexOf(link)))).toEqual([[0, 4], [1], [2, 3], [5]]);
});

it("has fallbacks that follow from the schedule, whatever becomes of required flows", async () => {
  const seen = new Set();
  for (let seed = 1; seed <= 6; seed++) {
    const life = await new Life(seed).begin();
    const before = { ...life.schedule, flows: life.schedule.flows.map((flow) => ({ ...flow, required: true })) };
    for (const { change, failure } of listScenarios(before)) {
      const { fallback } = await planRepair(
        before,
        { change, broken: failure.broken, seconds: 1000 },
        { iterations: 20 },
      );
      expect([verifyAfter(before, fallback).faults, verifyAfter(before, fallback, change).faults]).toEqual([[], []]);
      for (const list of ["lost", "lostListeners"]) if (fallback[list]) seen.add(list);
    }
  }
  expect(seen.size).toBe(2);
});

it("has no fallback where the devices could not run the repair", async () => {
  const before = await plan(problemOf("a-s-b", [along("x", "a-s-b", { periodNs: 100_000 })]), QUICK);
  const change = { version: 1, updateNodes: [{ id: "s", device: { maxCycleNs: 1000 } }] };
  const { repair, fallback } = await planRepair(before, { change, broken: ["x"], seconds: 1000 }, QUICK);
  expect([repair.lost, fallback]).toMatchObject([
    [{ id: "x", message: expect.stringContaining("could not be exported") }],
    undefined,
  ]);
});
