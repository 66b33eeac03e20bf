import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../shared/formats/export/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import { exportedLists, LIST_FORMATS, listsIn } from "./exported.ts";
import { replay } from "./replay.ts";
import { scheduleArbitrary, scheduleOf } from "./schedules.ts";

const optionsArbitrary = fc.record(
  {
    maxEntries: fc.integer({ min: 4, max: 20 }),
    maxTotalEntries: fc.integer({ min: 16, max: 60 }),
    minIntervalNs: fc.constantFrom(100, 1000, 7000),
    tickNs: fc.constantFrom(8, 200, 1000),
    scheduledClass: fc.nat(7),
    guardCycleEnd: fc.boolean(),
    lookaheadBytes: fc.constantFrom(0, 1560),
  },
  { requiredKeys: [] },
);

/**
 * The lists as the devices get them. YANG configures switches only, so their talkers take the CSV's.
 * A burst that the export refuses is taken out, so that the rest of the schedule is still tried.
 */
async function configure(schedule, format, options) {
  const formats = format.startsWith("yang") ? ["csv", format] : [format];
  const lists = new Map();
  for (const one of formats) {
    const { files, warnings } = await exportSchedule(schedule, one, options).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      fc.pre(!/needs? \d+ gate list entries/.test(error.message));
      return { warnings: [error.message] };
    });
    const burst = /the burst of flow "(\w+)"/.exec(warnings.join())?.[1];
    if (burst)
      return configure({ ...schedule, flows: schedule.flows.filter(({ id }) => id !== burst) }, format, options);
    if (!files) throw new Error(warnings[0]);
    for (const [port, list] of listsIn(files, one)) lists.set(port, list);
  }
  fc.pre(schedule.flows.length > 0);
  return { schedule, lists };
}

const offPlan = (frames) => frames.filter(({ lateNs }) => lateNs !== 0);
const check = (property, numRuns) => fc.assert(property, { seed: 8021, numRuns, maxSkipsPerRun: 1 });

describe("a replay of the exported lists under full best-effort load", () => {
  it.each(LIST_FORMATS)("sends every frame when planned, from %s", (format) =>
    check(
      fc.asyncProperty(scheduleArbitrary, optionsArbitrary, async (drawn, options) => {
        const { schedule, lists } = await configure(drawn, format, options);
        const frames = replay(schedule, lists, options);
        expect(new Set(frames.map(({ flow }) => flow)).size).toBe(schedule.flows.length);
        expect(offPlan(frames)).toEqual([]);

        const { maxEntries = Infinity, maxTotalEntries = Infinity, minIntervalNs = 1, tickNs = 1 } = options;
        for (const { entries, cycleNs } of lists.values()) {
          expect(entries.length).toBeLessThanOrEqual(maxEntries);
          expect(entries.reduce((sum, [, ns]) => sum + ns, 0)).toBe(cycleNs);
          expect(entries.filter(([, ns]) => ns < minIntervalNs || ns % tickNs !== 0)).toEqual([]);
        }
        for (const { id } of schedule.nodes) {
          const own = [...lists].filter(([key]) => key.startsWith(`${id} `));
          expect(own.flatMap(([, { entries }]) => entries).length).toBeLessThanOrEqual(maxTotalEntries);
        }
      }),
      60,
    ),
  );

  it.each([
    ["ls1028a", 1560],
    ["lan966x", 1560],
    ["am65", 0],
  ])("sends every frame when planned on %s", (profile, lookaheadBytes) =>
    check(
      fc.asyncProperty(scheduleArbitrary, async (drawn) => {
        const { schedule, lists } = await configure(drawn, "csv", { profile });
        expect(offPlan(replay(schedule, lists, { lookaheadBytes }))).toEqual([]);
      }),
      20,
    ),
  );

  it("delays no frame by more than the margin when clocks differ by up to the margin", () =>
    check(
      fc.asyncProperty(
        scheduleArbitrary.filter(({ marginNs }) => marginNs > 0),
        optionsArbitrary,
        fc.array(fc.boolean(), { minLength: 8, maxLength: 8 }),
        async (drawn, options, lags) => {
          const { schedule, lists } = await configure(drawn, "csv", options);
          const clockLagNs = (node) => (lags[node.index] ? schedule.marginNs : 0);
          const frames = replay(schedule, lists, { ...options, clockLagNs });
          expect(frames.filter(({ lateNs }) => lateNs < 0 || lateNs > schedule.marginNs)).toEqual([]);
        },
      ),
      40,
    ));

  it("fails when a window closes 1 ns before a frame's end", () =>
    check(
      fc.asyncProperty(scheduleArbitrary, optionsArbitrary, fc.nat(), async (drawn, options, pick) => {
        const { schedule, lists } = await configure(drawn, "csv", options);
        const frames = replay(schedule, lists, options);
        const { port, startNs, lengthNs } = frames[pick % frames.length];
        const list = lists.get(port);
        let cutNs = (startNs + lengthNs - 1) % list.cycleNs;
        list.entries = list.entries.flatMap(([states, ns]) => {
          const keptNs = cutNs;
          cutNs -= ns;
          const pieces = [
            [states, keptNs],
            [0, ns - keptNs],
          ];
          return keptNs >= 0 && keptNs < ns ? pieces : [[states, ns]];
        });
        expect(offPlan(replay(schedule, lists, options))).not.toEqual([]);
      }),
      40,
    ));

  it("fails when the guard band is dropped", () =>
    check(
      fc.asyncProperty(scheduleArbitrary, async (drawn) => {
        const { schedule, lists } = await configure(drawn, "csv", { guardBandBytes: 0 });
        expect(offPlan(replay(schedule, lists))).not.toEqual([]);
      }),
      40,
    ));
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
    const lists = await exportedLists(schedule, "taprio");
    expect(lists.get("s end").entries.slice(0, 4)).toEqual([
      [0, 11_000],
      [0x80, 1000],
      [0, 9000],
      [0x80, 2000],
    ]);
    expect(offPlan(replay(schedule, lists))).toEqual([]);
  });

  it("is refused if another flow's window opens while it waits", async () => {
    await expect(exportedLists(withOther(12_000), "taprio")).rejects.toThrow(
      /node "s", port "end": the burst of flow "burst" .* must wait 9 µs/,
    );
  });
});
