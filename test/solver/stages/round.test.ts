import { describe, expect, it } from "vitest";
import { add, plan } from "../../../shared/library/planning.ts";
import { InputError, VerificationError } from "../../../shared/model/errors.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { along, between, problemOf, REPEATABLE, refined, several } from "../../support/problems.ts";

const CABLES = "a-s1-s2-b s1-s3-s2 c-s1 c-s3";
const SOUND = problemOf(CABLES, [along("f", "a-s1-s2-b")]);
const withFlows = (...flows) => ({ ...SOUND, flows });
const withLink = (link) => ({ ...SOUND, links: [...SOUND.links, link] });
const without = (field) => ({ ...SOUND, defaults: { ...SOUND.defaults, [field]: undefined } });
const routed = (hops, fields) => withFlows({ id: "f", route: hops.split(" ").map((hop) => hop.split("-")), ...fields });
const running = (fields) => withFlows(along("f", "a-s1-s2-b", fields));
const F = 'flow "f"';

async function refusalOf(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.fix).toMatch(/^[A-Z].+[.?]$/);
  return error;
}

describe("a problem is refused, with place and fix, for", () => {
  it.each([
    ["a duplicate node", { ...SOUND, nodes: [...SOUND.nodes, { id: "a", kind: "host" }] }, 'node "a"', "duplicate id"],
    ["a link to nowhere", withLink({ from: "a", to: "z" }), 'link "a"→"z"', 'there is no node "z"'],
    ["a link to itself", withLink({ from: "a", to: "a" }), 'link "a"→"a"', "loops back"],
    ["a cable listed twice", withLink({ from: "s1", to: "a" }), 'link "s1"→"a"', "nothing tells the two apart"],
    ["a port used twice", withLink({ from: "a", to: "s2", fromPort: "s1" }), 'node "a"', 'port "s1" leads to both'],
    ["no propagation", without("propagationNs"), 'link "a"→"s1"', "no propagationNs"],
    ["no processing", without("processingNs"), 'node "s1"', "no processingNs"],
    ["no rate", without("rateMbps"), "link a→s1", "no rateMbps"],
    [
      "no rate on the way of an unrouted flow",
      { ...without("rateMbps"), flows: [between("f", "a", "b")] },
      "link a→s1",
      "no rateMbps",
    ],
    ["no size", without("wireBytes"), F, "no size"],
    ["no period", { ...SOUND, cycleNs: undefined }, F, "no periodNs"],
    ["two sizes", running({ wireBytes: 100, payloadBytes: 58 }), F, "more than one size"],
    [
      "two default sizes",
      { ...SOUND, defaults: { ...SOUND.defaults, transmissionNs: 5 } },
      "defaults",
      "more than one size",
    ],
    ["a duplicate flow", withFlows(along("f", "a-s1"), along("f", "b-s2")), F, "duplicate id"],
    ["a path and a route", routed("a-s1", { path: ["a", "s1"] }), F, "both a path and a route"],
    ["no source", withFlows({ id: "f", destinations: ["b"] }), F, "no source"],
    ["no destinations", withFlows({ id: "f", source: "a" }), F, "no destinations"],
    ["an unknown source", withFlows(between("f", "z", "b")), F, 'there is no node "z"'],
    ["an unknown destination", withFlows(between("f", "a", "b z")), F, 'there is no node "z"'],
    ["an unknown node on a path", withFlows(along("f", "a-z")), F, 'there is no node "z"'],
    ["a flow to its own source", withFlows(between("f", "a", "b a")), F, 'source "a" is also a destination'],
    ["a destination listed twice", withFlows(between("f", "a", "b b")), F, "listed twice"],
    ["a loop", withFlows(along("f", "a-s1-s2-s3-s1-c")), F, 'reaches "s1" twice'],
    ["a missing link", withFlows(along("f", "a-s2-b")), F, 'there is no link "a"→"s2"'],
    [
      "a path against a one-way link",
      refined(withFlows(along("f", "s1-a")), { "a-s1": { oneWay: true } }),
      F,
      "no link",
    ],
    ["hops out of order", routed("a-s1 s2-b s1-s2"), F, 'leaves "s2" before it gets there'],
    ["a path from another source", running({ source: "c" }), F, 'leaves "a" before it gets there from "c"'],
    ["a path through a host", withFlows(along("f", "a-s1-c-s3")), F, 'passes through host "c"'],
    ["a route that misses a listener", running({ destinations: ["b", "c"] }), F, 'misses destination "c"'],
    ["a branch to no listener", routed("a-s1 s1-c s1-s2", { destinations: ["c"] }), F, 'ends at "s2"'],
    ["a running flow with a choice of routes", withFlows(between("f", "a", "b", { startNs: 0 })), F, "has no route"],
    ["a running flow past its latency limit", running({ startNs: 0, maxLatencyNs: 10 }), F, "(maxLatencyNs)"],
    ["a running flow longer than its period", running({ startNs: 0, frames: 11 }), F, "more than its period"],
    ["a running flow off the grid", { ...running({ startNs: 150 }), gridNs: 100 }, F, "multiples of 100 ns (gridNs)"],
    ["a running flow before its release", running({ startNs: 99, releaseNs: 100 }), F, "between 100 ns and 7 µs"],
    ["a running flow that arrives too late", running({ startNs: 7001 }), F, "between 0 ns and 7 µs"],
    [
      "running flows that overlap by 1 ns",
      withFlows(along("e", "s2-b", { startNs: 2999 }), along("f", "a-s1-s2-b", { startNs: 0 })),
      F,
      'collides there with running flow "e" on link s2→b',
    ],
    [
      "running flows that meet only in a later period",
      withFlows(along("e", "a-s1", { startNs: 5000, periodNs: 15_000 }), along("f", "a-s1", { startNs: 0 })),
      F,
      'collides there with running flow "e"',
    ],
    [
      "running flows within the margin",
      { ...withFlows(along("e", "a-s1", { startNs: 0 }), along("f", "a-s1", { startNs: 1049 })), marginNs: 50 },
      F,
      'collides there with running flow "e"',
    ],
  ])("%s", async (_name, problem, place, fault) => {
    expect(await refusalOf(plan(problem, REPEATABLE))).toMatchObject({ place, fault: expect.stringContaining(fault) });
  });

  it.each([
    ["a misspelt field", running({ maxLatencyNS: 1 }), {}, "maxLatencyNs"],
    ["a newer version", { ...SOUND, version: 2 }, {}, "version"],
    ["a misspelt option", SOUND, { stratgy: "none" }, "strategy"],
    [
      "a model too large for the ilp solver",
      { ...withFlows(...several(2000, (id) => along(id, "a-s1-s2-b"))), cycleNs: 1e7 },
      { solver: "ilp" },
      "Use the hybrid solver",
    ],
  ])("%s", async (_name, problem, options, text) => {
    expect((await refusalOf(plan(problem, { ...REPEATABLE, ...options }))).message).toContain(text);
  });
});

describe("a change is refused for", () => {
  it.each([
    ["removing an unknown flow", { remove: ["g"] }, "remove[0]"],
    ["removing a flow twice", { remove: ["f", "f"] }, "remove[1]"],
    ["adding a flow that runs", { add: [along("f", "a-s1")] }, "add[0]"],
    ["adding a node that exists", { nodes: [{ id: "a", kind: "host" }] }, 'node "a"'],
    ["adding a link that exists", { links: [{ from: "a", to: "s1" }] }, 'link "a"→"s1"'],
  ])("%s", async (_name, change, place) => {
    const schedule = await plan(SOUND, REPEATABLE);
    expect((await refusalOf(add(schedule, { version: 1, ...change }))).place).toBe(place);
  });

  it("a schedule that does not verify", async () => {
    const schedule = await plan(SOUND, REPEATABLE);
    schedule.flows[0].startNs = 9000;
    await expect(add(schedule, { version: 1 })).rejects.toBeInstanceOf(VerificationError);
  });
});

describe("a round", () => {
  it.each([
    [undefined, undefined, 0],
    [300, undefined, 300],
    [undefined, 500, 500],
    [300, 500, 300],
    [700, 500, 500],
    [-1, 500, 500],
    [300, -1, 300],
    [-1, undefined, Infinity],
  ])("gives a flow's limit of %s and a request's of %s a shift limit of %s", (ownNs, maxShiftNs, limitNs) => {
    expect(prepareRound(running({ startNs: 0, maxShiftNs: ownNs }), { maxShiftNs }).shiftLimitsNs[0]).toBe(limitNs);
  });

  it("lets no running flow move under wrap", () => {
    expect(prepareRound({ ...running({ startNs: 0 }), wrap: true }, { maxShiftNs: -1 }).shiftLimitsNs[0]).toBe(0);
  });

  it("defaults to max-freeblock only while no flow runs", () => {
    expect(prepareRound(SOUND, {}).strategy).toBe("max-freeblock");
    expect(prepareRound(running({ startNs: 0 }), {}).strategy).toBeUndefined();
  });

  it("takes a running flow without a route where there is only one", async () => {
    const { flows } = await plan(problemOf("a-s1-b", [between("f", "a", "b", { startNs: 40 })]), REPEATABLE);
    expect(flows).toMatchObject([
      {
        startNs: 40,
        route: [
          ["a", "s1"],
          ["s1", "b"],
        ],
      },
    ]);
  });
});
