import { afterEach, describe, expect, it, vi } from "vitest";
import {
  add,
  exportSchedule,
  formatJson,
  LiveNetwork,
  plan,
  readSchedule,
  renderReport,
  toProblem,
  verify,
} from "../../shared/index.ts";
import { workspace } from "../cli/run.ts";
import { along, problemOf, several } from "../support/problems.ts";
import { expectReleasedShape } from "../support/released-schema.ts";
import { newerSchedule, stored, withNovelty } from "./newer-schedule.ts";

const { newer, known } = newerSchedule();
const fileOf = (document) => ({ name: "s.json", bytes: Buffer.from(formatJson(document)) });
const change = { version: 1, add: [{ id: "new", source: "plc", destinations: ["drive"] }] };
const quick = { strategy: "none", iterations: 100, threads: 1 };

function processWarnings() {
  const warnings = [];
  vi.spyOn(process, "emitWarning").mockImplementation((message) => void warnings.push(message));
  return warnings;
}
afterEach(() => vi.restoreAllMocks());

describe("a schedule of a newer release", () => {
  it("may have a new status for a stage that is at its bound", () => {
    const stages = known.stages.map((stage) => ({ ...stage, bound: stage.value, status: "proven" }));
    expect(verify(readSchedule(fileOf({ ...known, stages }), { onWarning: () => {} })).faults).toEqual([]);
  });

  it("is read without what is new, with one warning, and keeps its reasons and statuses", () => {
    const [warnings, later] = [[], processWarnings()];
    const schedule = readSchedule(fileOf(newer), { onWarning: (message) => warnings.push(message) });
    expect(schedule).toStrictEqual(known);
    expect(warnings).toEqual([
      expect.stringMatching(/^s.json: .*"nodes.device.profile: future-9".*"stages.model.novelty"/),
    ]);
    expect(verify(schedule).valid).toBe(true);
    expect(later).toEqual([]);
    expect(verify(Object.assign(schedule, { later: 1 })).valid).toBe(true);
    expect(later).toHaveLength(1);
  });

  it.each([
    ["lost.reason: constructor", { lost: known.lost }],
    ["stages.objective: min-jitter", { stages: [{ ...stored("failed").stages[1], objective: "min-jitter" }] }],
    ["__proto__", JSON.parse('{"__proto__": {"wrap": true}}')],
  ])("is not passed in silence for %s alone", (name, fields) => {
    const warnings = processWarnings();
    expect(verify({ ...stored("failed"), ...fields }).faults).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining(`does not know "${name}". That is not verified`)]);
  });

  const calls = {
    verify: (schedule) => verify(schedule),
    add: async (schedule) => expectReleasedShape(await add(schedule, change, quick)).flows,
    LiveNetwork: (schedule) => new LiveNetwork(schedule).apply(change, quick),
    exportSchedule: async (schedule) => (await exportSchedule(schedule, "yang-xml")).files,
    renderReport: (schedule) => renderReport(schedule),
    toProblem: (schedule) => toProblem(schedule),
  };
  it.each(Object.entries(calls))("goes through %s, unless it needs what is lacking", async (_, call) => {
    const warnings = processWarnings();
    const result = await call(newer);
    expect(warnings).toHaveLength(1);
    expect(result).toEqual(await call({ ...known, needs: [] }));
    await expect(async () => call({ ...known, needs: ["teleport"], flows: "other" })).rejects.toMatchObject({
      code: "newer-version",
      message: 'it needs "teleport", which this tsnplan does not have. Upgrade tsnplan.',
    });
  });

  it("shows its codes in a report", async () => {
    processWarnings();
    const page = await renderReport(newer);
    expect(page).toContain("<strong>constructor: 1</strong>");
    expect(page).toContain(">out-of-memory</td>");
  });

  it("is still checked in all that is known", () => {
    processWarnings();
    const flows = newer.flows.map((flow) => ({ ...flow, startNs: 0 }));
    expect(verify({ ...newer, flows }).valid).toBe(false);
    expect(() => verify({ ...newer, marginNs: "1" })).toThrow("marginNs: expected a number");
    expect(() => verify({ ...newer, nodes: [{ id: "r", kind: "router" }] })).toThrow('"router" is not allowed');
  });

  it("makes no reader lenient with what people write", async () => {
    await expect(plan({ ...toProblem(stored("failed")), novelty: 1 })).rejects.toThrow('unknown field "novelty"');
    await expect(add(stored("failed"), withNovelty(change))).rejects.toThrow('unknown field "novelty"');
  });

  it("gets its warning from each command", async () => {
    const { run } = workspace({ "s.json": newer, "needy.json": { ...known, needs: ["teleport"] } });
    for (const line of [
      "verify FILE",
      "add FILE --remove status -o next.json",
      "export FILE --format csv -o out",
      "report FILE -o report.html",
      "convert FILE -o plant.json",
      "diff FILE next.json",
    ]) {
      const { code, stderr } = await run(line.replace("FILE", "s.json"));
      expect([code, stderr.match(/^warning: s.json: this tsnplan does not know/gm)?.length], line).toEqual([0, 1]);
      const refused = await run(line.replace("FILE", "needy.json"));
      expect(refused, line).toMatchObject({ code: 2, stderr: expect.stringMatching(/needy.json: it needs.*Upgrade/) });
    }
  });

  it("leaves nothing of it in the large schedule that add writes from its lines", async () => {
    const flows = several(1000, (id, at) => along(id, "a-s1-b", { startNs: at * 1000 }));
    // With the fields in the reader's order, as the copying of lines needs them.
    const large = new LiveNetwork(await plan(problemOf("a-s1-b", flows, { cycleNs: 2e6 }), quick)).schedule();
    large.flows[7].jitterNs = 5;
    const { run, json } = workspace({
      "s.json": formatJson(large),
      "c.json": { version: 1, add: [along("x", "a-s1-b")] },
    });
    expect((await run("add s.json c.json -o next.json")).stderr).toContain('does not know "flows.jitterNs"');
    expect(expectReleasedShape(json("next.json")).flows).toHaveLength(1001);
  });
});

it("an index of fallbacks from a newer release shows without what is new", async () => {
  const index = stored("fallbacks/index");
  const later = withNovelty(index);
  later.failures.push({ ...later.failures[0], equipment: { kind: "clock", id: "gm" } });
  const { run, text } = workspace({
    "s.json": stored("planned"),
    "old.json": index,
    "new.json": later,
    "needy.json": { ...index, needs: ["pairs"] },
  });
  const report = (name) => run(`report s.json --contingency ${name}.json -o ${name}.html`);
  expect((await report("old")).stderr).not.toContain("does not know");
  expect((await report("new")).stderr).toMatch(/warning: new.json: .*"failures.equipment.kind: clock"/);
  expect(text("new.html") === text("old.html")).toBe(true);
  expect(await report("needy")).toMatchObject({ code: 2, stderr: expect.stringContaining('needs "pairs"') });
});
