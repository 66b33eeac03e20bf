import { PRICE_ROUNDS } from "../../tuning.ts";
import type { Bounds } from "../objective.ts";

/** Against rounding, which must not raise a bound. */
const TOLERANCE = 1e-6;
const RELATIVE_TOLERANCE = 1e-12;

export interface Item {
  readonly flow: number;
  readonly size: number;
}

/** Flows that compete for something of which there is too little. */
export interface Knapsack {
  readonly items: readonly Item[];
  readonly capacity: number;
}

/** The limit on size, scaled to a mean size of 1, and the limit on count that follows from it. None if all fit. */
export function knapsacksOf(items: readonly Item[], room: number): Knapsack[] {
  const capacity = room + 1e-9;
  const total = items.reduce((sum, { size }) => sum + size, 0);
  if (items.length === 0 || total <= capacity) return [];
  let used = 0;
  const mostItems = items.toSorted((a, b) => a.size - b.size).filter(({ size }) => (used += size) <= capacity).length;
  const mean = total / items.length;
  return [
    { items: items.map(({ flow }) => ({ flow, size: 1 })), capacity: mostItems },
    { items: items.map(({ flow, size }) => ({ flow, size: size / mean })), capacity: capacity / mean },
  ];
}

/** What the flows cost that all knapsacks together must shed. In the Lagrangian dual any prices give a bound, and subgradient steps find good ones. */
export function* shedBounds(knapsacks: readonly Knapsack[], costs: Float64Array): Bounds {
  if (knapsacks.length === 0) return;
  const alone = knapsacks.map((knapsack) => shedAlone(knapsack, costs));
  let best = alone.reduce((most, { cost }) => Math.max(most, cost), 0);
  const prices = knapsacks.map(() => 0);
  const flowPrices = new Float64Array(costs.length);
  const dearest = alone.reduce((most, { marginalCost }) => Math.max(most, marginalCost), 0);
  for (let round = 0; round < PRICE_ROUNDS; round++) {
    flowPrices.fill(0);
    knapsacks.forEach(({ items }, row) => {
      for (const { flow, size } of items) flowPrices[flow] += prices[row] * size;
    });
    const paid = knapsacks.reduce((sum, { capacity }, row) => sum + prices[row] * capacity, 0);
    const earned = flowPrices.reduce((sum, price, flow) => sum + Math.min(costs[flow], price), 0);
    best = Math.max(best, earned * (1 - RELATIVE_TOLERANCE) - paid);
    yield Math.max(0, Math.ceil(best - TOLERANCE));
    const excess = knapsacks.map(({ items, capacity }, row) => {
      const over =
        items.reduce((sum, { flow, size }) => sum + (flowPrices[flow] < costs[flow] ? size : 0), 0) - capacity;
      return prices[row] === 0 ? Math.max(0, over) : over;
    });
    const step = (0.5 * dearest * 0.98 ** round) / (Math.sqrt(excess.reduce((sum, over) => sum + over * over, 0)) || 1);
    excess.forEach((over, row) => {
      prices[row] = Math.max(0, prices[row] + step * over);
    });
  }
}

/** The least that one knapsack sheds if flows could be split, and the cost of the last flow that it sheds. */
function shedAlone({ items, capacity }: Knapsack, costs: Float64Array): { cost: number; marginalCost: number } {
  let excess = items.reduce((sum, { size }) => sum + size, 0) - capacity;
  let cost = 0;
  let marginalCost = 0;
  for (const { flow, size } of items.toSorted((a, b) => costs[a.flow] / a.size - costs[b.flow] / b.size)) {
    if (excess <= 0) break;
    marginalCost = costs[flow];
    cost += marginalCost * Math.min(1, excess / size);
    excess -= size;
  }
  return { cost: cost * (1 - RELATIVE_TOLERANCE), marginalCost };
}
