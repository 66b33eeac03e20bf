import { describe, expect, it } from "vitest";
import { Planner } from "../../../shared/engine/apply/planner.ts";
import { LiveNetwork, plan, verifyAfter } from "../../../shared/index.ts";
import { applyChange, changeSchema } from "../../../shared/model/change.ts";
import { optionsSchema } from "../../../shared/model/options.ts";
import { runRound } from "../../../shared/solver/stages/run.ts";
import { CHANGED_DEMANDS } from "../../support/flow-values.ts";
import { along, between, problemOf, REPEATABLE, several, startsOf } from "../../support/problems.ts";

const OPTIONS = { ...REPEATABLE, threads: 1 };
const planned = (fields = {}, flows = []) =>
  plan(
    problemOf(
      "a-s1-s2-b s1-s3-s2 c-s3",
      [along("x", "a-s1-s2-b", { startNs: 0 }), along("y", "b-s2-s1-a", { startNs: 0 }), ...flows],
      fields,
    ),
    OPTIONS,
  );
const late = between("late", "a", "b", { maxLatencyNs: 1 });
const running = await planned({}, [late]);
const adding = (fields) => ({ version: 1, add: [between("z", "c", "b", fields)] });

const listsOf = ({ flows, stages, selection, ...lists }) => ({
  selected: selection?.selectedFlows,
  ...lists,
  flows: flows.map(({ startNs: _startNs, ...flow }) => flow),
  stages: stages.map(({ seconds: _seconds, peakMemoryBytes: _bytes, ...stage }) => stage),
});

/** Plans the change as a `LiveNetwork` does and in a full round, expects the same lists, and says which way it went. */
async function isQuickAndAlike(schedule, change, more = {}) {
  const options = { ...OPTIONS, ...more };
  const network = new LiveNetwork(schedule);
  const { quick, flows: _flows, removed: _removed, ...applied } = await network.apply(change, options);
  const full = await runRound(applyChange(schedule, change), options);

  const lists = ["added", "updated", "rerouted", "retimed", "moved", "rejected", "lost", "lostListeners", "degraded"];
  expect(applied).toEqual(Object.fromEntries(lists.map((list) => [list, full[list] ?? []])));
  expect(listsOf(network.schedule())).toEqual(listsOf(full));
  expect(verifyAfter(schedule, network.schedule(), change).faults).toEqual([]);
  return quick;
}

describe.each(CHANGED_DEMANDS)("a quick round lists what a full one does, with %s", (field, value) => {
  it("on a new flow", async () => {
    const change = { version: 1, add: [between("z", "a", "b", { [field]: value })] };
    expect(await isQuickAndAlike(running, change)).toBe(true);
  });

  it("on an update", async () => {
    const change = { version: 1, update: [between("x", "a", "b", { [field]: value })] };
    expect(await isQuickAndAlike(running, change)).toBe(!["source", "destinations", "redundancy"].includes(field));
  });

  it("on a flow that runs", async () => {
    const schedule = await planned({}, [between("w", "a", "b", { [field]: value })]);
    expect(await isQuickAndAlike(schedule, adding())).toBe(true);
  });
});

/** For each option, values and whether a quick round can honour them. */
const OPTION_CASES = {
  strategy: [
    ["none", true],
    ["link-desync", false],
  ],
  solver: [
    ["hybrid", true],
    ["ilp", false],
  ],
  select: [
    ["all", true],
    ["critical-links", false],
  ],
  maxShiftNs: [
    [0, true],
    [100, true],
    [-1, true],
  ],
  weights: [[{ movedFlows: 7 }, true]],
  mayDrop: [[true, true]],
  allOrNothing: [[true, true]],
  stageLimits: [[{ "min-disabled-flows": { gapLimit: 0.5 } }, true]],
  timeLimitSeconds: [[500, true]],
  iterations: [[500, true]],
  threads: [[1, true]],
  seed: [[7, true]],
  criticalLinks: [[{}, true]],
  startMode: [["hint", true]],
  firstFit: [[false, true]],
};

it.each(Object.keys(optionsSchema.shape))("honours the option %s, or leaves it to a full round", async (name) => {
  for (const [value, isQuick] of OPTION_CASES[name]) {
    for (const schedule of [running, await planned({ wrap: true })]) {
      expect(await isQuickAndAlike(schedule, adding(), { maxShiftNs: 50, [name]: value })).toBe(isQuick);
    }
  }
});

/** For each field of a change, a value and whether a quick round can honour it. */
const CHANGE_CASES = {
  $schema: ["change.schema.json", true],
  version: [1, true],
  add: [[between("late", "a", "b")], true],
  update: [[along("x", "a-s1-s3-s2-b")], true],
  remove: [["y", "late"], true],
  ignoreMissing: [true, true],
  retry: [["late"], false],
  retryAll: [true, false],
  nodes: [[{ id: "d", kind: "host" }], false],
  links: [[{ from: "c", to: "s1" }], false],
  renameNodes: [[{ id: "s3", to: "s9" }], false],
  updateNodes: [[{ id: "s1", processingNs: 5 }], false],
  updateLinks: [[{ from: "s1", to: "s2", down: true }], false],
  removeNodes: [["s3"], false],
  removeLinks: [[{ from: "s1", to: "s3" }], false],
  settings: [{ marginNs: 5 }, false],
};

it.each(Object.keys(CHANGE_CASES))("honours a change's %s, or leaves it to a full round", async (field) => {
  expect(changeSchema.shape).toHaveProperty([field]);
  const [value, isQuick] = CHANGE_CASES[field];
  expect(await isQuickAndAlike(running, { version: 1, [field]: value })).toBe(isQuick);
});

it("lists a flow that is removed and added, and one that is degraded", async () => {
  const whole = await planned({}, [between("w", "a", "b", { redundancy: 2 })]);
  const cut = { version: 1, updateLinks: [{ from: "s1", to: "s3", down: true }] };
  const degraded = await runRound(applyChange(whole, cut), OPTIONS);
  expect(degraded.degraded).toEqual(["w"]);
  const again = { version: 1, remove: ["x"], add: [between("x", "a", "b")] };
  expect(await isQuickAndAlike(whole, again)).toBe(true);
  expect(await isQuickAndAlike(degraded, { version: 1, add: [between("new", "a", "b")] })).toBe(true);
  // The room that x leaves might give w its route back.
  expect(await isQuickAndAlike(degraded, again)).toBe(false);
});

it.each([
  ["gains a listener", between("x", "a", "b"), between("x", "a", "b c")],
  ["loses one", between("x", "a", "b c"), between("x", "a", "b")],
  ["trades one", between("x", "a", "b c"), between("x", "a", "b s3")],
  ["was redundant", between("x", "a", "b", { redundancy: 2 }), between("x", "a", "b")],
  ["waited", along("x", "a-s1-s2-b", { startNs: 0, queue: 1, waitsNs: [0, 50] }), between("x", "a", "b")],
])("leaves to a full round an update of a flow that %s", async (_, old, flow) => {
  const schedule = await plan(problemOf("a-s1-s2-b s1-s3-s2 c-s3", [old], { waitQueues: 1 }), OPTIONS);
  expect(await isQuickAndAlike(schedule, { version: 1, update: [flow] })).toBe(false);
});

it("gives a removed flow's time to a new one, and keeps an update where it ran", async () => {
  const flows = [0, 3000, 8000].map((startNs, at) => along(`f${at}`, "a-s1-b", { startNs }));
  const network = new LiveNetwork(await plan(problemOf("a-s1-b", flows), OPTIONS));
  const update = [between("f1", "a", "b", { importance: 2 })];
  const applied = await network.apply({ version: 1, remove: ["f0"], update, add: [between("z", "a", "b")] });
  expect([applied.quick, applied.removed, startsOf(applied)]).toEqual([true, ["f0"], { f1: 3000, z: 0 }]);
});

it("leaves to a full round what has a start, empties the network or brings very many flows", async () => {
  const roomy = await planned({ cycleNs: 1e6 });
  const adds = (count) => ({ version: 1, add: several(count, (id) => along(id, "c-s3-s2-b")) });
  const isQuick = async (change) => (await new LiveNetwork(roomy).apply(change, OPTIONS)).quick;
  expect(await isQuick({ version: 1, add: [along("z", "c-s3-s2-b", { startNs: 5000 })] })).toBe(false);
  expect(await isQuick({ ...adding(), remove: ["x", "y"] })).toBe(false);
  expect([await isQuick(adds(200)), await isQuick(adds(201))]).toEqual([true, false]);
});

it.each([
  [999, false],
  [1000, true],
])("plans one change to %i flows the quick way: %s", async (count, isQuick) => {
  const flows = several(count, (id, at) => along(id, "a-s1-b", { startNs: 1000 * at }));
  const schedule = await plan(problemOf("a-s1-b", flows, { cycleNs: 2e6, wrap: true }), OPTIONS);
  const planner = new Planner(schedule);
  const { quick } = await planner.apply({ version: 1, add: [between("z", "a", "b")] }, { ...OPTIONS, maxShiftNs: 100 });
  expect([quick, planner.schedule().stages.length, planner.schedule().flows.length]).toEqual([isQuick, 1, count + 1]);
});
