import type { Bounds } from "../objective.ts";

const PRICE_ROUNDS = 300;
const TOLERANCE = 1e-6;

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

/** How many flows all knapsacks together must shed. In the Lagrangian dual any prices give a bound, and subgradient steps find good ones. */
export function* shedBounds(knapsacks: readonly Knapsack[], flowCount: number): Bounds {
  if (knapsacks.length === 0) return;
  // A price of 1 on a single knapsack.
  let best = knapsacks.reduce((most, { items, capacity }) => {
    return Math.max(most, items.reduce((sum, { size }) => sum + Math.min(1, size), 0) - capacity);
  }, 0);
  const prices = knapsacks.map(() => 0);
  const flowPrices = new Float64Array(flowCount);
  for (let round = 0; round < PRICE_ROUNDS; round++) {
    flowPrices.fill(0);
    knapsacks.forEach(({ items }, row) => {
      for (const { flow, size } of items) flowPrices[flow] += prices[row] * size;
    });
    const paid = knapsacks.reduce((sum, { capacity }, row) => sum + prices[row] * capacity, 0);
    best = Math.max(best, flowPrices.reduce((sum, price) => sum + Math.min(1, price), 0) - paid);
    yield Math.max(0, Math.ceil(best - TOLERANCE));
    const excess = knapsacks.map(({ items, capacity }, row) => {
      const over = items.reduce((sum, { flow, size }) => sum + (flowPrices[flow] < 1 ? size : 0), 0) - capacity;
      return prices[row] === 0 ? Math.max(0, over) : over;
    });
    const step = (0.5 * 0.98 ** round) / (Math.sqrt(excess.reduce((sum, over) => sum + over * over, 0)) || 1);
    excess.forEach((over, row) => {
      prices[row] = Math.max(0, prices[row] + step * over);
    });
  }
}
