import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { verifyGateLists } from "../../../shared/devices/gates/check.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { buildGateLists } from "../../../shared/devices/gates/lists.ts";
import { InputError } from "../../../shared/model/errors.ts";
import { exportedLists } from "./exported.ts";
import { oneLink, scheduleOf } from "./schedules.ts";

const LETTERS = { 128: "S", 127: "B", 0: "G" };
const spell = ({ entries }) => entries.map(([states, ns]) => `${LETTERS[states] ?? `${states}:`}${ns}`).join(" ");

/** The list of port a→b: Scheduled, Best effort and Guard band, with their nanoseconds. */
async function listOf(schedule, options = {}) {
  return spell((await exportedLists(schedule, "csv", options)).get("a b"));
}

function withDevice(schedule, device) {
  schedule.nodes[0].device = device;
  return schedule;
}

const SHORT_GUARD = { bestEffortBytes: 125 };

describe("a gate list", () => {
  it.each([
    ["has a guard band before its window", [50_000], {}, {}, "B37664 G12336 S1000 B49000"],
    ["starts with a window at time 0", [0], {}, {}, "S1000 B86664 G12336"],
    ["cuts a guard band at the cycle's end", [5000], {}, {}, "G5000 S1000 B86664 G7336"],
    ["cuts a window at the cycle's end", [99_600], { wrap: true }, {}, "S600 B86664 G12336 S400"],
    ["joins windows with no room for best effort between", [0, 13_336], {}, {}, "S14336 B73328 G12336"],
    ["widens windows by the margin", [50_000], { marginNs: 300 }, {}, "B37364 G12336 S1600 B48700"],
    ["can do without a guard band", [50_000], {}, { guardBandBytes: 0 }, "B50000 S1000 B49000"],
    ["opens another class", [0], {}, { scheduledClass: 2 }, "4:1000 251:86664 G12336"],
    ["rounds outwards to the tick", [50_100], {}, { tickNs: 200 }, "B37600 G12400 S1200 B48800"],
    ["lengthens a short window", [50_000], {}, { minIntervalNs: 3000 }, "B37664 G12336 S3000 B47000"],
    ["leaves no sliver after the cycle's start", [100], {}, { minIntervalNs: 500 }, "S1100 B86564 G12336"],
    ["leaves no sliver before the cycle's end", [98_900], {}, { minIntervalNs: 500 }, "B86564 G12336 S1100"],
    ["splits a long interval", [0], {}, { maxIntervalNs: 50_000 }, "S1000 B43332 B43332 G12336"],
    ["stays open for a device's lookahead", [0, 1000], {}, { lookaheadBytes: 500 }, "S5000 B82664 G12336"],
    [
      "guards the cycle's end",
      [50_000],
      {},
      { guardCycleEnd: true, tickNs: 8 },
      "S8 B37656 G12336 S1000 B36664 G12336",
    ],
  ])("%s", async (_, startsNs, settings, options, expected) => {
    expect(await listOf(oneLink(startsNs, settings), options)).toBe(expected);
  });

  it("sizes the guard band by the link's rate", async () => {
    const schedule = oneLink([0], { cycleNs: 1e6, links: [{ from: "a", to: "b", rateMbps: 100 }] });
    expect(await listOf(schedule)).toBe("S10000 B866640 G123360");
  });

  it("has the shortest cycle of its own port's flows, and one entry on an idle port", async () => {
    const schedule = scheduleOf([
      { id: "two", path: ["a", "s", "c"], startNs: 0, periodNs: 200_000 },
      { id: "three", path: ["b", "s", "c"], startNs: 50_000, periodNs: 300_000 },
    ]);
    const lists = await exportedLists(schedule, "csv");
    expect(["a s", "b s", "s c"].map((port) => lists.get(port).cycleNs)).toEqual([200_000, 300_000, 600_000]);
    expect(spell(lists.get("c s"))).toBe("B100000");
  });

  it("is checked against the frames before it is written", () => {
    const [list] = buildGateLists(resolveDeployed(oneLink([0])));
    const checkWith = (...intervals) => {
      const entries = list.entries.map(({ states }, index) => ({ states, intervalNs: intervals[index] }));
      return () => verifyGateLists([{ ...list, entries }]);
    };
    expect(checkWith(1000, 86_664, 12_336)).not.toThrow();
    expect(checkWith(999, 86_665, 12_336)).toThrow('no window for flow "f0"');
    expect(checkWith(1000, 86_665, 12_335)).toThrow('no guard band for flow "f0"');
    expect(checkWith(1000, 86_664, 12_337)).toThrow("does not sum to its cycle");
  });
});

describe("an entry limit", () => {
  it("merges the windows with the least best-effort time between them, and reports the share left", async () => {
    const schedule = oneLink([0, 10_000, 50_000, 55_000]);
    const options = { ...SHORT_GUARD, maxEntries: 6, gateCycleNs: 100_000 };
    expect(await listOf(schedule, options)).toBe("S11000 B38000 G1000 S6000 B43000 G1000");
    expect((await exportSchedule(schedule, "csv", options)).ports).toEqual([
      { node: "a", port: "b", to: "b", cycleNs: 100_000, flows: 4, entries: 6, bestEffortShare: 0.81 },
      { node: "b", port: "a", to: "a", cycleNs: 100_000, flows: 0, entries: 1, bestEffortShare: 1 },
    ]);
  });

  it("leaves as much best-effort time as the best of all lists", async () => {
    // Twelve slots of 1 µs, and every way to make each of them best effort, guard band or window.
    const SLOTS = 12;
    const everyList = [];
    for (let open = 0; open < 2 ** SLOTS; open++) {
      const isOpen = (slot) => (open >> (slot % SLOTS)) & 1;
      // A guard band of one slot follows best effort. With `longer`, it runs on past the cycle's end.
      const states = Array.from({ length: SLOTS }, (_, slot) =>
        isOpen(slot) ? "B" : isOpen(slot + SLOTS - 1) ? "G" : "S",
      );
      everyList.push(states);
      for (let longer = 1; states[0] === "G" && states[longer] === "S"; longer++) {
        everyList.push(states.map((state, slot) => (slot <= longer ? "G" : state)));
      }
    }
    await fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(fc.nat(SLOTS - 1), { minLength: 1, maxLength: 4 }),
        fc.integer({ min: 3, max: 10 }),
        async (slots, maxEntries) => {
          const bestSlots = Math.max(
            ...everyList
              .filter((states) => slots.every((slot) => states[slot] === "S"))
              .filter((states) => states.every((state, slot) => state !== "G" || states[(slot + 1) % SLOTS] !== "B"))
              .filter((states) => states.filter((state, slot) => state !== states[slot - 1]).length <= maxEntries)
              .map((states) => states.filter((state) => state === "B").length),
          );
          const schedule = oneLink(
            slots.map((slot) => slot * 1000),
            { cycleNs: SLOTS * 1000 },
          );
          const result = exportSchedule(schedule, "csv", {
            ...SHORT_GUARD,
            tickNs: 1000,
            gateCycleNs: SLOTS * 1000,
            maxEntries,
          });
          if (bestSlots === 0) await expect(result).rejects.toThrow("needs 4 gate list entries");
          else expect((await result).ports[0].bestEffortShare).toBe(bestSlots / SLOTS);
        },
      ),
      { seed: 30, numRuns: 200 },
    );
  });

  it("is the stricter of the node's and the option's", async () => {
    const schedule = withDevice(oneLink([0, 25_000, 50_000, 75_000]), { maxEntries: 6 });
    const entriesWith = async (options) => (await listOf(schedule, options)).split(" ").length;
    expect([await entriesWith({}), await entriesWith({ maxEntries: 9 }), await entriesWith({ maxEntries: 3 })]).toEqual(
      [6, 6, 3],
    );
  });

  it("shared by a node's ports goes to the longest gaps, and leaves each port one", async () => {
    const flowsTo = (to, startsNs) => startsNs.map((startNs) => ({ id: `${to}${startNs}`, path: ["a", to], startNs }));
    const schedule = scheduleOf([...flowsTo("b", [0, 40_000]), ...flowsTo("c", [0, 4000, 10_000])]);
    const lists = await exportedLists(schedule, "csv", { ...SHORT_GUARD, maxTotalEntries: 9 });
    expect(spell(lists.get("a b"))).toBe("S1000 B38000 G1000 S1000 B58000 G1000");
    expect(spell(lists.get("a c"))).toBe("S11000 B88000 G1000");
  });
});

describe("a profile", () => {
  const busy = () =>
    oneLink(
      Array.from({ length: 100 }, (_, index) => index * 40_000),
      { cycleNs: 4e6 },
    );

  it.each([
    ["ls1028a", 63],
    ["am65", 64],
    ["lan966x", 128],
  ])("%s fills no more than the device's table", async (profile, most) => {
    const { ports } = await exportSchedule(withDevice(busy(), { profile, gateCycleNs: 4e6 }), "csv");
    expect(ports[0].entries).toBeLessThanOrEqual(most);
    expect(ports[0].entries).toBeGreaterThan(most - 4);
  });

  it("am65 counts in bytes, 16,383 to an entry, and has a guard band of 1,814", async () => {
    expect(await listOf(oneLink([0], { cycleNs: 200_000 }), { profile: "am65" })).toBe("S1000 B92240 B92248 G14512");
  });

  it("gives way to a field beside it, and the option's to the node's", async () => {
    const schedule = withDevice(oneLink([0]), { profile: "ls1028a", lookaheadBytes: 0 });
    expect(await listOf(schedule, { profile: "lan966x" })).toBe("S1000 B86664 G12336");
  });
});

describe("limits that cannot be met", () => {
  it.each([
    [{ maxEntries: 2 }, /node "a", port "b": it needs 3 gate list entries .* the limit is 2\. Allow at least 3/],
    [{ maxTotalEntries: 2 }, /node "a": .* 3 gate list entries together/],
    [{ tickNs: 300, gateCycleNs: 100_000 }, /cycle of 100 µs is no multiple of the tick of 300 ns/],
    [{ minIntervalNs: 40_000 }, /cycle of 100 µs cannot hold a window and best-effort time/],
    [{ maxCycleNs: 50_000, gateCycleNs: 100_000 }, /cycle of 100 µs is longer than the 50 µs/],
    [{ minIntervalNs: 1000, maxIntervalNs: 1500 }, /less than twice its shortest/],
    [{ maxIntervalNs: 10_000, maxEntries: 8, gateCycleNs: 100_000 }, /it needs 11 gate list entries/],
  ])("are refused: %o", async (options, message) => {
    const error = await listOf(oneLink([50_000]), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it("are refused before a list outgrows memory", async () => {
    await expect(listOf(oneLink([0], { cycleNs: 1e9 }), { maxIntervalNs: 2, gateCycleNs: 1e9 })).rejects.toThrow(
      "more than 2000000 entries",
    );
  });
});
