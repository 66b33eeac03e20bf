import { readdirSync, readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { describe, expect, it } from "vitest";
import { schemaFiles } from "../../scripts/schemas.ts";
import {
  add,
  exportSchedule,
  plan,
  readChange,
  readProblem,
  readSchedule,
  renderReport,
  sync,
  syncChange,
  verify,
} from "../../shared/index.ts";
import { expectReleasedShape } from "../support/released-schema.ts";

const url = (path) => new URL(`../../${path}`, import.meta.url);
const file = (path) => ({ name: path, bytes: readFileSync(url(path)) });
const json = (path) => JSON.parse(readFileSync(url(path), "utf8"));
const stored = (kind) => `test/fixtures/version-1/${kind}.json`;
const quick = { strategy: "none", iterations: 1000, threads: 1 };

// These files stand for those that users keep. If a test here fails, mend the code and not the file.
describe("files of format version 1", () => {
  it("open with every field kept", async () => {
    expect(await readProblem([file(stored("problem"))])).toEqual(json(stored("problem")));
    expect(await readChange([file(stored("change"))])).toEqual(json(stored("change")));
    expect(readSchedule(file(stored("schedule")))).toEqual(json(stored("schedule")));
  });

  it("keep their meaning", () => {
    // A cut-through hop from a takes 200 + 100 + 900 ns, and from b 100 more. The tree's frame takes 8 µs to c.
    expect(verify(json(stored("schedule")))).toEqual({
      valid: true,
      faults: [],
      values: {
        "min-disabled-flows": 1,
        "min-flowspan": 20_000 + 1200 + 8000 + 100,
        "max-freeblock": 20_000 + 21_200 + 21_200 + 50_000 + 51_300,
        "link-desync": 19_900 + 19_900 + 78_800 + 50_000 + 48_700,
        "min-rescheduling": 10 + 100 + 200,
      },
    });
  });

  it("can be planned and changed", async () => {
    const idsOf = ({ flows }) => flows.map(({ id }) => id).sort();
    expect(idsOf(await plan(json(stored("problem")), quick))).toEqual(["burst", "running", "tree"]);
    const next = await add(json(stored("schedule")), json(stored("change")), quick);
    expect(idsOf(next)).toEqual(["new", "running", "tree"]);
  });
});

// A ring with a redundant flow. In failed.json a cable and the camera are down: one flow waits in a queue, one is lost,
// one is degraded, one lacks a listener, and one is pending.
describe("files of release 49676dd", () => {
  const folder = "test/fixtures/release-49676dd";
  const index = json(`${folder}/fallbacks/index.json`);
  const names = ["planned.json", "failed.json", ...index.failures.map((failure) => `fallbacks/${failure.file}`)];
  const scheduleOf = (name) => readSchedule(file(`${folder}/${name}`));
  const workbook = () => readProblem([file(`${folder}/plant.xlsx`)]);
  const placesOf = ({ flows }) => flows.map(({ id, startNs, route, waitsNs }) => ({ id, startNs, route, waitsNs }));

  it.each(names)("%s opens whole, verifies, exports and takes a flow", async (name) => {
    const schedule = scheduleOf(name);
    expect(schedule).toEqual(json(`${folder}/${name}`));
    expect(verify(schedule).faults).toEqual([]);
    for (const format of ["yang-xml", "taprio"]) expect((await exportSchedule(schedule, format)).files).not.toEqual([]);
    const { source, destinations } = schedule.flows[0];
    const next = await add(schedule, { version: 1, add: [{ id: "new", source, destinations }] }, quick);
    expect(expectReleasedShape(next).added).toEqual(["new"]);
    expect(placesOf(next)).toEqual(expect.arrayContaining(placesOf(schedule)));
  });

  it("the workbook holds the problem, and asks for no change to its plan", async () => {
    expect(await workbook()).toEqual(json(`${folder}/problem.json`));
    expect(syncChange(scheduleOf("planned.json"), await workbook())).toEqual({ version: 1 });
  });

  it("a sync keeps the failures, and their repair brings all back", async () => {
    const failed = scheduleOf("failed.json");
    const synced = await sync(failed, await workbook(), quick);
    expect(placesOf(synced)).toEqual(placesOf(failed));
    const repair = {
      version: 1,
      updateLinks: [{ id: "W3", down: false }],
      updateNodes: [{ id: "camera", down: false }],
    };
    const repaired = expectReleasedShape(await add(synced, repair, quick));
    expect(repaired.added).toEqual(["image"]);
    expect(repaired.flows.find(({ id }) => id === "lamp").destinations).toEqual(["plc", "camera"]);
  });

  it("the index of the fallbacks shows in a report", async () => {
    expect(await renderReport(scheduleOf("planned.json"), { contingency: index })).toContain("Single point of failure");
  });
});

describe("JSON Schemas", () => {
  const validators = new Map(
    ["problem", "change", "schedule", "options"].map((kind) => [
      kind,
      new Ajv({ strictTuples: false }).compile(json(`schemas/${kind}.schema.json`)),
    ]),
  );
  const errorsOf = (kind, data) => (validators.get(kind)(data) ? [] : validators.get(kind).errors);

  it("are current (run `npm run schemas`)", () => {
    const names = readdirSync(url("schemas"));
    const onDisk = names.map((name) => [name, readFileSync(url(`schemas/${name}`), "utf8")]);
    expect(new Map(onDisk)).toEqual(new Map(schemaFiles().map(({ name, content }) => [name, content])));
  });

  it.each(["examples/small", "examples/factory", "test/fixtures/version-1"])(
    "accept %s and its plan",
    async (folder) => {
      const [problem, change] = [json(`${folder}/problem.json`), json(`${folder}/change.json`)];
      expect(errorsOf("problem", problem)).toEqual([]);
      expect(errorsOf("change", change)).toEqual([]);
      const schedule = await plan(problem, quick);
      expect(schedule.rejected).toEqual([]);
      expect(errorsOf("schedule", JSON.parse(JSON.stringify(await add(schedule, change, quick))))).toEqual([]);
    },
  );

  it("refuse what the readers refuse", () => {
    expect(errorsOf("change", { version: 1, ad: [] })).toMatchObject([{ keyword: "additionalProperties" }]);
    expect(errorsOf("change", { version: 2 })).toMatchObject([{ instancePath: "/version" }]);
    expect(errorsOf("options", { stageLimits: { "link-desync": { gapLimit: 0.1 } } })).toEqual([]);
    expect(errorsOf("options", { maxShiftNs: -2 })).toMatchObject([{ keyword: "minimum" }]);
  });
});
