import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { EXPORT_FORMATS } from "../../../shared/devices/export/options.ts";
import { InputError, VerificationError } from "../../../shared/model/errors.ts";
import { exportedLists, gateTableOf, interfacesOf, rowsOf } from "../gates/exported.ts";
import { oneLink, scheduleOf } from "../gates/schedules.ts";

function plant(settings = {}) {
  const schedule = scheduleOf([{ id: "setpoint", path: ["plc", "s1", "drive"], startNs: 20_000 }], settings);
  schedule.links[1].fromPort = "swp2";
  return schedule;
}

const SAFE = { scheduledClass: 5 };
const contentsOf = ({ files }) => Object.fromEntries(files.map(({ name, content }) => [name, content]));
const lines = (...rows) => `${rows.join("\n")}\n`;

describe("every export", () => {
  it.each(EXPORT_FORMATS)("%s refuses a schedule with a 1 ns overlap", async (format) => {
    await expect(exportSchedule(oneLink([0, 999]), format)).rejects.toThrow(VerificationError);
  });

  it.each(EXPORT_FORMATS)("%s takes a schedule without flows", async (format) => {
    const { ports } = await exportSchedule(plant({ flows: [] }), format);
    expect(new Set(ports.map(({ bestEffortShare }) => bestEffortShare))).toEqual(new Set([1]));
  });

  it.each([
    ["pdf", {}],
    ["csv", { maxEntrys: 30 }],
    ["csv", { profile: "sja1105" }],
    ["csv", { scheduledClass: 8 }],
    ["taprio", { baseTimeNs: 1.8e18 }],
    ["taprio", { baseTimeNs: "0; reboot" }],
    ["taprio", { baseTimeNs: "9223372036854775808" }],
  ])("refuses %s with %o", async (format, options) => {
    await expect(exportSchedule(plant(), format, options)).rejects.toThrow(InputError);
  });

  it("warns of a port without best-effort time", async () => {
    const { warnings } = await exportSchedule(oneLink([0], { cycleNs: 10_000 }), "taprio", SAFE);
    expect(warnings).toEqual([expect.stringContaining('No best-effort time is left on "a→b"')]);
  });

  it("warns of a base time that is out of phase, and only then", async () => {
    const warningsAt = async (baseTimeNs) =>
      (await exportSchedule(plant(), "taprio", { ...SAFE, baseTimeNs })).warnings;
    expect(await warningsAt("1800000000000100000")).toEqual([]);
    expect(await warningsAt("1800000000000000001")).toEqual([expect.stringContaining("1800000000000100000")]);
  });
});

describe("csv", () => {
  it("has offsets, routes, gate lists and shares", async () => {
    expect(contentsOf(await exportSchedule(plant(), "csv"))).toEqual({
      "offsets.csv": lines("id,startNs,talker,periodNs,frames,latencyNs", "setpoint,20000,plc,100000,1,4000"),
      "routes.csv": lines(
        "id,hop,from,to,port,startNs,endNs",
        "setpoint,0,plc,s1,s1,20000,21000",
        "setpoint,1,s1,drive,swp2,23000,24000",
      ),
      "gates.csv": expect.stringContaining(
        lines(
          "s1,swp2,drive,0,0,10664,127,best-effort,100000",
          "s1,swp2,drive,1,10664,12336,0,none,100000",
          "s1,swp2,drive,2,23000,1000,128,scheduled,100000",
          "s1,swp2,drive,3,24000,76000,127,best-effort,100000",
        ),
      ),
      "ports.csv": expect.stringContaining("\ns1,swp2,drive,100000,1,4,0.86664\n"),
    });
  });

  describe("of links without a rate", () => {
    const schedule = plant({ defaults: { transmissionNs: 1000, propagationNs: 0, processingNs: 2000 } });

    it("has the start times, where other formats refuse", async () => {
      const { files, warnings } = await exportSchedule(schedule, "csv");
      expect(rowsOf(files, "offsets.csv")).toMatchObject([{ id: "setpoint", startNs: "20000" }]);
      expect(rowsOf(files, "gates.csv")).toEqual([]);
      expect(warnings).toEqual([expect.stringContaining("`rateMbps`")]);
      await expect(exportSchedule(schedule, "yang-json")).rejects.toThrow(/node "s1", port "swp2": .*`rateMbps`/);
    });

    it("has the gate lists once a rate is given", async () => {
      expect(await exportedLists(schedule, "csv", { rateMbps: 1000 })).toEqual(await exportedLists(plant(), "csv"));
    });
  });
});

describe("yang", () => {
  it("has a file per switch, with its ports and the base time to the nanosecond", async () => {
    const { files } = await exportSchedule(plant(), "yang-json", { baseTimeNs: "1800000000123456789" });
    expect(files.map(({ name }) => name)).toEqual(["s1.json"]);
    const ports = interfacesOf(files[0].content);
    expect(ports.map(({ name }) => name)).toEqual(["plc", "swp2"]);
    expect(gateTableOf(ports[1])).toMatchObject({
      "gate-enabled": true,
      "config-change": true,
      "admin-cycle-time": { numerator: 100_000, denominator: 1e9 },
      "admin-base-time": { seconds: "1800000000", nanoseconds: 123_456_789 },
    });
  });

  it("keeps a cycle of 10 s within 32 bits", async () => {
    const { cycleNs, entries } = (await exportedLists(plant({ cycleNs: 10e9 }), "yang-xml")).get("s1 swp2");
    expect(cycleNs).toBe(10e9);
    expect(entries.reduce((sum, [, ns]) => sum + ns, 0)).toBe(10e9);
    expect(entries.filter(([, ns]) => ns >= 2 ** 32)).toEqual([]);
    await expect(exportSchedule(plant({ cycleNs: 10e9 + 1 }), "yang-xml")).rejects.toThrow("32-bit");
  });

  it("is not held up by a talker's limits", async () => {
    const schedule = plant();
    schedule.nodes[0].device = { maxEntries: 1 };
    expect((await exportSchedule(schedule, "yang-xml")).files).toHaveLength(1);
  });
});

describe("taprio", () => {
  it("has a script per node", async () => {
    const scripts = contentsOf(await exportSchedule(plant(), "taprio", { baseTimeNs: "0100000" }));
    expect(Object.keys(scripts)).toEqual(["plc.sh", "s1.sh", "drive.sh"]);
    expect(scripts["s1.sh"].replaceAll(" \\\n ", "")).toContain(
      "tc qdisc replace dev swp2 parent root handle 100 taprio num_tc 8 map 0 1 2 3 4 5 6 7 0 0 0 0 0 0 0 0 " +
        "queues 1@0 1@1 1@2 1@3 1@4 1@5 1@6 1@7 base-time 100000 cycle-time 100000 sched-entry S 7f 10664 " +
        "sched-entry S 00 12336 sched-entry S 80 1000 sched-entry S 7f 76000 clockid CLOCK_TAI\n",
    );
  });

  it("stays within what tc and the kernel take", async () => {
    const startsNs = Array.from({ length: 50 }, (_, index) => 100 + index * 20_000);
    const { entries } = (
      await exportedLists(oneLink(startsNs, { cycleNs: 1e6 }), "taprio", { maxEntries: 99, gateCycleNs: 1e6 })
    ).get("a b");
    expect(entries).toHaveLength(30);
    expect(Math.min(...entries.map(([, ns]) => ns))).toBeGreaterThanOrEqual(480);
    await expect(exportSchedule(plant(), "taprio", { gateCycleNs: 2 ** 31 })).rejects.toThrow("is longer than");
    expect((await exportedLists(plant({ cycleNs: 2 ** 31 }), "taprio")).get("s1 swp2").cycleNs).toBe(2 ** 30);
  });

  it("offloads on nodes with a profile, unless told otherwise", async () => {
    const schedule = plant();
    schedule.nodes[1].device = { profile: "ls1028a" };
    const offloaded = async (options) => {
      const { files } = await exportSchedule(schedule, "taprio", options);
      return files
        .filter(({ content }) => content.includes("flags 0x2") && !content.includes("clockid"))
        .map(({ node }) => node);
    };
    expect(await offloaded({})).toEqual(["s1"]);
    expect(await offloaded({ offload: false })).toEqual([]);
    expect(await offloaded({ offload: true })).toEqual(["plc", "s1", "drive"]);
  });
});

describe("tsnkit", () => {
  it("keeps numbered ids, and has the talker's link", async () => {
    const result = await exportSchedule(scheduleOf([{ id: "0", path: ["8", "0", "9"], startNs: 500 }]), "tsnkit");
    expect(result.warnings).toEqual([]);
    expect(contentsOf(result)).toMatchObject({
      "tsnplan-GCL.csv": lines(
        "link,queue,start,end,cycle",
        '"(8, 0)",7,500,1500,100000',
        '"(0, 9)",7,3500,4500,100000',
      ),
      "tsnplan-OFFSET.csv": lines("stream,frame,offset", "0,0,500"),
      "tsnplan-ROUTE.csv": lines("stream,link", '0,"(8, 0)"', '0,"(0, 9)"'),
      "tsnplan-QUEUE.csv": lines("stream,frame,link,queue", '0,0,"(8, 0)",7', '0,0,"(0, 9)",7'),
      "task.csv": lines("stream,src,dst,size,period,deadline,jitter", "0,8,[9],125,100000,100000,100000"),
    });
  });

  it("numbers streams by their row when one is missing", async () => {
    const flows = ["3", "0", "2"].map((id) => ({ id, path: ["7", "007"], startNs: 1000 * Number(id) }));
    const { files, warnings } = await exportSchedule(scheduleOf(flows), "tsnkit");
    const { "ids.csv": ids, "tsnplan-OFFSET.csv": offsets } = contentsOf({ files });
    expect(ids).toBe(lines("kind,number,id", "node,7,7", "node,0,007", "stream,0,0", "stream,1,3", "stream,2,2"));
    expect(offsets).toBe(lines("stream,frame,offset", "0,0,0", "1,0,3000", "2,0,2000"));
    expect(warnings).toEqual([expect.stringContaining("ids.csv")]);
  });

  it("has one row for a frame across the cycle's end, and warns of times that the simulator cannot follow", async () => {
    const { files, warnings } = await exportSchedule(oneLink([99_650], { wrap: true }), "tsnkit");
    expect(rowsOf(files, "tsnplan-GCL.csv").map(({ start, end }) => `${start}-${end}`)).toEqual([
      "0-650",
      "99650-100650",
    ]);
    expect(warnings).toContainEqual(expect.stringContaining("steps of 100 ns"));
  });
});
