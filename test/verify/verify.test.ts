import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { verifySchedule } from "../../shared/verify/index.ts";
import { faultsOf, flowOn, hops, one, rejection, star, x, y } from "../model/schedules.ts";

describe("timing", () => {
  const latencyOf = (flow, change = () => {}) => {
    const schedule = star([flow], { cycleNs: 1_000_000 });
    change(schedule);
    const { faults, values } = verifySchedule(schedule);
    expect(faults).toEqual([]);
    return values["min-flowspan"];
  };
  const cutThrough = (schedule) => Object.assign(schedule.nodes[0], { cutThroughBytes: 24 });
  const slow = (link) => (schedule) => Object.assign(schedule.links[link], { rateMbps: 100 });

  it("stores and forwards", () => expect(latencyOf(x(0))).toBe(800 + 200 + 2000 + 800 + 200));
  it("pads a short payload", () => expect(latencyOf(x(0, { payloadBytes: 1 }))).toBe(2 * 704 + 2400));
  it("takes a transmission time as given", () => expect(latencyOf(x(0, { transmissionNs: 5 }))).toBe(2410));
  it("rounds a frame's time up", () => {
    expect(latencyOf(x(0), (schedule) => Object.assign(schedule.defaults, { rateMbps: 300 }))).toBe(2 * 2667 + 2400);
  });
  it("cuts through", () => expect(latencyOf(x(0), cutThrough)).toBe(192 + 2400 + 800));
  it("does not cut through to a faster link", () => {
    expect(latencyOf(x(0), (schedule) => [cutThrough(schedule), slow(0)(schedule)])).toBe(8000 + 2400 + 800);
  });
  it("holds a burst back before a faster link", () => {
    expect(latencyOf(x(0, { frames: 3 }), slow(0))).toBe(3 * 8000 + 2400 + 800);
  });
  it("takes the last listener of a tree", () => {
    const tree = x(0, { destinations: ["c", "d"], route: [...hops("a", "s", "d"), ["s", "c"]] });
    expect(latencyOf(tree, slow(3))).toBe(800 + 2400 + 8000);
  });
});

it.each([
  [(schedule) => Object.assign(schedule.nodes[0], { maxProcessingNs: 1999 }), /maxProcessingNs below/],
  [(schedule) => schedule.links.push({ from: "s", to: "nowhere" }), /node that does not exist/],
  [
    (schedule) => schedule.links.push(...[1, 2].map(() => ({ id: "W", from: "a", to: "b", oneWay: true }))),
    /listed twice/,
  ],
  [(schedule) => schedule.rejected.push({ ...rejection("r"), reason: "dropped" }), /rejected as dropped/],
  [(schedule) => schedule.rejected.push({ ...rejection("r"), id: "other" }), /holds the definition of "r"/],
  [(schedule) => Object.assign(schedule, { pending: [x(0)] }), /pending, but has a start/],
  [(schedule) => schedule.flows.push(x(0, { queue: -1 })), /no queue -1/],
])("finds a schedule that contradicts itself: %#", (spoil, fault) => {
  const schedule = star([]);
  spoil(schedule);
  expect(faultsOf(schedule)).toEqual(one(fault));
});

describe("a flow by itself", () => {
  it.each([
    ["the period's end", x(6000), x(6001), /after its period ends/],
    ["release", x(50, { releaseNs: 50 }), x(49, { releaseNs: 50 }), /before its release/],
    ["latest start", x(50, { latestStartNs: 50 }), x(51, { latestStartNs: 50 }), /after its latest start/],
    ["deadline", x(50, { deadlineNs: 4050 }), x(51, { deadlineNs: 4050 }), /after its deadline/],
    ["latency", x(0, { maxLatencyNs: 4000 }), x(0, { maxLatencyNs: 3999 }), /latency of 4000 ns is over/],
    ["zero", x(0), x(-1), /no whole number/],
    ["whole nanoseconds", x(1), x(0.5), /no whole number/],
  ])("keeps to %s", (_, good, bad, pattern) => {
    expect(faultsOf(star([good]))).toEqual([]);
    expect(faultsOf(star([bad]))).toEqual(one(pattern));
  });

  it("keeps to the grid", () => {
    expect(faultsOf(star([x(200)], { gridNs: 100 }))).toEqual([]);
    expect(faultsOf(star([x(250)], { gridNs: 100 }))).toEqual(one(/off the grid/));
  });

  it("only starts within its period with wrap", () => {
    expect(faultsOf(star([x(9999)], { wrap: true }))).toEqual([]);
    expect(faultsOf(star([x(10_000)], { wrap: true }))).toEqual(one(/outside its period/));
  });

  it.each([
    [{ route: hops("a", "c") }, /no link "a"→"c"/],
    [{ route: hops("a", "s", "c").reverse() }, /leaves "s" before/],
    [{ route: hops("a", "s", "a") }, /reaches "a" twice/],
    [{ destinations: ["c", "d"] }, /misses "d"/],
    [{ destinations: ["c", "a"] }, /misses "a"/],
    [{ route: [...hops("a", "s", "c"), ["s", "d"]] }, /ends at no destination/],
    [{ source: "nobody" }, /does not exist/],
    [{ wireBytes: 100, payloadBytes: 50 }, /more than one size/],
  ])("needs a sound definition: %j", (fields, pattern) => {
    expect(faultsOf(star([x(0, fields)]))).toEqual(one(pattern));
  });

  it("neither passes through a host nor goes up a one-way link", () => {
    const schedule = star([x(0)]);
    schedule.links[2].oneWay = true;
    expect(faultsOf(schedule)).toEqual(one(/no link "s"→"c"/));
    schedule.links[2].oneWay = false;
    schedule.nodes[0].kind = "host";
    expect(faultsOf(schedule)).toEqual(one(/through host "s"/));
  });

  it.each(["rateMbps", "propagationNs", "processingNs", "wireBytes"])("does not guess a missing %s", (field) => {
    const schedule = star([x(0)]);
    delete schedule.defaults[field];
    expect(faultsOf(schedule)).toEqual(one(/has no/));
  });
});

describe("collisions", () => {
  it("names the link, the flows and the overlap", () => {
    expect(faultsOf(star([x(0), y(800)]))).toEqual([]);
    expect(faultsOf(star([x(0), y(799)]))).toEqual([
      'link "s"→"c": flows "x" and "y" collide at 3799 ns, 1 ns before the link is free',
    ]);
  });

  it("keeps the margin", () => {
    expect(faultsOf(star([x(0), y(850)], { marginNs: 50 }))).toEqual([]);
    expect(faultsOf(star([x(0), y(849)], { marginNs: 50 }))).toEqual(one(/49 ns apart .* margin of 50/));
  });

  it("finds a flow that runs into its own next period", () => {
    expect(faultsOf(star([x(0, { periodNs: 800 })], { wrap: true }))).toEqual([]);
    expect(faultsOf(star([x(0, { periodNs: 799 })], { wrap: true }))[0]).toMatch(/two periods of flow "x"/);
  });

  it("judges periods whose hyperperiod could never be laid out", () => {
    // These share only a factor of 1,600 ns, which holds two frames back to back.
    const periods = (startNs) =>
      star([x(0, { periodNs: 1600 * 24_999_983 }), y(startNs, { periodNs: 1600 * 9_999_991 })]);
    expect(faultsOf(periods(800 + 1600 * 5000))).toEqual([]);
    expect(faultsOf(periods(799 + 1600 * 5000))).toEqual(one(/"x" and "y" collide .* 1 ns before/));
    expect(faultsOf(periods(801 + 1600 * 5000))).toEqual(one(/"y" and "x" collide .* 1 ns before/));
  });

  const direct = (id, startNs, transmissionNs, periodNs) =>
    flowOn(id, ["a", "s"], startNs, { transmissionNs, periodNs });

  it("does not let a huge burst pass for a short one", () => {
    const flows = [direct("f0", 0, 2 ** 32 + 1, 1000), direct("f1", 500, 1, 1000)];
    expect(faultsOf(star(flows, { wrap: true }))).toEqual(one(/collide at 500 ns, 4294966797 ns before/));
  });

  it("catches a 1 ns overlap anywhere in a packed link, also across the cycle's end", () => {
    const lengths = fc.array(fc.integer({ min: 2, max: 5000 }), { minLength: 2, maxLength: 30 });
    fc.assert(
      fc.property(lengths, fc.nat(), fc.nat(), fc.constantFrom(-1, 1), (lengthsNs, turnNs, victim, nudgeNs) => {
        const cycleNs = lengthsNs.reduce((sum, ns) => sum + ns);
        let atNs = turnNs;
        const flows = lengthsNs.map((ns, k) => direct(`f${k}`, ((atNs += ns) - ns) % cycleNs, ns, cycleNs));
        expect(faultsOf(star(flows, { wrap: true }))).toEqual([]);
        const nudged = flows[victim % flows.length];
        nudged.startNs = (nudged.startNs + nudgeNs + cycleNs) % cycleNs;
        expect(faultsOf(star(flows, { wrap: true }))).toEqual(one(new RegExp(`"${nudged.id}".* 1 ns before`)));
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it("agrees with painting every nanosecond, over mixed periods", () => {
    const burst = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 3 }), fc.constantFrom(12, 18, 24, 36, 72));
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.array(burst, { minLength: 1, maxLength: 5 }), fc.nat(1), (bursts, marginNs) => {
        const flows = bursts.map(([at, ns, periodNs], k) => direct(`f${k}`, at % periodNs, ns, periodNs));
        const paint = new Uint8Array(72);
        for (const { startNs, transmissionNs, periodNs } of flows) {
          for (let ns = 0; ns < 72; ns++) if ((ns + 72 - startNs) % periodNs < transmissionNs + marginNs) paint[ns]++;
        }
        const { valid, values } = verifySchedule(star(flows, { wrap: true, marginNs }));
        expect(valid).toBe(paint.every((layers) => layers <= 1));
        outcomes.add(valid);
        const spanNs = [12, 18, 24, 36, 72].find((ns) => flows.every(({ periodNs }) => ns % periodNs === 0));
        const startsNs = flows
          .flatMap(({ startNs, periodNs }) =>
            Array.from({ length: spanNs / periodNs }, (_, k) => startNs + k * periodNs),
          )
          .sort((a, b) => a - b);
        expect(values["max-freeblock"]).toBe(startsNs.at(-1));
        expect(values["link-desync"]).toBe(Math.min(...startsNs.map((ns, k) => (startsNs[k + 1] ?? spanNs) - ns)));
      }),
      { seed: 2, numRuns: 500 },
    );
    expect(outcomes.size).toBe(2);
  });
});

describe("records", () => {
  it("works out every objective, over a hyperperiod that includes rejected flows", () => {
    const schedule = star([x(100), y(1100)], {
      rejected: [rejection("z", { periodNs: 20_000 })],
      moved: [
        { id: "x", fromNs: 0, toNs: 100 },
        { id: "y", fromNs: 1400, toNs: 1100 },
      ],
      request: { maxShiftNs: 300 },
    });
    expect(verifySchedule(schedule)).toEqual({
      valid: true,
      faults: [],
      values: {
        "min-disabled-flows": 1,
        "min-flowspan": 5100,
        "max-freeblock": 10_100 + 11_100 + 14_100,
        "link-desync": 9900 + 8900 + 1000,
        "min-rescheduling": 2 * 2 + 300 + 400,
      },
    });
    schedule.request.weights = { movedFlows: 1000, totalShift: 0 };
    expect(verifySchedule(schedule).values["min-rescheduling"]).toBe(2300);
  });

  it("counts max-freeblock over the longest period where the common one passes 40 s", () => {
    const schedule = star([x(100)], { rejected: [rejection("z", { periodNs: 39_999_999_999 })] });
    expect(verifySchedule(schedule).values["max-freeblock"]).toBe(2 * (39_999_999_999 - 10_000) + 100 + 3100);
  });

  it("counts windows where a stage asks for it: a slot that follows on from a more frequent one opens none", () => {
    const windowsOf = (...flows) =>
      verifySchedule(star(flows, { marginNs: 10, ...stage(0, 0, "optimal", "min-windows") })).values["min-windows"];
    const slow = { periodNs: 20_000 };
    expect(windowsOf(x(0), y(810))).toBe(3);
    expect(windowsOf(x(0), y(811))).toBe(4);
    expect(windowsOf(x(0), y(10_810, slow))).toBe(2 * 2 + 1);
    expect(windowsOf(x(810), y(0, slow))).toBe(2 * 2 + 2);
  });

  it("sums the importance of rejected and lost flows, to six decimals", () => {
    const leftOut = {
      rejected: [rejection("z", { importance: 0.1 })],
      lost: [rejection("w", { importance: 0.2000004 })],
    };
    const reporting = (value) => star([], { ...leftOut, ...stage(value, 0, "time-limit", "min-disabled-flows") });
    expect(verifySchedule(reporting(0.1 + 0.2))).toMatchObject({ valid: true, values: { "min-disabled-flows": 0.3 } });
    expect(faultsOf(reporting(0.300001))).toEqual(one(/the schedule has 0.3$/));
  });

  it.each([
    [undefined, undefined, false],
    [100, undefined, true],
    [undefined, 100, true],
    [99, -1, false],
    [-1, 99, false],
    [-1, undefined, true],
  ])("judges a shift of 100 ns with own limit %s and request limit %s", (own, request, valid) => {
    const rest = { moved: [{ id: "x", fromNs: 0, toNs: 100 }], request: { maxShiftNs: request } };
    expect(verifySchedule(star([x(100, { maxShiftNs: own })], rest)).valid).toBe(valid);
  });

  const move = { id: "x", fromNs: 5, toNs: 0 };
  const stage = (value, bound, status, objective = "min-flowspan") => ({
    stages: [{ objective, value, bound, status }],
  });
  it.each([
    [{ flows: [x(0), x(1000)] }, /admitted twice/],
    [{ rejected: [rejection("x")] }, /both admitted and rejected/],
    [{ rejected: [rejection("z"), rejection("z")] }, /rejected twice/],
    [{ rejected: [rejection("z", { startNs: 0 })] }, /was running/],
    [{ added: ["z"] }, /added, but is not admitted/],
    [{ moved: [move], wrap: true }, /with wrap/],
    [{ moved: [move, move] }, /moved twice/],
    [{ moved: [move], added: ["x"] }, /both added and moved/],
    [{ moved: [{ ...move, toNs: 1 }] }, /but starts at 0/],
    [{ moved: [{ ...move, fromNs: 0 }] }, /stays where it was/],
    [{ moved: [{ ...move, id: "z" }] }, /moved, but is not admitted/],
    [{ rejected: [{ ...rejection("z"), kept: true }] }, /as kept, but it does not run/],
    [{ rejected: [{ ...rejection("x"), kept: true }], updated: ["x"] }, /rejected, but is listed as done/],
    [{ lost: [rejection("x")] }, /both admitted and lost/],
    [{ lost: [rejection("z")], rejected: [rejection("z")] }, /both rejected and lost/],
    [{ lost: [rejection("z", { startNs: 0 })] }, /lost, but has a start/],
    [{ lost: [{ ...rejection("z"), reason: "dropped" }] }, /request does not allow/],
    [{ pending: [rejection("x").flow] }, /both admitted and pending/],
    [{ pending: [rejection("z").flow], lost: [rejection("z")] }, /both lost and pending/],
    [{ pending: [rejection("z").flow, rejection("z").flow] }, /pending twice/],
    [{ rerouted: ["z"] }, /rerouted, but is not admitted/],
    [{ rerouted: ["x"], added: ["x"] }, /both added and rerouted/],
    [{ rerouted: ["x"], moved: [move] }, /both rerouted and moved/],
    [{ updated: ["x"], moved: [move] }, /both updated and moved/],
    [{ degraded: ["x"] }, /degraded, but has all its routes/],
    [{ lostListeners: [{ id: "x", listeners: ["d"] }] }, /does not list it as unreachable/],
    [{ flows: [x(0, { unreachable: ["c"] })] }, /"c" is listed as unreachable too/],
    [{ flows: [x(0, { latencyNs: 3999 })] }, /gives its latency as 3999 ns, but takes 4000/],
    [stage(3999, 3999, "optimal"), /schedule has 4000/],
    [stage(4000, 3999, "optimal"), /status is "optimal"/],
    [stage(4000, 4000, "time-limit"), /status is "time-limit"/],
    [stage(4000, 4001, "time-limit"), /better than its bound/],
    [stage(17_000, 16_999, "time-limit", "link-desync"), /better than its bound/],
  ])("refuses %j", (fields, pattern) => {
    expect(faultsOf(star([x(0)], { request: { maxShiftNs: -1 }, ...fields }))).toEqual(one(pattern));
  });
});

describe("against the problem", () => {
  function round() {
    const asked = [
      { id: "x", path: ["a", "s", "c"], startNs: 0, maxShiftNs: 100 },
      { id: "y", source: "b", destinations: ["c"], deadlineNs: 9000 },
      rejection("z").flow,
    ];
    const schedule = star([x(100, { maxShiftNs: 100 }), y(900, { deadlineNs: 9000 })], {
      rejected: [rejection("z")],
      moved: [{ id: "x", fromNs: 0, toNs: 100 }],
      added: ["y"],
    });
    return { problem: star(asked), schedule };
  }

  it("passes a true answer", () => expect(faultsOf(round().schedule, round().problem)).toEqual([]));

  it.each([
    [({ schedule }) => schedule.rejected.pop(), /neither admitted nor rejected/],
    [({ schedule }) => [schedule.flows.shift(), schedule.moved.pop()], /was running, and is gone/],
    [({ schedule }) => schedule.moved.pop(), /not listed as moved/],
    [({ schedule }) => schedule.added.pop(), /not listed as added/],
    [({ schedule }) => Object.assign(schedule.moved[0], { fromNs: 50 }), /but ran at 0/],
    [({ schedule }) => delete schedule.flows[1].deadlineNs, /deadlineNs differs/],
    [({ schedule }) => Object.assign(schedule.rejected[0].flow, { frames: 2 }), /definition differs/],
    [({ problem }) => problem.flows.pop(), /problem does not have it/],
    [({ problem }) => problem.flows[1].destinations.push("d"), /destinations differ/],
    [({ problem }) => Object.assign(problem.flows[1], { source: "d" }), /source differs/],
    [({ schedule }) => Object.assign(schedule.flows[1], { importance: 2 }), /importance differs/],
    [({ schedule }) => Object.assign(schedule.flows[1], { periodNs: 20_000 }), /periodNs differs/],
    [({ problem }) => Object.assign(problem, { marginNs: 10 }), /"marginNs" differs/],
    [({ problem }) => Object.assign(problem.links[0], { rateMbps: 100 }), /"links" differs/],
  ])("finds what the schedule alone cannot show (%#)", (spoil, pattern) => {
    const { problem, schedule } = round();
    spoil({ problem, schedule });
    expect(faultsOf(schedule)).toEqual([]);
    expect(faultsOf(schedule, problem)).toEqual(one(pattern));
  });
});
