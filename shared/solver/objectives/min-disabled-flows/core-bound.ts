import type { Flow } from "../../../model/flow.ts";
import { hasSameTrees, type Route } from "../../../model/route.ts";
import { countPairs } from "../../ilp/build.ts";
import { type HighsRun, runHighs } from "../../ilp/highs.ts";
import type { Candidate } from "../../ilp/schedule-model.ts";
import { hasHome, isFallback, mayWait, type Task } from "../../search/task.ts";
import { FixedFlows } from "./fixed-flows.ts";
import { admissionGoal } from "./terms.ts";

const CORE = {
  firstFlows: 16,
  growth: 1.5,
  mostGapsPerRoute: 40,
  mostPairs: 300_000,
  /** For each core, until one has beaten the known bound. */
  trialSeconds: 0.4,
};

interface Member {
  readonly flow: number;
  readonly candidates: readonly Candidate[];
  /** Roughly, in how many places it fits among the fixed flows. */
  readonly freedom: number;
}

/**
 * Bounds admission by its core: the new flows that have the fewest places to go, each in one of the gaps that the pinned
 * flows leave it. What the core alone must reject, the whole must too. The core grows while HiGHS can solve it.
 */
export async function boundByCores(task: Task, knownCost: number, run: HighsRun): Promise<void> {
  let hasGained = false;
  const fixed = new FixedFlows(task);
  const members = task.flows.flatMap((flow) => memberOf(task, fixed, flow) ?? []).sort((a, b) => a.freedom - b.freedom);
  for (
    let size = CORE.firstFlows;
    size < CORE.growth * Math.max(CORE.firstFlows, members.length);
    size *= CORE.growth
  ) {
    const core = members.slice(0, size);
    const all = core.flatMap(({ candidates }) => candidates);
    if (countPairs(task, all) > CORE.mostPairs) return;
    if (core.every(({ flow }) => task.start.routes[flow])) continue;
    const isOnTrial = !hasGained && run.mostNodes === undefined;
    const inside = new Set(core.map(({ flow }) => flow));
    // The flows outside the core are free to leave out.
    const leaveOutCosts = task.leaveOutCosts.map((cost, flow) => (inside.has(flow) ? cost : 0));
    const isSolved = await runHighs(
      admissionGoal,
      { ...task, leaveOutCosts },
      { all, isComplete: true },
      {
        ...run,
        onPlacement: () => undefined,
        secondsLeft: () => Math.min(run.secondsLeft(), isOnTrial ? CORE.trialSeconds : Infinity),
        onBound: (leastCost) => {
          hasGained ||= leastCost > knownCost;
          run.onBound(leastCost);
        },
      },
    );
    if (!isSolved) return;
  }
}

function memberOf(task: Task, fixed: FixedFlows, flow: Flow): Member | undefined {
  if (hasHome(task, flow.index) || isFallback(task, flow.index) || mayWait(task, flow.index)) return undefined;
  const { routes, isComplete } = task.router.choices(flow);
  if (!isComplete) return undefined;
  const current = task.start.routes[flow.index];
  const candidates: Candidate[] = [];
  let freedom = 0;
  for (const choice of routes) {
    const route: Route = current && hasSameTrees(current, choice) ? current : choice;
    const gaps = fixed.gapsOn(flow, route, CORE.mostGapsPerRoute);
    if (!gaps) return undefined;
    for (const gapNs of gaps) {
      candidates.push({ flow: flow.index, route, isOptional: true, gapNs });
      freedom += 1 + (gapNs[1] - gapNs[0]) / route.lengthsNs[0];
    }
  }
  return { flow: flow.index, candidates, freedom };
}
