import { describe, expect, it } from "vitest";
import { explain } from "../../../shared/engine/advice/explain.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { applyChange } from "../../../shared/model/change.ts";
import { InputError, RequiredFlowsError } from "../../../shared/model/errors.ts";
import { along, between, pathOf, problemOf, REPEATABLE, SOLVERS, startsOf } from "../../support/problems.ts";

const RING = "a-s1-s2-b s1-s3-s2 c-s3";
const QUIET = { ...REPEATABLE, strategy: "none" };
const change = (schedule, fields, options = {}) => add(schedule, { version: 1, ...fields }, { ...QUIET, ...options });
const cut = (from, to, down = true) => ({ updateLinks: [{ from, to, down }] });
const idsOf = (list = []) => list.map(({ id }) => id);
const block = (id, path, startNs, transmissionNs, fields) => along(id, path, { startNs, transmissionNs, ...fields });

describe.each(SOLVERS)("an update, with the %s solver,", (solver) => {
  const running = () => plan(problemOf("a-b", [block("x", "a-b", 0, 2000), block("y", "a-b", 2000, 3000)]), QUIET);

  it("keeps its start where it still fits", async () => {
    const next = await change(await running(), { update: [along("y", "a-b", { transmissionNs: 8000 })] }, { solver });
    expect(next).toMatchObject({ updated: ["y"], added: [], moved: [], rejected: [] });
    expect(startsOf(next)).toEqual({ x: 0, y: 2000 });
  });

  it("goes elsewhere if it must, and a new flow gets the room that it leaves", async () => {
    const fields = {
      update: [along("x", "a-b", { transmissionNs: 5000 })],
      add: [along("z", "a-b", { transmissionNs: 2000 })],
    };
    expect(startsOf(await change(await running(), fields, { solver }))).toEqual({ x: 5000, y: 2000, z: 0 });
  });

  it.each(["update", "add"])("leaves the old flow running if it fits nowhere, also as %s", async (list) => {
    const fields = {
      ...(list === "add" && { remove: ["x"] }),
      add: [along("z", "a-b", { transmissionNs: 2000, latestStartNs: 0, importance: 9 })],
    };
    const tooLong = along("x", "a-b", { transmissionNs: 6000 });
    const next = await change(await running(), { ...fields, [list]: [...(fields[list] ?? []), tooLong] }, { solver });
    expect(startsOf(next)).toEqual({ x: 0, y: 2000 });
    expect(next.flows.find(({ id }) => id === "x").transmissionNs).toBe(2000);
    expect(next.rejected.find(({ id }) => id === "x")).toMatchObject({ kept: true, flow: tooLong });
    expect(next.stages[0]).toMatchObject({ value: 10, status: "optimal" });
  });

  it("can take the place of another that takes its own", async () => {
    const update = [
      along("x", "a-b", { transmissionNs: 2000, releaseNs: 3000, latestStartNs: 3000 }),
      along("y", "a-b", { transmissionNs: 3000, latestStartNs: 0 }),
    ];
    expect(startsOf(await change(await running(), { update }, { solver }))).toEqual({ x: 3000, y: 0 });
  });
});

describe("a failure", () => {
  it("reroutes what it breaks, the most important first, and takes the rest back when the cable is", async () => {
    const flows = [
      block("minor", "s1-s2", 0, 3000, { importance: 1.5 }),
      block("major", "s1-s2", 3000, 3000, { importance: 2 }),
      block("other", "s3-s2", 6000, 4000),
    ];
    const broken = await change(await plan(problemOf(RING, flows), QUIET), cut("s2", "s1"));
    expect(broken).toMatchObject({
      rerouted: ["major"],
      moved: [],
      rejected: [],
      lost: [{ id: "minor", reason: "blocked" }],
    });
    expect(broken.lost[0].message).toMatch(/^link s1→s2 is down, and /);
    expect(broken.stages[0]).toMatchObject({ value: 1.5, status: "optimal" });
    expect(pathOf(broken, "major")).toBe("s1-s3-s2");

    const later = await change(broken, { add: [along("new", "c-s3")] });
    expect([idsOf(later.pending), later.lost]).toEqual([["minor"], undefined]);
    const mended = await change(later, cut("s1", "s2", false));
    expect([mended.added, mended.pending, mended.rerouted]).toEqual([["minor"], undefined, undefined]);
    expect((await change(later, { remove: ["minor"] })).pending).toBeUndefined();
  });

  it("puts a broken flow ahead of a new one of equal importance", async () => {
    const schedule = await plan(problemOf(RING, [block("old", "s1-s2", 0, 4000)]), QUIET);
    const next = await change(schedule, { ...cut("s1", "s2"), add: [along("new", "s1-s3", { transmissionNs: 7000 })] });
    expect([idsOf(next.flows), idsOf(next.rejected)]).toEqual([["old"], ["new"]]);
  });

  it("loses a flow that may not be rerouted, which comes back on its own route only", async () => {
    const schedule = await plan(problemOf(RING, [block("x", "a-s1-s3-s2-b", 0, 1000, { reroute: false })]), QUIET);
    const broken = await change(schedule, { updateNodes: [{ id: "s3", down: true }] });
    expect(broken.lost).toMatchObject([
      { id: "x", reason: "no-route", message: expect.stringContaining('node "s3" is down') },
    ]);
    expect(pathOf(await change(broken, { updateNodes: [{ id: "s3", down: false }] }), "x")).toBe("a-s1-s3-s2-b");
  });

  it("leaves a multicast flow running for the listeners that it can reach", async () => {
    const schedule = await plan(problemOf(RING, [between("x", "a", "b c", { releaseNs: 700 })]), QUIET);
    const broken = await change(schedule, cut("c", "s3"));
    expect(broken.flows).toMatchObject([{ startNs: 700, destinations: ["b"], unreachable: ["c"] }]);
    expect(broken.lostListeners).toMatchObject([{ id: "x", listeners: ["c"] }]);
    const mended = await change(broken, cut("c", "s3", false));
    expect(mended.flows).toMatchObject([{ startNs: 700, destinations: ["b", "c"] }]);
    expect(mended.flows[0].unreachable).toBeUndefined();
  });

  it("is repaired whatever the time limit, and after a signal", async () => {
    const schedule = await plan(problemOf(RING, [block("x", "a-s1-s2-b", 0, 1000)]), QUIET);
    const hurry = { timeLimitSeconds: 1e-6, signal: AbortSignal.abort() };
    expect((await change(schedule, cut("s1", "s2"), hurry)).rerouted).toEqual(["x"]);
  });
});

describe("a slower link", () => {
  const flows = (secondNs) => [
    along("x", "a-b", { startNs: 0 }),
    along("y", "a-b", { startNs: secondNs, importance: 2 }),
  ];
  const slowed = async (secondNs) =>
    change(await plan(problemOf("a-b", flows(secondNs)), QUIET), {
      updateLinks: [{ from: "a", to: "b", rateMbps: 500 }],
    });

  it("leaves flows where they still fit", async () => {
    expect(await slowed(2000)).toMatchObject({ retimed: ["x", "y"], moved: [] });
  });

  it.each([0, 100])(
    "moves a flow that would be late no further than it must, under a limit of %i ns",
    async (maxShiftNs) => {
      const schedule = await plan(problemOf("a-b", flows(9000)), QUIET);
      const next = await change(
        schedule,
        { updateLinks: [{ from: "a", to: "b", rateMbps: 500 }], add: [along("z", "b-a", { startNs: 0 })] },
        { maxShiftNs },
      );
      expect(next.moved).toEqual([{ id: "y", fromNs: 9000, toNs: 8000 }]);
    },
  );

  it("moves one of two that would collide, past its limit", async () => {
    const { moved, lost } = await slowed(1000);
    expect([moved.length, lost]).toEqual([1, undefined]);
  });
});

describe("importance", () => {
  const full = () => plan(problemOf("a-b", [block("log", "a-b", 0, 8000, { importance: 2 })]), QUIET);
  const asking = (fields) => ({ add: [along("stop", "a-b", { transmissionNs: 4000, ...fields })] });

  it("drops a running flow only if asked to, and only for a more important one", async () => {
    const schedule = await full();
    const runningAfter = async (importance, mayDrop) =>
      idsOf((await change(schedule, asking({ importance }), { mayDrop })).flows);
    expect([await runningAfter(3, false), await runningAfter(2, true), await runningAfter(3, true)]).toEqual([
      ["log"],
      ["log"],
      ["stop"],
    ]);
  });

  it("lets explain say what dropping would do", async () => {
    const schedule = await change(await full(), asking({ importance: 3 }));
    expect(await explain(schedule, "stop", REPEATABLE)).toMatchObject({
      state: "rejected",
      byDropping: { dropped: ["log"] },
    });
    const later = await change(schedule, { remove: ["log"] });
    expect(await explain(later, "stop", REPEATABLE)).toMatchObject({ state: "pending", remedy: { maxShiftNs: 0 } });
  });

  it("is outranked by a required flow", async () => {
    const flows = [along("big", "a-b", { transmissionNs: 8000, importance: 1000 }), ...asking({ required: true }).add];
    expect(await plan(problemOf("a-b", flows), QUIET)).toMatchObject({
      added: ["stop"],
      stages: [{ value: 1000, bound: 1000 }],
    });
  });

  it.each([
    [{ required: true }, {}],
    [{}, { allOrNothing: true }],
  ])("gives no schedule where %j with %j does not fit", async (fields, options) => {
    const error = await change(await full(), asking(fields), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RequiredFlowsError);
    expect(error.flows).toMatchObject([{ id: "stop", reason: "link-full" }]);
  });

  it("sums tenths without a rounding error", async () => {
    const flows = [0.1, 0.2].map((importance, at) => along(`f${at}`, "a-b", { transmissionNs: 20_000, importance }));
    expect((await plan(problemOf("a-b", flows), QUIET)).stages[0]).toMatchObject({ value: 0.3, status: "optimal" });
  });
});

it.each([
  [{ update: [along("y", "a-s1")] }, "update[0]", 'no flow "y" to update'],
  [{ remove: ["x"], update: [along("x", "a-s1")] }, "update[0]", "both removed and updated"],
  [{ retry: ["x"] }, "retry[0]", 'no pending flow "x"'],
  [cut("a", "s2"), "updateLinks[0]", 'no link "a"→"s2"'],
  [{ removeLinks: [{ from: "a" }] }, "removeLinks[0]", "names no link"],
  [{ updateNodes: [{ id: "s9", down: true }] }, "updateNodes[0]", 'no node "s9"'],
  [{ removeNodes: ["c", "a"] }, "removeNodes[1]", 'flow "x" starts at node "a"'],
])("the change %j is refused", async (fields, place, fault) => {
  const schedule = await plan(problemOf(RING, [along("x", "a-s1-s2-b")]), QUIET);
  const refused = () => applyChange(schedule, { version: 1, ...fields });
  expect(refused).toThrow(InputError);
  expect(refused).toThrow(expect.objectContaining({ place, fault: expect.stringContaining(fault) }));
});
