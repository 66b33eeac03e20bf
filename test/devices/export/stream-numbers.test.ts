import { expect, it } from "vitest";
import {
  add,
  diffSchedules,
  exportSchedule,
  LiveNetwork,
  plan,
  readProblem,
  sync,
  toProblem,
  toTables,
  verifyAfter,
} from "../../../shared/index.ts";
import { between, problemOf, refined, several } from "../../support/problems.ts";
import { Dice } from "../../support/random-problem.ts";
import { expectReleasedShape } from "../../support/released-schema.ts";

const quick = { strategy: "none", iterations: 100, threads: 1 };
const RANGE = { maxStreamHandle: 23, maxStreamIndex: 99 };
const plantOf = (flows, devices = {}, deployment = {}) =>
  refined(
    problemOf("a-s1-s2-s3-s1 b-s2 c-s3 d-s1", flows, {
      cycleNs: 200_000,
      deployment: { streams: true, guardBandBytes: 0, ...deployment },
    }),
    Object.fromEntries(Object.entries(devices).map(([id, device]) => [id, { device }])),
  );
const changed = (schedule, change) => add(schedule, { version: 1, ...change }, quick);
const numbersOf = ({ flows }) => Object.fromEntries(flows.map(({ id, streamNumber }) => [id, streamNumber]));

/** By switch, address and place: the numbers of each identity and recovery function in the exported files. */
async function entriesOf(schedule, options = {}) {
  const entries = new Map();
  for (const { node, content } of (await exportSchedule(schedule, "yang-json", options)).files.filter(
    (file) => file.node,
  )) {
    const tree = JSON.parse(content);
    const identities = tree["ieee802-dot1cb-stream-identification:stream-identity"] ?? [];
    const recoveries = tree["ieee802-dot1cb-frer:frer"]?.["sequence-recovery"] ?? [];
    for (const { index, handle, ...what } of identities) entries.set(JSON.stringify([node, what]), [index, handle]);
    for (const { index, stream, port } of recoveries) {
      const addresses = stream.map(
        (one) => identities.find(({ handle }) => handle === one)["null-stream-identification"],
      );
      entries.set(JSON.stringify([node, port, addresses]), [index, stream[0]]);
    }
    for (const list of [identities, recoveries]) expect(new Set(list.map(({ index }) => index)).size).toBe(list.length);
    for (const [, id] of content.matchAll(/-instance-id": (\d+)/g)) expect(Number(id)).toBeLessThanOrEqual(23);
  }
  return entries;
}

it("streams keep their numbers in a narrow range, through any arrivals, updates and departures", async () => {
  const dice = new Dice(7);
  const flowOf = (id) => {
    const [source, listener] = dice.shuffle(["a", "b", "c"]);
    return between(id, source, listener, { redundancy: dice.pick([1, 1, 2]) });
  };
  let schedule = await plan(plantOf(several(7, flowOf), {}, RANGE), quick);
  let [before, kept] = [await entriesOf(schedule), 0];
  for (let round = 0; round < 12; round++) {
    const [gone, { id, source, destinations, redundancy }] = dice.shuffle([...schedule.flows]);
    const update = [{ id, source, destinations, redundancy, importance: 2 + round }];
    const next = await changed(schedule, { remove: [gone.id], add: [flowOf(`new${round}`)], update });
    expect(verifyAfter(schedule, next).faults).toEqual([]);
    const after = await entriesOf(next);
    for (const [what, [index, handle]] of after) {
      expect([index <= 99, handle < 16], what).toEqual([true, true]);
      if (before.has(what)) expect([index, handle], what).toEqual(before.get(what));
      kept += Number(before.has(what));
    }
    [schedule, before] = [next, after];
  }
  expect(kept).toBeGreaterThan(150);
});

it("each port has a block of indexes above the 16 handles", async () => {
  const flows = [between("plain", "a", "d"), between("twice", "a", "b", { redundancy: 2 })];
  const schedule = await plan(plantOf(flows, { s1: { portNumbers: { a: 1, s2: 2, s3: 3, d: 4 } } }, RANGE), quick);
  const onFirst = [...(await entriesOf(schedule))].filter(([what]) => what.startsWith('["s1"'));
  expect(onFirst.map(([, numbers]) => numbers)).toEqual([
    [0, 0],
    [1, 1],
    [3 * 16 + 1, 1],
  ]);
});

it("a number is a switch's own, and a flow that comes onto that switch gives way", async () => {
  const flows = [between("comes", "a", "b"), between("stays", "c", "s3"), between("apart", "b", "s2")];
  const schedule = await plan(plantOf(flows, { s1: RANGE, s3: RANGE }), quick);
  expect(numbersOf(schedule)).toEqual({ comes: 0, stays: 0, apart: undefined });
  const cut = await changed(schedule, { updateLinks: [{ from: "s1", to: "s2", down: true }] });
  expect(numbersOf(cut)).toEqual({ comes: 1, stays: 0, apart: undefined });
});

it("a new flow does not take the number that a rerouted one still has during the switch-over", async () => {
  const schedule = await plan(
    plantOf([between("leaves", "a", "b", { path: ["a", "s1", "s3", "s2", "b"] })], { s3: RANGE }),
    quick,
  );
  const next = await changed(schedule, {
    updateLinks: [{ from: "s3", to: "s1", down: true }],
    add: [between("new", "c", "b")],
  });
  expect([numbersOf(schedule), numbersOf(next)]).toEqual([{ leaves: 0 }, { leaves: undefined, new: 1 }]);
});

it("a live network numbers its new flows too", async () => {
  const network = new LiveNetwork(await plan(plantOf([between("old", "a", "d")], { s1: RANGE }), quick));
  await network.apply({
    version: 1,
    add: [between("new", "a", "d")],
    update: [between("old", "a", "d", { importance: 2 })],
  });
  expect(numbersOf(network.schedule())).toEqual({ old: 0, new: 1 });
});

it("diff knows of a stream whose handle changes", async () => {
  const flows = [between("f", "a", "d")];
  const plain = await plan(plantOf(flows), quick);
  const ranged = await sync(plain, plantOf(flows, { s1: RANGE }), quick);
  expect(await diffSchedules(plain, ranged)).toMatchObject({
    devices: [{ id: "s1", streams: ["f"] }],
    switchOver: { stopFirst: ["f"] },
  });
});

it("numbers come with a range, outlive a sync and a conversion, shrink with it and go with it", async () => {
  const flows = several(3, (id) => between(id, "a", "b"));
  const plain = expectReleasedShape(await plan(plantOf(flows), quick));
  const ranged = await sync(plain, plantOf(flows, { s1: RANGE }), quick);
  const last = await sync(ranged, plantOf(flows.slice(1), { s1: RANGE }), quick);
  expect([numbersOf(last), last.updated]).toEqual([{ f1: 1, f2: 2 }, undefined]);
  const tables = (await toTables(last)).map(({ name, content }) => ({ name, bytes: Buffer.from(content) }));
  for (const problem of [toProblem(last), await readProblem(tables)]) {
    expect(numbersOf(await plan(problem, quick))).toEqual({ f1: 1, f2: 2 });
  }
  const narrow = await changed(last, { updateNodes: [{ id: "s1", device: { maxStreamHandle: 9 } }] });
  expect(numbersOf(narrow)).toEqual({ f1: 1, f2: 0 });
  expectReleasedShape(await changed(last, { updateNodes: [{ id: "s1", device: null }] }));
});

it("a range that only the export is told of is met, with a warning, or refused", async () => {
  const schedule = await plan(plantOf(several(4, (id) => between(id, "a", "d"))), quick);
  const handles = [...(await entriesOf(schedule, { maxStreamHandle: 11 })).values()].map(([, handle]) => handle);
  expect(new Set(handles)).toEqual(new Set([0, 1, 2, 3]));
  const { warnings } = await exportSchedule(schedule, "yang-json", { maxStreamIndex: 3 });
  expect(warnings).toContainEqual(expect.stringContaining('handles on "s1" can change'));
  for (const options of [{ maxStreamHandle: 10 }, { maxStreamIndex: 2 }]) {
    await expect(exportSchedule(schedule, "yang-json", options)).rejects.toThrow(
      /node "s1": .*more than the 3 numbers/,
    );
  }
});
