import { expect, it } from "vitest";
import { LIMITS } from "../../shared/model/limits.ts";
import { NATIVE, read, refusal, TIMES } from "./samples.ts";

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

it("allows 200,000 flows", async () => {
  const problem = await read({ paths: numbered(200_000, (index) => `f${index},a,b`).join("\n") }, TIMES);
  expect((await read({ json: JSON.stringify(problem) })).flows).toHaveLength(200_000);
});

it.each([
  ["larger than the limit of 256 MiB", () => new Uint8Array(LIMITS.fileBytes + 1)],
  ["nesting goes past the limit of 32", () => `{"flows":${"[".repeat(100_000)}`],
  ["more items in one list than the limit of 500,000", () => `{"flows":[${"0,".repeat(LIMITS.flows)}0]}`],
  ["more rows than the limit of 500,000", () => "f,a,b\n".repeat(LIMITS.flows + 100)],
  ["more cells in one row than the limit", () => `f${",a".repeat(LIMITS.nodes + 1)}`],
  [
    "more nodes than the limit of 50,000",
    () => numbered(25_001, (index) => `f${index},a${index},b${index}`).join("\n"),
  ],
  ["is too long. Use at most 200 characters", () => `f,a,${"b".repeat(201)}`],
])("refuses with: %s", async (message, make) => {
  expect(await refusal(read({ big: make() }, TIMES))).toContain(message);
});

it("takes periods whose common multiple is far beyond the longest time", async () => {
  const flows = "id,source,destination,period\nfast,007,Säge 1,16667 us\nslow,007,Säge 1,39.9999 s";
  expect((await read({ native: NATIVE, flows })).flows).toHaveLength(3);
});

it("refuses one row too many before it reads any cell", async () => {
  const flows = `id,source,destination,period\n${"f,a,b,x\n".repeat(LIMITS.flows + 1)}`;
  expect(await refusal(read({ native: NATIVE, flows }))).toMatch(/^flows: line 500002: there are more rows than.*$/);
});

it("names the first fault of a file in which every flow has one", async () => {
  const flows = numbered(200_000, (index) => ({ id: `f${index}`, pth: 0 }));
  expect(await refusal(read({ p: JSON.stringify({ ...NATIVE, flows }) }))).toContain('flows[0] (id "f0"): unknown');
});
