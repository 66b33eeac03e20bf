import { describe, expect, it } from "vitest";
import { verifySchedule } from "../../shared/verify/index.ts";
import { faultsOf, flowOn, one, over, ring, star, via, x, y } from "../model/schedules.ts";

const flowspanOf = (schedule) => verifySchedule(schedule).values["min-flowspan"];

describe("equipment", () => {
  it.each([
    [(schedule) => schedule.links[2], /link "s"→"c", which is down/],
    [(schedule) => schedule.nodes[0], /node "s", which is down/],
    [(schedule) => schedule.nodes[1], /node "a", which is down/],
  ])("carries nothing while it is down (%#)", (item, pattern) => {
    const schedule = star([x(0)]);
    item(schedule).down = false;
    expect(faultsOf(schedule)).toEqual([]);
    item(schedule).down = true;
    expect(faultsOf(schedule)).toEqual(one(pattern));
  });

  it("tells parallel links apart", () => {
    const on = (name, ...id) => flowOn(name, ["a", "s"], 0, { route: [["a", "s", ...id]] });
    const links = [
      { from: "a", to: "s", id: "1" },
      { from: "s", to: "a", id: "2" },
    ];
    expect(faultsOf(star([on("x", "1"), on("y", "2")], { links }))).toEqual([]);
    expect(faultsOf(star([on("x", "2"), on("y", "2")], { links }))).toEqual(one(/^link "a"→"s" \("2"\): .* collide/));
    expect(faultsOf(star([on("x")], { links }))).toEqual(one(/names none of the parallel links/));
    expect(faultsOf(star([on("x", "3")], { links }))).toEqual(one(/there is no link/));
    expect(faultsOf(star([], { links: [links[0], { from: "a", to: "s", oneWay: true }] }))).toEqual(one(/an id each/));
  });

  it("lengthens slots and arrival by the spread of the switches before them", () => {
    const spread = (flows) => {
      const schedule = ring(flows);
      schedule.nodes[0].maxProcessingNs = 2100;
      schedule.nodes[1].maxProcessingNs = 2030;
      return schedule;
    };
    expect(flowspanOf(spread([over("x", "astc", 0)]))).toBe(7000 + 130);
    expect(faultsOf(spread([over("x", "astc", 0), over("y", "bstc", 930)]))).toEqual([]);
    expect(faultsOf(spread([over("x", "astc", 0), over("y", "bstc", 929)]))).toEqual(one(/"t"→"c".* 1 ns before/));
    expect(faultsOf(spread([over("x", "astc", 0), over("y", "bstd", 899)]))).toEqual(one(/"s"→"t".* 1 ns before/));
  });
});

describe("waits", () => {
  const waiting = (flows, rest) => star(flows, { waitQueues: 2, ...rest });
  // In the queue from 3,000 ns, and on the link from 5,000 to 5,800.
  const held = x(0, { queue: 1, waitsNs: [0, 2000] });

  it("delay the hop and all that follow, and count as latency", () => {
    const flow = over("x", "astc", 0, { queue: 1, waitsNs: [0, 500, 20] });
    expect(flowspanOf(ring([flow], { waitQueues: 1 }))).toBe(7520);
    expect(faultsOf(ring([{ ...flow, maxLatencyNs: 7519 }], { waitQueues: 1 }))).toEqual(one(/latency of 7520/));
  });

  it("leave the link to other queues meanwhile", () => {
    expect(faultsOf(waiting([held, y(1200)]))).toEqual([]);
    expect(faultsOf(waiting([held, y(1200, { queue: 2 })]))).toEqual([]);
    expect(faultsOf(waiting([held, y(1201)]))).toEqual(one(/collide at 5000 ns, 1 ns before/));
    expect(faultsOf(waiting([held, y(1200, { queue: 1 })]))).toEqual(one(/queue 1: .* both hold it/));
  });

  it("may not overlap in one queue by 1 ns, or come closer than the margin", () => {
    const next = (startNs) => y(startNs, { queue: 1, waitsNs: [0, 1000] });
    expect(faultsOf(waiting([held, next(2800)]))).toEqual([]);
    expect(faultsOf(waiting([held, next(2799)]))).toEqual([
      'link "s"→"c", queue 1: flows "x" and "y" both hold it at 5799 ns, 1 ns before the queue is free',
    ]);
    expect(faultsOf(waiting([held, next(2849)], { marginNs: 50 }))).toEqual(one(/queue 1: .* 49 ns apart/));
  });

  it("hold the queue while a burst catches up", () => {
    // The first frame is ready at 10,200 ns, and the burst leaves 7,200 ns later.
    const schedule = (queue) => {
      const made = waiting([x(0, { frames: 2, queue }), y(8000, { queue })], { cycleNs: 100_000 });
      made.links[0].rateMbps = 100;
      return made;
    };
    expect(faultsOf(schedule(0))).toEqual([]);
    expect(faultsOf(schedule(1))).toEqual(one(/both hold it at 11000 ns/));
  });

  it.each([
    [{ queue: 3 }, /no queue 3/],
    [{ waitsNs: [0, 1] }, /waits in queue 0/],
    [{ queue: 1, waitsNs: [1, 0] }, /waits at its talker/],
    [{ queue: 1, waitsNs: [0, -1] }, /no whole number/],
    [{ queue: 1, waitsNs: [0, 0, 1] }, /3 waits for 2 hops/],
  ])("are refused as %j", (fields, pattern) => expect(faultsOf(waiting([x(0, fields)]))).toEqual(one(pattern)));
});

describe("redundancy", () => {
  // On t→c, the direct copy is there from 6,000 to 6,800 ns, and the one over u from 9,000 to 9,800.
  const twice = (rest) => over("x", "astc", 0, { redundancy: 2, extraRoutes: [via("asutc")], ...rest });
  const local = (startNs) => over("y", "dtc", startNs);

  it("books the slots of all copies, and no more", () => {
    for (const startNs of [3800, 5200, 6800]) expect(faultsOf(ring([twice(), local(startNs)]))).toEqual([]);
    for (const startNs of [3799, 5201, 6799]) expect(faultsOf(ring([twice(), local(startNs)]))).toEqual(one(/1 ns/));
  });

  it("joins slots that overlap, or lie within the margin", () => {
    expect(faultsOf(ring([twice({ wireBytes: 100, frames: 5 })], { cycleNs: 30_000 }))).toEqual([]);
    expect(faultsOf(ring([twice()], { marginNs: 2201 }))).toEqual([]);
  });

  it("holds limits for the slowest copy, with its tag", () => {
    expect(faultsOf(ring([twice({ maxLatencyNs: 9999 })]))).toEqual(one(/latency of 10000 ns/));
    expect(flowspanOf(ring([twice({ payloadBytes: 52 })]))).toBe(10_000);
  });

  it("finds a cable that is shared needlessly, and only such a one", () => {
    const schedule = ring([twice({ extraRoutes: [via("astc")] })]);
    expect(faultsOf(schedule)).toEqual(one(/to "c" share link "s"→"t", which can be avoided/));
    schedule.links[1].down = true;
    expect(faultsOf(schedule)).toEqual(one(/can be avoided/));
    schedule.nodes[3].kind = "host";
    expect(faultsOf(schedule)).toEqual([]);
  });

  it("counts a cable as shared in opposite directions too", () => {
    const schedule = ring([twice({ route: via("asuvtc"), extraRoutes: [via("asvutc")] })]);
    schedule.links.push({ from: "u", to: "v" });
    expect(faultsOf(schedule)).toEqual(one(/share link "v"→"u"/));
  });

  it("judges each listener of a tree by itself", () => {
    const tree = (toT) => [...via("astc").slice(0, 1), ...toT, ["t", "c"]];
    const flow = twice({
      destinations: ["u", "c"],
      route: tree([...via("su"), ...via("ut")]),
      extraRoutes: [tree([...via("st"), ...via("tu")])],
    });
    expect(faultsOf(ring([flow]))).toEqual([]);
    flow.extraRoutes = [tree([...via("st"), ...via("su")])];
    expect(faultsOf(ring([flow]))).toEqual(one(/to "u" share link "s"→"u"/));
  });

  it("has as many routes as it asks for, or is degraded", () => {
    expect(faultsOf(ring([twice({ redundancy: 3 })]))).toEqual(one(/2 of its 3 routes, but is not listed/));
    expect(faultsOf(ring([twice({ redundancy: 3 })], { degraded: ["x"] }))).toEqual([]);
    expect(faultsOf(ring([twice({ redundancy: 1 })]))).toEqual(one(/more than its redundancy/));
    expect(faultsOf(ring([twice({ queue: 1 })], { waitQueues: 1 }))).toEqual(one(/redundant, and in waiting queue/));
  });
});
