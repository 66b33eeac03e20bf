import { describe, expect, it } from "vitest";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { InputError } from "../../../shared/model/errors.ts";
import { oneLink, ringSchedule, scheduleOf } from "../gates/schedules.ts";

const f = { id: "f", path: ["a", "s", "b"], startNs: 20_000 };
const g = { id: "g", path: ["c", "s", "b"], startNs: 60_000 };
const { nodes, links } = scheduleOf([f, g]);
const plant = (flows, settings = {}) => scheduleOf(flows, { nodes, links, marginNs: 100, ...settings });
const TEN_PERIODS = { durationNs: 1e6, clockErrorNs: 0 };
const late = [{ flow: "f", byNs: 5000 }];

describe("simulate", () => {
  it("gives each flow's latency and jitter", async () => {
    const flow = {
      frames: 10,
      plannedLatencyNs: 4000,
      worstLatencyNs: 4000,
      jitterNs: 0,
      late: 0,
      lost: 0,
      faulted: 0,
    };
    expect(await simulate(plant([f, g]), TEN_PERIODS)).toEqual({
      passed: true,
      durationNs: 1e6,
      flows: ["f", "g"].map((id) => ({ id, ...flow, endsOnTime: true })),
      disturbed: [],
      drops: [],
      warnings: [],
    });
  });

  it("fails with clocks that differ by more than the margin", async () => {
    const seeds = await Promise.all([1, 2, 3, 4].map((seed) => simulate(plant([f, g]), { clockErrorNs: 101, seed })));
    expect(seeds.map(({ passed }) => passed)).toContain(false);
    expect((await simulate(plant([f, g]), { clockErrorNs: 100, guardBandBytes: 0 })).passed).toBe(true);
  });

  it("shows that with gate lists alone, one late frame leaves its flow a period late for good", async () => {
    const { flows, passed, warnings } = await simulate(plant([f]), { ...TEN_PERIODS, late });
    expect(flows).toMatchObject([{ faulted: 1, late: 8, worstLatencyNs: 103_900, endsOnTime: false }]);
    expect([passed, warnings]).toEqual([false, [expect.stringContaining("`streams`")]]);
  });

  it.each([
    ["a launch time", { streams: true }, { late: 0, lost: 0 }, [{ node: "a", reason: "launch-time", frames: 1 }]],
    [
      "a stream gate",
      { streams: true, launchTime: false },
      { late: 0, lost: 1 },
      [{ node: "s", reason: "stream-gate", frames: 1 }],
    ],
    ["spare time", { spareFrames: 1 }, { late: 1, lost: 0 }, []],
  ])("shows the flow recover by %s", async (_, options, counts, drops) => {
    expect(await simulate(plant([f]), { ...TEN_PERIODS, ...options, late })).toMatchObject({
      flows: [{ ...counts, faulted: 1, endsOnTime: true }],
      drops,
    });
  });

  it("shows a babbling talker harm another flow, unless it is policed", async () => {
    const disturbed = async (streams) => (await simulate(plant([f, g]), { babble: ["c"], streams })).disturbed;
    expect(await disturbed(false)).toContain("f");
    expect(await disturbed(true)).toEqual([]);
  });

  it("passes over a lost frame, but not over a cut that a flow cannot get round", async () => {
    expect(await simulate(ringSchedule(), { lose: [{ flow: "held", at: "s" }] })).toMatchObject({
      passed: true,
      drops: [{ flow: "held", node: "s", reason: "lost", frames: 1 }],
    });
    const cut = [{ from: "t", to: "s" }];
    const { flows, disturbed } = await simulate(ringSchedule(), { cut, clockErrorNs: 0 });
    expect([disturbed, flows[0].worstLatencyNs]).toEqual([["held"], 10_000]);
    expect((await simulate(ringSchedule(), { cut, format: "taprio" })).disturbed).toEqual(["twice", "held"]);
  });

  it("says which flows its time was too short for", async () => {
    expect((await simulate(plant([f, g]), { durationNs: 50_000 })).warnings).toEqual([
      expect.stringContaining('No frame of "g"'),
    ]);
  });

  it.each([
    [{ late: [{ flow: "ff", byNs: 1 }] }, '"ff" is no running flow'],
    [{ late: [{ flow: "f" }] }, "byNs"],
    [{ lose: [{ flow: "f", at: "c" }] }, "no node on its route"],
    [{ babble: ["b"] }, '"b" is no talker'],
    [{ cut: [{ from: "a", to: "b" }] }, "no link"],
    [{ cut: [{ from: "s" }] }, "no link"],
    [{ abrupt: true }, "without a switch-over"],
    [{ from: 7 }, "expected an object"],
    [{ late, durationNs: 10 }, "ends before a fault"],
    [{ durationNs: 1e15 }, "more than 20000000 transmissions"],
    [null, "expected an object"],
  ])("refuses %j", async (options, message) => {
    const error = await simulate(plant([f, g]), options).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringContaining(message)]);
    expect(error.message).not.toContain("--");
  });

  it("takes a schedule without flows", async () => {
    expect(await simulate(plant([]))).toMatchObject({ passed: true, flows: [] });
  });
});

describe("a switch-over", () => {
  const outcomes = (from, schedule, options = {}) =>
    Promise.all(
      [false, true].map(async (abrupt) => (await simulate(schedule, { ...options, from, abrupt })).disturbed),
    );

  it("stops a flow that is removed under wrap first, since its last frame would take another's window", async () => {
    const revisions = [plant([f, { ...g, startNs: 99_000 }], { wrap: true }), plant([f], { wrap: true })];
    expect(await diffSchedules(...revisions)).toMatchObject({
      switchOver: { stopFirst: ["g"], drainNs: 4100 },
      warnings: [expect.stringContaining('Frames of "g" are still under way')],
    });
    expect(await outcomes(...revisions)).toEqual([[], ["f", "g"]]);
  });

  it("skips the first frame of a flow that moves to where the old list does not guard it", async () => {
    const revisions = [oneLink([50_000]), oneLink([5000])];
    expect((await diffSchedules(...revisions)).switchOver).toMatchObject({
      shift: ["f0"],
      skip: [{ id: "f0", beforeNs: 0, afterNs: 7336 }],
    });
    expect(await outcomes(...revisions)).toEqual([[], ["f0"]]);
  });

  it("ends a kernel's list in an entry that it may skip", async () => {
    const last = { ...f, startNs: 95_900 };
    const revisions = [plant([last]), plant([last, g])];
    expect((await diffSchedules(...revisions, { format: "taprio" })).switchOver).toMatchObject({
      skip: [],
      startLater: ["g"],
    });
    expect((await outcomes(...revisions, { format: "taprio" }))[0]).toEqual([]);
  });

  it("pauses what crosses a device that cannot wait for a base time, or must be restarted", async () => {
    const stepsOn = async (profile, next) => {
      const withProfile = (flows) =>
        plant(flows, { nodes: nodes.map((node) => (node.id === "s" ? { ...node, device: { profile } } : node)) });
      const { switchOver, devices } = await diffSchedules(withProfile([f, g]), withProfile(next), { format: "taprio" });
      expect(devices.find(({ id }) => id === "s").needs).toContain(profile);
      return [switchOver.stopFirst, switchOver.restart.map(({ port }) => port)];
    };
    expect(await stepsOn("ls1028a", [f, { ...g, startNs: 61_000 }])).toEqual([[], []]);
    expect(await stepsOn("am65", [f, { ...g, startNs: 61_000 }])).toEqual([["g"], []]);
    expect(await stepsOn("am65", [f, { ...g, periodNs: 200_000 }])).toEqual([["f", "g"], ["b"]]);
    expect(await stepsOn("i225", [f, { ...g, startNs: 90_000 }])).toEqual([
      ["f", "g"],
      ["a", "b", "c"],
    ]);
  });

  it("needs no common start of periods that have none", async () => {
    const periodsNs = [999_983, 1_000_003, 1_000_033, 1_000_037];
    const flowsAt = (startNs) =>
      periodsNs.map((periodNs, index) => ({ id: `f${index}`, path: [`a${index}`, `b${index}`], periodNs, startNs }));
    const oneMoves = scheduleOf([flowsAt(30_000)[0], ...flowsAt(20_000).slice(1)]);
    const [before, allMove] = [scheduleOf(flowsAt(20_000)), scheduleOf(flowsAt(30_000))];
    expect(await diffSchedules(before, oneMoves)).toMatchObject({
      switchOverStepNs: String(periodsNs.reduce((product, ns) => product * BigInt(ns), 1n)),
      switchOver: { stepNs: "999983", shift: ["f0"] },
    });
    expect((await diffSchedules(before, allMove)).switchOver).toMatchObject({
      stepNs: "1",
      shift: [],
      stopFirst: ["f0", "f1", "f2", "f3"],
    });
    for (const after of [oneMoves, allMove]) expect((await simulate(after, { from: before })).passed).toBe(true);
  });
});
