import type { Schedule } from "../../../shared/model/schedule.ts";
import type { Measure } from "../lab/measures.ts";

/** One value per seed. */
export type Sample = readonly number[];

/** Series over common steps. The same data makes a table and a plot. */
export interface Chart {
  readonly kind: "lines" | "bars" | "heat";
  readonly title: string;
  readonly valueLabel: string;
  readonly stepLabel: string;
  /** Numbers for lines. */
  readonly steps: readonly (string | number)[];
  readonly seriesLabel: string;
  readonly series: readonly string[];
  /** By series, then by step. */
  readonly samples: readonly (readonly Sample[])[];
  readonly isLogarithmic?: boolean;
}

/** Charts that belong together in one picture. */
export interface Figure {
  readonly name: string;
  readonly title: string;
  readonly columns: number;
  readonly charts: readonly Chart[];
}

export interface Findings {
  readonly title: string;
  /** What ran, a sentence each. */
  readonly settings: readonly string[];
  readonly figures: readonly Figure[];
}

export function measured(
  { label, of }: Measure,
  schedules: readonly (readonly (readonly Schedule[])[])[],
): Pick<Chart, "valueLabel" | "samples"> {
  return { valueLabel: label, samples: schedules.map((series) => series.map((seeds) => seeds.map(of))) };
}

export function mean(sample: Sample): number {
  return sample.reduce((sum, value) => sum + value, 0) / sample.length;
}

/** Three digits, or as many as a large number has. */
export function formatValue(value: number): string {
  const maximumFractionDigits = [1, 10, 100].filter((limit) => value < limit).length;
  return value.toLocaleString("en-US", { maximumFractionDigits });
}
