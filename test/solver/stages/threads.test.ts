import { Worker } from "node:worker_threads";
import { afterEach, expect, it, vi } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { nowMs } from "../../../shared/solver/stages/budget.ts";
import { initialIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { runOnThread } from "../../../shared/solver/stages/threads.ts";

afterEach(() => vi.restoreAllMocks());

function hardOrder(fields = {}) {
  const { problem } = generate({ flows: 500 });
  const incumbent = initialIncumbent(prepareRound(problem, {}));
  const limits = { leastCost: 0, seed: 1, deadlineMs: nowMs() + 3_600_000, isHint: false };
  return { method: "prove", objective: "min-disabled-flows", problem, options: {}, incumbent, ...limits, ...fields };
}

it("terminates a thread in which HiGHS is still at work", async () => {
  const terminate = vi.spyOn(Worker.prototype, "terminate");
  let hasBegun = false;
  const outcome = await runOnThread(
    hardOrder(),
    ({ kind }) => (hasBegun ||= kind === "size"),
    () => hasBegun,
  );
  expect(outcome).toBe("stopped");
  expect(terminate).toHaveBeenCalledOnce();
});

it("survives a thread that fails, and warns of it", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
  const order = hardOrder({ incumbent: { startsNs: [], routes: [], stages: [] } });
  const outcome = await runOnThread(
    order,
    () => undefined,
    () => false,
  );
  expect(outcome).toBe("failed");
  expect(warn.mock.calls[0][0]).toContain("The incumbent belongs to another round");
});
