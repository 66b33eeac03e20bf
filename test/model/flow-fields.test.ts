import { describe, expect, it } from "vitest";
import { add, diffSchedules, plan, syncChange, verify, verifyAfter } from "../../shared/index.ts";
import { changedFields, describeChange, weakensGuarantee } from "../../shared/model/compare/flows.ts";
import { FLOW_FIELDS, fieldsOf } from "../../shared/model/flow-fields.ts";
import { flowSchema, settingsFields } from "../../shared/model/problem.ts";
import { CHANGED_DEMANDS } from "../support/flow-values.ts";
import { between, problemOf, REPEATABLE } from "../support/problems.ts";

const OPTIONS = { ...REPEATABLE, strategy: "none", threads: 1 };
const plantWith = (fields) => problemOf("a-s1-s2-b s1-s3-s2 c-s3", [between("x", "a", "b", fields)]);
const running = await plan(plantWith({}), OPTIONS);

it("has a row for every field of the schema", () => {
  expect(Object.keys(FLOW_FIELDS).sort()).toEqual(Object.keys(flowSchema.shape).sort());
});

it("leaves to the planner only the way and the place", () => {
  expect([...fieldsOf("route"), ...fieldsOf("place")].sort().join()).toBe(
    "extraRoutes,latencyNs,path,queue,route,startNs,streamNumber,unreachable,waitsNs",
  );
});

describe.each(CHANGED_DEMANDS)("%s changed alone", (field, value) => {
  const plant = plantWith({ [field]: value });
  const change = { version: 1, update: plant.flows };

  it("is an update to sync and to diff, and so is its return", async () => {
    expect(syncChange(running, plant)).toEqual(change);
    const next = await add(running, change, OPTIONS);
    expect(syncChange(next, plant)).toEqual({ version: 1 });
    expect(syncChange(next, plantWith({})).update).toEqual(plantWith({}).flows);
    expect((await diffSchedules(running, next)).updated).toEqual(["x"]);
    expect((await diffSchedules(next, running)).updated).toEqual(["x"]);
  });

  it("is a fault to the verifier, unless it was asked for", async () => {
    const next = await add(running, change, OPTIONS);
    expect(verifyAfter(running, next, change).faults).toEqual([]);
    expect(verify(running, plant).faults.join()).toMatch(new RegExp(`${field} differs?`));
    const unlisted = { ...next, updated: [], rerouted: [] };
    expect(verifyAfter(running, unlisted).faults.join()).toMatch(new RegExp(`${field} differs?`));
  });
});

it.each([
  ...Object.entries({ frames: 1, releaseNs: 0, importance: 1, required: false, reroute: true, redundancy: 1 }),
  ...Object.entries({ startMode: "start", periodNs: 10_000, wireBytes: 125 }),
])("takes %s spelt out as %s for no change, in sync and in diff", async (field, value) => {
  const plant = plantWith({ [field]: value });
  expect(syncChange(running, plant)).toEqual({ version: 1 });
  const next = await add(running, { version: 1, update: plant.flows }, OPTIONS);
  expect(await diffSchedules(running, next)).toMatchObject({ updated: [], changed: [] });
});

it("takes listeners in any order, and those that are cut off, for the same", () => {
  const cutOff = between("x", "a", "c", { unreachable: ["b"] });
  expect(changedFields(between("x", "a", "b c"), cutOff, {})).toEqual([]);
});

describe.each(Object.keys(settingsFields))("the setting %s changed alone", (field) => {
  const own = { defaults: { ...running.defaults, processingNs: 10 }, deployment: { vlan: 7 }, cycleNs: 20_000 };
  const value = own[field] ?? [2, true].find((each) => settingsFields[field].safeParse(each).success);
  const plant = { ...plantWith({}), [field]: value };

  it("is seen by sync, diff and the verifier", async () => {
    const change = syncChange(running, plant);
    expect(change.settings).toEqual({ [field]: value });
    const { equipment } = await diffSchedules(running, await add(running, change, OPTIONS));
    expect(equipment).toContainEqual(expect.objectContaining({ kind: "settings", fields: [field] }));
    expect(verify(running, plant).faults).toContain(`"${field}" differs from the problem`);
  });
});

it.each([
  [{ maxLatencyNs: 5000 }, {}, "max latency 5 µs → none", true],
  [{}, { maxLatencyNs: 5000 }, "max latency none → 5 µs", false],
  [{ deadlineNs: 500 }, { deadlineNs: 501 }, "deadline 500 ns → 501 ns", true],
  [{ releaseNs: 500 }, {}, "release 500 ns → 0 ns", true],
  [{ redundancy: 2 }, {}, "redundancy 2 → 1", true],
  [{}, { redundancy: 2 }, "redundancy 1 → 2", false],
  [{ required: true }, {}, "required true → false", true],
  [{ maxShiftNs: 0 }, {}, "max shift 0 ns → none", true],
  [{}, { maxShiftNs: 0 }, "max shift none → 0 ns", false],
  [{ maxShiftNs: -1 }, { maxShiftNs: 9 }, "max shift no limit → 9 ns", false],
  [{ frames: 2 }, {}, "frames 2 → 1", false],
])("words the change from %j to %j, and knows whether it guarantees less", (before, after, text, isWeaker) => {
  const [change] = changedFields(between("x", "a", "b", before), between("x", "a", "b", after), {});
  expect([describeChange(change), weakensGuarantee(change)]).toEqual([text, isWeaker]);
});
