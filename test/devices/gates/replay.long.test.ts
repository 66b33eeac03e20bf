import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LIST_FORMATS } from "./exported.ts";
import { check, configure, replay } from "./replay.ts";
import { scheduleArbitrary, waitingArbitrary } from "./schedules.ts";

const optionsArbitrary = fc.record(
  {
    maxEntries: fc.integer({ min: 4, max: 20 }),
    maxTotalEntries: fc.integer({ min: 16, max: 60 }),
    minIntervalNs: fc.constantFrom(100, 1000, 7000),
    tickNs: fc.constantFrom(8, 200, 1000),
    scheduledClass: fc.nat(7),
    guardCycleEnd: fc.boolean(),
    queues: fc.integer({ min: 4, max: 8 }),
    maxCycleNs: fc.constantFrom(240_000, 500_000),
    lookaheadBytes: fc.constantFrom(0, 1560),
  },
  { requiredKeys: [] },
);

const eitherArbitrary = fc.oneof(scheduleArbitrary, waitingArbitrary);

/** A frame that waited may leave a little early where gates cannot open on the nanosecond, but never a frame's time. */
function offPlan(frames, schedule, isCoarse, marginNs = 0) {
  const mayWait = new Set(schedule.flows.filter((flow) => flow.queue > 0 || flow.frames > 1).map(({ id }) => id));
  const earliestNs = ({ flow, lengthNs }) => (isCoarse && mayWait.has(flow) ? 1 - lengthNs : 0);
  return frames.filter((frame) => frame.lateNs < earliestNs(frame) || frame.lateNs > marginNs);
}

const isCoarse = (options, format?) => format === "taprio" || "tickNs" in options || "minIntervalNs" in options;

describe("a replay of the exported lists under full best-effort load", () => {
  it.each(LIST_FORMATS)("sends every frame when planned, from %s", (format) =>
    check(
      fc.asyncProperty(eitherArbitrary, optionsArbitrary, async (drawn, options) => {
        const { schedule, lists } = await configure(drawn, format, options);
        const frames = replay(schedule, lists, options);
        expect(new Set(frames.map(({ flow }) => flow)).size).toBe(schedule.flows.length);
        expect(offPlan(frames, schedule, isCoarse(options, format))).toEqual([]);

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

  it.each(["ls1028a", "lan966x", "am65", "i225"])("sends every frame when planned on %s", (profile) =>
    check(
      fc.asyncProperty(eitherArbitrary, async (drawn) => {
        const { schedule, lists } = await configure(drawn, "csv", { profile });
        expect(offPlan(replay(schedule, lists, { profile }), schedule, true)).toEqual([]);
      }),
      20,
    ),
  );

  it("delays no frame by more than the margin when clocks differ by up to the margin", () =>
    check(
      fc.asyncProperty(
        eitherArbitrary.filter(({ marginNs }) => marginNs > 0),
        optionsArbitrary,
        fc.nat(),
        async (drawn, options, seed) => {
          const { schedule, lists } = await configure(drawn, "csv", options);
          const frames = replay(schedule, lists, options, { clockErrorNs: schedule.marginNs, seed });
          expect(offPlan(frames, schedule, isCoarse(options), schedule.marginNs)).toEqual([]);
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
        expect(replay(schedule, lists, options).filter(({ lateNs }) => lateNs > 0)).not.toEqual([]);
      }),
      40,
    ));

  it("fails when the guard band is dropped", () =>
    check(
      fc.asyncProperty(scheduleArbitrary, async (drawn) => {
        const { schedule, lists } = await configure(drawn, "csv", { guardBandBytes: 0 });
        expect(offPlan(replay(schedule, lists), schedule, false)).not.toEqual([]);
      }),
      40,
    ));
});

describe("a frame that is dropped anywhere", () => {
  it("changes no other frame's time", () =>
    check(
      fc.asyncProperty(waitingArbitrary, fc.nat(), async (drawn, pick) => {
        const { schedule, lists } = await configure(drawn, "csv", {});
        const { id, route } = schedule.flows[pick % schedule.flows.length];
        const lose = [{ flow: id, at: route[pick % route.length][0], period: 1 }];
        const [whole, holed] = [{}, { lose }].map((fault) =>
          replay(schedule, lists, {}, { durationNs: 3e6, ...fault }),
        );
        const others = (frames) =>
          frames.filter(({ flow, period }) => flow !== id || period !== 1).map((frame) => JSON.stringify(frame));
        expect(holed.length).toBeLessThan(whole.length);
        expect(others(holed).sort()).toEqual(others(whole).sort());
      }),
      40,
    ));
});
