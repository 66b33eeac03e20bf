import { describe, expect, it } from "vitest";
import { formatAfter } from "../../shared/io/json/append.ts";
import { parseJson } from "../../shared/io/json/read.ts";
import { parseJsonWithRoutes } from "../../shared/io/json/routes.ts";
import { formatJson } from "../../shared/io/json/write.ts";
import { parseChange, parseOwnSchedule, parseSchedule } from "../../shared/model/parse.ts";
import { verified } from "../../shared/verify/verified.ts";
import { over, rejection, ring, via } from "./schedules.ts";

const flows = Array.from({ length: 5000 }, (_, at) => over(`f${at}`, at % 3 ? "astc" : "bsutd", 4000 * at));
const large = ring(flows, { cycleNs: 30_000_000, rejected: [rejection("z", { route: via("asb") })] });
const outcomeOf = (read) => {
  try {
    return read();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
};

describe("reading routes apart", () => {
  // Few flows, in a text that is long enough to be read this way.
  const padded = { ...large, $schema: " ".repeat(500_000), flows: flows.slice(0, 20) };
  const text = formatJson(padded);

  it("gives what JSON.parse gives, with shared hops", () => {
    const data = parseJsonWithRoutes(text);
    expect(JSON.stringify(data)).toBe(JSON.stringify(padded));
    expect(data.flows[1].route[1]).toBe(data.flows[2].route[1]);
  });

  it.each([
    '"route":[["a","s]"],["s]","c"]]',
    '"route":[["a","s"], ["s","c"]]',
    '"route":[["a","s"],]',
    '"route":[["a","s"],7]',
    '"route":[["a","s"]',
    '"route":[["a","s"]],"route":[["a","t"]]',
    '"route":0',
    '"route":[["a","s"]].0',
    '"a\\"route":[["a","s"]]',
    '"other":{"route":[["a","s"]]}',
    '"route":[["a",{"k":1,"k":2}]]',
  ])("reads %s as the ordinary way does", (odd) => {
    const spoilt = text.replace('"route":[["a","s"],["s","t"],["t","c"]]', odd);
    const [apart, ordinary] = [parseJsonWithRoutes, parseJson].map((parse) =>
      outcomeOf(() => JSON.stringify(parse(spoilt))),
    );
    expect(apart === ordinary).toBe(true);
  });
});

describe("writing a schedule after a stored one", () => {
  const schedule = { ...large, flows: flows.slice(0, 3), pending: [rejection("é").flow] };
  const next = { ...schedule, flows: flows.slice(0, 5) };
  const written = (bytes, after = next) => formatAfter({ schedule, bytes }, after);

  it("copies the old flows' lines, to the same text", () => {
    expect(Buffer.concat(written(Buffer.from(formatJson(schedule))))).toEqual(Buffer.from(formatJson(next)));
  });

  it.each([
    ["on one line", Buffer.from(JSON.stringify(schedule)), next],
    ["indented", Buffer.from(JSON.stringify(schedule, undefined, 2)), next],
    [
      "closed on the last flow's line",
      Buffer.from(formatJson(schedule).replace('}\n  ],\n  "rejected"', '}],\n  "rejected"')),
      next,
    ],
    ["in another encoding", Buffer.from(formatJson(schedule), "latin1"), next],
    ["of which a flow is gone", Buffer.from(formatJson(schedule)), { ...next, flows: next.flows.slice(1) }],
  ])("writes anew after a file %s", (_, bytes, after) => expect(written(bytes, after)).toBe(formatJson(after)));
});

it("copies a large schedule of a caller's, and not one of our own", () => {
  expect(parseSchedule(large).flows[0].route).not.toBe(flows[0].route);
  expect(parseSchedule(large).flows.at(-1)).toEqual(flows.at(-1));
  expect(parseOwnSchedule(large).flows[0]).toBe(flows[0]);
});

it.each([
  [{ flows: [...flows, { ...flows[0], route: [["a"]] }] }, /flows\[5000\]\.route\[0\]/],
  [{ needs: ["teleport"] }, /needs "teleport"/],
  [{ colour: 1, cycleNs: 0 }, /cycleNs: 0 is too small/],
  [{ moved: undefined }, /"moved" is missing/],
  [{ defaults: null }, /defaults: expected an object/],
  [{ added: [...flows.map(({ id }) => id), ""] }, /added\[5000\]/],
  [{ nodes: Array(50_001).fill(large.nodes[0]) }, /more nodes than the limit/],
])("finds a fault anywhere in a large schedule (%#)", (fields, pattern) => {
  for (const parse of [parseSchedule, parseOwnSchedule]) expect(() => parse({ ...large, ...fields })).toThrow(pattern);
});

it("verifies its own copy once, and a caller's schedule every time", () => {
  const schedule = ring([over("x", "astc", 0), over("y", "bstc", 800)]);
  const copy = verified(schedule);
  expect(verified(copy)).toBe(copy);
  schedule.flows[1].startNs = 799;
  expect(() => verified(schedule)).toThrow(/collide/);
});

describe("a long list, whose schema is narrowed to the fields in use", () => {
  const plain = Array.from({ length: 600 }, (_, at) => ({ id: `f${at}`, path: ["a", "b"] }));
  const lastOf = (flow) => parseChange({ version: 1, add: [...plain, flow] }).add.at(-1);

  it("keeps and checks a field that only one item has", () => {
    expect(lastOf({ id: "z", frames: 2 })).toEqual({ id: "z", frames: 2 });
    expect(() => lastOf({ id: "z", frames: 0 })).toThrow("add[600].frames");
    expect(() => lastOf({ id: "z", frmaes: 2 })).toThrow('Did you mean "frames"?');
  });

  it("needs a field that no item has", () => {
    expect(() => parseChange({ version: 1, add: plain.map(({ path }) => ({ path })) })).toThrow('"id" is missing');
  });

  it("reads a getter of an item's class", () => {
    class Burst {
      id = "z";
      get frames() {
        return 2;
      }
    }
    expect(lastOf(new Burst())).toEqual({ id: "z", frames: 2 });
  });
});
