import { describe, expect, it } from "vitest";
import { configurationOf } from "../../../shared/devices/config/index.ts";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { taprioExporter } from "../../../shared/devices/export/taprio.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { runConfigurations } from "../../../shared/devices/simulate/run.ts";
import { InputError } from "../../../shared/model/errors.ts";
import { oneLink, ringSchedule, scheduleOf } from "../gates/schedules.ts";

const f = { id: "f", path: ["a", "s", "b"], startNs: 20_000 };
const g = { id: "g", path: ["c", "s", "b"], startNs: 60_000 };
const { nodes, links } = scheduleOf([f, g]);
const plant = (flows, settings = {}) =>
  scheduleOf(flows, { nodes, links, marginNs: 100, deployment: { scheduledClass: 5 }, ...settings });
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
      leftOut: 0,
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

  it("misses a frame whose tag selects a queue that is shut, and gives only advice that works", async () => {
    const tagged = plant([{ ...f, priority: 3 }]);
    expect(await simulate(tagged)).toMatchObject({
      disturbed: ["f"],
      warnings: [expect.stringMatching(/Leave the priority out.*, or use `streams`/)],
    });
    for (const format of ["yang-xml", "taprio"])
      expect((await simulate(tagged, { streams: true, format })).passed).toBe(true);
    expect((await simulate(tagged, { policing: "none" })).warnings).toEqual([expect.not.stringContaining("`streams`")]);
  });

  it("shows one frame of spanning tree delay a flow for good in class 7, and not in class 5", async () => {
    const run = async (scheduledClass) =>
      (await simulate(plant([f]), { ...TEN_PERIODS, spanningTree: true, scheduledClass })).flows[0];
    expect([await run(7), await run(5)]).toMatchObject([
      { late: 10, endsOnTime: false },
      { late: 0, endsOnTime: true },
    ]);
  });

  it("floods IP multicast where Linux forwards by the bridge's entries", async () => {
    const disturbed = async (destinationMac, offload) => {
      const schedule = scheduleOf([{ ...g, path: ["c", "s", "d"], startNs: 10_000, destinationMac }, f], {
        marginNs: 100,
      });
      return (await simulate(schedule, { format: "taprio", streams: true, policing: "none", spareFrames: 0, offload }))
        .disturbed;
    };
    expect(await disturbed("01:00:5e:00:00:09", true)).toEqual(["f"]);
    expect(await disturbed("01:00:5e:00:00:09", false)).toEqual([]);
    expect(await disturbed("03:00:5e:00:00:09", true)).toEqual([]);
  });

  it("passes all frames of a burst through a stream gate, and shows the export's warnings", async () => {
    expect(await simulate(plant([{ ...f, frames: 3 }]), { streams: true, format: "yang-xml" })).toMatchObject({
      passed: true,
      warnings: [expect.stringContaining("are guessed")],
    });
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

describe("a switch-over in the kernel", () => {
  const slow = (flows, settings = {}) =>
    plant(flows, {
      cycleNs: 20e6,
      marginNs: 250_000,
      defaults: { rateMbps: 10, propagationNs: 0, processingNs: 10_000, wireBytes: 1542 },
      ...settings,
    });
  const [early, later] = [
    { ...f, startNs: 4e6 },
    { ...g, startNs: 10e6 },
  ];
  const options = { format: "taprio", streams: true };

  it("polices a babbling talker throughout, unless its own gate changes, of which diff warns", async () => {
    const run = (flows) => simulate(slow(flows), { ...options, from: slow([early, later]), babble: ["c"] });
    expect(await run([{ ...early, startNs: 5e6 }, later])).toMatchObject({ disturbed: [] });
    expect(await run([early, { ...later, startNs: 12e6 }])).toMatchObject({
      disturbed: ["f", "g"],
      warnings: [expect.stringContaining('On "s", the kernel does not police "g"')],
    });
  });

  it("stops a flow that is held on a port whose list is loaded, and counts its frames as left out", async () => {
    const held = { ...early, queue: 1, waitsNs: [0, 2e6] };
    const [from, to] = [[held], [held, later]].map((flows) => slow(flows, { waitQueues: 1 }));
    expect((await diffSchedules(from, to, options)).switchOver).toMatchObject({
      stopFirst: ["f"],
      dropsBestEffort: expect.arrayContaining([{ node: "s", port: "b" }]),
    });
    expect((await diffSchedules(from, to, { format: "yang-xml" })).switchOver.stopFirst).toEqual([]);
    // Of 12 periods, the devices are loaded in the fifth, and f starts again with the eighth.
    expect((await simulate(to, { ...options, from })).flows[0]).toMatchObject({ frames: 12, leftOut: 2, lost: 0 });
  });

  it("delays a frame under load if the old list ends in long best effort, unless that pauses as diff says", () => {
    const [running, next] = [[early], [early, later]].map((flows) =>
      configurationOf(resolveDeployed(slow(flows), { spareFrames: 0 }, taprioExporter)),
    );
    const lists = running.lists.map((list) => {
      const [before, last] = list.entries.slice(-2);
      if (before.states !== last?.states) return list;
      return {
        ...list,
        entries: [...list.entries.slice(0, -2), { ...last, intervalNs: before.intervalNs + last.intervalNs }],
      };
    });
    const joined = configurationOf(running.deployed, lists);
    const lateFrames = (from, scenario) =>
      runConfigurations([from, next], { clockErrorNs: 0, ...scenario }).flows[0].late;
    expect(lateFrames(joined, { abrupt: true })).toBeGreaterThan(0);
    expect([lateFrames(joined, {}), lateFrames(joined, { abrupt: true, bestEffortLoad: false })]).toEqual([0, 0]);
  });
});
