import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatJson, readJson, readProblemOrChange } from "../../shared/io/index.ts";
import { csv, file, files, NATIVE, ROWS, read, refusal, TIMES } from "./samples.ts";

describe("native JSON", () => {
  it("reads back what formatJson writes, one item per line", async () => {
    const text = formatJson({ ...NATIVE, marginNs: undefined });
    expect(text.split("\n")).toContain('    {"id":"__proto__","kind":"switch"},');
    expect(await read({ p: text })).toEqual(NATIVE);
  });

  it("agrees with JSON.parse on any valid document", () => {
    const document = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 4, stringUnit: "grapheme-ascii" }));
    const agrees = (value) => {
      const text = JSON.stringify(value);
      expect(readJson(file("d", text))).toEqual(JSON.parse(text));
    };
    fc.assert(fc.property(document, agrees), { seed: 1, numRuns: 300 });
  });

  it.each([
    ['{\n "version": 1\n "nodes": []\n}', "p: line 3, column 2: a comma is missing"],
    ['{"version": 1,\n}', "line 2, column 1: a field name is missing"],
    ['// plant\n{"version": 1}', "line 1, column 1: JSON has no comments"],
    ['```json\n{"version": 1}\n```', "line 1, column 1: this is not JSON"],
    ['{"version": 1, "nodes": [{"id": "pl', "the JSON ends too early"],
    ['{"version": 1}\n{"version": 1}', "line 2, column 1: text follows the end"],
    ['{"a": {"id": 1,\n "i\\u0064": 2}}', 'line 2, column 2: duplicate key "id", first given on line 1'],
    ['{"__proto__": 1, "__proto__": 2}', 'duplicate key "__proto__"'],
  ])("places the fault in %j", async (text, message) => {
    expect(await refusal(read({ p: text }))).toContain(message);
  });

  it("gives the line of a wrong value, past lists that are fine", async () => {
    const text = formatJson({ ...NATIVE, flows: [NATIVE.flows[0], { id: "x", periodNs: 0 }] });
    expect(await refusal(read({ p: text }))).toContain('p: line 16, column 26: flows[1].periodNs (id "x"): 0 is too');
  });

  it("takes values from options, but lets none contradict the file", async () => {
    const { cycleNs: _, ...timeless } = NATIVE;
    expect((await read({ p: timeless }, { cycleNs: 5000 })).cycleNs).toBe(5000);
    expect(await refusal(read({ p: NATIVE }, { cycleNs: 5000 }))).toContain("p: the option cycleNs 5000 contradicts");
    expect(await refusal(read({ p: NATIVE }, { transmissionNs: 5 }))).toContain("transmissionNs 5 contradicts");
    expect(await refusal(read({ p: timeless }, { cycleNs: 0 }))).toContain("cycleNs: 0 is too small");
  });

  it("refuses two networks", async () => {
    expect(await refusal(read({ a: NATIVE, b: NATIVE }))).toContain("b: it holds a whole network, and so does a");
  });
});

it("tells a problem from a change", async () => {
  const kind = async (contents, options) => Object.keys(await readProblemOrChange(files(contents), options))[0];
  expect(await kind({ p: NATIVE })).toBe("problem");
  expect(await kind({ c: { version: 1, nodes: NATIVE.nodes, links: NATIVE.links } })).toBe("change");
  expect(await kind({ flows: csv(ROWS.flows) })).toBe("change");
  expect(await kind({ flows: csv(ROWS.flows), links: csv(ROWS.links) })).toBe("problem");
  expect(await kind({ paths: csv(ROWS.paths) }, TIMES)).toBe("problem");
  expect(await kind({ paths: csv(ROWS.paths) })).toBe("change");
});
