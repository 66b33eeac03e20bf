import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { plan } from "../../../shared/library/planning.ts";
import { check, withExportable } from "../gates/replay.ts";
import { anyArbitrary, revisionsArbitrary } from "../gates/schedules.ts";
import { pickOf, ringsArbitrary } from "./rings.ts";

const SHORTEST_FRAME_NS = 269;
/** A stream gate must admit a frame that is a margin early, which could overtake a frame shorter than that. */
const policeable = anyArbitrary.filter(({ marginNs }) => marginNs < SHORTEST_FRAME_NS);

describe("the whole configuration", () => {
  it("carries every frame on time under load, clock error and varying delays", () =>
    check(
      fc.asyncProperty(anyArbitrary, fc.constantFrom("csv", "taprio"), fc.nat(), (drawn, format, seed) =>
        withExportable([drawn], async (schedule) => {
          const options = { format, seed, streams: true, policing: pickOf(["frame-end", "frame-start"], seed) };
          expect(await simulate(schedule, options)).toMatchObject({ disturbed: [], drops: [] });
        }),
      ),
      40,
    ));

  it("lets a late frame harm no other talker's flows, and its own recover", () =>
    check(
      fc.asyncProperty(
        policeable,
        fc.nat(),
        fc.oneof(fc.nat(400), fc.nat(500_000)),
        fc.boolean(),
        (drawn, seed, byNs, launchTime) =>
          withExportable([drawn], async (schedule) => {
            const { id, source } = pickOf(schedule.flows, seed);
            const late = [{ flow: id, byNs: byNs + 1 }];
            const { flows, disturbed } = await simulate(schedule, { streams: true, launchTime, late, seed });
            // Without launch times it takes a window of its own talker, before any switch sees it.
            const exposed = launchTime
              ? []
              : schedule.flows.filter((flow) => flow.source === source).map((flow) => flow.id);
            expect(disturbed.filter((other) => !exposed.includes(other))).toEqual([]);
            expect(flows.filter(({ endsOnTime }) => !endsOnTime)).toEqual([]);
          }),
      ),
      50,
    ));

  it("lets a babbling talker harm no other, and recover", () =>
    check(
      fc.asyncProperty(policeable, fc.nat(), (drawn, seed) =>
        withExportable([drawn], async (schedule) => {
          const { source } = pickOf(schedule.flows, seed);
          const { flows, disturbed, drops } = await simulate(schedule, { streams: true, babble: [source], seed });
          expect(disturbed).toEqual([]);
          expect(flows.filter(({ endsOnTime }) => !endsOnTime)).toEqual([]);
          expect(drops.map(({ reason }) => reason)).toContain("stream-gate");
        }),
      ),
      40,
    ));
});

describe("spare window time", () => {
  it("drains the backlog of a late frame where nothing polices", () =>
    check(
      fc.asyncProperty(
        anyArbitrary.map((schedule) => ({
          ...schedule,
          flows: schedule.flows.filter((flow) => !flow.queue && flow.frames === 1),
        })),
        fc.nat(),
        fc.integer({ min: 1, max: 500_000 }),
        async (schedule, seed, byNs) => {
          fc.pre(schedule.flows.length > 0);
          const late = [{ flow: pickOf(schedule.flows, seed).id, byNs }];
          const { flows } = await simulate(schedule, {
            streams: true,
            policing: "none",
            launchTime: false,
            late,
            seed,
          });
          expect(flows.filter(({ endsOnTime }) => !endsOnTime)).toEqual([]);
        },
      ),
      40,
    ));
});

describe("a switch-over", () => {
  const settings = fc.record(
    {
      format: fc.constantFrom("yang-xml", "taprio"),
      streams: fc.boolean(),
      guardBandBytes: fc.constant(0),
      guardCycleEnd: fc.boolean(),
      maxEntries: fc.integer({ min: 8, max: 30 }),
      profile: fc.constantFrom(undefined, undefined, "am65", "i225", "ls1028a"),
    },
    { requiredKeys: ["format"] },
  );

  it("done in the steps that diff gives delays no frame, and done at once often does", async () => {
    let harmed = 0;
    await check(
      fc.asyncProperty(revisionsArbitrary, settings, fc.nat(), (revisions, options, seed) =>
        withExportable(revisions, async (from, schedule) => {
          const run = { ...options, from, seed, durationNs: 8e6 };
          expect(await simulate(schedule, run)).toMatchObject({ disturbed: [], drops: [] });
          if (!(await simulate(schedule, { ...run, abrupt: true })).passed) harmed++;
        }),
      ),
      60,
    );
    expect(harmed).toBeGreaterThan(5);
  });
});

/** Whether the flow's listeners can all be reached without the cable. */
function isAvoidable({ nodes, links }, { source, destinations }, cable) {
  const reached = new Set([source]);
  for (const id of reached) {
    if (id !== source && nodes.find((node) => node.id === id).kind === "host") continue;
    for (const { from, to } of links.filter((link) => link !== cable)) {
      if (from === id || to === id) reached.add(from).add(to);
    }
  }
  return destinations.every((id) => reached.has(id));
}

describe("what the planner admits", () => {
  const planned = (problem) => plan(problem, { strategy: "none", iterations: 50, threads: 1 });

  it("exports, and delivers every redundant flow on time with any one avoidable cable cut", async () => {
    let survived = 0;
    await check(
      fc.asyncProperty(ringsArbitrary, fc.nat(), async (problem, seed) => {
        const schedule = await planned(problem);
        await exportSchedule(schedule, "yang-json", { streams: true });
        const options = { streams: true, seed, durationNs: 1e6 };
        expect(await simulate(schedule, options)).toMatchObject({ disturbed: [], drops: [] });
        for (const cable of schedule.links) {
          const { disturbed, drops } = await simulate(schedule, { ...options, cut: [{ id: cable.id }] });
          const safe = schedule.flows.filter((flow) => flow.extraRoutes && isAvoidable(schedule, flow, cable));
          expect(safe.filter(({ id }) => disturbed.includes(id))).toEqual([]);
          survived += safe.filter(({ id }) => drops.some(({ flow }) => flow === id)).length;
        }
      }),
      15,
    );
    expect(survived).toBeGreaterThan(100);
  });
});
