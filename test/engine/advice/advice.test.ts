import { describe, expect, it } from "vitest";
import { add, capacity, explain, InputError, improve, plan, VerificationError, verify } from "../../../shared/index.ts";
import { crowded, oneLink } from "./cases.ts";

// The work is bounded by iterations, so that a slow machine gives the same answers.
const bounded = { iterations: 2000, threads: 1, timeLimitSeconds: 100 };
const planned = (problem) => plan(problem, { ...bounded, strategy: "none" });

describe("explain", () => {
  it("finds the bottleneck, the flows in the way and the least shift limit", async () => {
    const schedule = await planned(crowded());
    const answer = await explain(schedule, "long", bounded);
    expect(answer).toMatchObject({ admitted: false, bottleneck: { link: ["a", "b"], load: 0.2 }, hopeless: false });
    expect(answer.blockers.length).toBeGreaterThan(0);
    expect(["left", "right"]).toEqual(expect.arrayContaining(answer.blockers));
    expect(answer.remedy).toEqual({
      maxShiftNs: 7,
      moved: [
        { id: "left", fromNs: 20, toNs: 13 },
        { id: "right", fromNs: 60, toNs: 67 },
      ],
      pastOwnLimit: [],
    });
    const again = (maxShiftNs) =>
      add(schedule, { version: 1, add: [schedule.rejected[0].flow] }, { ...bounded, maxShiftNs });
    expect([(await again(7)).rejected.length, (await again(6)).rejected.length]).toEqual([0, 1]);
  });

  it("names the flows whose own limits are in the way", async () => {
    const { remedy } = await explain(await planned(crowded({ maxShiftNs: 3 })), "long", bounded);
    expect(remedy).toMatchObject({ maxShiftNs: 7, pastOwnLimit: ["left", "right"] });
  });

  it("advises a limit on the grid", async () => {
    const { remedy } = await explain(await planned({ ...crowded(), gridNs: 10 }), "long", bounded);
    expect(remedy.maxShiftNs).toBe(10);
  });

  it("says when no shift helps", async () => {
    const full = await explain(await planned(crowded({}, { transmissionNs: 81 })), "long", bounded);
    expect(full).toMatchObject({ reason: "link-full", remedy: undefined, hopeless: true });
    const late = await explain(await planned(crowded({}, { maxLatencyNs: 43 })), "long", bounded);
    expect(late).toMatchObject({ reason: "latency", remedy: undefined, hopeless: true, trials: 0 });
  });

  it("does not advise a shift with wrap", async () => {
    const schedule = await planned({ ...crowded({}, { transmissionNs: 51 }), wrap: true });
    expect(await explain(schedule, "long", bounded)).toMatchObject({ remedy: undefined, trials: 2 });
  });

  it("finds that a flow fits as things are", async () => {
    const schedule = await planned(crowded());
    schedule.flows.pop();
    expect((await explain(schedule, "long", bounded)).remedy).toEqual({ maxShiftNs: 0, moved: [], pastOwnLimit: [] });
  });

  it("describes an admitted flow, and refuses an unknown one", async () => {
    const schedule = await planned(crowded());
    expect(await explain(schedule, "right")).toMatchObject({ admitted: true, startNs: 60, latencyNs: 10 });
    await expect(explain(schedule, "lnog")).rejects.toThrow(/no flow "lnog".*"long"/);
  });
});

describe("capacity", () => {
  const running = () => planned(oneLink([20, 60].map((startNs) => ({ id: `new-${startNs / 20}`, startNs }))));
  const like = (fields) => ({ source: "a", destinations: ["b"], ...fields });

  it.each([
    [{}, 8],
    [{ transmissionNs: 16 }, 3],
    [{ transmissionNs: 16, periodNs: 200 }, 7], // The gaps around 100 ns join, and hold three.
    [{ frames: 3 }, 2],
    [{ transmissionNs: 31 }, 0],
  ])("counts the flows like %j that fit into gaps of 20, 30 and 30 ns", async (fields, count) => {
    const answer = await capacity(await running(), like(fields), bounded);
    expect([answer.flows, answer.moved]).toEqual([count, []]);
    expect(answer.bound).toBeGreaterThanOrEqual(count);
    expect(answer.limit).toBeDefined();
  });

  it("counts more when running flows may move, up to the link's free time", async () => {
    const answer = await capacity(await running(), like({ transmissionNs: 16 }), { ...bounded, maxShiftNs: -1 });
    expect(answer).toMatchObject({ flows: 5, bound: 5, limit: { reason: "link-full" } });
    expect(answer.moved.length).toBeGreaterThan(0);
  });

  it("says that there is no route, and refuses an unknown node", async () => {
    const schedule = await running();
    expect(await capacity(schedule, like({ destinations: ["unplugged"] }), bounded)).toMatchObject({
      flows: 0,
      bound: 0,
      limit: { reason: "no-route" },
    });
    await expect(capacity(schedule, like({ source: "x" }))).rejects.toThrow(InputError);
  });
});

describe("improve", () => {
  it("tidies a schedule in steps no larger than the shift limit", async () => {
    let schedule = await planned(crowded());
    const lastStartsNs = [];
    for (let step = 0; step < 3; step++) {
      schedule = await improve(schedule, { ...bounded, maxShiftNs: 20 });
      lastStartsNs.push(verify(schedule).values["max-freeblock"]);
    }
    expect(lastStartsNs).toEqual([40, 20, 10]);
    expect(schedule.rejected).toEqual([]);
  });

  it("moves nothing without a shift limit", async () => {
    expect((await improve(await planned(crowded()), { ...bounded, strategy: "link-desync" })).moved).toEqual([]);
  });
});

it.each([
  (schedule) => explain(schedule, "long"),
  (schedule) => capacity(schedule, { source: "a", destinations: ["b"] }),
  (schedule) => improve(schedule),
])("gives no advice on a schedule that fails verification (%#)", async (ask) => {
  const schedule = await planned(crowded());
  schedule.flows[1].startNs = 29;
  await expect(ask(schedule)).rejects.toThrow(VerificationError);
});
