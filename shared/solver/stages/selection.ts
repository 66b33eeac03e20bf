import type { Flow } from "../../model/flow.ts";
import { hopOf, type Link } from "../../model/network.ts";
import type { CriticalLinksOptions } from "../../model/options.ts";
import { balancedRoutes } from "../objectives/min-disabled-flows/construct.ts";
import { hasHome } from "../search/task.ts";
import { type Incumbent, taskOf } from "./incumbent.ts";
import { asLimitNs, type Round } from "./round.ts";

const DEFAULT_PERCENT = 20;

/**
 * Algorithm 1 of the thesis: marks the busiest links as critical, and lets only the running flows that cross most of them move.
 * It narrows shift limits and never widens one.
 */
export function selectByCriticalLinks(round: Round, incumbent: Incumbent): Incumbent {
  const beganMs = performance.now();
  const options = round.options.criticalLinks ?? {};
  const task = taskOf(round, incumbent, "min-disabled-flows");
  const planned = new Map(balancedRoutes(task));
  const linksOf = ({ index }: Flow): readonly Link[] => (task.start.routes[index] ?? planned.get(index))?.links ?? [];

  const critical = new Set(criticalLinks(round, linksOf, options));
  const counts = new Map<Flow, number>();
  for (const flow of round.flows) {
    if (hasHome(round, flow.index)) counts.set(flow, linksOf(flow).filter((link) => critical.has(link)).length);
  }
  const selected = new Set(selectedFlows(counts, options));

  const { selectedShiftNs = -1, otherShiftNs = 0, scaleShift = false } = options;
  const limitsNs = round.shiftLimitsNs.slice();
  for (const [flow, count] of counts) {
    const factor = scaleShift ? count : 1;
    const selectedNs = factor === 0 ? 0 : factor * asLimitNs(selectedShiftNs);
    limitsNs[flow.index] = Math.min(limitsNs[flow.index], selected.has(flow) ? selectedNs : asLimitNs(otherShiftNs));
  }
  const seconds = Math.round(performance.now() - beganMs) / 1000;
  const report = { criticalLinks: [...critical].map(hopOf), selectedFlows: selected.size, seconds };
  return {
    ...incumbent,
    selection: { report, shiftLimitsNs: Array.from(limitsNs, (ns) => (ns === Infinity ? -1 : ns)) },
  };
}

function criticalLinks(round: Round, linksOf: (flow: Flow) => readonly Link[], options: CriticalLinksOptions): Link[] {
  const { markBy = "new", linkPercent = DEFAULT_PERCENT } = options;
  const counts = new Map<Link, number>();
  for (const flow of round.flows) {
    const isMarking = markBy === "both" || (markBy === "running") === hasHome(round, flow.index);
    for (const link of linksOf(flow)) counts.set(link, (counts.get(link) ?? 0) + (isMarking ? 1 : 0));
  }
  return topPercent([...counts], linkPercent);
}

function selectedFlows(counts: ReadonlyMap<Flow, number>, options: CriticalLinksOptions): Flow[] {
  const { minCriticalLinks, flowPercent = DEFAULT_PERCENT } = options;
  if (minCriticalLinks === undefined)
    return topPercent(
      [...counts].filter(([, count]) => count > 0),
      flowPercent,
    );
  return [...counts].filter(([, count]) => count >= minCriticalLinks).map(([flow]) => flow);
}

/** The highest counts, rounded up to a whole item. Ties go to what comes first in the problem. */
function topPercent<T extends { index: number }>(counts: [T, number][], percent: number): T[] {
  counts.sort(([a, aCount], [b, bCount]) => bCount - aCount || a.index - b.index);
  return counts.slice(0, Math.ceil((counts.length * percent) / 100)).map(([item]) => item);
}
