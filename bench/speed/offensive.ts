import { add, generate, type PlanOptions, plan } from "../../shared/index.ts";
import { markdownTable } from "../table.ts";

const SEEDS = [1, 2, 3];
const ROUNDS: Record<string, PlanOptions> = {
  Defensive: {},
  "10 µs, weights 2, 1, 1": { maxShiftNs: 10_000 },
  "10 µs, count first (10⁶, 1, 1)": { maxShiftNs: 10_000, weights: { movedFlows: 1_000_000 } },
};

/** 200 flows onto 400 that `link-desync` spread out, which leaves the fewest usable gaps. */
export async function offensive(): Promise<string> {
  const rows = Object.keys(ROUNDS).map((name) => [name]);
  for (const seed of SEEDS) {
    const { problem, change } = generate({ flows: 400, changeFlows: 200, seed });
    const running = await plan(problem, { strategy: "link-desync", timeLimitSeconds: 3 });
    for (const [at, options] of Object.values(ROUNDS).entries()) {
      const { rejected, moved } = await add(running, change, { ...options, timeLimitSeconds: 5 });
      const totalNs = moved.reduce((sum, { fromNs, toNs }) => sum + Math.abs(toNs - fromNs), 0);
      rows[at].push(`${200 - rejected.length} in, ${moved.length} moved by ${(totalNs / 1000).toFixed(1)} µs`);
    }
  }
  return markdownTable(["Round", ...SEEDS.map((seed) => `Seed ${seed}`)], rows);
}
