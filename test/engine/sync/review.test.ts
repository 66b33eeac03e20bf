import { describe, expect, it } from "vitest";
import { diffSchedules, plan, readProblem, reviewChange, sync, syncChange } from "../../../shared/index.ts";
import { describeEdit } from "../../../shared/model/compare/review.ts";
import { noteUnread } from "../../../shared/model/unread.ts";
import { between, problemOf, REPEATABLE, refined, several } from "../../support/problems.ts";

const QUICK = { ...REPEATABLE, threads: 1, strategy: "none" };

describe("a review", async () => {
  const flow = between("x", "a", "b c", { maxLatencyNs: 9000, redundancy: 2, required: true });
  const settings = { marginNs: 20, deployment: { scheduledClass: 5 } };
  const base = refined(problemOf("a-s1-s2-b s1-s3-s2 c-s1", [flow, between("y", "b", "c")], settings), {
    s1: { device: { maxEntries: 100 } },
    "s1-s2": { id: "W1", propagationNs: 50 },
  });
  const running = await plan(base, QUICK);
  const withX = (fields) => ({ ...base, flows: base.flows.with(0, { ...flow, ...fields }) });

  it.each([
    [
      withX({ maxLatencyNs: undefined, wireBytes: 100 }),
      ['flow "x": wire bytes 125 → 100', '! flow "x": max latency 9 µs → none'],
    ],
    [
      withX({ maxLatencyNs: 8000, redundancy: 1 }),
      ['flow "x": max latency 9 µs → 8 µs', '! flow "x": redundancy 2 → 1'],
    ],
    [withX({ destinations: ["b"] }), ['! flow "x": destinations b, c → b']],
    [withX({ destinations: ["b", "c", "s3"] }), ['flow "x": destinations b, c → b, c, s3']],
    [{ ...base, flows: base.flows.slice(1) }, ['! flow "x": it is required, and is removed']],
    [{ ...base, flows: [flow] }, []],
    [
      { ...base, flows: [flow, between("y", "b", "c", { path: ["b", "s2", "s3", "s1", "c"] })] },
      ['flow "y": route b > s2 > s1 > c → b > s2 > s3 > s1 > c'],
    ],
    [
      refined(base, { s1: { processingNs: 7, device: { maxEntries: 50 } } }),
      ['node "s1": device max entries 100 → 50', 'node "s1": processing 0 ns → 7 ns'],
    ],
    [refined(base, { s1: { device: { maxEntries: 200 } } }), ['! node "s1": device max entries 100 → 200']],
    [refined(base, { s1: { device: undefined } }), ['! node "s1": device max entries 100 → none']],
    [
      refined(base, { "s1-s2": { from: "s2", to: "s1", fromPort: "p2", propagationNs: undefined, rateMbps: 100 } }),
      [
        "link s1→s2 (W1): propagation 50 ns → 0 ns",
        "link s1→s2 (W1): rate 1000 Mbit/s → 100 Mbit/s",
        "link s1→s2 (W1): to port s1 → p2",
      ],
    ],
    [
      refined(base, { "s1-s2": { id: "W9", propagationNs: 60 } }),
      ["link s1→s2 (W1): id W1 → W9", "link s1→s2 (W1): propagation 50 ns → 60 ns"],
    ],
    [
      { ...base, marginNs: 10, wrap: true, gridNs: 2 },
      ["! settings: margin 20 ns → 10 ns", "! settings: wrap false → true", "settings: grid 1 ns → 2 ns"],
    ],
    [
      { ...base, marginNs: 30, deployment: { guardBandBytes: 100 } },
      ["settings: margin 20 ns → 30 ns", "! settings: deployment guard band bytes 1542 → 100"],
    ],
    [{ ...base, defaults: { ...base.defaults, processingNs: 3 } }, ["settings: defaults processing 0 ns → 3 ns"]],
  ])("shows each value, old and new, and marks what weakens a guarantee (%#)", (plant, lines) => {
    const edits = reviewChange(running, syncChange(running, plant));
    expect(edits.map((edit) => `${edit.weakens ? "! " : ""}${describeEdit(edit)}`).sort()).toEqual(lines.toSorted());
  });
});

const reviewOf = (running, plant) =>
  reviewChange(running, syncChange(running, plant))
    .map((edit) => `${edit.weakens ? "! " : ""}${describeEdit(edit)}`)
    .sort();

it("a review follows each cable by its id when two switches swap names", async () => {
  const chain = (order, down) => {
    const names = ["a", ...order, "b"];
    const problem = problemOf(names.join("-"), []);
    const links = problem.links.map((link, at) => ({ ...link, id: `W${at}`, fromPort: "out", toPort: "in" }));
    // The new plant lists its cables in another order, so that the first match is not the right one by luck.
    return { ...problem, links: down ? links.with(0, { ...links[0], down }) : links.toReversed() };
  };
  expect(reviewOf(await plan(chain(["s1", "s2", "s3"], true), QUICK), chain(["s3", "s2", "s1"]))).toEqual(
    expect.not.arrayContaining([expect.stringMatching(/: (id|down) /)]),
  );
  expect(reviewOf(await plan(chain(["s1", "s2", "s3"], true), QUICK), chain(["s2", "s3", "s1"]))).toEqual([
    "link a→s1 (W0): to s1 → s2",
    "link s1→s2 (W1): from s1 → s2",
    "link s1→s2 (W1): to s2 → s3",
    "link s2→s3 (W2): from s2 → s3",
    "link s2→s3 (W2): to s3 → s1",
    "link s3→b (W3): from s3 → s1",
  ]);
});

const I225 = { profile: "i225" };
it.each([
  [[{}], [{ scheduledClass: 7, guardBandBytes: 1542 }, { queues: 8 }], []],
  [[{ bestEffortBytes: 500 }], [{ bestEffortBytes: 500, guardBandBytes: 500 }], []],
  [[I225], [{ ...I225, queues: 4 }, { queues: 4 }], []],
  [[undefined, I225], [undefined, { ...I225, queues: 4 }], []],
  [[undefined, I225], [undefined, { ...I225, queues: 8 }], ['! node "s": device queues 4 → 8']],
  [[I225], [{ ...I225, queues: 8 }], ["! settings: deployment queues 4 → 8"]],
  [
    [I225, { profile: "am65" }],
    [{ ...I225, queues: 4 }, { profile: "am65" }],
    ["settings: deployment queues none → 4"],
  ],
  [[], [{ scheduledClass: 7 }], ["settings: deployment none → stated"]],
  [[], [undefined, { queues: 8 }], ['node "s": device none → stated']],
])("sync and diff agree on the defaults of a deployment and a device, from %j to %j", async (from, to, lines) => {
  const [before, plant] = [from, to].map(([deployment, device]) =>
    refined(problemOf("a-s-b", [], { deployment }), { s: { device } }),
  );
  const running = await plan(before, QUICK);
  expect(reviewOf(running, plant)).toEqual(lines);
  expect(Object.keys(syncChange(running, plant))).toHaveLength(1 + lines.length);
  expect((await diffSchedules(running, await plan(plant, QUICK))).equipment).toHaveLength(lines.length);
});

describe("an accident", () => {
  const plantOf = (count, from = 0) =>
    problemOf(
      "a-b",
      several(count, (_, k) => between(`f${from + k}`, "a", "b", { wireBytes: 10 })),
    );
  const hosts = (count) => problemOf(several(count, (id) => `s-${id}`).join(" "), []);
  const isRefused = async (before, plant) => {
    const running = await plan(before, QUICK);
    const error = await sync(running, plant, QUICK).then(
      () => undefined,
      (thrown) => thrown,
    );
    expect((await sync(running, plant, { ...QUICK, allowRemoval: true })).flows).toHaveLength(plant.flows.length);
    if (error)
      expect(error).toMatchObject({ code: "unconfirmed-removal", message: expect.stringContaining("allowRemoval") });
    return error !== undefined;
  };

  it.each([
    ["no flows are left of one", plantOf(1), plantOf(0), true],
    ["a plant's only flow is replaced", plantOf(1), plantOf(1, 1), false],
    ["five of six flows go", plantOf(6), plantOf(1), false],
    ["six of eleven go", plantOf(11), plantOf(5), true],
    ["six of twelve go", plantOf(12), plantOf(6), false],
    ["all six are others", plantOf(6), plantOf(6, 6), true],
    ["six of nine nodes go", hosts(8), hosts(2), true],
    ["there never were flows", hosts(3), hosts(2), false],
  ])("is or is not where %s", async (_, before, plant, expected) => {
    expect(await isRefused(before, plant)).toBe(expected);
  });

  it("is a hidden sheet, if what it holds would go", async () => {
    const before = refined(plantOf(3), { "a-b": { propagationNs: 5 } });
    const hiding = (plant, names) => {
      noteUnread(plant, { what: "a sheet is hidden", names });
      return plant;
    };
    const fewer = () => ({ ...before, flows: before.flows.slice(1) });
    expect(await isRefused(before, hiding(fewer(), ["f0"]))).toBe(true);
    expect(await isRefused(before, hiding(fewer(), ["archived"]))).toBe(false);
    expect(await isRefused(before, hiding(fewer(), undefined))).toBe(false);
    expect(await isRefused(hosts(3), hiding(hosts(2), undefined))).toBe(true);
    expect(await isRefused(refined(before, { a: { device: { queues: 4 } } }), hiding({ ...before }, undefined))).toBe(
      true,
    );
  });

  it("is a hidden sheet too, if a device's field would fall back to its default", async () => {
    const [before, plant] = [{ queues: 4 }, {}].map((device) => refined(plantOf(1), { a: { device } }));
    noteUnread(plant, { what: "a sheet is hidden" });
    expect(await isRefused(before, plant)).toBe(true);
  });

  it("is one empty table among several, if a flow would go", async () => {
    const file = (name, ...rows) => ({ name, bytes: Buffer.from(rows.join("\n")) });
    const links = file("links.csv", "from,to,rate,propagation", "a,b,1 Gbit/s,5 ns");
    const flows = (name, ...ids) =>
      file(name, "id,source,destinations,period,payload", ...ids.map((id) => `${id},a,b,1 ms,46`));
    const read = (...files) => readProblem([links, ...files]);
    const before = await read(flows("one.csv", "x"), flows("two.csv", "y"));
    expect(await isRefused(before, await read(flows("one.csv", "x"), flows("two.csv")))).toBe(true);
    expect(await isRefused(before, await read(flows("one.csv", "x", "y"), flows("two.csv")))).toBe(false);
    expect(await isRefused(before, await read(flows("one.csv", "x")))).toBe(false);
  });
});
