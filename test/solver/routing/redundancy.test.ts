import { describe, expect, it } from "vitest";
import { add, plan } from "../../../shared/library/planning.ts";
import { along, between, problemOf, REPEATABLE, refined } from "../../support/problems.ts";
import { hopsOf } from "../../support/rules.ts";

const QUIET = { ...REPEATABLE, strategy: "none" };
const RING = "a-s1-s2-b s1-s3-s2";
const twice = (to = "b", fields = {}) => between("x", "a", to, { redundancy: 2, ...fields });
const waysOf = ({ flows: [{ route, extraRoutes = [] }] }) =>
  [route, ...extraRoutes].map((hops) => hops.map(([, to]) => to).join("-")).sort((a, b) => a.localeCompare(b));
const setLink = (schedule, from, to, down) => add(schedule, { version: 1, updateLinks: [{ from, to, down }] }, QUIET);

describe("a redundant flow", () => {
  it("gets two routes where the shortest one would leave no second", async () => {
    const trap = problemOf("a-s1-s2-s3-s4-b s1-s5-s6-s3 s2-s7-s8-s4", [twice()]);
    expect(waysOf(await plan(trap, QUIET))).toEqual(["s1-s2-s7-s8-s4-b", "s1-s5-s6-s3-s4-b"]);
  });

  it("takes a long way round rather than share a switch", async () => {
    const problem = problemOf("a-s1-s3-s4-b a-s2-s3-s5-b s2-s6-s7-s8-s5", [twice()], { cycleNs: 20_000 });
    expect(waysOf(await plan(problem, QUIET))).toEqual(["s1-s3-s4-b", "s2-s6-s7-s8-s5-b"]);
  });

  it("reaches each listener both ways round a ring", async () => {
    const schedule = await plan(problemOf("a-s1-s2-s3-s4-s1 s2-b s4-c", [twice("b c")]), QUIET);
    expect(waysOf(schedule)).toEqual(["s1-s2-b-s3-s4-c", "s1-s4-s3-s2-b-c"]);
  });

  it("is told the cables that a third route would have to share", async () => {
    const { rejected } = await plan(problemOf(RING, [twice("b", { redundancy: 3 })]), QUIET);
    expect(rejected).toMatchObject([
      { reason: "no-route", link: ["s1", "s2"], message: expect.stringContaining("s1→s2, s1→s3") },
    ]);
  });

  it("is rejected on given routes that share a cable without need", async () => {
    const route = hopsOf(["a", "s1", "s2", "b"]);
    const { rejected } = await plan(problemOf(RING, [twice("b", { route, extraRoutes: [route] })]), QUIET);
    expect(rejected).toMatchObject([{ reason: "no-route", link: ["s1", "s2"] }]);
  });

  it("has six more bytes on the wire than its payload would", async () => {
    const { flows } = await plan(problemOf("a-b", [twice("b", { payloadBytes: 77 })]), QUIET);
    expect(flows[0].latencyNs).toBe(1000);
  });

  it("runs on at its start when a route breaks, and gets it back", async () => {
    const schedule = await plan(problemOf(RING, [twice("b", { releaseNs: 300 })]), QUIET);
    const broken = await setLink(schedule, "s1", "s2", true);
    expect([broken.degraded, broken.flows[0].startNs, waysOf(broken)]).toEqual([["x"], 300, ["s1-s3-s2-b"]]);
    const mended = await setLink(broken, "s1", "s2", false);
    expect([mended.degraded, mended.flows[0].startNs, waysOf(mended)]).toEqual([undefined, 300, waysOf(schedule)]);
  });

  it("gets a new second route at once where there is one", async () => {
    const schedule = await plan(problemOf(`${RING} s1-s4-s5-s2`, [twice()]), QUIET);
    expect(waysOf(await setLink(schedule, "s1", "s2", true))).toEqual(["s1-s3-s2-b", "s1-s4-s5-s2-b"]);
  });

  it("parts its routes once a new cable lets it", async () => {
    const line = await plan(problemOf("a-s1-s2-b s1-s3", [twice()]), QUIET);
    expect(waysOf(await add(line, { version: 1, links: [{ from: "s3", to: "s2" }] }, QUIET))).toEqual([
      "s1-s2-b",
      "s1-s3-s2-b",
    ]);
  });

  it("keeps a link clear for a copy that can come off its slot", async () => {
    // On s4→s5 the copies are 400 ns apart, so one survives and goes on along both routes: s5→s6 and s5→s7 may see either time.
    const cables = "a-s1-s2-s4-s5-s6-s8-b s1-s3-s4 s5-s7-s8";
    const rivals = ["s5-s6", "s5-s7"].flatMap((path) => [
      along(`before ${path}`, path, { transmissionNs: 400, releaseNs: 4000, latestStartNs: 4000 }),
      along(`after ${path}`, path, { transmissionNs: 400, releaseNs: 5000, latestStartNs: 5000 }),
    ]);
    const problem = problemOf(cables, [twice("b", { latestStartNs: 0, importance: 9 }), ...rivals]);
    expect((await plan(refined(problem, { "s1-s3": { propagationNs: 400 } }), QUIET)).added).toEqual(["x"]);
  });
});

describe("parallel links", () => {
  const doubled = (flows) => {
    const problem = problemOf("s1-s2", flows);
    return { ...problem, links: ["p1", "p2"].map((fromPort) => ({ from: "s1", to: "s2", fromPort })) };
  };

  it("each carry their share, and are no bridge in the bound", async () => {
    const flows = ["x", "y", "z"].map((id) => between(id, "s1", "s2", { transmissionNs: 6000 }));
    const schedule = await plan(doubled(flows), QUIET);
    expect(schedule.stages[0]).toMatchObject({ value: 1, status: "optimal" });
    expect(new Set(schedule.flows.map(({ route }) => route[0][2]))).toEqual(new Set(["s1:p1", "s1:p2"]));
  });

  it("need an id in a given route", async () => {
    await expect(plan(doubled([along("x", "s1-s2")]), QUIET)).rejects.toThrow("there are several links");
  });

  it("may be laid beside a cable that carries flows", async () => {
    const single = refined(problemOf("s1-s2", [along("x", "s1-s2")]), { "s1-s2": { id: "old" } });
    const next = await add(
      await plan(single, QUIET),
      { version: 1, links: [{ id: "new", from: "s2", to: "s1" }] },
      QUIET,
    );
    expect([next.flows[0].route, next.rerouted]).toEqual([[["s1", "s2", "old"]], undefined]);
  });
});
