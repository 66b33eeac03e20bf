import { generate } from "../../../shared/generate/index.ts";
import type { Problem } from "../../../shared/model/problem.ts";
import { formatNs } from "../../../shared/support/text.ts";

export const SOLVERS = ["hybrid", "ilp"] as const;
export type Solver = (typeof SOLVERS)[number];

/** A generated network, with as many flows as are known to fit together. */
export interface Plant {
  readonly switches: number;
  readonly flows: number;
  readonly cycleNs: number;
  readonly periodFactors?: number[];
}

/** A round that adds flows to running ones. */
export interface Scenario {
  readonly name: string;
  readonly plant: Plant;
  readonly running: number;
  readonly added: number;
  /** The shift limit when the round is offensive. */
  readonly shiftNs: number;
}

/** Of the size that the thesis used. */
export const FACTORY: Plant = { switches: 37, flows: 600, cycleNs: 100_000 };
/** The same network, with flows of four periods. */
export const MIXED: Plant = { switches: 37, flows: 1200, cycleNs: 100_000, periodFactors: [1, 2, 4, 8] };
/** Small enough for the ilp solver to get somewhere in seconds. */
export const CELL: Plant = { switches: 6, flows: 40, cycleNs: 25_000 };

export const THESIS: Scenario = { name: "thesis", plant: FACTORY, running: 400, added: 200, shiftNs: 10_000 };
export const CROWDED: Scenario = { name: "crowded", plant: FACTORY, running: 500, added: 250, shiftNs: 10_000 };
export const SMALL: Scenario = { name: "small", plant: CELL, running: 32, added: 10, shiftNs: 3000 };

/** The plant with its first `count` flows. Past the known set, the same flows come again under new ids. */
export function instance(plant: Plant, seed: number, count: number): Problem {
  const { problem } = generate({ ...plant, seed });
  const flows = Array.from({ length: count }, (_, at) => ({ ...problem.flows[at % plant.flows], id: `f${at}` }));
  return { ...problem, flows };
}

export function describePlant({ switches, cycleNs, periodFactors }: Plant): string {
  const periods = periodFactors?.map((factor) => formatNs(factor * cycleNs)).join(", ");
  return `${switches} switches, ${periods ? `periods of ${periods}` : `a cycle of ${formatNs(cycleNs)}`}`;
}

export function describeScenario({ name, plant, running, added, shiftNs }: Scenario): string {
  const fit = running + added <= plant.flows ? "all" : `the first ${plant.flows}`;
  return (
    `Scenario "${name}": ${describePlant(plant)}, ${added} flows onto ${running}, of which ${fit} are known to fit; ` +
    `a shift limit of ${formatNs(shiftNs)} in offensive rounds.`
  );
}
