import { describe, expect, it } from "vitest";
import { verifyAfter } from "../../shared/index.ts";
import { faultsOf, one, over, ring, via } from "../model/schedules.ts";

const direct = (rest) => over("x", "astc", 0, rest);
const wish = (id, rest) => ({ id, source: "a", destinations: ["c"], ...rest });
const leftOut = (id, rest) => ({ id, reason: "blocked", message: "", flow: wish(id, rest) });
const faultsAfter = (previous, next) => verifyAfter(previous, { added: [], ...next }).faults;
const cut = (schedule) => ({ ...schedule, links: schedule.links.with(0, { ...schedule.links[0], down: true }) });

describe("a schedule that is judged by the one before it alone", () => {
  it("may update a flow if it says so, or keep the old one", () => {
    const before = ring([direct()]);
    expect(faultsAfter(before, ring([direct({ frames: 2 })], { updated: ["x"] }))).toEqual([]);
    const rejected = [{ ...leftOut("x", { frames: 2 }), kept: true }];
    expect(faultsAfter(before, ring([direct()], { rejected }))).toEqual([]);
    expect(faultsAfter(before, ring([direct({ startNs: 9 })], { rejected }))).toEqual(one(/not listed as moved/));
  });

  it("keeps the old default size for a flow whose update to the new one is rejected", () => {
    const before = ring([direct()]);
    const larger = { defaults: { ...before.defaults, wireBytes: 200 }, rejected: [{ ...leftOut("x"), kept: true }] };
    expect(faultsAfter(before, ring([direct({ wireBytes: 100 })], larger))).toEqual([]);
    expect(faultsAfter(before, ring([direct()], larger))).toEqual(one(/wireBytes differs/));
  });

  it("loses a required flow only where equipment going down is all that happens", () => {
    const before = ring([direct({ required: true })]);
    const lost = [leftOut("x", { required: true })];
    expect(faultsAfter(before, cut(ring([], { lost })))).toEqual([]);
    expect(faultsAfter(before, cut(ring([], { lost, rejected: [leftOut("y")] })))).toEqual(one(/required/));
    expect(faultsAfter(before, cut(ring([], { lost, marginNs: 5 })))).toEqual(one(/required/));
  });

  it("may reject a required flow again that was pending, and changes no pending one", () => {
    const before = ring([], { pending: [wish("x", { required: true })] });
    expect(faultsAfter(before, ring([], { rejected: [leftOut("x", { required: true })] }))).toEqual([]);
    const routed = ring([], { pending: [wish("x", { required: true, route: via("astc") })] });
    expect(faultsAfter(before, routed)).toEqual(one(/pending definition changed/));
  });

  it("follows a renamed talker and listener of a flow that is rerouted or pending", () => {
    const renamed = (schedule) => JSON.parse(JSON.stringify(schedule).replace(/"([ac])"/g, '"new $1"'));
    const rerouted = cut(ring([over("x", "asutc", 0)], { rerouted: ["x"] }));
    expect(faultsAfter(ring([direct()]), renamed(rerouted))).toEqual([]);
    const waiting = ring([], { pending: [wish("x")] });
    expect(faultsAfter(waiting, renamed(waiting))).toEqual([]);
  });

  it("takes a tree with its branches in another order, and waits of zero, for the same", () => {
    const tree = (...last) => direct({ destinations: ["c", "d"], route: [...via("ast"), ...last.flatMap(via)] });
    expect(faultsAfter(ring([tree("tc", "td")]), ring([{ ...tree("td", "tc"), waitsNs: [0, 0] }]))).toEqual([]);
  });
});

it("books both copies of a frame where they overlap on a link", () => {
  const whole = ring([over("x", "asutc", 0, { redundancy: 2, extraRoutes: [via("asvtc")] })]);
  const links = whole.links.with(3, { ...whole.links[3], propagationNs: 500 });
  // On the last link, one copy takes 9,000 to 9,800 and the other 9,300 to 10,100.
  const withNextAt = (ns) => ({ ...whole, links, flows: [...whole.flows, over("y", "dtc", ns - 3000)] });
  expect(faultsOf(withNextAt(10_100))).toEqual([]);
  expect(faultsOf(withNextAt(10_099))).toHaveLength(1);
});
