import { describe, expect, it } from "vitest";
import { add, plan } from "../../../shared/library/planning.ts";
import { along, between, pathOf, problemOf, REPEATABLE, refined, SOLVERS, several } from "../../support/problems.ts";
import { Rules } from "../../support/rules.ts";

const DIAMOND = "s1-s2-s4 s1-s3-s4";
const DETOUR = "s1-s2 s1-s3-s4-s2";

describe.each(SOLVERS)("the %s solver", (solver) => {
  async function planAll(problem, options) {
    const schedule = await plan(problem, { ...REPEATABLE, solver, strategy: "none", ...options });
    expect(schedule.rejected).toEqual([]);
    expect(new Rules(problem).faults(schedule, options?.maxShiftNs)).toEqual([]);
    return schedule;
  }

  describe("routes", () => {
    it("on the shortest path of an idle network", async () => {
      expect(pathOf(await planAll(problemOf(DETOUR, [between("f", "s1", "s2")])), "f")).toBe("s1-s2");
    });

    it("around a full link rather than reject", async () => {
      const flows = [along("hog", "s1-s2", { transmissionNs: 9500 }), between("f", "s1", "s2")];
      expect(pathOf(await planAll(problemOf(DETOUR, flows)), "f")).toBe("s1-s3-s4-s2");
    });

    it("around a running flow rather than move it", async () => {
      const flows = [along("old", "s1-s2", { startNs: 0 }), between("f", "s1", "s2", { latestStartNs: 0 })];
      const schedule = await planAll(problemOf(DETOUR, flows), { maxShiftNs: -1 });
      expect([pathOf(schedule, "f"), schedule.moved]).toEqual(["s1-s3-s4-s2", []]);
    });

    it("over more hops where these are faster, to meet a latency limit", async () => {
      const problem = refined(problemOf(DETOUR, [between("f", "s1", "s2", { maxLatencyNs: 3000 })]), {
        "s1-s2": { rateMbps: 200 },
      });
      expect(pathOf(await planAll(problem), "f")).toBe("s1-s3-s4-s2");
    });

    it("never through a host", async () => {
      expect(pathOf(await planAll(problemOf("s1-a-s2 s1-s3-s4-s2", [between("f", "s1", "s2")])), "f")).toBe(
        "s1-s3-s4-s2",
      );
    });

    it("a new flow out of the way of one that has no other route", async () => {
      const now = { latestStartNs: 0 };
      const flows = [between("free", "s1", "s2", now), between("urgent", "s1", "s2", { ...now, maxLatencyNs: 1000 })];
      expect(pathOf(await planAll(problemOf(DETOUR, flows)), "free")).toBe("s1-s3-s4-s2");
    });

    it("a multicast flow on a tree, and books the shared link once", async () => {
      // Twice 6 µs would not fit on a→s1.
      const flows = [between("f", "a", "b c d", { transmissionNs: 6000 })];
      const [{ route }] = (await planAll(problemOf("a-s1-s2-b s2-c s1-d", flows, { wrap: true }))).flows;
      expect(route.map(String).sort()).toEqual(["a,s1", "s1,d", "s1,s2", "s2,b", "s2,c"]);
    });
  });

  it("keeps a given route, even at the cost of a rejection", async () => {
    const flows = [along("hog", "s1-s2", { transmissionNs: 9500, startNs: 0 }), along("f", "s1-s2")];
    const { rejected } = await plan(problemOf(DETOUR, flows), { ...REPEATABLE, solver });
    expect(rejected).toMatchObject([{ id: "f", reason: "link-full" }]);
  });

  it("keeps the route that it chose for a flow that now runs, even at the cost of a rejection", async () => {
    const running = await planAll(problemOf(DETOUR, [between("old", "s1", "s2")]));
    const change = { version: 1, add: [along("hog", "s1-s2", { transmissionNs: 9500 })] };
    const schedule = await add(running, change, { ...REPEATABLE, solver, maxShiftNs: -1 });
    expect([pathOf(schedule, "old"), schedule.rejected.length]).toEqual(["s1-s2", 1]);
  });

  it("counts all routes in its bound", async () => {
    // Each side of the diamond carries two such flows.
    const flows = several(5, (id) => between(id, "s1", "s4", { transmissionNs: 3000 }));
    const { stages } = await plan(problemOf(DIAMOND, flows), {
      ...REPEATABLE,
      solver,
      strategy: "none",
      iterations: 50_000,
    });
    expect(stages[0]).toMatchObject({ value: 1, bound: 1 });
  });

  describe("handles what users of other schedulers have reported:", () => {
    it("a second listener is served, or else the flow is rejected whole", async () => {
      const problem = problemOf("a-s1-b s1-c", [between("f", "a", "b c")]);
      expect((await planAll(problem)).flows[0].route.map(([, to]) => to).sort()).toEqual(["b", "c", "s1"]);
      const hog = along("hog", "s1-c", { transmissionNs: 9500, startNs: 0 });
      const { rejected } = await plan({ ...problem, flows: [hog, ...problem.flows] }, { ...REPEATABLE, solver });
      expect(rejected).toMatchObject([{ id: "f", link: ["s1", "c"] }]);
    });

    it("10, 100 and 1,000 Mbit/s in one path", async () => {
      const flows = several(2, (id) => between(id, "a", "b"));
      const rates = { "a-s1": { rateMbps: 100 }, "s1-s2": { rateMbps: 10 } };
      const { stages } = await planAll(refined(problemOf("a-s1-s2-b", flows, { cycleNs: 1e6 }), rates), {
        strategy: "min-flowspan",
      });
      // The second frame follows the first on the slowest link.
      expect(stages[1]).toMatchObject({ value: 10_000 + 2 * 100_000 + 1000, status: "optimal" });
    });

    it("an unplugged node that no flow uses, even a switch without a processing time", async () => {
      const problem = refined(problemOf("a-s1-b spare c", [between("f", "a", "b")]), { s1: { processingNs: 5 } });
      const { flows } = await planAll({ ...problem, defaults: { ...problem.defaults, processingNs: undefined } });
      expect(flows).toHaveLength(1);
    });

    it("periods of 2 and 3 ms together, up to the last nanosecond of their common divisor", async () => {
      const flows = (transmissionNs) => [
        along("two", "a-b", { periodNs: 2e6, transmissionNs: 600_000 }),
        along("three", "a-b", { periodNs: 3e6, transmissionNs }),
      ];
      await planAll(problemOf("a-b", flows(400_000)));
      const { rejected } = await plan(problemOf("a-b", flows(400_001)), { ...REPEATABLE, solver });
      expect(rejected).toMatchObject([
        {
          reason: "period-conflict",
          message: expect.stringContaining("divisor of 1 ms, which cannot hold both frames"),
        },
      ]);
    });

    it("one talker with three periods", async () => {
      const flows = [250_000, 500_000, 1e6].map((periodNs, at) =>
        between(`f${at}`, "a", "bcd"[at], { periodNs, wireBytes: 10_000 }),
      );
      expect((await planAll(problemOf("a-s1-b s1-c s1-d", flows))).flows).toHaveLength(3);
    });

    it("the limit that made a flow fail is named, and no other", async () => {
      const generous = { maxLatencyNs: 9000, deadlineNs: 9000, releaseNs: 1000, latestStartNs: 5000 };
      const flows = ["maxLatencyNs", "deadlineNs", "latestStartNs"].map((id) =>
        between(id, "a", "b", { ...generous, [id]: 999 }),
      );
      const { rejected } = await plan(problemOf("a-s1-b", flows), { ...REPEATABLE, solver });
      expect(rejected.map(({ message }) => message.match(/(maxLatency|deadline|latestStart)Ns/g))).toEqual(
        flows.map(({ id }) => [id]),
      );
    });
  });
});

describe("the hybrid solver", () => {
  it("balances load over equally short paths, counting the running flows", async () => {
    const running = several(4, (id, at) => along(`old-${id}`, "s1-s2-s4", { startNs: 1000 * at }));
    const problem = problemOf(DIAMOND, [...running, ...several(10, (id) => between(id, "s1", "s4"))], {
      cycleNs: 100_000,
    });
    const schedule = await plan(problem, REPEATABLE);
    expect(schedule.flows.filter(({ id }) => pathOf(schedule, id) === "s1-s2-s4")).toHaveLength(7);
  });

  it("turns to a longer path before the shortest is full", async () => {
    const flows = several(90, (id) => between(id, "s1", "s2"));
    const schedule = await plan(problemOf("s1-s2 s1-s3-s2", flows, { cycleNs: 100_000 }), {
      ...REPEATABLE,
      strategy: "none",
    });
    const direct = schedule.flows.filter(({ route }) => route.length === 1).length;
    expect(schedule.rejected).toEqual([]);
    expect(direct).toBeGreaterThan(45);
    expect(direct).toBeLessThan(80);
  });
});
