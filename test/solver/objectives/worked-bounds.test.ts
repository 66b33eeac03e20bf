import { expect, it } from "vitest";
import { plan } from "../../../shared/library/planning.ts";
import { OBJECTIVES } from "../../../shared/solver/objectives/index.ts";
import { initialIncumbent, taskOf } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { runStage } from "../../../shared/solver/stages/table.ts";
import { along, problemOf, REPEATABLE, several, stageOf } from "../../support/problems.ts";

async function firstAndLastBound(name, problem) {
  const round = prepareRound(problem, REPEATABLE);
  const admitted = await runStage("admit", round, initialIncumbent(round), { seconds: 1000 });
  const bounds = [...OBJECTIVES[name].bounds(taskOf(round, admitted, name))];
  return [bounds[0], bounds.at(-1)];
}

it("makes links behind a shared link wait their turn in the freeblock bound", async () => {
  // Two flows each to x, y and z. The talker's link is done at 5 µs at best. Alone, each listener's link would be done
  // at 2 µs; in turn, they are done at 2, 4 and 6 µs.
  const flows = several(6, (id, at) => along(id, `a-s1-${"xyz"[at % 3]}`));
  expect(await firstAndLastBound("max-freeblock", problemOf("a-s1-x s1-y s1-z", flows))).toEqual([11_000, 17_000]);
});

it("lets a frame with a long way to go interrupt another in the flowspan bound", async () => {
  // "far" is released at 1 µs and takes 4 µs. Interrupting the 4 µs of "long", it ends at 5 µs, and so does "long".
  // With whole frames the optimum is 6 µs.
  const flows = [along("far", "a-s1-s2-s3-b", { releaseNs: 1000 }), along("long", "a-s1", { wireBytes: 500 })];
  const problem = problemOf("a-s1-s2-s3-b", flows);
  expect(await firstAndLastBound("min-flowspan", problem)).toEqual([5000, 5000]);
});

it("proves that new flows compete for the one gap that a fragmented link has left", async () => {
  // 60 frames of 1 µs, 1.5 µs apart, end at 89.5 µs. The link is only 66% full, and 1.5 µs are left at the end of the cycle.
  const running = several(60, (id, at) => along(id, "a-b", { startNs: 1500 * at }));
  const added = several(20, (id) => along(`new-${id}`, "a-b"));
  const schedule = await plan(problemOf("a-b", [...running, ...added], { cycleNs: 91_000 }), REPEATABLE);
  expect(stageOf(schedule, "min-disabled-flows")).toMatchObject({ value: 19, bound: 19, status: "optimal" });
  expect(new Set(schedule.rejected.map(({ reason }) => reason))).toEqual(new Set(["blocked"]));
});
