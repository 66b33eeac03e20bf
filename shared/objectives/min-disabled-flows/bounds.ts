import { earliestNs, isRunning, latestNs, type Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";
import { PinnedFlows } from "./pinned-flows.ts";

/** Up to this many flows, each one's routes are listed to find the links that it cannot avoid. */
const MOST_FLOWS_TO_ROUTE = 2000;
const PRICE_ROUNDS = 300;
const TOLERANCE = 1e-6;

/** New flows that cannot avoid a link, and what they may take of it together. */
interface Knapsack {
  readonly flows: readonly number[];
  /** Scaled to a mean of 1. */
  readonly sizes: readonly number[];
  readonly capacity: number;
}

interface Demand {
  readonly flow: number;
  readonly share: number;
  /** The part of the period in which it can be on the link, as shares of the period. */
  readonly from: number;
  readonly to: number;
}

/** Flows that have no place at all, plus those that overloaded links must shed. */
export function* rejectionBounds(task: Task): Bounds {
  const { flows, router, network, start } = task;
  yield 0;
  const pinned = new PinnedFlows(task);
  const demands = network.links.map((): Demand[] => []);
  let hopeless = 0;
  for (const flow of flows) {
    const { index, periodNs } = flow;
    if (!start.routes[index] && pinned.shutOut(flow)) {
      yield ++hopeless;
      continue;
    }
    const choices = flow.givenLinks || flows.length <= MOST_FLOWS_TO_ROUTE ? router.choices(flow) : undefined;
    const route = start.routes[index] ?? router.choices(flow).routes[0];
    const hasWindow = choices?.isComplete && choices.routes.length === 1 && !network.wrap;
    for (const hop of route ? router.unavoidableHops(flow, route) : []) {
      const lengthNs = route.lengthsNs[hop] + network.marginNs;
      const fromNs = hasWindow ? earliestNs(task, index, route) + route.offsetsNs[hop] : 0;
      const toNs = hasWindow ? latestNs(task, index, route) + route.offsetsNs[hop] + lengthNs : Infinity;
      demands[route.links[hop].index].push({
        flow: index,
        share: lengthNs / periodNs,
        from: fromNs / periodNs,
        to: toNs / periodNs,
      });
    }
    yield hopeless;
  }
  for (const shed of shedBounds(
    demands.flatMap((onLink) => knapsacksOf(task, onLink)),
    flows.length,
  ))
    yield hopeless + shed;
}

function knapsacksOf(task: Task, demands: readonly Demand[]): Knapsack[] {
  const hasOnePeriod = demands.every(({ flow }) => task.flows[flow].periodNs === task.flows[demands[0].flow].periodNs);
  const span =
    demands.reduce((most, { to }) => Math.max(most, to), 0) -
    demands.reduce((least, { from }) => Math.min(least, from), 1);
  const total = (some: readonly Demand[]): number => some.reduce((sum, { share }) => sum + share, 0);
  const room =
    (hasOnePeriod ? Math.min(1, span) : 1) - total(demands.filter(({ flow }) => isRunning(task, flow))) + 1e-9;
  const optional = demands.filter(({ flow }) => !isRunning(task, flow)).sort((a, b) => a.share - b.share);
  if (optional.length === 0 || total(optional) <= room) return [];
  let used = 0;
  const mostFlows = optional.filter(({ share }) => (used += share) <= room).length;
  const flows = optional.map(({ flow }) => flow);
  const mean = total(optional) / optional.length;
  return [
    { flows, sizes: flows.map(() => 1), capacity: mostFlows },
    { flows, sizes: optional.map(({ share }) => share / mean), capacity: room / mean },
  ];
}

/** The Lagrangian dual of all knapsacks together: any prices give a bound, and subgradient steps find good ones. */
function* shedBounds(knapsacks: readonly Knapsack[], flowCount: number): Bounds {
  if (knapsacks.length === 0) return;
  let best = knapsacks.reduce(
    (most, { flows, capacity }, at) => (at % 2 ? most : Math.max(most, flows.length - capacity)),
    0,
  );
  const prices = knapsacks.map(() => 0);
  const flowPrices = new Float64Array(flowCount);
  for (let round = 0; round < PRICE_ROUNDS; round++) {
    flowPrices.fill(0);
    knapsacks.forEach(({ flows, sizes }, row) =>
      flows.forEach((flow, at) => (flowPrices[flow] += prices[row] * sizes[at])),
    );
    const paid = knapsacks.reduce((sum, { capacity }, row) => sum + prices[row] * capacity, 0);
    best = Math.max(best, Math.ceil(flowPrices.reduce((sum, price) => sum + Math.min(1, price), 0) - paid - TOLERANCE));
    yield best;
    const excess = knapsacks.map(({ flows, sizes, capacity }, row) => {
      const over = flows.reduce((sum, flow, at) => sum + (flowPrices[flow] < 1 ? sizes[at] : 0), 0) - capacity;
      return prices[row] === 0 ? Math.max(0, over) : over;
    });
    const step = (0.5 * 0.98 ** round) / (Math.sqrt(excess.reduce((sum, over) => sum + over * over, 0)) || 1);
    excess.forEach((over, row) => (prices[row] = Math.max(0, prices[row] + step * over)));
  }
}
