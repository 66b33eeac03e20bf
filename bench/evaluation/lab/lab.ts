import { FORMAT_VERSION } from "../../../shared/model/fields.ts";
import type { PlanOptions } from "../../../shared/model/options.ts";
import type { Schedule } from "../../../shared/model/schedule.ts";
import type { Pool } from "./pool.ts";
import { instance, type Plant, type Scenario } from "./scenarios.ts";
import { SEEDS, type Size } from "./sizes.ts";
import type { Trial } from "./trial.ts";

export type InitialStrategy = NonNullable<PlanOptions["strategy"]>;

/** Runs the trials that experiments ask for, each on every seed. A trial that two experiments share runs once. */
export class Lab {
  readonly size: Size;
  readonly pool: Pool;
  private readonly results = new Map<string, Promise<Schedule>>();

  constructor(size: Size, pool: Pool) {
    this.size = size;
    this.pool = pool;
  }

  plan(plant: Plant, flows: number, options: PlanOptions): Promise<Schedule[]> {
    return this.onSeeds([plant, flows, options], (seed) => ({
      problem: instance(plant, seed, flows),
      options: { ...options, seed },
    }));
  }

  /** What later rounds build on. The hybrid solver makes it, so that both solvers start from the same schedule. */
  initial(plant: Plant, flows: number, strategy: InitialStrategy): Promise<Schedule[]> {
    return this.plan(plant, flows, { strategy, timeLimitSeconds: this.size.initialSeconds });
  }

  async round(scenario: Scenario, strategy: InitialStrategy, options: PlanOptions): Promise<Schedule[]> {
    const { plant, running, added } = scenario;
    const schedules = await this.initial(plant, running, strategy);
    return this.onSeeds([scenario, strategy, options], (seed, at) => ({
      schedule: schedules[at],
      change: { version: FORMAT_VERSION, add: instance(plant, seed, running + added).flows.slice(running) },
      options: { ...options, seed },
    }));
  }

  private onSeeds(identity: unknown, trialOf: (seed: number, at: number) => Trial): Promise<Schedule[]> {
    return Promise.all(
      SEEDS.map((seed, at) => {
        const key = JSON.stringify([identity, seed]);
        const result = this.results.get(key) ?? this.pool.run(trialOf(seed, at));
        this.results.set(key, result);
        return result;
      }),
    );
  }
}

/** Measures every pair of a row and a column at once, so that the pool stays busy. */
export function cross<Row, Column, Result>(
  rows: readonly Row[],
  columns: readonly Column[],
  measure: (row: Row, column: Column) => Promise<Result>,
): Promise<Result[][]> {
  return Promise.all(rows.map((row) => Promise.all(columns.map((column) => measure(row, column)))));
}
