import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { Planner } from "../../../shared/engine/apply/planner.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { initialIncumbent, rebaseIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { runStage } from "../../../shared/solver/stages/table.ts";
import { along, problemOf, refined, SOLVERS, several, startsOf } from "../../support/problems.ts";
import { Dice } from "../../support/random-problem.ts";
import { expectReleasedShape } from "../../support/released-schema.ts";

const OPTIONS = { iterations: 200, timeLimitSeconds: 1000, strategy: "none" };
const FIRST_ANSWER = { "min-disabled-flows": { gapLimit: 1 } };
const idsOf = (flows) => flows.map(({ id }) => id);
const change = (fields) => ({ version: 1, ...fields });
const shareOn = async (schedule, node) =>
  (await exportSchedule(schedule, "csv")).ports.find((port) => port.node === node && port.flows > 0).bestEffortShare;

/** A frame of 10 µs in a cycle of 100 µs. A whole best-effort frame and its guard band take 12,336 ns each. */
const frame = (id, fields = {}) => along(id, "a-b", { wireBytes: 1250, ...fields });
const oneLink = (flows, deployment) => problemOf("a-b", flows, { cycleNs: 100_000, deployment });
const HALF = { minBestEffortPercent: 50, guardBandBytes: 0 };

/** Each has its own talker and starts at 0, so all but one must wait in s1. */
const rival = (at, fields = {}) => along(`f${at}`, `t${at}-s1-b`, { latestStartNs: 0, ...fields });
function rivals(count, device, fields = {}) {
  const cables = several(6, (_, at) => `t${at}-s1`).join(" ");
  const flows = several(count, (_, at) => rival(at));
  return refined(problemOf(`${cables} s1-b`, flows, { cycleNs: 100_000, waitQueues: 3, ...fields }), {
    s1: { device },
  });
}

describe.each(SOLVERS)("with the %s solver", (solver) => {
  const options = { ...OPTIONS, solver };

  it("a floor for best effort leaves out the least important flows, and proves nothing", async () => {
    const flows = several(7, (id, at) => frame(id, { importance: 1 + at }));
    const schedule = await plan(oneLink(flows, HALF), options);
    expect(idsOf(schedule.rejected)).toEqual(["f0", "f1"]);
    const message = expect.stringMatching(/^port "b" of node "a" .* 40% .* at least 50% \(minBestEffortPercent\)$/);
    expect(schedule.rejected[0]).toMatchObject({ reason: "link-full", link: ["a", "b"], message });
    expect(schedule.stages[0]).toMatchObject({ value: 3, bound: 0 });
    expect(await shareOn(schedule, "a")).toBe(0.5);
  });

  it("only so many flows wait as a port has entries for, in YANG and in Linux", async () => {
    // A list with one gap takes 4 entries, or 5 in the kernel, and each frame that waits takes 2.
    const schedule = expectReleasedShape(
      await plan(rivals(4, { maxEntries: 10 }), { ...options, stageLimits: FIRST_ANSWER }),
    );
    expect(schedule.flows).toHaveLength(3);
    expect(schedule.rejected[0].message).toMatch(
      /^port "b" of node "s1" .* 11 gate list entries, and the limit is 10$/,
    );
    for (const format of ["yang-json", "taprio"]) await exportSchedule(schedule, format);
  });
});

it.each([
  // Six idle ports take one entry each, and the seventh has 4 and 2 for each frame that waits.
  ["a table that ports share", { maxTotalEntries: 14 }, {}, 3, /limit is 14/],
  ["a device that cannot hold frames", { profile: "i225" }, {}, 1, /gate cannot stay closed/],
  ["intervals that are much longer than the waits", { minIntervalNs: 20_000 }, {}, 1, /gate/],
  ["a range of stream handles", { maxStreamIndex: 1 }, { deployment: { streams: true } }, 2, /limit is 2/],
])("admits what fits %s", async (_, device, fields, count, message) => {
  const schedule = await plan(rivals(4, device, fields), { ...OPTIONS, stageLimits: FIRST_ANSWER });
  expect([schedule.flows.length, schedule.rejected[0].message]).toEqual([count, expect.stringMatching(message)]);
  await exportSchedule(schedule, "yang-json");
});

it("waits only add to what is admitted without them", async () => {
  const dice = new Dice(1);
  const flows = several(12, (id) => {
    const releaseNs = 2000 * dice.below(8);
    const window = { releaseNs, latestStartNs: releaseNs + 10_000 };
    return along(id, `t${dice.below(6)}-s1-b`, { wireBytes: dice.pick([200, 500, 900]), ...window });
  });
  const admitted = async (waitQueues) => {
    const round = prepareRound(
      { ...rivals(0, { maxEntries: 8 }, { waitQueues }), flows },
      { ...OPTIONS, iterations: 40 },
    );
    const found = [];
    const onImprovement = (get) => found.push(get());
    const last = await runStage("admit", round, initialIncumbent(round), { seconds: 1000, onImprovement });
    return { last, starts: found.map(({ startsNs }) => startsNs) };
  };
  const [without, waiting] = [await admitted(0), await admitted(3)];
  expect(waiting.starts).toContainEqual(without.starts.at(-1));
  expect(waiting.last.stages[0].value).toBeLessThan(without.last.stages[0].value);
});

it("keeps an entry of a shared table for a port that is down", async () => {
  const problem = refined(rivals(4, { maxTotalEntries: 13 }), { "t5-s1": { down: true } });
  expect((await plan(problem, { ...OPTIONS, stageLimits: FIRST_ANSWER })).flows).toHaveLength(2);
});

it("routes a flow round a switch that could not put it into its queue", async () => {
  const flow = { id: "f", source: "a", destinations: ["b"], priority: 2 };
  const problem = problemOf("a-s1-b a-s2-s3-b", [flow], { cycleNs: 100_000, deployment: { streams: true } });
  const { flows } = await plan(refined(problem, { s1: { device: { policing: "none" } } }), OPTIONS);
  expect(flows[0].route.flat()).toContain("s2");
});

describe("a port that may run Linux", () => {
  const options = { ...OPTIONS, stageLimits: FIRST_ANSWER };
  const flows = several(5, (id) => along(id, "a-s1-b", { wireBytes: 1250 }));
  const line = (deployment, device) =>
    refined(problemOf("a-s1-b", flows, { cycleNs: 100_000, deployment }), { s1: { device } });

  it("keeps its floor with the spare frame that the kernel needs", async () => {
    const schedule = await plan(line({ ...HALF, streams: true }, { maxEntries: 30 }), options);
    expect(schedule.flows).toHaveLength(4);
    await exportSchedule(schedule, "taprio");
    expect((await plan(line({ ...HALF, streams: true }, { maxEntries: 31 }), options)).flows).toHaveLength(5);
  });

  it("has room for the kernel's last entry", async () => {
    // Best effort, a guard band, the window and best effort again, which is too long to be the kernel's last.
    const late = along("f", "a-s1-b", { periodNs: 1_000_000, releaseNs: 300_000, latestStartNs: 300_000 });
    const planWith = (maxEntries) =>
      plan(
        refined(problemOf("a-s1-b", [late], { cycleNs: 1_000_000, deployment: { minBestEffortPercent: 80 } }), {
          s1: { device: { maxEntries, gateCycleNs: 1_000_000 } },
        }),
        options,
      );
    expect((await planWith(4)).rejected).toMatchObject([
      { message: expect.stringMatching(/in Linux it leaves best effort/) },
    ]);
    const roomy = await planWith(5);
    expect(roomy.flows).toHaveLength(1);
    await exportSchedule(roomy, "taprio");
  });
});

describe("best effort", () => {
  it.each(["link-desync", "max-freeblock", "min-flowspan", "min-windows"])(
    "keeps its floor under %s",
    async (strategy) => {
      const flows = several(4, (id, at) => frame(id, { releaseNs: 5000 * at }));
      const schedule = await plan(oneLink(flows, { minBestEffortPercent: 45 }), { ...OPTIONS, strategy });
      expect(schedule.flows).toHaveLength(4);
      expect(await shareOn(schedule, "a")).toBeGreaterThanOrEqual(0.45);
    },
  );

  it("keeps a gap for a whole frame where link-desync would spread the frames evenly", async () => {
    const schedule = await plan(
      oneLink(
        several(4, (id) => frame(id)),
        {},
      ),
      { ...OPTIONS, strategy: "link-desync" },
    );
    expect(await shareOn(schedule, "a")).toBeGreaterThan(0);
    expect(schedule.stages[1].value).toBeGreaterThan(15_000);
  });

  it("keeps its last gap if a new flow fits elsewhere, and gives it up if not", async () => {
    // Of the gaps of 26, 24 and 20 µs, only the first holds a whole frame and its guard band.
    const running = [0, 36_000, 70_000].map((startNs, at) => frame(`r${at}`, { startNs }));
    const schedule = await plan(oneLink(running, {}), OPTIONS);
    const small = frame("x", { wireBytes: 250, latestStartNs: 50_000 });
    const kept = await add(schedule, change({ add: [small] }), OPTIONS);
    expect(startsOf(kept).x).toBeGreaterThanOrEqual(46_000);
    const taken = await add(schedule, change({ add: [{ ...small, latestStartNs: 30_000 }] }), OPTIONS);
    expect([taken.added, await shareOn(taken, "a")]).toEqual([["x"], 0]);
  });
});

describe("a port at its floor", () => {
  const full = () =>
    plan(
      oneLink(
        several(5, (id) => frame(id)),
        HALF,
      ),
      OPTIONS,
    );

  it("keeps the old definition of an update that fits between the frames", async () => {
    const schedule = await full();
    const { id } = schedule.flows.find(({ startNs }) => startNs === 40_000);
    const { rejected } = await add(schedule, change({ update: [frame(id, { wireBytes: 1500 })] }), OPTIONS);
    expect(rejected).toMatchObject([{ id, kept: true, reason: "link-full" }]);
  });

  it("drops a flow for a more important one, where it may", async () => {
    const urgent = change({ add: [frame("x", { importance: 2 })] });
    const { added, lost } = await add(await full(), urgent, { ...OPTIONS, mayDrop: true });
    expect([added, lost.length]).toEqual([["x"], 1]);
  });

  it("takes no flow by a quick round", async () => {
    const planner = new Planner(await full());
    planner.prepare();
    expect(idsOf((await planner.apply(change({ add: [frame("x")] }), OPTIONS)).rejected)).toEqual(["x"]);
  });

  it("takes no flow from a round that was planned on another schedule", async () => {
    const running = several(5, (id, at) => frame(id, { startNs: 10_000 * at }));
    const [oldRound, round] = [running.slice(0, 4), running].map((flows) =>
      prepareRound(oneLink([...flows, frame("x", { releaseNs: 50_000 })], HALF), OPTIONS),
    );
    const old = await runStage("admit", oldRound, initialIncumbent(oldRound), { seconds: 1000 });
    expect([old.startsNs.at(-1), rebaseIncumbent(oldRound, old, round).startsNs.at(-1)]).toEqual([
      expect.any(Number),
      null,
    ]);
  });
});

describe("a change of the network that overloads a port", () => {
  const options = { ...OPTIONS, stageLimits: FIRST_ANSWER };
  const slower = change({ updateLinks: [{ from: "a", to: "b", rateMbps: 500 }] });

  it.each([
    ["lie apart", 20_000],
    ["must move", 10_000],
  ])("loses the least important flows, if they %s", async (_, stepNs) => {
    const flows = [2, 1, 3].map((importance, at) => frame(`f${at}`, { importance, startNs: stepNs * at }));
    const next = await add(await plan(oneLink(flows, { ...HALF, bestEffortBytes: 500 }), options), slower, options);
    expect(next.lost).toMatchObject([{ id: "f1", reason: "link-full" }]);
    expect(await shareOn(next, "a")).toBeGreaterThanOrEqual(0.5);
  });

  it("keeps a required flow before a more important one", async () => {
    const flows = [{ required: true }, { importance: 2 }, { importance: 3 }].map((fields, at) =>
      frame(`f${at}`, { ...fields, startNs: 20_000 * at }),
    );
    const next = await add(await plan(oneLink(flows, { ...HALF, bestEffortBytes: 500 }), options), slower, options);
    expect(idsOf(next.lost)).toEqual(["f1"]);
  });

  it("stops no flow for a limit that the same change lowers", async () => {
    const schedule = await plan(oneLink([frame("f")], {}), options);
    const lower = { ...slower, updateNodes: [{ id: "a", device: { minIntervalNs: 60_000 } }] };
    await expect(add(schedule, lower, options)).rejects.toThrow("could not be exported");
  });
});

describe("nothing is written that does not export", () => {
  const refusal = (message) => ({ name: "InputError", message: expect.stringMatching(message) });

  it("if the settings cannot work", async () => {
    const problem = rivals(1, { queues: 2, priorityMap: [0, 0, 0, 0, 0, 0, 0, 7] });
    await expect(plan(problem, OPTIONS)).rejects.toMatchObject(
      refusal(/node "s1".*could not be exported.*priority map/),
    );
  });

  it("if a change lowers a limit below what the running flows need", async () => {
    const lower = change({ updateNodes: [{ id: "s1", device: { maxEntries: 5 } }] });
    const schedule = await plan(rivals(4, { maxEntries: 40 }), OPTIONS);
    await expect(add(schedule, lower, OPTIONS)).rejects.toMatchObject(refusal(/port "b".*the limit is 5/));
  });

  it("but a stored schedule that does not export takes changes that make it no worse", async () => {
    const stored = refined(await plan(rivals(3), OPTIONS), { s1: { device: { maxEntries: 4 } } });
    await expect(exportSchedule(stored, "yang-json")).rejects.toThrow("the limit is 4");
    const plain = rival(5, { latestStartNs: 50_000, releaseNs: 50_000 });
    const next = await add(stored, change({ add: [rival(4), plain] }), OPTIONS);
    expect([next.added, idsOf(next.rejected)]).toEqual([["f5"], ["f4"]]);
    expect((await add(next, change({ remove: ["f1"] }), OPTIONS)).flows).toHaveLength(3);
  });
});
