import { describe, expect, it, vi } from "vitest";
import { InputError, LiveNetwork, plan, VerificationError } from "../../../shared/index.ts";
import { Timetable } from "../../../shared/solver/search/timetable.ts";
import { along, between, problemOf, REPEATABLE } from "../../support/problems.ts";
import { playLiveLives } from "./live.ts";

const QUICK = { ...REPEATABLE, threads: 1 };
const adding = (...flows) => ({ version: 1, add: flows });
const running = await plan(problemOf("a-s1-s2-b s1-s3-s2", [along("x", "a-s1-s2-b", { startNs: 0 })]), QUICK);

it("passes full verification after every change", async () => {
  const { quick, full } = await playLiveLives(1, 8, 15);
  expect(Math.min(quick, full)).toBeGreaterThan(20);
});

it("adds, updates and removes the quick way, and repairs by a full round", async () => {
  const network = new LiveNetwork(running);
  expect(await network.apply(adding(between("y", "a", "b")))).toMatchObject({
    quick: true,
    flows: [{ id: "y", startNs: 1000 }],
  });
  const larger = { version: 1, update: [between("y", "a", "b", { wireBytes: 250 })], remove: ["x"] };
  expect(await network.apply(larger)).toMatchObject({
    quick: true,
    updated: ["y"],
    removed: ["x"],
    flows: [{ startNs: 1000 }],
  });
  const cut = await network.apply({ version: 1, updateLinks: [{ from: "s1", to: "s2", down: true }] }, QUICK);
  expect([cut.quick, cut.rerouted, network.flow("y").route.length, network.flow("x")]).toEqual([
    false,
    ["y"],
    4,
    undefined,
  ]);
});

it("leaves an update with a route that is down to a full round", async () => {
  const network = new LiveNetwork(running);
  await network.apply({ version: 1, updateNodes: [{ id: "s3", down: true }] }, QUICK);
  const applied = await network.apply({ version: 1, update: [along("x", "a-s1-s3-s2-b")] }, QUICK);
  expect([applied.quick, applied.updated, network.flow("x").route.length]).toEqual([false, ["x"], 3]);
});

it("takes changes in the order of the calls, also after one that fails", async () => {
  const network = new LiveNetwork(running);
  const results = await Promise.allSettled([
    network.apply(adding(between("late", "a", "b", { maxLatencyNs: 1 })), QUICK),
    network.apply({ version: 1, remove: ["nobody"] }),
    network.apply({ version: 1, update: [between("late", "a", "b")] }),
  ]);
  expect(results).toMatchObject([
    { value: { rejected: [{ id: "late" }] } },
    { reason: expect.any(InputError) },
    { value: { added: ["late"], quick: true } },
  ]);
  expect(network.schedule().pending).toBeUndefined();
});

it("shares nothing with its caller", async () => {
  const [schedule, change] = [structuredClone(running), adding(between("y", "a", "b"))];
  const network = new LiveNetwork(schedule);
  const applied = await network.apply(change);
  const before = JSON.stringify(network.schedule());
  for (const flow of [schedule.flows[0], applied.flows[0], network.flow("x"), network.schedule().flows[1]])
    flow.route[0][0] = "spoilt";
  change.add[0].destinations.pop();
  expect(JSON.stringify(network.schedule())).toBe(before);
});

describe("stays as it was", () => {
  const next = adding(between("y", "a", "b"));
  const expectUnharmed = async (network) => {
    expect(network.schedule()).toEqual(running);
    expect(await network.apply(next)).toMatchObject({ quick: true, flows: [{ startNs: 1000 }] });
  };

  it.each([
    [
      "a flow is not sound",
      { ...adding(between("y", "a", "b"), between("z", "a", "nobody")), remove: ["x"] },
      "InputError",
    ],
    [
      "a required update does not fit",
      { ...next, update: [between("x", "a", "b", { frames: 20, required: true })] },
      "RequiredFlowsError",
    ],
  ])("if %s", async (_, change, name) => {
    const network = new LiveNetwork(running);
    await expect(network.apply(change, QUICK)).rejects.toMatchObject({ name });
    await expectUnharmed(network);
  });

  it("if the planner errs", async () => {
    const network = new LiveNetwork(running);
    const blind = vi.spyOn(Timetable.prototype, "firstFreeNs").mockReturnValue(999);
    await expect(network.apply(next))
      .rejects.toThrow(VerificationError)
      .finally(() => blind.mockRestore());
    await expectUnharmed(network);
  });
});
