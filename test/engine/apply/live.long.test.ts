import { expect, it } from "vitest";
import { generate, LiveNetwork, verify } from "../../../shared/index.ts";
import { playLiveLives } from "./live.ts";

const LIVES = Number(process.env.LIVES ?? 40);

it("passes full verification after every change of long lives", { timeout: 3_600_000 }, async () => {
  const { quick, full } = await playLiveLives(5000, LIVES, 30);
  expect(Math.min(quick, full)).toBeGreaterThan(5 * LIVES);
});

it("grows past the room that it began with, in mixed periods", async () => {
  const { witness, problem } = generate({ flows: 1500, load: 0.3, periodFactors: [1, 2, 4], unrouted: true });
  const network = new LiveNetwork({ ...witness, flows: witness.flows.slice(0, 10), added: [], stages: [] });
  const runningIds = new Set(witness.flows.slice(0, 10).map(({ id }) => id));
  for (const flow of problem.flows.filter(({ id }) => !runningIds.has(id))) {
    expect(await network.apply({ version: 1, add: [flow] })).toMatchObject({ quick: true, added: [flow.id] });
  }
  expect([network.schedule().flows.length, verify(network.schedule()).faults]).toEqual([1500, []]);
});
