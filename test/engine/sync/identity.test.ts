import { describe, expect, it } from "vitest";
import { add, LiveNetwork, plan, sync, syncChange, verifyAfter } from "../../../shared/index.ts";
import { renamedNodes } from "../../../shared/model/compare/renames.ts";
import { along, between, pathOf, problemOf, REPEATABLE, refined, startsOf } from "../../support/problems.ts";

const QUICK = { ...REPEATABLE, threads: 1, strategy: "none" };
const FLOWS = [
  between("x", "a", "b", { required: true, maxShiftNs: 0 }),
  along("y", "c-s1-s3-s2-b", { reroute: false }),
  between("m", "b", "a c", { redundancy: 2 }),
];
const bare = problemOf("a-s1-s2-b s1-s3-s2 c-s1", FLOWS, { cycleNs: 20_000 });
const withLinks = (fieldsOf) => ({ ...bare, links: bare.links.map((link, k) => ({ ...link, ...fieldsOf(k) })) });
const PLANTS = {
  "no names": bare,
  "cable ids": withLinks((k) => ({ id: `W${k}` })),
  ports: withLinks((k) => ({ fromPort: `p${k}`, toPort: `p${k}` })),
};
const renamed = (value, ids) =>
  JSON.parse(JSON.stringify(value).replace(/"(\w+)"/g, (text, id) => (ids.includes(id) ? `"${id}'"` : text)));
const change = (schedule, fields) => add(schedule, { version: 1, ...fields }, QUICK);
const downIn = ({ nodes, links }) =>
  [...nodes, ...links].filter(({ down }) => down).map(({ id, from, to }) => (from ? `${from}-${to}` : id));
const CUT = { updateLinks: [{ from: "s1", to: "s2", down: true }] };

describe.each(Object.keys(PLANTS))("in a plant with %s", (name) => {
  const plant = PLANTS[name];

  it.each(["s2", "a", "s1 s2", "a c", "a b c s1 s2 s3"])("renaming %s changes nothing else", async (names) => {
    const ids = names.split(" ");
    const before = await change(await plan(plant, QUICK), CUT);
    const after = await sync(before, renamed(plant, ids), QUICK);
    const { nodes, links, flows } = renamed(before, ids);
    expect(after).toMatchObject({ nodes, links, flows, added: [], moved: [] });
    expect([after.updated, after.rerouted, verifyAfter(before, after).faults]).toEqual([undefined, undefined, []]);
    expect(syncChange(after, renamed(plant, ids))).toEqual({ version: 1 });
  });

  it("a cable stays down when a change replaces the switch at its end, unless it says otherwise", async () => {
    const before = await change(await plan({ ...plant, flows: [] }, QUICK), CUT);
    const links = renamed(plant.links, ["s2"]).filter(({ from, to }) => [from, to].includes("s2'"));
    const replaced = (fields) =>
      change(before, {
        removeNodes: ["s2"],
        nodes: [{ id: "s2'", kind: "switch" }],
        links: links.map((link) => ({ ...link, ...fields })),
      });
    expect([downIn(await replaced({})), downIn(await replaced({ down: false }))]).toEqual([["s1-s2'"], []]);
  });
});

it("a switch that is replaced by a slower one keeps its flows on their routes", async () => {
  const before = await plan({ ...bare, flows: FLOWS.slice(1, 2) }, QUICK);
  const after = await sync(
    before,
    renamed(refined({ ...bare, flows: FLOWS.slice(1, 2) }, { s3: { processingNs: 5 } }), ["s3"]),
    QUICK,
  );
  expect([pathOf(after, "y"), after.retimed, startsOf(after)]).toEqual(["c-s1-s3'-s2-b", ["y"], startsOf(before)]);
  expect(verifyAfter(before, after).faults).toEqual([]);
});

it.each([[[]], [["s3"]]])("a node that is down stays down in a sync that renames %j and changes it", async (ids) => {
  const before = await change(await plan(bare, QUICK), { updateNodes: [{ id: "s3", down: true }] });
  const plant = (fields) => renamed(refined(bare, { s3: { processingNs: 5, ...fields } }), ids);
  expect(downIn(await sync(before, plant({}), QUICK))).toEqual(renamed(["s3"], ids));
  expect(downIn(await sync(before, plant({ down: false }), QUICK))).toEqual([]);
});

it.each(["cable ids", "ports"])("a cable that is down and plugged in elsewhere is known by %s", async (name) => {
  const plant = { ...PLANTS[name], flows: [] };
  const before = await change(await plan(plant, QUICK), CUT);
  expect(downIn(await sync(before, refined(plant, { "s1-s2": { to: "b" } }), QUICK))).toEqual(["s1-b"]);
});

it("a cable that is down is known by its id when two switches swap their names", async () => {
  const plant = { ...PLANTS["cable ids"], flows: [] };
  const before = await change(await plan(plant, QUICK), CUT);
  const swapped = JSON.parse(JSON.stringify(plant).replace(/"s[23]"/g, (id) => (id === '"s2"' ? '"s3"' : '"s2"')));
  expect((await sync(before, swapped, QUICK)).links.filter(({ down }) => down)).toMatchObject([{ id: "W1", to: "s3" }]);
});

it("a cable that is down and cannot be traced is named", async () => {
  const before = await change(await plan(problemOf("s1-s2-s3-s1", []), QUICK), CUT);
  const notes = [];
  syncChange(before, problemOf("s4-s1-s3-s5", []), { onWarning: (note) => notes.push(note) });
  expect(notes).toEqual([expect.stringMatching(/^link "s1"→"s2" is down, and is removed/)]);
});

it("parallel cables that are named after a switch's ports outlive its name", async () => {
  const links = ["p1", "p2"].map((port) => ({ from: "s1", to: "s2", fromPort: port, toPort: port }));
  const plant = problemOf("s1-s2", [between("x", "s1", "s2")], { links });
  const before = await change(await plan(plant, QUICK), { updateLinks: [{ id: "s1:p1", down: true }] });
  expect(syncChange(before, renamed(plant, ["s1"]))).toEqual({ version: 1, renameNodes: [{ id: "s1", to: "s1'" }] });
});

it.each([
  [
    "a host on a cable of another name",
    refined(problemOf("a-s1-b", []), { "a-s1": { id: "W1" } }),
    refined(problemOf("z-s1-b", []), { "z-s1": { id: "W2" } }),
  ],
  ["a switch in another place", problemOf("s1-s2-s3-s1", []), problemOf("s1-s2 s1-s4", [])],
  ["a host in place of a switch", problemOf("s1-s2", []), problemOf("s1-b", [])],
  ["one of two hosts that nothing tells apart", problemOf("a-s1-b", []), problemOf("y-s1-z", [])],
  [
    "a flow's talker at another switch",
    problemOf("a-s1-s2-b", [between("x", "a", "b")]),
    problemOf("s1-s2-b z-s2", [between("x", "z", "b")]),
  ],
])("no rename is %s", (_, before, after) => {
  expect([...renamedNodes(before, after)]).toEqual([]);
});

it("the verifier takes no other talker for a renamed one, and no move for part of a rename", async () => {
  const before = await plan(problemOf("a-s1-s2-b", [between("x", "a", "b")]), QUICK);
  const elsewhere = await plan(problemOf("s1-s2-b z-s2", [between("x", "z", "b")]), QUICK);
  expect(verifyAfter(before, { ...elsewhere, added: [], rerouted: ["x"] }).faults).toEqual([
    expect.stringContaining("its source differs"),
  ]);
  const after = await change(before, { renameNodes: [{ id: "s1", to: "s9" }] });
  const flows = [{ ...after.flows[0], startNs: 5 }];
  expect(verifyAfter(before, { ...after, flows }).faults).toEqual([expect.stringContaining("is not listed as moved")]);
});

it("a live network reports the flows whose route has another name", async () => {
  const network = new LiveNetwork(await plan({ ...bare, flows: FLOWS.slice(0, 2) }, QUICK));
  const { flows } = await network.apply({ version: 1, renameNodes: [{ id: "c", to: "z" }] }, QUICK);
  expect(flows).toMatchObject([{ id: "y", source: "z" }]);
});

it.each([
  [{ renameNodes: [{ id: "s9", to: "z" }] }, "unknown-node"],
  [{ renameNodes: [{ id: "a", to: "b" }] }, "duplicate-id"],
  [{ renameNodes: ["a", "b"].map((id) => ({ id, to: "z" })) }, "duplicate-id"],
  [{ renameNodes: ["y", "z"].map((to) => ({ id: "a", to })) }, "duplicate-id"],
  [{ renameNodes: [{ id: "a", to: "z" }], nodes: [{ id: "a", kind: "host" }] }, "duplicate-id"],
])("the change %j is refused", async (fields, code) => {
  await expect(change(await plan(bare, QUICK), fields)).rejects.toMatchObject({
    code,
    place: expect.stringMatching(/^renameNodes/),
  });
});
