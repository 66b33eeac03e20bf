import { describe, expect, it } from "vitest";
import { explain } from "../../../shared/engine/advice/explain.ts";
import { capacity } from "../../../shared/library/advice.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { along, problemOf, REPEATABLE, refined, SOLVERS } from "../../support/problems.ts";

const flowOf = ({ flows }, id) => flows.find((flow) => flow.id === id);
const block = (id, path, startNs, transmissionNs) => along(id, path, { startNs, transmissionNs });
/** The first link is free until 2 µs, and the second from 5 to 7 µs. */
const misaligned = (flows, settings) =>
  problemOf(
    "a-s1-b",
    [block("late", "a-s1", 2000, 8000), block("early", "s1-b", 0, 5000), block("last", "s1-b", 7000, 3000), ...flows],
    settings,
  );
const asked = (id = "x", fields = {}) => along(id, "a-s1-b", fields);

describe.each(SOLVERS)("with the %s solver, a flow", (solver) => {
  const options = { ...REPEATABLE, solver };

  it("waits only as long as it must", async () => {
    const schedule = await plan(misaligned([asked()], { waitQueues: 1 }), options);
    expect(flowOf(schedule, "x")).toMatchObject({ startNs: 1000, queue: 1, waitsNs: [0, 3000], latencyNs: 5000 });
  });

  it("does not wait where it need not", async () => {
    const schedule = await plan(
      problemOf("a-s1-b", [block("early", "s1-b", 0, 5000), asked()], { waitQueues: 2 }),
      options,
    );
    expect(flowOf(schedule, "x")).not.toHaveProperty("queue");
  });

  it("is rejected if the wait would break its latency limit", async () => {
    const { rejected } = await plan(misaligned([asked("x", { maxLatencyNs: 4999 })], { waitQueues: 1 }), options);
    expect(rejected).toMatchObject([{ reason: "blocked" }]);
  });

  it("does not wait if its priority selects no waiting queue, and is told which would", async () => {
    const { rejected } = await plan(misaligned([asked("x", { priority: 5 })], { waitQueues: 1 }), options);
    const message = expect.stringMatching(/priority 5 selects no waiting queue.*give it 6$/);
    expect(rejected).toMatchObject([{ reason: "blocked", message }]);
  });

  it("waits in the queue that its priority selects", async () => {
    const schedule = await plan(misaligned([asked("x", { priority: 4 })], { waitQueues: 3 }), options);
    expect(flowOf(schedule, "x")).toMatchObject({ queue: 3, waitsNs: [0, 3000] });
  });

  it("follows its priority from queue to queue, although it need not wait", async () => {
    const settings = { waitQueues: 2, deployment: { scheduledClass: 3, waitClasses: [6, 1] } };
    let schedule = await plan(problemOf("a-s1-b", [asked("x", { priority: 1 })], settings), options);
    const queues = [flowOf(schedule, "x").queue];
    for (const priority of [6, 3]) {
      schedule = await add(schedule, { version: 1, update: [asked("x", { priority })] }, options);
      queues.push(flowOf(schedule, "x").queue);
    }
    expect(queues).toEqual([2, 1, undefined]);
  });

  it.each([1, 2])("shares no queue with another that waits at the same time: %i of 2 fit", async (waitQueues) => {
    const { added, stages } = await plan(misaligned([asked("x"), asked("y")], { waitQueues }), options);
    expect([added.length, stages[0].status]).toEqual([waitQueues, "optimal"]);
  });
});

it("leaves a running flow in its queue, whatever its priority", async () => {
  const problem = problemOf("a-s1-b", [asked("x", { priority: 6, startNs: 0 })], { waitQueues: 1 });
  expect(flowOf(await plan(problem, REPEATABLE), "x")).not.toHaveProperty("queue");
});

it("keeps a flow's waits when a strategy moves it", async () => {
  const schedule = await plan(misaligned([asked()], { waitQueues: 1 }), REPEATABLE);
  const options = { ...REPEATABLE, strategy: "min-flowspan", maxShiftNs: -1 };
  const next = await add(schedule, { version: 1, remove: ["late", "early", "last"] }, options);
  expect(flowOf(next, "x")).toMatchObject({ startNs: 0, queue: 1, waitsNs: [0, 3000] });
});

it("counts flows that wait in the capacity, and advises a waiting queue", async () => {
  const template = { source: "a", destinations: ["b"] };
  const counts = [];
  for (const waitQueues of [0, 2])
    counts.push((await capacity(await plan(misaligned([], { waitQueues }), REPEATABLE), template, REPEATABLE)).flows);
  expect(counts).toEqual([0, 2]);
  const { byWaiting } = await explain(await plan(misaligned([asked()]), REPEATABLE), "x", REPEATABLE);
  expect(byWaiting).toEqual({ waitQueues: 1, waitNs: 3000, latencyNs: 5000 });
});

describe("a burst onto a faster link", () => {
  // Its three frames arrive at 2, 4 and 6 µs, and leave from 4 to 7 µs. The other flow wants the link from 2.5 to 3.5 µs.
  const burst = along("burst", "a-s1-b", { frames: 3, latestStartNs: 0 });
  const other = along("other", "s1-b", { releaseNs: 2500, latestStartNs: 2500 });
  const problem = (flows, settings) => refined(problemOf("a-s1-b", flows, settings), { "a-s1": { rateMbps: 500 } });

  it("keeps the link clear while it catches up", async () => {
    expect((await plan(problem([burst, other]), REPEATABLE)).stages[0]).toMatchObject({ value: 1, status: "optimal" });
  });

  it("takes a waiting queue where there is one", async () => {
    const schedule = await plan(problem([burst, other], { waitQueues: 1 }), REPEATABLE);
    expect([schedule.rejected, flowOf(schedule, "burst").queue]).toEqual([[], 1]);
  });

  it("runs on in a stored schedule that does not", async () => {
    const stored = problem([{ ...burst, startNs: 0 }, { ...other, startNs: 2500 }, along("new", "s1-b")]);
    expect(await plan(stored, REPEATABLE)).toMatchObject({ added: ["new"], moved: [] });
  });
});

it("widens a flow's slots by what the switches before them can vary", async () => {
  const varying = refined(problemOf("a-s1-s2-b", [along("x", "a-s1-s2-b"), along("y", "a-s1-s2-b")]), {
    s1: { maxProcessingNs: 300 },
    s2: { maxProcessingNs: 200 },
  });
  const { flows } = await plan(varying, { ...REPEATABLE, strategy: "min-flowspan" });
  expect(flows.map(({ startNs, latencyNs }) => [startNs, latencyNs]).sort(([a], [b]) => a - b)).toEqual([
    [0, 3500],
    [1500, 3500],
  ]);
});
