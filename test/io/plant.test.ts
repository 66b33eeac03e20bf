import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readProblem } from "../../shared/io/index.ts";
import { tableFilesOf, toProblem, toTables, toWorkbook } from "../../shared/io/plant.ts";
import { STARTER_SHEETS } from "../../shared/io/starter.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "../../shared/io/table/plant-columns.ts";
import { SETTINGS } from "../../shared/io/table/settings-table.ts";
import { workbookOf } from "../../shared/io/workbook/write.ts";
import { deploymentSchema } from "../../shared/model/deployment.ts";
import { deviceSchema } from "../../shared/model/device.ts";
import { flowSchema, linkSchema, nodeSchema, settingsFields } from "../../shared/model/problem.ts";
import { cell } from "../report/schedules.ts";
import { file, refusal } from "./samples.ts";

const VIA = {
  CSV: async (source) => (await toTables(source)).map(({ name, content }) => file(name, content)),
  workbook: async (source) => [file("book", await toWorkbook(source))],
};

function plant([a, s, t, b, c, one, two, f, g], ns = 16_667, importance = 1.125) {
  const over = (id) => [
    [a, s],
    [s, t, id],
    [t, b],
    [t, c],
  ];
  const ends = { source: a, destinations: [b, c] };
  return {
    version: 1,
    cycleNs: 1_125_000,
    defaults: { rateMbps: 2.125, propagationNs: 0, processingNs: 1001, wireBytes: 84 },
    marginNs: 50,
    gridNs: 8,
    wrap: false,
    waitQueues: 2,
    deployment: { scheduledClass: 5, waitClasses: [3, 1], rateMbps: 10, streams: true, policing: "frame-end" },
    nodes: [
      {
        id: s,
        kind: "switch",
        processingNs: 5,
        maxProcessingNs: 9,
        cutThroughBytes: 24,
        device: { profile: "am65", maxCycleNs: 1e9, portNumbers: { "p,1": 4 } },
      },
      { id: t, kind: "switch", down: false },
      ...[a, b, c].map((id) => ({ id, kind: "host" })),
    ],
    links: [
      { from: a, to: s, fromPort: one, toPort: a, rateMbps: 1000, propagationNs: 1500 },
      { id: one, from: s, to: t },
      { id: two, from: s, to: t, down: true },
      { from: t, to: b, oneWay: true },
      { from: t, to: c },
    ],
    flows: [
      {
        id: f,
        ...ends,
        route: over(one),
        extraRoutes: [over(two)],
        redundancy: 2,
        importance,
        required: true,
        vlan: 7,
        destinationMac: "01:00:5e:00:01:02",
      },
      {
        id: g,
        ...ends,
        route: over(one),
        startNs: 8,
        queue: 1,
        waitsNs: [0, 1125, 0, 3],
        maxShiftNs: -1,
        deadlineNs: ns,
      },
      { id: a, path: [c, t, b], payloadBytes: 0, frames: 2, reroute: false, unreachable: [a], maxLatencyNs: ns },
    ],
  };
}

it("has a column or a setting for every field of a problem", () => {
  const { device: _device, ...node } = nodeSchema.shape;
  const { latencyNs: _latencyNs, ...flow } = flowSchema.shape;
  const { defaults, deployment: _deployment, ...plain } = settingsFields;
  const within = (group, shape) => Object.keys(shape).map((field) => `${group}.${field}`);
  const missing = (fields, columns) => fields.filter((field) => !columns[field]?.write);
  expect([
    ...missing(Object.keys({ ...node, ...deviceSchema.shape }), NODE_COLUMNS),
    ...missing(Object.keys(linkSchema.shape), LINK_COLUMNS),
    ...missing(Object.keys(flow), FLOW_COLUMNS),
    ...missing(Object.keys(plain), SETTINGS),
    ...missing(
      [...within("defaults", defaults.def.innerType.shape), ...within("deployment", deploymentSchema.shape)],
      SETTINGS,
    ),
  ]).toEqual([]);
});

describe.each(Object.entries(VIA))("a problem written as %s", (_name, write) => {
  it("reads back the same, without a warning", async () => {
    const problem = plant("a s t b c w1 w2 f g".split(" "));
    const warnings = [];
    expect(await readProblem(await write(problem), { onWarning: (message) => warnings.push(message) })).toEqual(
      problem,
    );
    expect(warnings).toEqual([]);
  });

  it("reads back the same, whatever its names and numbers", async () => {
    const scraps = [
      ..."ab7 ,;|>→[]\"'\\-=+@#\n\r\t\0<&\u00a0\u200b\ufffd".split(""),
      "e\u0301",
      "\ud800",
      "😀",
      "_x0041_",
      "#N/A",
      "1,500",
      "007",
    ];
    const names = fc.uniqueArray(fc.string({ unit: fc.constantFrom(...scraps), minLength: 1, maxLength: 3 }), {
      minLength: 9,
      maxLength: 9,
    });
    const importance = fc.double({ min: 0.001, max: 1e6, noNaN: true });
    const returns = fc.asyncProperty(names, fc.maxSafeNat(), importance, async (...values) => {
      expect(await readProblem(await write(plant(...values)))).toEqual(plant(...values));
    });
    await fc.assert(returns, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 40) });
  });
});

it("starts a plant that reads alike from a workbook and from CSV files, without a warning", async () => {
  const warnings = [];
  const options = { onWarning: (message) => warnings.push(message) };
  const tables = (await tableFilesOf(STARTER_SHEETS)).map(({ name, content }) => file(name, content));
  const problem = await readProblem([file("book", await workbookOf(STARTER_SHEETS))], options);
  expect(await readProblem(tables, options)).toEqual(problem);
  expect([problem.marginNs, problem.links[0].propagationNs, warnings]).toEqual([200, 250, []]);
});

it("writes no CSV cell that a spreadsheet would run as a formula", async () => {
  const tables = await toTables(plant(["=a", "+s", "-t", "@b", "\t=c", "=1", "=2", "=f", " =g"]));
  for (const { content } of tables) expect(content).not.toMatch(/(^|,)"?\s*[=+@-]/m);
});

describe("a schedule's plant", () => {
  const waiting = (id, more = {}) => ({ id, source: "plc", destinations: ["robot"], ...more });
  const left = (flow, more = {}) => ({ id: flow.id, reason: "blocked", message: "", flow, ...more });
  const schedule = {
    ...cell(),
    rejected: [left(waiting("refused")), left(waiting("vision"), { kept: true })],
    lost: [left(waiting("cut", { route: [["plc", "robot"]] }))],
    pending: [waiting("old"), waiting("orphan", { source: "gone" })],
  };

  it("has the running flows as they run, and the waiting ones that can still be planned", () => {
    const warnings = [];
    const { flows } = toProblem(schedule, { onWarning: (message) => warnings.push(message) });
    expect(flows).toEqual([...cell().flows, waiting("old"), waiting("cut"), waiting("refused")]);
    expect(warnings).toEqual([expect.stringContaining('"orphan"')]);
  });

  it("can leave starts and routes to the planner", () => {
    const [setpoint] = toProblem(schedule, { placements: false }).flows;
    expect(setpoint).toEqual({
      id: "setpoint",
      source: "plc",
      destinations: ["drive"],
      periodNs: 20_000,
      maxLatencyNs: 8000,
    });
  });

  it.each(Object.entries(VIA))("reads back from %s", async (_name, write) => {
    expect(await readProblem(await write(schedule))).toEqual(toProblem(schedule));
  });

  it("is refused with an InputError for any wrong argument", async () => {
    for (const call of [async (...args) => toProblem(...args), toTables, toWorkbook]) {
      for (const args of [
        [],
        [null],
        ["x"],
        [{}],
        [cell(), null],
        [cell(), { placements: 1 }],
        [cell(), { onWarning: 1 }],
      ]) {
        await refusal(call(...args));
      }
    }
  });
});
