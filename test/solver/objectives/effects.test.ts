import { describe, expect, it } from "vitest";
import { add, plan } from "../../../shared/library/planning.ts";
import { along, problemOf, REPEATABLE, refined, SOLVERS, stageOf, startsOf } from "../../support/problems.ts";

describe.each(SOLVERS)("with the %s solver", (solver) => {
  const options = { ...REPEATABLE, solver };
  const admits = async (schedule, flow) =>
    (await add(schedule, { version: 1, add: [flow] }, options)).rejected.length === 0;

  it("max-freeblock closes a gap that min-flowspan has no reason to, and so makes room (thesis, figure 4.1)", async () => {
    const problem = problemOf("a-s1-b c-d", [
      along("critical", "a-s1-b", { transmissionNs: 4000, startNs: 1000 }),
      along("stray", "c-d", { transmissionNs: 2000, startNs: 4000 }),
    ]);
    const large = along("large", "c-d", { transmissionNs: 6000 });

    const flowspan = await plan(problem, { ...options, strategy: "min-flowspan", maxShiftNs: -1 });
    expect(startsOf(flowspan)).toEqual({ critical: 0, stray: 4000 });
    expect(await admits(flowspan, large)).toBe(false);

    const freeblock = await plan(problem, { ...options, strategy: "max-freeblock", maxShiftNs: -1 });
    expect(startsOf(freeblock)).toEqual({ critical: 0, stray: 0 });
    expect(await admits(freeblock, large)).toBe(true);
  });

  it.each([
    ["min-flowspan", 3000, false],
    ["max-freeblock", 1000 + 2000, false],
    ["link-desync", 4500 + 4500, true],
  ])("only link-desync leaves an early gap for a far flow (thesis, figure 4.2): %s", async (strategy, value, fits) => {
    const near = [along("first", "a-s1-b"), along("second", "a-s1-b")];
    // The far flow takes 9 µs of the 10, so it has to start within the first.
    const problem = refined(problemOf("a-s1-b s1-s2-c", near), { s2: { processingNs: 6000 } });
    const schedule = await plan(problem, { ...options, strategy });
    expect(stageOf(schedule, strategy)).toMatchObject({ value, status: "optimal" });
    expect(await admits(schedule, along("far", "a-s1-s2-c"))).toBe(fits);
  });

  it("the weights decide between one long shift and two short ones", async () => {
    // The new frame ends 100 ns into the left one, which either pushes the right one along or jumps over it.
    const problem = problemOf("a-b", [
      along("left", "a-b", { startNs: 2000, releaseNs: 1000 }),
      along("right", "a-b", { startNs: 3000 }),
      along("new", "a-b", { transmissionNs: 1100, releaseNs: 1000, latestStartNs: 1000 }),
    ]);
    const moved = async (weights) => (await plan(problem, { ...options, maxShiftNs: -1, weights })).moved;
    expect(await moved(undefined)).toEqual([
      { id: "left", fromNs: 2000, toNs: 2100 },
      { id: "right", fromNs: 3000, toNs: 3100 },
    ]);
    expect(await moved({ movedFlows: 1_000_000 })).toEqual([{ id: "left", fromNs: 2000, toNs: 4000 }]);
  });

  it("min-rescheduling takes back only the shifts that the strategy's value does not need", async () => {
    // The late flow sets the flowspan, and must go to 0. The other two only make way for the new flow.
    const problem = problemOf("a-s1-s2-b c-d", [
      along("late", "a-s1-s2-b", { startNs: 2000 }),
      along("idle", "c-d", { startNs: 1500 }),
      along("over", "c-d", { startNs: 500 }),
      along("new", "c-d", { latestStartNs: 0, transmissionNs: 600 }),
    ]);
    const { moved, stages } = await plan(problem, { ...options, strategy: "min-flowspan", maxShiftNs: -1 });
    expect(moved.map(({ id, toNs }) => [id, toNs])).toEqual([
      ["late", 0],
      ["idle", 1600],
      ["over", 600],
    ]);
    expect(stages.map(({ value }) => value)).toEqual([0, 3000, 2 * 3 + 2000 + 2200]);
  });

  it("a strategy outranks min-rescheduling, and stops at the smaller of the two shift limits", async () => {
    const problem = problemOf("a-b c-d e-f", [
      along("own", "a-b", { startNs: 5000, maxShiftNs: 300 }),
      along("asked", "c-d", { startNs: 5000, maxShiftNs: -1 }),
      along("silent", "e-f", { startNs: 5000 }),
    ]);
    const tidy = async (maxShiftNs) =>
      startsOf(await plan(problem, { ...options, strategy: "max-freeblock", maxShiftNs }));
    expect(await tidy(1000)).toEqual({ own: 4700, asked: 4000, silent: 4000 });
    expect(await tidy(undefined)).toEqual({ own: 4700, asked: 0, silent: 5000 });
  });
});
