import { describe, expect, it } from "vitest";
import { applyChange } from "../../shared/model/change.ts";
import { compareEquipment } from "../../shared/model/compare/equipment.ts";
import { vanishedIds } from "../../shared/model/compare/revisions.ts";
import { along, between, problemOf } from "../support/problems.ts";

const hopsOf = (path) => path.split("-").flatMap((to, at, ids) => (at > 0 ? [[ids[at - 1], to]] : []));
const ran = (id, path, fields = {}) => ({
  ...between(id, path.split("-")[0], path.split("-").at(-1)),
  startNs: 0,
  route: hopsOf(path),
  ...fields,
});
const scheduleOf = (fields = {}) => ({
  ...problemOf("a-s1-s2-b s1-s3-s2 c-s3 d-s2", [ran("x", "a-s1-s2-b")]),
  rejected: [],
  moved: [],
  stages: [],
  ...fields,
});
const apply = (change, fields) => applyChange(scheduleOf(fields), { version: 1, ...change });
const askedIds = ({ flows }) => flows.filter(({ startNs }) => startNs === undefined).map(({ id }) => id);
const errorOf = (change, fields) => {
  try {
    return apply(change, fields) && undefined;
  } catch ({ place, fault }) {
    return `${place}: ${fault}`;
  }
};

describe("a pending flow", () => {
  const pending = [between("p", "a", "b")];

  it.each([
    [{ nodes: [{ id: "e", kind: "host" }] }],
    [{ links: [{ from: "c", to: "s1" }] }],
    [
      {
        updateNodes: [
          { id: "s3", down: true },
          { id: "s1", processingNs: 5 },
        ],
      },
    ],
    [
      {
        updateLinks: [
          { from: "c", to: "s3", down: true },
          { from: "s1", to: "s2", rateMbps: 10_000 },
        ],
      },
    ],
    [{ settings: { cycleNs: 10_000, waitQueues: 1 } }],
  ])("is tried again, and does not count as required, after %j", (change) => {
    const { past, flows } = apply(change, { pending });
    expect([askedIds({ flows }), past.retried, past.pending]).toEqual([["p"], ["p"], undefined]);
  });

  it.each([
    [{}],
    [{ updateNodes: [{ id: "s3", down: true, processingNs: 5 }] }],
    [{ updateLinks: [{ from: "s1", to: "s2", fromPort: "swp1" }] }],
    [{ removeNodes: ["c"], settings: { cycleNs: 10_000, marginNs: null } }],
  ])("stays pending after %j", (change) => {
    const problem = apply(change, { pending });
    expect([askedIds(problem), problem.past.pending]).toEqual([[], pending]);
  });

  it.each([[{ retryAll: true }], [{ retry: ["p"] }]])("is asked for by %j", (change) => {
    const problem = apply(change, { pending });
    expect([askedIds(problem), problem.past]).toEqual([["p"], { isRetry: true }]);
  });

  it("stays pending while one of its ends is gone", () => {
    const problem = apply({ retryAll: true }, { pending: [between("p", "a", "gone")] });
    expect([askedIds(problem), problem.past.pending.length]).toEqual([[], 1]);
  });

  it.each([
    [along("p", "a-s1-s2-b"), along("p", "a-s1-s2-b")],
    [along("p", "a-s1-s3-s2-b"), between("p", "a", "b")],
    [along("p", "a-s1-s3-s2-b", { reroute: false }), along("p", "a-s1-s3-s2-b", { reroute: false })],
  ])("gives up a route over a link that is gone, if it may: %j", (flow, asked) => {
    const change = { retry: ["p"], removeLinks: [{ from: "s1", to: "s3" }] };
    expect(apply(change, { pending: [flow] }).flows[1]).toEqual(asked);
  });

  it("takes the change's definition over its own", () => {
    const update = [between("p", "a", "c")];
    expect(apply({ update, retry: ["p"], retryAll: true }, { pending }).flows.slice(1)).toEqual(update);
  });
});

describe("a retry", () => {
  const larger = between("x", "a", "b", { frames: 2 });
  const rejected = [{ id: "x", reason: "blocked", message: "", flow: larger, kept: true }];

  it("takes up a rejected update only when it is asked to", () => {
    expect(apply({ retry: ["x"] }, { rejected }).flows).toEqual([larger]);
    expect(apply({ retryAll: true }, { rejected }).flows).toEqual([larger]);
    expect(askedIds(apply({ nodes: [{ id: "e", kind: "host" }] }, { rejected }))).toEqual([]);
    expect(apply({ retryAll: true, remove: ["x"] }, { rejected }).flows).toEqual([]);
  });

  it("of a flow that runs is an error, unless the flow is degraded or that is to be passed over", () => {
    expect(errorOf({ retry: ["x"] })).toMatch(/^retry\[0\]/);
    expect(errorOf({ retry: ["x"] }, { degraded: ["x"] })).toBeUndefined();
    expect(errorOf({ retry: ["x"], ignoreMissing: true })).toBeUndefined();
  });

  it("asks for all listeners once one of them can be reached", () => {
    const { nodes } = scheduleOf();
    const fields = (...down) => ({
      flows: [ran("x", "a-s1-s2-b", { unreachable: ["c", "d"] })],
      nodes: nodes.map((node) => ({ ...node, down: down.includes(node.id) })),
    });
    expect(apply({ retryAll: true }, fields("c")).flows).toEqual([between("x", "a", "b c d")]);
    expect(askedIds(apply({ retryAll: true }, fields("c", "d")))).toEqual([]);
  });
});

describe("the flows of a change", () => {
  const x = between("x", "a", "b");

  it("may not be updated twice", () => {
    expect(errorOf({ update: [x, x] })).toMatch(/^update\[1\].*twice/);
  });

  it("are an update if removed and added, but not with a start of their own", () => {
    expect(apply({ remove: ["x"], add: [x, between("y", "a", "b")] }).past).toMatchObject({ readded: ["x"] });
    expect(apply({ remove: ["x"], add: [ran("x", "a-s1-s2-b", { startNs: 7 })] }).past).toBeUndefined();
  });

  it("may lose an end with its node only if they do not run", () => {
    expect(errorOf({ removeNodes: ["a"] })).toBe('removeNodes[0]: flow "x" starts at node "a"');
    expect(errorOf({ removeNodes: ["c", "b"], update: [x] })).toBe('removeNodes[1]: flow "x" ends at node "b"');
    expect(errorOf({ removeNodes: ["c"], add: [between("y", "a", "c")] })).toBeUndefined();
  });
});

describe("a flow that takes its load from the settings", () => {
  const flows = [ran("x", "a-s1-s2-b"), ran("own", "b-s2-s1-a", { periodNs: 10_000, payloadBytes: 50 })];
  const { defaults } = scheduleOf();

  it.each([
    [{ cycleNs: 20_000 }, { periodNs: 10_000 }],
    [{ defaults: { ...defaults, wireBytes: 250 } }, { wireBytes: 125 }],
  ])("is updated with %j, and falls back on %j", (settings, old) => {
    const { flows: asked, past } = apply({ settings }, { flows });
    expect([asked, past.replaced]).toStrictEqual([[between("x", "a", "b"), flows[1]], [{ ...flows[0], ...old }]]);
  });
});

describe("a link", () => {
  const nodes = scheduleOf().nodes;
  const linksAfter = (links, change) => apply(change, { links, flows: [] }).links;
  const pair = [
    { id: "W", from: "s1", to: "s2", oneWay: true },
    { id: "W", from: "s2", to: "s1", oneWay: true },
  ];
  const parallel = [
    { id: "W1", from: "s1", to: "s2", fromPort: "1", toPort: "2" },
    { id: "W2", from: "s1", to: "s2", fromPort: "3", toPort: "4" },
  ];

  it("takes an update's ports at the ends that the update names", () => {
    const turned = { id: "W1", from: "s2", to: "s1", fromPort: "9" };
    expect(linksAfter(parallel, { updateLinks: [turned] })[0]).toEqual({ ...turned, toPort: "1" });
    const updateLinks = [
      { id: "W2", fromPort: "9" },
      { id: "W2", down: true, toPort: undefined },
    ];
    expect(linksAfter(parallel, { updateLinks })).toEqual([parallel[0], { ...parallel[1], fromPort: "9", down: true }]);
  });

  it("is both directions of a cable by its id, and one by its ends", () => {
    expect(linksAfter(pair, { removeLinks: [{ id: "W" }] })).toEqual([]);
    expect(linksAfter(pair, { removeLinks: [{ from: "s1", to: "s2" }] })).toEqual([pair[1]]);
  });

  it.each([
    [{ removeLinks: [{ from: "s1", to: "s2" }] }, /any of 2 links/],
    [{ removeLinks: [{}] }, /names no link/],
    [{ removeLinks: [{ id: "W3" }] }, /no link "W3"/],
    [{ removeLinks: [{ id: "W1" }], updateLinks: [{ id: "W1", down: true }] }, /no link "W1"/],
    [{ removeLinks: [{ id: "W2" }], updateLinks: [{ id: "W3", from: "s1", to: "s2" }] }, /no link "s1"→"s2" \("W3"\)/],
  ])("that is not named clearly is refused: %j", (change, fault) => {
    expect(errorOf(change, { links: parallel, flows: [] })).toMatch(fault);
  });

  it("is told from its parallel by its ports, where the master gives no ids", () => {
    const links = parallel.map(({ id: _id, ...link }) => link).toReversed();
    links[0] = { ...links[0], rateMbps: 100 };
    const { lists } = compareEquipment({ nodes, links: parallel }, { nodes, links }, {});
    expect(lists).toMatchObject({ updateLinks: [{ id: "W2", rateMbps: 100 }], links: [], removeLinks: [] });
  });
});

it("counts a flow as gone only if it neither runs nor is pending", () => {
  const before = scheduleOf({ pending: [between("p", "a", "b"), between("q", "a", "b")] });
  const after = scheduleOf({ flows: [ran("p", "a-s1-s2-b")], pending: [between("x", "a", "b")] });
  expect(vanishedIds(before, after)).toEqual(["q"]);
});
