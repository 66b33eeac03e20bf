import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { add, plan } from "../../../shared/library/planning.ts";
import { verifySchedule } from "../../../shared/verify/index.ts";
import { along, between, pathOf, problemOf, REPEATABLE, several, startsOf } from "../../support/problems.ts";
import { Dice, randomFlow, randomNetwork, randomOptions } from "../../support/random-problem.ts";
import { Rules } from "../../support/rules.ts";

const roundsArbitrary = fc.array(
  fc.record({ adds: fc.nat(5), removes: fc.nat(2), select: fc.constantFrom("all", "critical-links") }),
  { minLength: 3, maxLength: 6 },
);

describe("a network that changes", () => {
  it("stays valid through any adds and removes, with each running flow on its route and within its limit", async () => {
    const seen = { moved: 0, rejected: 0, removed: 0 };
    const property = fc.asyncProperty(fc.nat(), roundsArbitrary, async (seed, rounds) => {
      const dice = new Dice(seed);
      const network = randomNetwork(dice);
      let schedule = await plan({ ...network, flows: [] }, REPEATABLE);
      for (const [at, { adds, removes, select }] of rounds.entries()) {
        const remove = dice.shuffle(schedule.flows.map(({ id }) => id)).slice(0, removes);
        const added = several(adds, (id) => ({
          ...randomFlow(dice, network, `${id}.${at}`, dice.pick([24, 36, 48])),
          ...(dice.chance(0.3) && { maxShiftNs: dice.between(-1, 4) }),
        }));
        const options = { ...REPEATABLE, ...randomOptions(dice), select, iterations: 100 };
        const rules = new Rules({
          ...network,
          flows: [...schedule.flows.filter(({ id }) => !remove.includes(id)), ...added],
        });
        const before = startsOf(schedule);
        schedule = await add(JSON.parse(JSON.stringify(schedule)), { version: 1, add: added, remove }, options);

        expect(rules.faults(schedule, options.maxShiftNs)).toEqual([]);
        expect(verifySchedule(schedule).faults).toEqual([]);
        const moves = schedule.flows.map(({ id, startNs }) => ({ id, fromNs: before[id] ?? startNs, toNs: startNs }));
        expect(schedule.moved).toEqual(moves.filter(({ fromNs, toNs }) => fromNs !== toNs));
        seen.moved += schedule.moved.length;
        seen.rejected += schedule.rejected.length;
        seen.removed += remove.length;
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
  });

  it("gives a removed flow's place and id to a new flow in the same round", async () => {
    const full = await plan(problemOf("a-b", [along("f", "a-b", { transmissionNs: 10_000 })]), REPEATABLE);
    const change = { version: 1, remove: ["f"], add: [along("f", "a-b", { transmissionNs: 9000 })] };
    expect(await add(full, change, REPEATABLE)).toMatchObject({ flows: [{ transmissionNs: 9000 }], added: ["f"] });
  });

  it("takes new hosts, switches and links, and keeps a running flow off the new short cut", async () => {
    const schedule = await plan(problemOf("a-s1-s2-s3-b", [between("old", "a", "b")]), REPEATABLE);
    const { nodes, links } = problemOf("s1-s3-s4-c", []);
    const change = { version: 1, nodes: nodes.slice(2), links, add: [between("new", "a", "c")] };
    const grown = await add(schedule, change, { ...REPEATABLE, maxShiftNs: -1 });
    expect([pathOf(grown, "old"), pathOf(grown, "new")]).toEqual(["a-s1-s2-s3-b", "a-s1-s3-s4-c"]);
  });
});
