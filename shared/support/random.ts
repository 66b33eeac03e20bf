/** A seeded generator (SplitMix32), so that runs repeat. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed ^ Math.floor(seed / 2 ** 32), 0x85ebca6b) ^ 0x2545f491;
  }

  /** Uniform in `[0, 1)`. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }

  /** An integer in `[0, count)`. */
  below(count: number): number {
    return Math.floor(this.next() * count);
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  /** Exponentially distributed, with mean 1. */
  exponential(): number {
    return -Math.log(1 - this.next());
  }

  /** Shuffles in place. */
  shuffle<T>(items: T[]): T[] {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [items[last], items[other]] = [items[other], items[last]];
    }
    return items;
  }
}
