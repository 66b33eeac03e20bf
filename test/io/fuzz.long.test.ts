import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatJson, readProblemOrChange } from "../../shared/io/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import { parseChange, parseProblem } from "../../shared/model/parse.ts";
import { csv, file, files, read, SAMPLES, TIMES } from "./samples.ts";

const RUNS = { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 300) };
const SCRAPS = [
  ...'",;\t\n\r{}[]():#-.0 \\\0ä'.split(""),
  '""',
  "1e999",
  "1e-9",
  "9".repeat(17),
  "null",
  "__proto__",
  "id",
  "\ufeff",
  "path",
];

/** Every input gives a document that is valid as native JSON, or an error with a file, a fault and a fix. */
async function expectResultOrClearError({ start, ...contents }, options) {
  let result;
  try {
    result = await readProblemOrChange(files(contents), { ...options, startConfig: start && file("start", start) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    for (const { file, fix, message } of error.errors ?? [error]) {
      expect(file).toBeTruthy();
      expect(fix).toMatch(/\w/);
      expect(fix).not.toMatch(/ --[a-z]/);
      expect(message).not.toMatch(/undefined|\[object|NaN|\n/);
      expect(message.length).toBeLessThan(1000);
    }
    return;
  }
  const written = JSON.parse(formatJson(result.problem ?? result.change));
  expect(result.problem ? parseProblem(written) : parseChange(written)).toEqual(written);
}

function pathsIn(value, path = []) {
  if (typeof value !== "object" || value === null) return [path];
  return [path, ...Object.entries(value).flatMap(([key, child]) => pathsIn(child, [...path, key]))];
}

describe.each(Object.entries(SAMPLES))("%s", (_format, [contents, options]) => {
  const anyName = fc.constantFrom(...Object.keys(contents));

  it("survives damaged text", async () => {
    const edit = fc.tuple(fc.nat(9999), fc.nat(6), fc.constantFrom("", ...SCRAPS));
    const damaged = fc.asyncProperty(anyName, fc.array(edit, { minLength: 1, maxLength: 3 }), (name, edits) => {
      const text = edits.reduce((before, [position, removed, inserted]) => {
        const at = position % (before.length + 1);
        return before.slice(0, at) + inserted + before.slice(at + removed);
      }, contents[name]);
      return expectResultOrClearError({ ...contents, [name]: text }, options);
    });
    await fc.assert(damaged, RUNS);
  });

  if (!Object.values(contents)[0].startsWith("{")) return;
  it("survives any value in any place", async () => {
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom(undefined, 0, -1, 0.5, 2 ** 53 - 1, [], {}, ""),
    );
    const replaced = fc.asyncProperty(anyName, fc.nat(9999), value, (name, pick, replacement) => {
      const root = { document: JSON.parse(contents[name]) };
      const paths = pathsIn(root).slice(1);
      const path = paths[pick % paths.length];
      path.slice(0, -1).reduce((parent, key) => parent[key], root)[path.at(-1)] = replacement;
      return expectResultOrClearError({ ...contents, [name]: JSON.stringify(root.document) ?? "" }, options);
    });
    await fc.assert(replaced, RUNS);
  });
});

it("survives arbitrary bytes and scraps", async () => {
  const scraps = fc.array(fc.constantFrom(...SCRAPS, "from", "to", "node", "a"), { maxLength: 30 });
  const content = fc.oneof(
    fc.uint8Array(),
    scraps.map((parts) => parts.join("")),
  );
  await fc.assert(
    fc.asyncProperty(content, (noise) => expectResultOrClearError({ noise }, TIMES)),
    RUNS,
  );
});

it("never reads a path CSV as other paths than were written, unless it says so", async () => {
  const word = fc.constantFrom(
    "a",
    "b",
    "007",
    "7",
    "s1",
    "s2",
    "Säge 1",
    "x,y",
    "x;y",
    "id",
    "node",
    "source",
    "to",
    "name",
    "#1",
    "path",
  );
  const row = fc.uniqueArray(word, { minLength: 3, maxLength: 5 });
  const rows = fc.uniqueArray(row, { minLength: 1, maxLength: 4, selector: ([id]) => id });
  let accepted = 0;
  const faithful = fc.asyncProperty(rows, fc.constantFrom(",", ";", "\t"), async (written, delimiter) => {
    let isWarned = false;
    const onWarning = (message) => (isWarned ||= /skipped|header/.test(message));
    const problem = await read({ paths: csv(written, delimiter) }, { ...TIMES, onWarning }).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    // A first row that starts with a word for "id" may rightly be a header.
    if (!problem || isWarned || /^(id|name)$/.test(written[0][0])) return;
    accepted++;
    expect(problem.flows.map(({ id, path }) => [id, ...path])).toEqual(written);
  });
  await fc.assert(faithful, RUNS);
  expect(accepted).toBeGreaterThan(RUNS.numRuns / 3);
});
