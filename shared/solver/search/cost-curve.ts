import { roundDown, roundUp } from "../../support/arithmetic.ts";
import type { Random } from "../../support/random.ts";

/** A cost that no choice can afford, however large the others are. */
export const FORBIDDEN = Infinity;

const BUCKETS = 512;
/** The fields of a corner, which lie side by side in one array. */
const POSITION = 0;
const JUMP_BEFORE = 1;
const JUMP_AFTER = 2;
const BEND = 3;
/** Forbidden stretches are counted apart from the costs. */
const BANS_ENDING = 4;
const BANS_BEGINNING = 5;
const FIELDS = 6;

/**
 * What each start in a window would cost one flow: a sum of steps and ramps. Its least value lies on a corner,
 * so only corners are kept, sorted into buckets as they arrive.
 */
export class CostCurve {
  /** The result of `findCheapest`. */
  cheapestNs = 0;
  /** The window of starts. */
  fromNs = 0;
  toNs = 0;
  private bucketsPerNs = 0;
  private costAtFrom = 0;
  private slopeAtFrom = 0;
  private bansAtFrom = 0;
  private cornerCount = 0;
  private corners = new Float64Array(1024 * FIELDS);
  private nextCorner = new Int32Array(1024);
  private readonly firstCorner = new Int32Array(BUCKETS);
  private readonly gridNs: number;

  constructor(gridNs: number) {
    this.gridNs = gridNs;
  }

  /** Starts a curve of zero cost over `[fromNs, toNs]`, both on the grid. */
  reset(fromNs: number, toNs: number): void {
    this.fromNs = fromNs;
    this.toNs = toNs;
    this.bucketsPerNs = (BUCKETS - 1) / Math.max(1, toNs - fromNs);
    this.costAtFrom = 0;
    this.slopeAtFrom = 0;
    this.bansAtFrom = 0;
    this.cornerCount = 0;
    this.firstCorner.fill(-1);
    this.cornerAt(fromNs);
    this.cornerAt(toNs);
  }

  /** Adds `cost` to every start strictly between the two, and takes `reward` off `beforeNs` itself. */
  addStep(afterNs: number, beforeNs: number, cost: number, reward = 0): void {
    if (afterNs >= this.toNs || beforeNs <= this.fromNs) return;
    const { gridNs } = this;
    const bans = cost === FORBIDDEN ? 1 : 0;
    const price = bans ? 0 : cost;
    if (afterNs < this.fromNs) {
      this.costAtFrom += price;
      this.bansAtFrom += bans;
    } else {
      const at = this.cornerAt(gridNs === 1 ? afterNs : roundDown(afterNs, gridNs));
      this.corners[at + JUMP_AFTER] += price;
      this.corners[at + BANS_BEGINNING] += bans;
    }
    if (beforeNs > this.toNs) return;
    const at = this.cornerAt(gridNs === 1 ? beforeNs : roundUp(beforeNs, gridNs));
    this.corners[at + JUMP_BEFORE] -= price + reward;
    this.corners[at + JUMP_AFTER] += reward;
    this.corners[at + BANS_ENDING] += bans;
  }

  /** Adds `cost` to every start but one. */
  addNotch(atNs: number, cost: number): void {
    this.addStep(-Infinity, atNs, cost);
    this.addStep(atNs, Infinity, cost);
  }

  /** Adds a cost that grows by `slope` per nanosecond past `atNs`. */
  addRamp(atNs: number, slope: number): void {
    const cornerNs = this.gridNs === 1 ? atNs : roundDown(atNs, this.gridNs);
    if (cornerNs >= this.toNs) return;
    if (cornerNs > this.fromNs) {
      const at = this.cornerAt(cornerNs);
      this.corners[at + BEND] += slope;
    } else {
      this.costAtFrom += slope * (this.fromNs - cornerNs);
      this.slopeAtFrom += slope;
    }
  }

  /** Adds a cost that grows by `slope` per nanosecond of depth into the interval, from either end. */
  addPeak(fromNs: number, toNs: number, slope: number): void {
    const { gridNs } = this;
    const footNs = gridNs === 1 ? fromNs : roundDown(fromNs, gridNs);
    const halfNs = gridNs === 1 ? Math.ceil((toNs - footNs) / 2) : roundUp((toNs - footNs) / 2, gridNs);
    this.addRamp(footNs, slope);
    this.addRamp(footNs + halfNs, -2 * slope);
    this.addRamp(footNs + 2 * halfNs, slope);
  }

  /** Adds a cost that grows by `slope` per nanosecond of distance from `atNs`. */
  addValley(atNs: number, slope: number): void {
    this.costAtFrom += slope * (atNs - this.fromNs);
    this.slopeAtFrom -= slope;
    this.addRamp(atNs, 2 * slope);
  }

  /** Finds the cheapest corner, after a random cost of up to `noise` is added to each. False if all are forbidden. */
  findCheapest(random: Random, noise: number): boolean {
    const { corners, firstCorner, nextCorner } = this;
    let cost = this.costAtFrom;
    let slope = this.slopeAtFrom;
    let bans = this.bansAtFrom;
    let lastNs = this.fromNs;
    let least = Infinity;
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      for (let corner = firstCorner[bucket]; corner >= 0; corner = nextCorner[corner]) {
        const at = corner * FIELDS;
        const positionNs = corners[at + POSITION];
        cost += slope * (positionNs - lastNs) + corners[at + JUMP_BEFORE];
        bans -= corners[at + BANS_ENDING];
        if (bans === 0 && cost < least) {
          const noisyCost = cost + noise * random.next();
          if (noisyCost < least) {
            least = noisyCost;
            this.cheapestNs = positionNs;
          }
        }
        cost += corners[at + JUMP_AFTER];
        bans += corners[at + BANS_BEGINNING];
        slope += corners[at + BEND];
        lastNs = positionNs;
      }
    }
    return least < Infinity;
  }

  /** Where the fields of the corner at a position begin. It may replace `corners`. */
  private cornerAt(positionNs: number): number {
    const bucket = ((positionNs - this.fromNs) * this.bucketsPerNs) | 0;
    let previous = -1;
    let corner = this.firstCorner[bucket];
    while (corner >= 0 && this.corners[corner * FIELDS] < positionNs) {
      previous = corner;
      corner = this.nextCorner[corner];
    }
    if (corner < 0 || this.corners[corner * FIELDS] !== positionNs) {
      corner = this.newCorner(positionNs, corner);
      if (previous < 0) this.firstCorner[bucket] = corner;
      else this.nextCorner[previous] = corner;
    }
    return corner * FIELDS;
  }

  private newCorner(positionNs: number, next: number): number {
    if (this.cornerCount === this.nextCorner.length) this.grow();
    const corner = this.cornerCount++;
    const at = corner * FIELDS;
    this.corners[at + POSITION] = positionNs;
    this.corners[at + JUMP_BEFORE] = 0;
    this.corners[at + JUMP_AFTER] = 0;
    this.corners[at + BEND] = 0;
    this.corners[at + BANS_ENDING] = 0;
    this.corners[at + BANS_BEGINNING] = 0;
    this.nextCorner[corner] = next;
    return corner;
  }

  private grow(): void {
    const { corners, nextCorner } = this;
    this.corners = new Float64Array(2 * corners.length);
    this.nextCorner = new Int32Array(2 * nextCorner.length);
    this.corners.set(corners);
    this.nextCorner.set(nextCorner);
  }
}
