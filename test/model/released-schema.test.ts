import { describe, expect, it } from "vitest";
import { add, contingency, improve, LiveNetwork, plan, sync } from "../../shared/index.ts";
import { finishSchedule } from "../../shared/solver/stages/finish.ts";
import { initialIncumbent } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../shared/solver/stages/round.ts";
import { along, between, problemOf, refined, several } from "../support/problems.ts";
import { randomCase } from "../support/random-problem.ts";
import { expectReleasedShape } from "../support/released-schema.ts";

const quick = { iterations: 200, timeLimitSeconds: 1000, threads: 1 };
const planned = async (problem, options) => expectReleasedShape(await plan(problem, { ...quick, ...options }));
const changed = async (schedule, change, options) =>
  expectReleasedShape(await add(schedule, { version: 1, ...change }, { ...quick, ...options }));
const line = (flows, settings) => problemOf("a-s1-b", flows, settings);
const x = (fields) => along("x", "a-s1-b", fields);
const running = (id, startNs, fields) => along(id, "a-s1-b", { startNs, ...fields });
const ring = problemOf(
  "a-s1-s2-s3-s1 b-s2 c-s3",
  [
    between("twice", "a", "b c", { redundancy: 2 }),
    between("tree", "b", "a c"),
    between("plain", "c", "a", { required: true }),
    along("pinned", "a-s1-s2-b", { reroute: false }),
  ],
  { cycleNs: 20_000, waitQueues: 1 },
);

describe("a schedule from input that release 49676dd takes has that release's shape", () => {
  it.each([
    ["no-route", problemOf("a-s1 b-s2", [between("x", "a", "b")])],
    ["latency", line([x({ maxLatencyNs: 1999 })])],
    ["window", line([x({ releaseNs: 9000 })])],
    ["frame-too-long", line([x({ transmissionNs: 11_000 })], { wrap: true })],
    ["period-conflict", line([running("old", 0), x({ periodNs: 10_001 })])],
    ["link-full", line(several(11, (id) => along(id, "a-s1")))],
    ["blocked", line([running("old", 0), x({ latestStartNs: 0 })])],
    ["dropped", line([running("old", 0), x({ latestStartNs: 0, importance: 9 })]), { mayDrop: true }],
  ])("with a flow left out as %s, and pending afterwards", async (reason, problem, options) => {
    const schedule = await planned(problem, options);
    expect([...schedule.rejected, ...(schedule.lost ?? [])]).toContainEqual(expect.objectContaining({ reason }));
    expect((await changed(schedule, {}, { strategy: "none" })).pending).not.toEqual([]);
  });

  it("with a flow that the search did not get to", () => {
    const round = prepareRound(line([x()]), {});
    expect(expectReleasedShape(finishSchedule(round, initialIncumbent(round))).rejected[0].reason).toBe("not-placed");
  });

  it("over random problems and options", async () => {
    for (let seed = 1; seed <= 30; seed++) {
      const { problem, options } = randomCase(seed);
      await planned(problem, options);
    }
  });

  it("through failures, repairs, updates and changes of timing", async () => {
    let schedule = await planned(ring);
    for (const [change, list, options] of [
      [{ updateLinks: [{ from: "s1", to: "s2", down: true }] }, "lost"],
      [{ update: [between("tree", "b", "a c", { wireBytes: 250 })] }, "degraded"],
      [{ updateLinks: [{ from: "s1", to: "s2", down: false }] }, "added"],
      [{ update: [between("tree", "b", "a c", { maxLatencyNs: 1 })] }, "rejected"],
      [{ updateLinks: [{ from: "a", to: "s1", propagationNs: 10 }] }, "retimed"],
      [{ remove: ["plain"], add: [between("plain", "c", "b")] }, "updated"],
      [{ updateNodes: [{ id: "c", down: true }] }, "lostListeners"],
      [{ settings: { marginNs: 10 } }, "stages", { maxShiftNs: -1, weights: { movedFlows: 5 } }],
    ]) {
      schedule = await changed(schedule, change, options);
      expect(schedule[list]?.length, list).toBeGreaterThan(0);
    }
  });

  it("when flows move, by either solver, by selection and by improve", async () => {
    const schedule = await planned(line([running("old", 0)]));
    const selection = { select: "critical-links", criticalLinks: { linkPercent: 100, flowPercent: 100 } };
    for (const options of [{ solver: "ilp" }, selection]) {
      const next = await changed(schedule, { add: [x({ latestStartNs: 0 })] }, { maxShiftNs: -1, ...options });
      expect(next.moved).toHaveLength(1);
      expectReleasedShape(await improve(next, { ...quick, strategy: "min-windows", maxShiftNs: -1 }));
    }
  });

  it.each([
    [{ maxEntries: 4 }, { guardBandBytes: 0 }],
    [{ profile: "lan966x" }, { streams: true, scheduledClass: 5 }],
    [{ profile: "ls1028a", maxCycleNs: 50_000 }, undefined],
  ])("on a device with %j, which has too little room", async (device, deployment) => {
    const apart = several(6, (id, at) => along(id, "a-s1-b", { releaseNs: at * 16_000, latestStartNs: at * 16_000 }));
    const schedule = await planned(refined(line(apart, { cycleNs: 100_000, deployment }), { s1: { device } }));
    await changed(schedule, { add: [x({ priority: 3, vlan: 7, destinationMac: "01:00:5e:00:01:02" })] });
  });

  it("as a fallback", async () => {
    const fallbacks = [];
    await contingency(await planned(ring), { ...quick, onFallback: (_, fallback) => fallbacks.push(fallback) });
    expect(fallbacks.map(expectReleasedShape)).toHaveLength(9);
  });

  it("after quick rounds", async () => {
    const network = new LiveNetwork(await planned(ring));
    for (const change of [{ add: [between("new", "a", "c")] }, { remove: ["tree"] }]) {
      expect(await network.apply({ version: 1, ...change }, { maxShiftNs: 100 })).toMatchObject({ quick: true });
      expectReleasedShape(network.schedule());
    }
  });

  it("after a sync that renames a switch, a host and a flow while a cable is down", async () => {
    const cut = await changed(await planned(ring), { updateLinks: [{ from: "s2", to: "s3", down: true }] });
    const renamed = JSON.parse(JSON.stringify(ring).replace(/"(s2|b|tree)"/g, '"$1-new"'));
    const { nodes } = expectReleasedShape(await sync(cut, renamed, quick));
    expect(nodes.map(({ id }) => id)).toContain("s2-new");
  });

  it("and the check notices a new field or code", async () => {
    const schedule = await planned(line([x({ maxLatencyNs: 1 })]));
    expect(() => expectReleasedShape({ ...schedule, needs: [] })).toThrow(/would refuse/);
    schedule.rejected[0].reason = "no-entries";
    expect(() => expectReleasedShape(schedule)).toThrow(/would refuse/);
  });
});
