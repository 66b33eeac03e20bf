/** A stretch of time that a flow takes in each of its periods. */
export interface Burst {
  /** The number by which the ledger knows the flow. */
  readonly owner: number;
  readonly periodNs: number;
  /** Less than the period. */
  readonly startNs: number;
  readonly lengthNs: number;
}

const MOST_INT32 = 2 ** 31 - 1;

/** Where the times allow it, 32 bits take half the room, and half the time to sort. */
export type Times = Int32Array | Float64Array;

function timesUpTo(mostNs: number, length: number): Times {
  return mostNs <= MOST_INT32 ? new Int32Array(length) : new Float64Array(length);
}

const START = 0;
const LENGTH = 1;
const OWNER = 2;
const FIELDS = 3;
/** V8 keeps typed arrays of up to 64 bytes on its heap. Larger ones are slow to allocate, so they start large. */
const FIRST_CAPACITY = 2;
const GROWN_CAPACITY = 64;
const GROWTH = 4;

/** The index of the first of `count` sorted values that is at least `ns`. They lie `stride` apart. */
export function firstFrom(sortedNs: Times, ns: number, count = sortedNs.length, stride = 1): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sortedNs[middle * stride] < ns) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Bursts of one period. A large schedule has millions, so they lie in one array and are no objects. */
export class Bursts {
  readonly periodNs: number;
  count = 0;
  totalLengthNs = 0;
  /** Of all that were ever here. */
  longestNs = 0;
  private cells: Times;
  /** By start. Only the checks of single bursts need that, and it is kept up from then on. */
  private isSorted = false;

  constructor(periodNs: number) {
    this.periodNs = periodNs;
    this.cells = timesUpTo(periodNs, FIELDS * FIRST_CAPACITY);
  }

  startNs(k: number): number {
    return this.cells[FIELDS * k + START];
  }

  lengthNs(k: number): number {
    return this.cells[FIELDS * k + LENGTH];
  }

  owner(k: number): number {
    return this.cells[FIELDS * k + OWNER];
  }

  at(k: number): Burst {
    return { owner: this.owner(k), periodNs: this.periodNs, startNs: this.startNs(k), lengthNs: this.lengthNs(k) };
  }

  add({ owner, startNs, lengthNs }: Burst): void {
    const end = FIELDS * this.count;
    if (lengthNs > this.longestNs) this.longestNs = lengthNs;
    // A burst that is longer than its period is a fault, and must not be hidden by an overflow.
    if (end === this.cells.length || lengthNs > this.periodNs) this.makeRoom();
    const at = this.isSorted ? FIELDS * this.firstFrom(startNs) : end;
    if (at < end) this.cells.copyWithin(at + FIELDS, at, end);
    this.cells[at + START] = startNs;
    this.cells[at + LENGTH] = lengthNs;
    this.cells[at + OWNER] = owner;
    this.count++;
    this.totalLengthNs += lengthNs;
  }

  /** The burst must be there. */
  delete({ owner, startNs }: Burst): void {
    let k = this.firstFrom(startNs);
    while (k < this.count && this.owner(k) !== owner) k++;
    if (k === this.count) throw new Error("The verifier has no such burst to release");
    this.totalLengthNs -= this.lengthNs(k);
    this.cells.copyWithin(FIELDS * k, FIELDS * (k + 1), FIELDS * this.count--);
  }

  /** The index of the first burst that starts at `ns` or later. It sorts them, so earlier indexes no longer hold. */
  firstFrom(ns: number): number {
    this.sort();
    return firstFrom(this.cells, ns, this.count, FIELDS);
  }

  sort(): void {
    if (this.isSorted) return;
    const { cells } = this;
    const sortedNs = this.sortedStartsNs(this.periodNs);
    const equalsPlaced = new Int32Array(this.count);
    this.cells = cells.slice();
    for (let from = 0; from < FIELDS * this.count; from += FIELDS) {
      const rank = firstFrom(sortedNs, cells[from + START]);
      const to = FIELDS * (rank + equalsPlaced[rank]++);
      for (let field = 0; field < FIELDS; field++) this.cells[to + field] = cells[from + field];
    }
    this.isSorted = true;
  }

  /** The starts modulo a divisor of the period. */
  sortedStartsNs(divisorNs: number): Times {
    const { cells, count } = this;
    const startsNs = timesUpTo(divisorNs, count);
    for (let k = 0; k < count; k++) startsNs[k] = fold(cells[FIELDS * k + START], divisorNs);
    return startsNs.sort();
  }

  private makeRoom(): void {
    const { cells, count } = this;
    const isFull = FIELDS * count === cells.length;
    const mostNs = Math.max(this.periodNs, this.longestNs);
    if (!isFull && (mostNs <= MOST_INT32 || cells instanceof Float64Array)) return;
    this.cells = timesUpTo(mostNs, isFull ? FIELDS * Math.max(GROWN_CAPACITY, GROWTH * count) : cells.length);
    this.cells.set(cells);
  }
}

/** A time from 0 up, modulo a period. */
export function fold(ns: number, periodNs: number): number {
  return ns < periodNs ? ns : ns % periodNs;
}
