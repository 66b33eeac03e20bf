import { describe, expect, it } from "vitest";
import { plan } from "../../../shared/library/planning.ts";
import { initialIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { hasWork, runStage } from "../../../shared/solver/stages/table.ts";
import { along, between, problemOf, REPEATABLE, SOLVERS } from "../../support/problems.ts";

// Flows per link:  s1→s2  s2→s3  s3→s4  s4→s5  s5→s6
//   running          3      2      2      1      2
//   new              0      0      2      3      1
//   both             3      2      4      4      3
const RUNNING = [
  along("r1", "s1-s2-s3-s4", { startNs: 0 }),
  along("r2", "s1-s2", { startNs: 1000 }),
  along("r3", "s1-s2-s3", { startNs: 2000 }),
  along("r4", "s3-s4-s5-s6", { startNs: 3000 }),
  along("r5", "s5-s6", { startNs: 0 }),
];
const NEW = [along("n1", "s4-s5-s6"), along("n2", "s4-s5"), between("n3", "s3", "s5"), along("n4", "s3-s4")];
const LINE = "s1-s2-s3-s4-s5-s6";

/** Each critical link by the node that it leaves, and the shift limits of r1 to r5. */
async function select(criticalLinks, maxShiftNs = 900, running = RUNNING) {
  const options = { select: "critical-links", criticalLinks, maxShiftNs };
  const round = prepareRound(problemOf(LINE, [...running, ...NEW]), options);
  const { report, shiftLimitsNs } = (await runStage("select", round, initialIncumbent(round), { seconds: 100 }))
    .selection;
  expect(shiftLimitsNs.slice(5)).toEqual([-1, -1, -1, -1]);
  const links = report.criticalLinks.map(([from]) => from).join(" ");
  return { links, selected: report.selectedFlows, limitsNs: shiftLimitsNs.slice(0, 5) };
}

describe("critical-link selection (thesis, Algorithm 1)", () => {
  // At 60% by new flows, r4 crosses three critical links, r1 and r5 one each, r2 and r3 none.
  const three = { linkPercent: 60 };

  it.each([
    [undefined, "s4", 1, [0, 0, 0, 900, 0]],
    [{ markBy: "new", linkPercent: 20, flowPercent: 20 }, "s4", 1, [0, 0, 0, 900, 0]],
    [{ markBy: "running" }, "s1", 1, [900, 0, 0, 0, 0]],
    [{ markBy: "running", flowPercent: 100 }, "s1", 3, [900, 900, 900, 0, 0]],
    [{ markBy: "both", flowPercent: 100 }, "s3", 2, [900, 0, 0, 900, 0]],
    [{ linkPercent: 0 }, "", 0, [0, 0, 0, 0, 0]],
    [{ linkPercent: 21 }, "s4 s3", 1, [0, 0, 0, 900, 0]],
    [{ linkPercent: 100, flowPercent: 60 }, "s4 s3 s5 s1 s2", 3, [900, 0, 900, 900, 0]],
    [{ ...three, flowPercent: 0 }, "s4 s3 s5", 0, [0, 0, 0, 0, 0]],
    [{ ...three, flowPercent: 50 }, "s4 s3 s5", 2, [900, 0, 0, 900, 0]],
    [{ ...three, flowPercent: 100 }, "s4 s3 s5", 3, [900, 0, 0, 900, 900]],
    [{ ...three, minCriticalLinks: 0 }, "s4 s3 s5", 5, [900, 900, 900, 900, 900]],
    [{ ...three, minCriticalLinks: 1, flowPercent: 0 }, "s4 s3 s5", 3, [900, 0, 0, 900, 900]],
    [{ ...three, minCriticalLinks: 3 }, "s4 s3 s5", 1, [0, 0, 0, 900, 0]],
    [{ ...three, minCriticalLinks: 4 }, "s4 s3 s5", 0, [0, 0, 0, 0, 0]],
    [{ ...three, selectedShiftNs: 200, otherShiftNs: 50 }, "s4 s3 s5", 1, [50, 50, 50, 200, 50]],
    [{ ...three, flowPercent: 100, selectedShiftNs: 200, scaleShift: true }, "s4 s3 s5", 3, [200, 0, 0, 600, 200]],
    [{ ...three, minCriticalLinks: 0, scaleShift: true }, "s4 s3 s5", 5, [900, 0, 0, 900, 900]],
  ])("with %j marks %j and selects %i", async (parameters, links, selected, limitsNs) => {
    expect(await select(parameters)).toEqual({ links, selected, limitsNs });
  });

  it("never widens the limit of the request or of a flow", async () => {
    const running = RUNNING.with(4, { ...RUNNING[4], maxShiftNs: 70 });
    const parameters = { ...three, flowPercent: 100, selectedShiftNs: 400, scaleShift: true, otherShiftNs: -1 };
    expect((await select(parameters, 900, running)).limitsNs).toEqual([400, 900, 900, 900, 70]);
  });

  it("passes on that there is no limit", async () => {
    expect((await select(undefined, -1)).limitsNs).toEqual([0, 0, 0, -1, 0]);
  });

  it("is skipped in a defensive round, and under static selection", () => {
    const isDue = (options) => {
      const round = prepareRound(problemOf(LINE, [...RUNNING, ...NEW]), options);
      return hasWork("select", round, initialIncumbent(round));
    };
    const rounds = [{ select: "critical-links" }, { maxShiftNs: 1 }, { select: "critical-links", maxShiftNs: 1 }];
    expect(rounds.map(isDue)).toEqual([false, false, true]);
  });

  it.each(SOLVERS)(
    "binds the %s solver: a flow that is not selected stays, even at the cost of a rejection",
    async (solver) => {
      const wide = { transmissionNs: 6000 };
      const problem = problemOf("a-b c-d", [
        along("selected", "a-b", { startNs: 4500 }),
        along("other", "c-d", { startNs: 4500 }),
        along("first", "a-b", wide),
        along("second", "c-d", wide),
      ]);
      const options = { ...REPEATABLE, solver, maxShiftNs: -1 };
      expect((await plan(problem, options)).rejected).toEqual([]);
      const { rejected, moved, selection } = await plan(problem, { ...options, select: "critical-links" });
      expect([rejected, moved].map((list) => list.map(({ id }) => id))).toEqual([["second"], ["selected"]]);
      expect(selection).toMatchObject({ criticalLinks: [["a", "b"]], selectedFlows: 1 });
    },
  );
});
