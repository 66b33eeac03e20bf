import type { ModelData } from "highs";
import { constant, evaluate, type Linear, minus } from "./linear.ts";

export interface ProgramSize {
  readonly variables: number;
  readonly constraints: number;
  readonly nonzeros: number;
}

/** A mixed-integer program under construction. Every variable comes with its start value. */
export class Program {
  readonly startValues: number[] = [];
  /** Rows are written in nanoseconds, and divided by this for HiGHS. */
  readonly unitNs: number;
  largestFactor = 0;
  private readonly colLower: number[] = [];
  private readonly colUpper: number[] = [];
  private readonly integrality: number[] = [];
  private readonly rowLower: number[] = [];
  private readonly rowStarts = [0];
  private readonly columns: number[] = [];
  private readonly factors: number[] = [];
  private readonly hasIntegerTimes: boolean;

  constructor(unitNs: number, hasIntegerTimes: boolean) {
    this.unitNs = unitNs;
    this.hasIntegerTimes = hasIntegerTimes;
  }

  get size(): ProgramSize {
    return { variables: this.colLower.length, constraints: this.rowLower.length, nonzeros: this.columns.length };
  }

  get hasIntegers(): boolean {
    return this.integrality.includes(1);
  }

  addInteger(least: number, most: number, start: number): Linear {
    return this.addColumn(least, most, start, 1, true);
  }

  /** A time that is a multiple of `stepNs`. */
  addTime(leastNs: number, mostNs: number, startNs: number, stepNs = this.unitNs): Linear {
    const [least, most] = [Math.ceil(leastNs / stepNs), Math.floor(mostNs / stepNs)];
    return this.addColumn(least, most, Math.floor(startNs / stepNs), stepNs, this.hasIntegerTimes);
  }

  /** A time that is at least each of `parts`. Minimising it gives their maximum. */
  addMaximum(parts: readonly Linear[], leastNs = 0): Linear {
    const startNs = parts.reduce((most, part) => Math.max(most, this.startOf(part)), leastNs);
    const maximum = this.addTime(leastNs, Infinity, startNs);
    for (const part of parts) this.requireAtLeast(maximum, part);
    return maximum;
  }

  /** A time that is at most each of `parts`. Maximising it gives their minimum. */
  addMinimum(parts: readonly Linear[], mostNs: number): Linear {
    const startNs = parts.reduce((least, part) => Math.min(least, this.startOf(part)), mostNs);
    const minimum = this.addTime(0, mostNs, startNs);
    for (const part of parts) this.requireAtLeast(part, minimum);
    return minimum;
  }

  requireAtLeast(larger: Linear, smaller: Linear | number): void {
    const difference = minus(larger, smaller);
    if (difference.terms.length === 0 && difference.constant >= 0) return;
    for (const [column, factor] of merged(difference)) {
      this.columns.push(column);
      this.factors.push(factor / this.unitNs);
      this.largestFactor = Math.max(this.largestFactor, Math.abs(factor / this.unitNs));
    }
    this.rowLower.push(-difference.constant / this.unitNs);
    this.rowStarts.push(this.columns.length);
  }

  startOf(expression: Linear): number {
    return evaluate(expression, this.startValues);
  }

  minimising(cost: Linear): ModelData {
    const { variables: numCols, constraints: numRows } = this.size;
    const colCost = new Float64Array(numCols);
    for (const [column, factor] of merged(cost)) colCost[column] = factor;
    return {
      numCols,
      numRows,
      offset: cost.constant,
      colCost,
      colLower: this.colLower,
      colUpper: this.colUpper,
      integrality: Int32Array.from(this.integrality),
      rowLower: this.rowLower,
      rowUpper: new Float64Array(numRows).fill(Infinity),
      matrix: { format: "csr", numRows, numCols, starts: this.rowStarts, indices: this.columns, values: this.factors },
    };
  }

  private addColumn(least: number, most: number, start: number, factor: number, isInteger: boolean): Linear {
    if (least === most) return constant(least * factor);
    this.colLower.push(least);
    this.colUpper.push(most);
    this.integrality.push(isInteger ? 1 : 0);
    return { constant: 0, terms: [[this.startValues.push(Math.max(least, Math.min(most, start))) - 1, factor]] };
  }
}

function merged({ terms }: Linear): [number, number][] {
  const factors = new Map<number, number>();
  for (const [column, factor] of terms) factors.set(column, (factors.get(column) ?? 0) + factor);
  return [...factors].filter(([, factor]) => factor !== 0);
}
