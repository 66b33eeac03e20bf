import { expect, it } from "vitest";
import { generate } from "../../../shared/generate/index.ts";
import { plan } from "../../../shared/library/planning.ts";
import { exportedLists } from "./exported.ts";
import { replay } from "./replay.ts";

it("exports a factory of 600 flows, spread by link-desync, with 30 entries a port", async () => {
  const { problem } = generate({ flows: 600, seed: 1 });
  const schedule = await plan(problem, { strategy: "link-desync", iterations: 2000, threads: 1 });
  expect(schedule.flows).toHaveLength(600);
  const longest = (lists) => Math.max(...[...lists.values()].map(({ entries }) => entries.length));

  const lists = await exportedLists(schedule, "taprio", { maxEntries: 30 });
  expect(longest(lists)).toBeLessThanOrEqual(30);
  expect(replay(schedule, lists, { maxEntries: 30 }).filter(({ lateNs }) => lateNs !== 0)).toEqual([]);

  // A full guard band joins most windows anyway. With a short one, the limit has to.
  expect(longest(await exportedLists(schedule, "csv", { guardBandBytes: 10 }))).toBeGreaterThan(30);
  expect(longest(await exportedLists(schedule, "csv", { guardBandBytes: 10, maxEntries: 30 }))).toBeLessThanOrEqual(30);
});
