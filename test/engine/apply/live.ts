import { expect } from "vitest";
import { LiveNetwork, RequiredFlowsError } from "../../../shared/index.ts";
import { frozen, Life } from "../life/life.ts";

/** Plays lives through one `LiveNetwork` each, verifies every step in full, and counts the quick and the full rounds. */
export async function playLiveLives(firstSeed, lives, steps) {
  const counts = { quick: 0, full: 0 };
  for (let seed = firstSeed; seed < firstSeed + lives; seed++) {
    const life = await new Life(seed).begin();
    const network = new LiveNetwork(life.schedule);
    const planRound = async (before, change, options) => {
      const applied = await network.apply(change, options).catch((error) => {
        if (error instanceof RequiredFlowsError) expect(network.schedule()).toEqual(before);
        throw error;
      });
      counts[applied.quick ? "quick" : "full"]++;
      // What it reports is enough to keep a copy of the flows in step.
      const copy = new Map([...before.flows, ...applied.flows].map((flow) => [flow.id, flow]));
      for (const id of [...applied.removed, ...applied.lost.map((loss) => loss.id)]) copy.delete(id);
      const placeOf = ({ id, startNs, route, waitsNs }) => [id, [startNs, route.map(([, to]) => to), waitsNs]];
      const after = network.schedule();
      expect(new Map([...copy.values()].map(placeOf))).toEqual(new Map(after.flows.map(placeOf)));
      return after;
    };
    for (let step = 0; step < steps; step++) {
      const next = life.next();
      const ofFlows = { change: frozen({ version: 1, ...life.flowsChange() }), options: next.options };
      const [schedule, chosen] = [life.schedule, step % 5 === 4 ? next : ofFlows];
      await life.play(chosen, planRound).catch((cause) => {
        throw new Error(`Seed ${seed}, step ${step}: ${JSON.stringify({ schedule, ...chosen })}`, { cause });
      });
    }
  }
  return counts;
}
