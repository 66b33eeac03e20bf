/** A constant plus a weighted sum of columns. A column may appear more than once. */
export interface Linear {
  readonly constant: number;
  readonly terms: readonly (readonly [column: number, factor: number])[];
}

export function constant(value: number): Linear {
  return { constant: value, terms: [] };
}

export function times(factor: number, { constant: value, terms }: Linear): Linear {
  return { constant: factor * value, terms: terms.map(([column, weight]) => [column, factor * weight]) };
}

export function sum(parts: readonly (Linear | number)[]): Linear {
  let total = 0;
  const terms: Linear["terms"][number][] = [];
  for (const part of parts) {
    total += typeof part === "number" ? part : part.constant;
    if (typeof part !== "number") for (const term of part.terms) terms.push(term);
  }
  return { constant: total, terms };
}

export function minus(a: Linear, b: Linear | number): Linear {
  return sum([a, typeof b === "number" ? -b : times(-1, b)]);
}

export function evaluate({ constant: value, terms }: Linear, columnValues: ArrayLike<number>): number {
  return terms.reduce((total, [column, factor]) => total + factor * columnValues[column], value);
}
