import { describe, expect, it } from "vitest";
import { add, InputError, plan, sync, syncChange } from "../../../shared/index.ts";
import { along, between, pathOf, problemOf, REPEATABLE, refined, startsOf } from "../../support/problems.ts";

const QUICK = { ...REPEATABLE, threads: 1, strategy: "none" };
const EMPTY = { version: 1 };
const CABLES = "a-s1-s2-b s1-s3-s2 c-s1";
const FLOWS = [between("x", "a", "b"), along("y", "c-s1-s2-b"), between("m", "a", "b c")];
const plant = (flows = FLOWS, fields = {}) => problemOf(CABLES, flows, fields);
const edited = (id, fields) => FLOWS.map((flow) => (flow.id === id ? { ...flow, ...fields } : flow));
const running = await plan(plant(), QUICK);
const cut = await add(running, { version: 1, updateLinks: [{ from: "s1", to: "s2", down: true }] }, QUICK);

function warningsOf(schedule, master) {
  const warnings = [];
  syncChange(schedule, master, { onWarning: (message) => warnings.push(message) });
  return warnings;
}

describe("no difference is", () => {
  it("the order of rows and listeners, or which way round a cable is listed", () => {
    const { nodes, links } = plant();
    const turned = links.map(({ from, to }) => ({ from: to, to: from })).reverse();
    const flows = edited("m", { destinations: ["c", "b"] }).reverse();
    expect(syncChange(running, plant(flows, { nodes: nodes.toReversed(), links: turned }))).toEqual(EMPTY);
  });

  it("a default that is spelt out, or the reverse", async () => {
    const { nodes, links, flows, version } = plant();
    const unstated = { frames: 1, importance: 1, required: false, reroute: true, redundancy: 1, releaseNs: 0 };
    const spelt = {
      version,
      marginNs: 0,
      wrap: false,
      nodes: nodes.map((node) => ({ ...node, processingNs: 0, down: false })),
      links: links.map((link) => ({ ...link, rateMbps: 1000, propagationNs: 0, fromPort: link.to, oneWay: false })),
      flows: flows.map((flow) => ({ ...flow, ...unstated, periodNs: 10_000, wireBytes: 125 })),
    };
    expect(syncChange(running, spelt)).toEqual(EMPTY);
    expect(syncChange(await plan(spelt, QUICK), plant())).toEqual(EMPTY);
  });

  it("a setting that the plant does not state", async () => {
    const schedule = await plan(plant(FLOWS, { marginNs: 5, gridNs: 2, deployment: { scheduledClass: 5 } }), QUICK);
    expect(syncChange(schedule, plant())).toEqual(EMPTY);
    expect(syncChange(schedule, plant(FLOWS, { marginNs: 0 }))).toEqual({ version: 1, settings: { marginNs: 0 } });
  });

  it("a label on a link that had none, until something else changes", () => {
    const labelled = (flows) => refined(plant(flows), { "s1-s2": { id: "W1" } });
    expect(syncChange(running, labelled(FLOWS))).toEqual(EMPTY);
    expect(syncChange(running, labelled(FLOWS.slice(1))).updateLinks).toEqual([{ from: "s1", to: "s2", id: "W1" }]);
  });

  it("a start, since the schedule says where a flow runs", () => {
    const master = plant(running.flows.map((flow) => ({ ...flow, startNs: flow.startNs + (flow.id === "y" ? 1 : 0) })));
    expect(syncChange(running, master)).toEqual(EMPTY);
    expect(warningsOf(running, master)).toEqual([expect.stringContaining('starts given for "y"')]);
  });

  it("equipment that is down, or a path over it, unless the plant says that it is up", async () => {
    expect(pathOf(cut, "y")).toBe("c-s1-s3-s2-b");
    expect(syncChange(cut, plant())).toEqual(EMPTY);
    expect(warningsOf(cut, plant())).toEqual([expect.stringMatching(/^link "s1"→"s2" stays down/)]);
    const mended = await sync(cut, refined(plant(), { "s1-s2": { down: false } }), QUICK);
    expect([mended.updated, pathOf(mended, "y"), pathOf(mended, "x")]).toEqual([["y"], "c-s1-s2-b", "a-s1-s3-s2-b"]);
  });
});

describe("flows", () => {
  it("are added, updated and removed, and the others keep start and route", async () => {
    const master = plant([between("new", "c", "a"), ...edited("x", { maxLatencyNs: 5000 }).slice(0, 2)]);
    expect(syncChange(running, master)).toEqual({
      version: 1,
      add: [master.flows[0]],
      update: [master.flows[1]],
      remove: ["m"],
    });
    const next = await sync(running, master, QUICK);
    expect(next).toMatchObject({ added: ["new"], updated: ["x"], moved: [] });
    expect(next.flows.find(({ id }) => id === "y")).toEqual(running.flows.find(({ id }) => id === "y"));
    expect(syncChange(next, master)).toEqual(EMPTY);
  });

  it.each([
    [{ wireBytes: 126 }],
    [{ periodNs: 20_000 }],
    [{ destinations: ["c"] }],
    [{ importance: 2 }],
    [{ path: ["a", "s1", "s3", "s2", "b"] }],
  ])("differ by %j", (fields) => {
    expect(syncChange(running, plant(edited("x", fields)))).toEqual({ version: 1, update: [edited("x", fields)[0]] });
  });

  it("follow a new default size, but for those that now spell out the old one", async () => {
    const master = plant(edited("x", { wireBytes: 125 }));
    master.defaults.wireBytes = 100;
    const next = await sync(running, master, QUICK);
    expect(next.flows.map(({ wireBytes }) => wireBytes ?? next.defaults.wireBytes)).toEqual([125, 100, 100]);
    expect(syncChange(next, master)).toEqual(EMPTY);
  });

  it("run on as they were if their edit does not fit", async () => {
    const next = await sync(running, plant(edited("x", { maxLatencyNs: 1 })), QUICK);
    expect([next.rejected, next.flows]).toMatchObject([[{ id: "x", kept: true }], running.flows]);
  });

  it("that are pending are withdrawn, replaced, or tried again beside a change", async () => {
    const late = between("late", "a", "b", { maxLatencyNs: 1 });
    const schedule = await add(running, { version: 1, add: [late] }, QUICK);
    expect(syncChange(schedule, plant())).toEqual({ version: 1, remove: ["late"] });
    expect(syncChange(schedule, plant([...FLOWS, late]))).toEqual(EMPTY);
    expect(syncChange(schedule, plant([...FLOWS, late]), { retryAll: true })).toEqual({ version: 1, retryAll: true });
    expect(syncChange(schedule, plant([...FLOWS.slice(1), late]))).toEqual({
      version: 1,
      remove: ["x"],
      retry: ["late"],
    });
    expect((await sync(schedule, plant([...FLOWS, between("late", "a", "b")]), QUICK)).added).toEqual(["late"]);
  });
});

describe("equipment", () => {
  it("is updated, added and removed, with ports at the right ends", async () => {
    const master = refined(problemOf("a-s1 b-s2-s1 c-s1 d-s2", FLOWS), {
      s1: { device: { profile: "am65" } },
      "s2-s1": { fromPort: "p2", rateMbps: 2000 },
    });
    expect(syncChange(running, master)).toEqual({
      version: 1,
      removeNodes: ["s3"],
      removeLinks: [
        { from: "s1", to: "s3" },
        { from: "s3", to: "s2" },
      ],
      updateNodes: [{ id: "s1", device: { profile: "am65" } }],
      updateLinks: [{ from: "s1", to: "s2", toPort: "p2", rateMbps: 2000 }],
      nodes: [{ id: "d", kind: "host" }],
      links: [{ from: "d", to: "s2" }],
    });
    const next = await sync(running, master, QUICK);
    expect(syncChange(next, master)).toEqual(EMPTY);
    expect(syncChange(next, plant()).updateNodes).toEqual([{ id: "s1", device: null }]);
  });

  it("may gain and lose a parallel link, or get another label, and no flow notices", async () => {
    const flows = FLOWS.with(1, between("y", "c", "b"));
    const single = (id) => refined(plant(flows), { "s1-s2": { id, fromPort: "p1", toPort: "p1" } });
    const double = single();
    double.links.unshift({ from: "s2", to: "s1", fromPort: "p0", toPort: "p0" });
    let schedule = await plan(single(), QUICK);
    const startsNs = startsOf(schedule);
    for (const master of [double, single()]) {
      schedule = await sync(schedule, master, QUICK);
      expect([schedule.links.length, schedule.rerouted, startsOf(schedule)]).toEqual([
        master.links.length,
        undefined,
        startsNs,
      ]);
      expect(syncChange(schedule, master)).toEqual(EMPTY);
    }
    const relabelled = await sync(await plan(single("W1"), QUICK), single("W2"), QUICK);
    expect([relabelled.links.at(-1).id, relabelled.rerouted, startsOf(relabelled)]).toEqual([
      "W2",
      undefined,
      startsNs,
    ]);
  });

  it("that is gone breaks the paths that still name it", async () => {
    const master = problemOf("a-s1-s3-s2-b c-s1", FLOWS);
    const next = await sync(running, master, QUICK);
    expect([next.updated, pathOf(next, "y")]).toEqual([undefined, "c-s1-s3-s2-b"]);
    expect(syncChange(next, master)).toEqual(EMPTY);
    expect(warningsOf(next, master)).toEqual([expect.stringContaining('routes given for "y" are passed over')]);
    const later = await sync(next, { ...master, flows: edited("y", { importance: 2 }) }, QUICK);
    expect([later.updated, pathOf(later, "y")]).toEqual([["y"], "c-s1-s3-s2-b"]);
  });
});

it.each([
  [plant([...FLOWS, FLOWS[0]]), /flow "x": duplicate id/],
  [plant(FLOWS, { nodes: [...plant().nodes, { id: "a", kind: "host" }] }), /node "a": duplicate id/],
  [plant(FLOWS, { links: [...plant().links, { from: "s1", to: "a" }] }), /nothing tells the two apart/],
  [problemOf("a-s1-s2-b", FLOWS), /flow "y": there is no node "c"/],
  [plant([...FLOWS, along("new", "c-s9-b")]), /no node "s9"/],
])("refuses a plant that is not sound (%#)", async (master, pattern) => {
  const error = await sync(running, master, QUICK).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(pattern);
});
