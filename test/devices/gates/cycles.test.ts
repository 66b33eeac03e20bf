import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { deploymentWarnings, portOverview } from "../../../shared/devices/config/overview.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { verifySchedule } from "../../../shared/verify/index.ts";
import { exportedLists } from "./exported.ts";
import { oneLink, scheduleOf } from "./schedules.ts";

const SAFE = { deployment: { scheduledClass: 5 } };
/** Flows of 1 µs on one link, each `[periodNs, startNs]`. */
const mixed = (...flows) =>
  scheduleOf(
    flows.map(([periodNs, startNs], index) => ({ id: `f${index}`, path: ["a", "b"], periodNs, startNs })),
    SAFE,
  );
const portOf = async (schedule, format = "csv", options = {}) =>
  (await exportSchedule(schedule, format, options)).ports[0];

describe("a port's cycle", () => {
  it("folds slow flows into a short list", async () => {
    const schedule = mixed([25_000, 0], [800_000, 1000], [1.6e9, 2000]);
    // Each 25 µs has a guard band and a frame, and each 800 µs two more frames. No gap holds a full frame.
    expect(await portOf(schedule, "csv", { bestEffortBytes: 125 })).toMatchObject({
      cycleNs: 800_000,
      entries: 96,
      bestEffortShare: (800 - 32 * 2 - 2) / 800,
    });
  });

  it("keeps the best-effort time of a port that is all but idle, within taprio's 30 entries", async () => {
    const schedule = mixed([2e6, 0], [70e6, 500_000], [3e9, 1_200_000]);
    expect((await portOf(schedule, "taprio")).bestEffortShare).toBeGreaterThan(0.98);
    expect((await simulate(schedule, { format: "taprio", durationNs: 7e9 })).disturbed).toEqual([]);
  });

  it("is as good as any that divides the periods' common multiple", async () => {
    const flow = fc.record({ periodNs: fc.constantFrom(120_000, 240_000, 360_000, 720_000), slot: fc.nat(119) });
    await fc.assert(
      fc.asyncProperty(
        fc.array(flow, { minLength: 2, maxLength: 6 }),
        fc.integer({ min: 4, max: 14 }),
        async (flows, maxEntries) => {
          const schedule = mixed(...flows.map(({ periodNs, slot }) => [periodNs, slot * 1000]));
          fc.pre(verifySchedule(schedule).valid);
          const shareWith = async (options) =>
            (await portOf(schedule, "csv", { guardBandBytes: 0, maxEntries, ...options })).bestEffortShare;
          const cyclesNs = [40_000, 60_000, 120_000, 180_000, 240_000, 360_000, 720_000];
          const dividing = cyclesNs.filter((ns) => flows.some(({ periodNs }) => periodNs % ns === 0));
          const shares = await Promise.all(dividing.map((gateCycleNs) => shareWith({ gateCycleNs })));
          expect(await shareWith({})).toBeGreaterThan(Math.max(...shares) - 0.0002);
        },
      ),
      { seed: 12, numRuns: 25 },
    );
  });

  it("costs nothing by a hyperperiod that no clock can hold", async () => {
    const primes = [101, 103, 107, 109, 113, 127, 131, 137, 139, 149];
    const schedule = mixed(...primes.map((prime, index) => [prime * 100_000, index * 1000]));
    const { ports, warnings } = await exportSchedule(schedule, "taprio", { baseTimeNs: "1800000000000000000" });
    expect(ports[0].entries).toBeLessThanOrEqual(30);
    expect(ports[0].bestEffortShare).toBeGreaterThan(0.77);
    expect(warnings).toContainEqual(expect.stringContaining("`switchAtNs`"));
    expect((await simulate(schedule, { format: "taprio" })).passed).toBe(true);
  });

  it("is a multiple of the tick, and no longer than the device allows", async () => {
    expect((await portOf(mixed([31_250, 0]), "csv", { tickNs: 8 })).cycleNs).toBe(125_000);
    expect((await portOf(mixed([3e9, 0]), "csv", { profile: "ls1028a" })).cycleNs).toBe(1e9);
    await expect(portOf(mixed([100_000, 0]), "csv", { maxCycleNs: 1000 })).rejects.toThrow("is longer than the 1 µs");
  });

  it("is not folded so that a waiting queue opens while another of its frames is held", async () => {
    // Modulo 100 µs, `slow` leaves at 33 µs, in the hold of `held` from 23 to 43 µs. In truth they are a period apart.
    const waiting = { queue: 1, periodNs: 200_000 };
    const schedule = scheduleOf(
      [
        { id: "held", path: ["a", "s", "b"], startNs: 20_000, waitsNs: [0, 20_000], ...waiting },
        { id: "slow", path: ["a", "s", "b"], startNs: 130_000, ...waiting },
      ],
      { waitQueues: 1 },
    );
    expect((await exportedLists(schedule, "taprio")).get("s b").cycleNs).toBe(200_000);
    await expect(exportSchedule(schedule, "taprio", { gateCycleNs: 100_000 })).rejects.toThrow(
      'flow "held" must wait 20 µs',
    );
  });
});

describe("warnings about best effort", () => {
  const warningsOf = async (schedule, options = {}, format = "csv") =>
    (await exportSchedule(schedule, format, options)).warnings;

  /** Follows each piece of advice, and expects the share that it promises. */
  async function expectAdviceToWork(schedule, warning, options = {}, format = "csv") {
    const advice = [...warning.matchAll(/`(\w+): (\d+)` leaves ([\d.]+)%/g)];
    expect(advice.length).toBeGreaterThan(0);
    for (const [, field, value, percent] of advice) {
      const { bestEffortShare } = await portOf(schedule, format, { ...options, [field]: Number(value) });
      expect(bestEffortShare).toBeGreaterThan(0);
      expect(100 * bestEffortShare).toBeCloseTo(Number(percent), 0);
    }
  }

  it("count no gap that is too short for a full frame, and say so", async () => {
    const schedule = oneLink([0], { ...SAFE, cycleNs: 25_000 });
    expect((await exportedLists(schedule, "csv")).get("a b").entries).toContainEqual([0xdf, 11_664]);
    expect((await portOf(schedule)).bestEffortShare).toBe(0);
    const [warning] = await warningsOf(schedule);
    expect(warning).toContain('No gap on "a→b" passes a full best-effort frame');
    await expectAdviceToWork(schedule, warning);
  });

  it("name what gives PTP time, and no strategy that cannot", async () => {
    const schedule = oneLink([0], { ...SAFE, cycleNs: 12_000 });
    const [warning] = await warningsOf(schedule);
    expect(warning).toContain("PTP included");
    expect(warning).not.toMatch(/strategy|guardBandBytes/);
    await expectAdviceToWork(schedule, warning);
  });

  it("say what a limit costs, and that fewer windows would help", async () => {
    const schedule = oneLink([0, 310_000, 590_000, 870_000], { ...SAFE, cycleNs: 1_009_000 });
    expect(await warningsOf(schedule)).toEqual([]);
    expect(await warningsOf(schedule, { maxEntries: 4, gateCycleNs: 1_009_000 })).toEqual([
      expect.stringMatching(/"a→b" keeps 29.4%, and would keep 94.7% without them.*strategy min-windows/),
    ]);
  });
});

describe("without an export", () => {
  const withDevice = (device, settings = {}) => {
    const schedule = scheduleOf([{ id: "f", path: ["a", "s", "b"], startNs: 50_000 }], settings);
    schedule.nodes[1].device = device;
    return schedule;
  };

  it("a plan is told of a margin of 0, of class 7 and of limits that cannot be met", () => {
    expect(deploymentWarnings(withDevice({ maxEntries: 2 }))).toEqual([
      expect.stringContaining('cannot be exported: node "s", port "b": it needs 3'),
      expect.stringContaining("margin is 0"),
      expect.stringContaining("`scheduledClass: 5`"),
    ]);
    expect(deploymentWarnings(withDevice({ profile: "am65" }, { ...SAFE, marginNs: 100 }))).toEqual([]);
  });

  it("a report gets each port's list against its device, or why it has none", () => {
    expect(portOverview(withDevice({ maxEntries: 2 }))).toMatchObject([
      { node: "a", entries: 4, bestEffortShare: 0.86664, maxEntries: undefined },
      { node: "s", maxEntries: 2, fault: expect.stringContaining("it needs 3") },
    ]);
  });
});
