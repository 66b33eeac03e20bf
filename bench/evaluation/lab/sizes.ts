import { CROWDED, type Scenario, SMALL, THESIS } from "./scenarios.ts";

export const SEEDS = [1, 2, 3];

/** All that differs between the quick and the full evaluation. Seconds are per trial; in a round, they are admission's. */
export interface Size {
  readonly folder: string;
  readonly placedFlows: readonly number[];
  readonly placeSeconds: number;
  readonly initialFlows: readonly number[];
  readonly initialSeconds: number;
  readonly hintFlows: readonly number[];
  readonly scenarios: readonly Scenario[];
  readonly roundSeconds: number;
  readonly markPercents: readonly number[];
  readonly gridPercents: readonly number[];
  readonly tuningSeconds: number;
  readonly churnRounds: number;
  readonly churnSeconds: number;
}

export const SIZES = {
  quick: {
    folder: "out/evaluation",
    placedFlows: [25, 50, 100, 200],
    placeSeconds: 0.6,
    initialFlows: [100, 300, 500],
    initialSeconds: 0.5,
    hintFlows: [300],
    scenarios: [CROWDED, SMALL],
    roundSeconds: 0.4,
    markPercents: [25],
    gridPercents: [20, 60, 100],
    tuningSeconds: 0.4,
    churnRounds: 20,
    churnSeconds: 0.03,
  },
  full: {
    folder: "docs/evaluation",
    placedFlows: [25, 50, 100, 200, 300, 400, 500, 600],
    placeSeconds: 6,
    initialFlows: [100, 200, 300, 400, 500],
    initialSeconds: 5,
    hintFlows: [100, 300, 500],
    scenarios: [THESIS, CROWDED, SMALL],
    roundSeconds: 2.5,
    markPercents: [10, 25, 50],
    gridPercents: [20, 40, 60, 80, 100],
    tuningSeconds: 1.75,
    churnRounds: 200,
    churnSeconds: 0.1,
  },
} as const satisfies Record<string, Size>;
