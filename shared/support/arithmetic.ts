export function gcd(a: number, b: number): number {
  while (b !== 0) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return Math.abs(a);
}

export function lcm(a: number, b: number): number {
  return (a / gcd(a, b)) * b;
}

/** The remainder in `[0, modulus)`, also of a negative value. */
export function mod(value: number, modulus: number): number {
  return value - Math.floor(value / modulus) * modulus;
}

export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

export function roundDown(value: number, step: number): number {
  return Math.floor(value / step) * step;
}

export function primeFactors(value: number): number[] {
  const factors: number[] = [];
  for (let factor = 2; factor * factor <= value; factor++) {
    for (; value % factor === 0; value /= factor) factors.push(factor);
  }
  return value > 1 ? [...factors, value] : factors;
}

/** How many of the sorted `values` are less than `limit`. */
export function countBelow(values: readonly number[], limit: number): number {
  let [least, most] = [0, values.length];
  while (least < most) {
    const middle = (least + most) >> 1;
    if (values[middle] < limit) least = middle + 1;
    else most = middle;
  }
  return least;
}

export const MAX_UINT32 = 2 ** 32 - 1;
