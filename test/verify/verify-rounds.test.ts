import { describe, expect, it } from "vitest";
import { faultsOf, one, over, ring, via } from "../model/schedules.ts";

const direct = (rest) => over("x", "astc", 0, rest);
const detour = (startNs, rest) => over("x", "asutc", startNs, rest);
const wish = (id, rest) => ({ id, source: "a", destinations: ["c"], ...rest });
const leftOut = (id, rest, reason = "blocked") => ({ id, reason, message: "", flow: wish(id, rest) });

const same = () => {};
const cut = (network) => Object.assign(network.links[0], { down: true });
const slowed = (network) => Object.assign(network.links[0], { propagationNs: 300 });
const cutElsewhere = (network) => Object.assign(network.links[3], { down: true });

/** The faults of `answer` as a reply to `flows`, on a ring that `change` has altered. */
function judge(flows, change, answer, past = {}, before = {}) {
  const [problem, schedule] = [
    ring(flows, structuredClone(before)),
    ring([], { added: [], ...structuredClone(before), ...answer }),
  ];
  for (const network of [problem, schedule]) change(network);
  problem.past = { ...past, ...(change !== same && { network: ring([], before) }) };
  expect(faultsOf(schedule)).toEqual([]);
  return faultsOf(schedule, problem);
}

describe("a running flow", () => {
  const rerouted = { flows: [detour(5000)], rerouted: ["x"] };
  const lost = { lost: [leftOut("x")] };

  it.each([
    ["a link is down", cut],
    ["a link is gone", (network) => network.links.shift()],
    ["a link is one-way now", (network) => Object.assign(network.links[0], { from: "t", to: "s", oneWay: true })],
    ["a link is slower", slowed],
    ["the margin changed", (network) => Object.assign(network, { marginNs: 1 })],
  ])("may be rerouted or lost when %s", (_, change) => {
    expect(judge([direct()], change, rerouted)).toEqual([]);
    expect(judge([direct()], change, lost)).toEqual([]);
    expect(judge([direct()], change, { flows: [detour(0)] })).toEqual(one(/not listed as rerouted/));
    expect(judge([direct()], change, {})).toEqual(one(/was running, and is gone/));
  });

  it.each([
    ["nothing changed", same],
    ["another link is down", cutElsewhere],
    ["a port was renamed", (network) => Object.assign(network.links[0], { fromPort: "p" })],
    ["a default was spelt out", (network) => Object.assign(network, { marginNs: 0 })],
  ])("stays when %s", (_, change) => {
    const retimed = { flows: [direct({ startNs: 9 })], moved: [{ id: "x", fromNs: 0, toNs: 9 }], retimed: ["x"] };
    expect(judge([direct()], change, { flows: [direct()] })).toEqual([]);
    expect(judge([direct()], change, rerouted)).toEqual(one(/left its given route/));
    expect(judge([direct()], change, lost)).toEqual(one(/could run on as it was/));
    expect(judge([direct()], change, retimed)).toEqual(one(/no change touched its timing/));
    expect(judge([direct()], change, { flows: [direct()], rerouted: ["x"] })).toEqual(one(/keeps its route/));
  });

  it("may pass its shift limit when retimed, which must be said", () => {
    const moved = { flows: [direct({ startNs: 9 })], moved: [{ id: "x", fromNs: 0, toNs: 9 }] };
    expect(judge([direct()], slowed, { ...moved, retimed: ["x"] })).toEqual([]);
    expect(judge([direct()], slowed, { flows: [direct()] })).toEqual(one(/not listed as retimed/));
    expect(judge([direct()], slowed, { flows: moved.flows, retimed: ["x"] })).toEqual(one(/not listed as moved/));
  });

  it.each([
    [{ required: true, maxShiftNs: 9 }, []],
    [{ required: true }, []],
    [{ maxShiftNs: 0 }, []],
    [{ required: true, maxShiftNs: 8 }, one(/past its own limit of 8 ns/)],
    [{ required: true, maxShiftNs: 0 }, one(/past its own limit of 0 ns/)],
  ])("passes a limit of its own only if it is not required: %j", (fields, faults) => {
    const answer = {
      flows: [direct({ ...fields, startNs: 9 })],
      moved: [{ id: "x", fromNs: 0, toNs: 9 }],
      retimed: ["x"],
    };
    expect(judge([direct(fields)], slowed, answer)).toEqual(faults);
  });

  it("is pushed only by a retimed flow on its links, and stays on its route", () => {
    const judgePush = (path, to = path) => {
      const answer = {
        flows: [direct(), over("y", to, 8009)],
        moved: [{ id: "y", fromNs: 8000, toNs: 8009 }],
        retimed: ["x", "y"],
      };
      return judge([direct(), over("y", path, 8000)], slowed, answer);
    };
    expect(judgePush("asb")).toEqual([]);
    expect(judgePush("bsa")).toEqual(one(/nor that of a flow beside it/));
    expect(judgePush("asutd", "asvtd")).toEqual(one(/nor that of a flow beside it/));
  });

  it("is retimed by a change that leaves its latency as it was", () => {
    const traded = ({ links }) => [0, 5].map((at) => Object.assign(links[at], { propagationNs: at ? 100 : 300 }));
    expect(judge([direct()], traded, { flows: [direct()] })).toEqual(one(/not listed as retimed/));
  });

  it("keeps its queue, and says so when new timing changes its waits", () => {
    const [before, queued] = [{ waitQueues: 2 }, (queue) => direct({ queue })];
    expect(judge([queued(1)], same, { flows: [queued(2)] }, {}, before)).toEqual(one(/changed its queue/));
    const wider = (network) => Object.assign(network, { marginNs: 1 });
    expect(judge([queued(1)], wider, { flows: [queued(2)] }, {}, before)).toEqual(one(/waits otherwise/));
  });

  it("is lost, not rerouted, if it says so, and never lost if it is required", () => {
    const pinned = { reroute: false };
    expect(judge([direct(pinned)], cut, { lost: [leftOut("x", pinned)] })).toEqual([]);
    expect(judge([direct(pinned)], cut, { ...rerouted, flows: [detour(0, pinned)] })).toEqual(
      one(/may not be rerouted/),
    );
    const required = { required: true };
    expect(judge([direct(required)], cut, { lost: [leftOut("x", required)] })).toEqual(one(/required, and is lost/));
  });

  it("keeps its waits", () => {
    const waiting = (ns) => [direct({ queue: 1, waitsNs: [0, ns, 0] })];
    const judged = (answer) => judge(waiting(5), same, answer, {}, { waitQueues: 1 });
    expect(judged({ flows: waiting(5) })).toEqual([]);
    expect(judged({ flows: waiting(6), rerouted: ["x"] })).toEqual(one(/changed its queue or waits/));
  });

  it("keeps its link when a parallel one is laid", () => {
    const doubled = ({ links }) => {
      links.push({ from: "s", to: "t", id: "new", fromPort: "p", toPort: "p" });
      links[0].id = "old";
    };
    const on = (id) => [
      direct({
        route: [
          ["a", "s"],
          ["s", "t", id],
          ["t", "c"],
        ],
      }),
    ];
    expect(judge([direct()], doubled, { flows: on("old") })).toEqual([]);
    expect(judge(on("old"), doubled, { flows: on("old") })).toEqual([]);
    expect(judge([direct()], doubled, { flows: on("new"), rerouted: ["x"] })).toEqual(one(/left its given route/));
  });

  it("gives way only to a more important flow, and only on request", () => {
    const dropFor = (importance, request, reason) =>
      judge([direct(), wish("y", { importance })], same, {
        flows: [over("y", "astc", 0, { importance })],
        added: ["y"],
        lost: [leftOut("x", {}, reason)],
        request,
      });
    expect(dropFor(2, { mayDrop: true }, "dropped")).toEqual([]);
    expect(dropFor(1, { mayDrop: true }, "dropped")).toEqual(one(/no more important flow/));
    expect(dropFor(2, {}, "blocked")).toEqual(one(/could run on/));
  });
});

describe("a multicast flow", () => {
  const both = direct({ destinations: ["c", "d"], route: [...via("astc"), ["t", "d"]] });
  const half = direct({ unreachable: ["d"] });
  const unplugged = (network) => Object.assign(network.links[8], { down: true });
  const report = { rerouted: ["x"], lostListeners: [{ id: "x", listeners: ["d"], message: "" }] };

  it("loses a listener only to a failure, and not in silence", () => {
    expect(judge([both], unplugged, { flows: [half], ...report })).toEqual([]);
    expect(judge([both], unplugged, { flows: [half], rerouted: ["x"] })).toEqual(one(/no longer reaches "d"/));
    expect(judge([both], unplugged, { flows: [direct()], rerouted: ["x"] })).toEqual(one(/destinations differ/));
    expect(judge([both], slowed, { flows: [half], ...report })).toEqual(one(/although its route works/));
  });

  it("reports the loss once, and gets the listener back as an update", () => {
    expect(judge([half], same, { flows: [half] })).toEqual([]);
    expect(judge([half], same, { flows: [half], lostListeners: report.lostListeners })).toEqual(one(/did not cut off/));
    const whole = wish("x", { destinations: ["c", "d"] });
    expect(judge([whole], cutElsewhere, { flows: [both], updated: ["x"] }, { replaced: [half] })).toEqual([]);
  });
});

describe("a redundant flow", () => {
  const on = (startNs, first, ...others) =>
    over("x", first, startNs, { redundancy: 2, ...(others.length > 0 && { extraRoutes: others.map(via) }) });
  const pair = on(0, "astc", "asutc");
  const answer = (flow) => ({ flows: [flow], rerouted: ["x"], degraded: flow.extraRoutes ? [] : ["x"] });

  it("keeps its start and its working route when the other breaks", () => {
    expect(judge([pair], cut, answer(on(0, "asutc", "asvtc")))).toEqual([]);
    expect(judge([pair], cut, answer(on(0, "asutc")))).toEqual([]);
    expect(judge([pair], cut, answer(on(1, "asutc")))).toEqual(one(/past its limit/));
    expect(judge([pair], cut, answer(on(0, "asvtc")))).toEqual(one(/left its given route/));
    expect(judge([pair], cut, { lost: [leftOut("x", { redundancy: 2 })] })).toEqual(one(/could run on/));
  });

  it("may take other routes and another start to get one back, within a limit that is stated", () => {
    const regained = (flow, request = {}) => judge([on(0, "astc")], cutElsewhere, { ...answer(flow), request });
    expect(regained(on(9, "astc", "asutc"))).toEqual([]);
    expect(regained(on(9, "astc", "asutc"), { maxShiftNs: 8 })).toEqual(one(/past its limit/));
    expect(judge([on(0, "astc")], same, answer(on(0, "asutc", "asvtc")))).toEqual([]);
    expect(judge([pair], cut, answer(on(9, "asutc", "asvtc")))).toEqual(one(/past its limit/));
  });

  it("takes no new route in place of a broken one if it may not be rerouted", () => {
    const tied = (flow) => ({ ...flow, reroute: false });
    expect(judge([tied(pair)], cut, answer(tied(on(0, "asutc", "asvtc"))))).toEqual(one(/may not be rerouted/));
  });

  it("gives up a route only if it must", () => {
    expect(judge([pair], same, { flows: [on(0, "asutc", "astc")] })).toEqual([]);
    expect(judge([pair], cutElsewhere, answer(on(0, "astc")))).toEqual(one(/left its given route/));
    expect(judge([on(0, "astc", "astc")], cutElsewhere, answer(pair))).toEqual([]);
    expect(judge([on(0, "astc")], cutElsewhere, answer(pair))).toEqual([]);
  });
});

describe("an update", () => {
  const larger = { wireBytes: 200 };
  const judged = (answer, change = same) => judge([wish("x", larger)], change, answer, { replaced: [direct()] });
  const kept = { rejected: [{ ...leftOut("x", larger), kept: true }] };

  it("runs its new definition, anywhere", () => {
    expect(judged({ flows: [detour(500, larger)], updated: ["x"] })).toEqual([]);
    expect(judged({ flows: [direct()], updated: ["x"] })).toEqual(one(/wireBytes differs/));
    expect(judged({ flows: [direct(larger)] })).toEqual(one(/neither updated nor rejected/));
    expect(judge([direct()], same, { flows: [direct()], updated: ["x"] })).toEqual(one(/problem has no update/));
  });

  it("counts as rerouted if only its waits change", () => {
    const answer = (fields) => ({ flows: [direct({ ...larger, ...fields })], updated: ["x"], rerouted: ["x"] });
    const rerouted = (fields) =>
      judge([wish("x", larger)], same, answer(fields), { replaced: [direct()] }, { waitQueues: 1 });
    expect(rerouted({ queue: 1, waitsNs: [0, 5, 0] })).toEqual([]);
    expect(rerouted({})).toEqual(one(/keeps its route/));
  });

  it("is listed as added too exactly if the change removed and added the flow", () => {
    const answer = (added) => ({ flows: [direct(larger)], updated: ["x"], added });
    const past = { replaced: [direct()], readded: ["x"] };
    expect(judge([wish("x", larger)], same, answer(["x"]), past)).toEqual([]);
    expect(judge([wish("x", larger)], same, answer([]), past)).toEqual(one(/not listed as added/));
    expect(judged(answer(["x"]))).toEqual(one(/was running, but is listed as added/));
  });

  it("leaves the old flow as it was if it is rejected", () => {
    expect(judged({ flows: [direct()], ...kept })).toEqual([]);
    expect(judged({ rejected: [leftOut("x", larger)] })).toEqual(one(/was running, and is gone/));
    expect(judged({ lost: [leftOut("x", larger)] })).toEqual(one(/could run on/));
    expect(judged({ flows: [direct(larger)], ...kept })).toEqual(one(/wireBytes differs/));
    expect(judged({ flows: [detour(0)], rerouted: ["x"], ...kept })).toEqual(one(/left its given route/));
    expect(judged({ flows: [detour(0)], rerouted: ["x"], ...kept }, cut)).toEqual([]);
  });
});

describe("a flow that does not run", () => {
  it.each([
    [{ lost: [leftOut("x")] }, /new, but is listed as lost/],
    [
      { flows: [direct()], moved: [{ id: "x", fromNs: 9, toNs: 0 }], request: { maxShiftNs: 9 }, added: undefined },
      /new, but is listed as moved/,
    ],
    [{ flows: [direct()], rejected: [{ ...leftOut("x"), kept: true }] }, /the problem has none/],
  ])("is in no list of the running ones: %j", (answer, fault) => {
    expect(judge([wish("x")], same, answer)).toEqual(one(fault));
  });

  it("does not start without one of its listeners", () => {
    const answer = { flows: [direct({ unreachable: ["d"] })], added: ["x"] };
    expect(judge([wish("x", { destinations: ["c", "d"] })], same, answer)).toEqual(one(/does not reach all/));
  });

  it("does not leave a broken route that it is tied to", () => {
    const answer = { flows: [detour(0, { reroute: false })], added: ["x"] };
    expect(judge([wish("x", { route: via("astc"), reroute: false })], cut, answer)).toEqual(one(/may not be rerouted/));
  });

  it("takes its given route while that works", () => {
    const answer = { flows: [detour(0)], added: ["x"] };
    const given = { id: "x", path: ["a", "s", "t", "c"] };
    expect(judge([given], same, answer)).toEqual(one(/left its given route/));
    expect(judge([{ id: "x", route: via("astc") }], same, answer)).toEqual(one(/left its given route/));
    expect(judge([given], cut, answer)).toEqual([]);
  });

  it("is not rejected if it is required, unless it was tried unasked", () => {
    const [flows, answer] = [[wish("z", { required: true })], { rejected: [leftOut("z", { required: true })] }];
    expect(judge(flows, same, answer)).toEqual(one(/required, and is rejected/));
    expect(judge(flows, same, answer, { retried: ["z"] })).toEqual([]);
  });

  it("stays pending as it was", () => {
    const pending = [wish("z")];
    expect(judge([], same, { pending }, { pending })).toEqual([]);
    expect(judge([], same, {}, { pending })).toEqual(one(/was pending, and is gone/));
    expect(judge([], same, { pending })).toEqual(one(/pending, but was not/));
    expect(judge([], same, { pending: [wish("z", { frames: 2 })] }, { pending })).toEqual(one(/definition changed/));
  });
});
