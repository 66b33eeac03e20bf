import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { plan } from "../../../shared/library/planning.ts";
import { runWithStandIns } from "../export/stand-ins.ts";
import { exportedLists, rowsOf } from "./exported.ts";
import { burstFreeArbitrary, oneLink, scheduleOf } from "./schedules.ts";

const scriptOf = async (schedule, options, node = "a") =>
  (await exportSchedule(schedule, "taprio", options)).files.find((file) => file.node === node)!.content;

/** The lengths for which a class is open without a break, counting from time 0 as a driver does. */
function stretchesOf(entries, trafficClass: number): number[] {
  const stretches = [0];
  for (const [states, ns] of entries) {
    if (states & (1 << trafficClass)) stretches[stretches.length - 1] += ns;
    else stretches.push(0);
  }
  return stretches;
}

describe("an ls1028a", () => {
  it("gets no opening that is too short for a full frame, the piece at time 0 included", async () => {
    const options = fc.record({ guardCycleEnd: fc.boolean(), guardBandBytes: fc.constantFrom(0, 1542) });
    await fc.assert(
      fc.asyncProperty(burstFreeArbitrary, options, async (drawn, more) => {
        const schedule = {
          ...drawn,
          links: drawn.links.map((link) => ({ ...link, rateMbps: Math.max(1000, link.rateMbps) })),
        };
        const lists = await exportedLists(schedule, "taprio", { ...more, profile: "ls1028a" }).catch(() =>
          fc.pre(false),
        );
        for (const [port, { entries }] of lists) {
          const [from, to] = port.split(" ");
          const { rateMbps } = schedule.links.find((link) =>
            [link.from, link.to].every((end) => end === from || end === to),
          );
          // The driver walks the list twice, and wants 1,550 bytes and 35 ns.
          const stretches = [0, 7].flatMap((trafficClass) =>
            stretchesOf([...entries, ...entries], trafficClass).slice(0, -1),
          );
          expect(stretches.filter((ns) => ns > 0 && ns <= (1550 * 8000) / rateMbps + 35)).toEqual([]);
        }
      }),
      { seed: 28, numRuns: 20 },
    );
  });

  it.each([
    [
      "a window across the cycle's end",
      95_000,
      [
        [0x80, 12_480],
        [0x7f, 70_184],
        [0, 12_336],
        [0x80, 5000],
      ],
    ],
    [
      "best effort across it",
      20_000,
      [
        [0, 20_000],
        [0x80, 12_480],
        [0x7f, 67_520],
      ],
    ],
  ])("has no short first piece of %s", async (_, startNs, entries) => {
    expect((await exportedLists(oneLink([startNs]), "csv", { profile: "ls1028a" })).get("a b").entries).toEqual(
      entries,
    );
  });
});

describe.skipIf(process.platform === "win32")("an am65", () => {
  const options = { profile: "am65", baseTimeNs: "1800000000000000000" };

  it("keeps its guard band whatever the others need", async () => {
    expect(await scriptOf(oneLink([0]), { ...options, guardBandBytes: 0 })).toContain("sched-entry S 00 14512");
  });

  it("has round robin turned off while its ports are down, and only if it is on", async () => {
    const script = await scriptOf(oneLink([0]), options);
    const run = (state) =>
      runWithStandIns(script, {
        "ethtool --show": `p0-rx-ptype-rrobin: ${state}`,
        "ip link show": "LOWER_UP",
        "ip -o link show": "b",
      }).commands;
    const load = expect.stringMatching(/^tc qdisc replace dev b .* base-time 0 cycle-time 100000 .* flags 0x2$/);
    expect(run("on")).toEqual([
      "ip link set dev b down",
      "ethtool --set-priv-flags b p0-rx-ptype-rrobin off",
      "ip link set dev b up",
      load,
    ]);
    expect(run("off")).toEqual([load]);
  });
});

describe("an i225", () => {
  it("has four queues, opens each gate once, and lets launch times place the frames", async () => {
    const schedule = oneLink([20_000, 47_000, 93_000], { deployment: { profile: "i225", scheduledClass: 5 } });
    // Of the gaps, the longest that does not cross the cycle's end is from 48 µs to the guard band before 93 µs.
    expect((await exportedLists(schedule, "taprio")).get("a b").entries).toEqual([
      [8, 48_000],
      [15, 32_664],
      [8, 19_336],
    ]);
    const script = await scriptOf(schedule, { baseTimeNs: "1800000000000000000" });
    const running = "qdisc taprio 100: root tc 1 map 0\nbase-time 0 cycle-time 9\ngatemask 0x1 interval 9";
    expect(runWithStandIns(script, { "tc -s qdisc show": running }).commands).toEqual([
      "tc qdisc del dev b root",
      expect.stringMatching(/num_tc 4 map 0 0 0 1 1 3 2 2 0 .*base-time 0 /),
      "tc qdisc replace dev b parent 100:4 etf clockid CLOCK_TAI delta 300000 offload",
    ]);
    expect((await simulate(schedule, { format: "taprio" })).passed).toBe(true);
  });
});

describe("queues and priorities", () => {
  const waiting = (settings = {}) =>
    scheduleOf(
      [
        { id: "prompt", path: ["a", "s", "b"], startNs: 30_000 },
        { id: "held", path: ["a", "s", "b"], startNs: 20_000, queue: 1, waitsNs: [0, 20_000] },
        { id: "next", path: ["a", "s", "b"], startNs: 41_000, queue: 1, waitsNs: [0, 5000] },
      ],
      { waitQueues: 1, deployment: { scheduledClass: 5 }, ...settings },
    );

  it("open a waiting queue's gate at its frames' times, and keep it shut through a hold", async () => {
    expect((await exportedLists(waiting(), "csv")).get("s b").entries).toEqual([
      [0xcf, 20_664],
      [0, 12_336],
      [0x20, 10_000],
      [0x30, 1000],
      [0x20, 5000],
      [0x30, 1000],
      [0xcf, 50_000],
    ]);
  });

  it.each(["csv", "yang-json", "yang-xml", "taprio"])("are told to the talkers in %s", async (format) => {
    const { files } = await exportSchedule(waiting(), format, { waitClasses: [2] });
    expect(rowsOf(files, "streams.csv").map(({ id, queue, priority }) => `${id} ${queue} ${priority}`)).toEqual([
      "prompt 0 5",
      "held 1 2",
      "next 1 2",
    ]);
  });

  it("are in tsnkit's files", async () => {
    const { files } = await exportSchedule(waiting(), "tsnkit");
    expect(
      rowsOf(files, "tsnplan-QUEUE.csv")
        .map(({ queue }) => queue)
        .join(),
    ).toBe("5,5,4,4,4,4");
    const windows = rowsOf(files, "tsnplan-GCL.csv").filter(({ link, queue }) => link === "(1, 2)" && queue === "4");
    expect(windows.map(({ start, end }) => `${start}-${end}`)).toEqual(["43000-44000", "49000-50000"]);
  });

  it("fit a device's queues, or its own map", async () => {
    expect(await scriptOf(waiting(), { queues: 4 })).toMatch(
      /num_tc 4 map 0 0 0 1 2 3 1 1 0 .*\n {2}queues 1@0 1@1 1@2 1@3 \\/,
    );
    const mapped = await exportSchedule(waiting(), "yang-json", { priorityMap: [0, 0, 0, 0, 1, 2, 3, 3] });
    expect(mapped.files[0].content).toMatch(/"priority4": 1,\s+"priority5": 2,.*"gate-states-value": 249/s);
  });

  it.each([
    [{ queues: 2 }, /flow "held" must wait 20 µs here.*no class for each queue/],
    [{ profile: "i225" }, /This device cannot hold frames/],
    [{ waitClasses: [5] }, /Give 1 different `waitClasses`/],
    [{ queues: 4, priorityMap: [0, 1, 2, 3, 4, 5, 6, 7] }, /has class 7, and it has 4 queues/],
    [{ priorityMap: [1, 0, 0, 0, 1, 2, 3, 3] }, /puts best-effort priority 0 into a scheduled class/],
  ])("are refused with %o", async (options, message) => {
    await expect(exportSchedule(waiting(), "taprio", options)).rejects.toThrow(message);
  });

  it("warn of class 7, with a cure that ends the warning", async () => {
    const warningsOf = async (settings, options) =>
      (await exportSchedule(oneLink([0], settings), "taprio", options)).warnings;
    expect(await warningsOf({}, {})).toEqual([expect.stringMatching(/share class 7.*Use `scheduledClass: 5`/)]);
    expect(await warningsOf({}, { scheduledClass: 5 })).toEqual([]);
    expect(await warningsOf({ deployment: { scheduledClass: 5 } }, {})).toEqual([]);
    expect(await warningsOf({ deployment: { scheduledClass: 5 } }, { scheduledClass: 7 })).toHaveLength(1);
    expect(await warningsOf({ waitQueues: 6 }, { scheduledClass: 5 })).toEqual([
      expect.stringContaining("at most 5 waitQueues"),
    ]);
  });

  it("warn where the margin is so long that an early frame can slip into the window before its own", async () => {
    const flows = [0, 1].map((index) => ({
      id: `f${index}`,
      path: ["a", "s", "b"],
      startNs: 7000 * index,
      queue: 1,
      waitsNs: [0, 4000],
    }));
    const warningsAt = async (marginNs) =>
      (await exportSchedule(scheduleOf(flows, { waitQueues: 1, marginNs }), "csv", { scheduledClass: 5 })).warnings;
    expect(await warningsAt(900)).toEqual([]);
    expect(await warningsAt(2000)).toEqual([expect.stringContaining("can slip")]);
  });
});

describe("a burst that moves to a faster link", () => {
  // Its frames are at s after 12 and 22 µs, and leave at 21 and 22 µs.
  const withOther = (startNs) => {
    const schedule = scheduleOf([
      { id: "burst", path: ["slow", "s", "end"], startNs: 0, frames: 2 },
      { id: "other", path: ["fast", "s", "end"], startNs },
    ]);
    schedule.links[0].rateMbps = 100;
    return schedule;
  };

  it("waits at a closed gate, even in a gap too short for best effort", async () => {
    const schedule = withOther(8000);
    expect((await exportedLists(schedule, "taprio")).get("s end").entries.slice(0, 4)).toEqual([
      [0, 11_000],
      [0x80, 1000],
      [0, 9000],
      [0x80, 2000],
    ]);
    const { flows } = await simulate(schedule, { format: "taprio" });
    expect(flows.map(({ worstLatencyNs }) => worstLatencyNs)).toEqual([23_000, 4000]);
  });

  it("is refused in a stored schedule in which another flow's window opens while it waits", async () => {
    await expect(exportedLists(withOther(12_000), "taprio")).rejects.toThrow(
      /node "s", port "end": the burst of flow "burst" must wait 9 µs/,
    );
    expect((await diffSchedules(withOther(12_000), withOther(8000))).moved).toHaveLength(1);
    const { files, warnings } = await exportSchedule(withOther(12_000), "csv");
    expect([rowsOf(files, "offsets.csv").length, warnings]).toEqual([2, [expect.stringContaining("no gate lists")]]);
  });

  it.each([0, 1])("is planned so that it exports, with %i waiting queues", async (waitQueues) => {
    const { flows, cycleNs, defaults, nodes, links } = withOther(0);
    const network = { version: 1, cycleNs, defaults, nodes, links };
    const unplaced = flows.map((flow) => ({
      ...flow,
      startNs: undefined,
      releaseNs: flow.id === "other" ? 12_000 : 0,
    }));
    const schedule = await plan({ ...network, waitQueues, flows: unplaced }, { iterations: 50, threads: 1 });
    expect(schedule.flows).toHaveLength(2);
    for (const profile of [undefined, "am65"]) {
      expect((await simulate(schedule, { format: "taprio", profile })).passed).toBe(true);
    }
  });
});

describe("routes that share a cable at overlapping times, and part again", () => {
  // The copies reach m 400 ns apart, so the survivor can be that much off either route's slots after n.
  function dumbbell(otherStartNs) {
    const hopsOf = (path) => path.slice(1).map((to, hop) => [path[hop], to]);
    const [route, extra] = ["a s p m n x t b", "a s q m n y t b"].map((path) => path.split(" "));
    const other = { id: "other", path: ["c", "n", "y", "d"], startNs: otherStartNs };
    const schedule = scheduleOf([{ id: "twice", path: route, startNs: 20_000 }, { id: "", path: extra }, other]);
    schedule.links.find(({ from }) => from === "q").propagationNs = 400;
    schedule.flows.splice(0, 2, { ...schedule.flows[0], redundancy: 2, extraRoutes: [hopsOf(extra)] });
    return schedule;
  }

  it("have windows and stream gates for whichever copy survives", async () => {
    for (const cut of [[], [{ from: "s", to: "p" }], [{ from: "n", to: "x" }]]) {
      const { passed, drops } = await simulate(dumbbell(60_000), { streams: true, cut });
      expect([passed, drops.filter(({ reason }) => reason !== "cut")]).toEqual([true, []]);
    }
  });

  it("are worth a warning in a schedule that gives that time to another flow", async () => {
    const { warnings } = await exportSchedule(dumbbell(28_400), "csv", { scheduledClass: 5 });
    expect(warnings).toEqual([expect.stringMatching(/"n→y", a redundant flow's surviving copy/)]);
  });
});

describe("a switch whose delay varies", () => {
  it("has windows and stream gates that cover what adds up along the route", async () => {
    const schedule = scheduleOf([{ id: "f", path: ["a", "s", "t", "b"], startNs: 20_000 }]);
    schedule.nodes[1].maxProcessingNs = 2300;
    schedule.nodes[2].maxProcessingNs = 2500;
    const lists = await exportedLists(schedule, "csv");
    const windowOn = (port) => lists.get(port).entries.find(([states]) => states === 0x80)[1];
    expect(["a s", "s t", "t b"].map(windowOn)).toEqual([1000, 1300, 1800]);
    const { files } = await exportSchedule(schedule, "csv", { streams: true });
    expect(rowsOf(files, "forwarding.csv")[1]).toMatchObject({ node: "t", gateOpensNs: "24000", gateOpenNs: "301" });
    const [flow] = (await simulate(schedule, { streams: true, durationNs: 1e7 })).flows;
    expect(flow).toMatchObject({ worstLatencyNs: 7800, jitterNs: 800, late: 0, lost: 0 });
  });
});
