import { expect, it } from "vitest";
import { plan } from "../../../shared/library/planning.ts";
import { along, problemOf, REPEATABLE, several, stageOf } from "../../support/problems.ts";

it("agrees with the verifier on a blended value that is too large for a double to hold exactly", async () => {
  // Each flow has a link of its own, so max-freeblock moves all of them to 0.
  const flows = several(20, (id, at) => along(id, `a${at}-b${at}`, { startNs: 900_000_001 + 7 * at }));
  const problem = problemOf(flows.map(({ path }) => path.join("-")).join(" "), flows, { cycleNs: 1e9 });
  const weights = { movedFlows: 3, largestShift: 1, totalShift: 999_999_999 };
  const schedule = await plan(problem, { ...REPEATABLE, strategy: "max-freeblock", maxShiftNs: -1, weights });
  const exact = 3n * 20n + 900_000_134n + 999_999_999n * 18_000_001_350n;
  expect(stageOf(schedule, "min-rescheduling").value / Number(exact)).toBeCloseTo(1, 14);
});

it.each([
  ["alone", {}],
  ["beside a required flow", { required: true }],
])("leaves out the least important flows where sums of importance pass 2^53, %s", async (_, first) => {
  // Ten frames fill the link.
  const heavy = several(10, (id, at) => along(id, "a-b", { importance: 999_999_999.5, ...(at === 0 && first) }));
  const light = [0.142_857, 2.718_281].map((importance, at) => along(`light${at}`, "a-b", { importance }));
  const { rejected, stages } = await plan(problemOf("a-b", [...light, ...heavy]), REPEATABLE);
  expect(rejected.map(({ id }) => id)).toEqual(["light0", "light1"]);
  expect(stages[0].value).toBe(2.861_138);
  expect(stages[0].bound).toBeGreaterThan(2.86);
});
