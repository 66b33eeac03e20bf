import type { ProgramSize } from "../ilp/program.ts";
import type { Placement } from "../search/placement.ts";
import { nowMs } from "./budget.ts";

const STALL = {
  /** A gain counts once the gap has shrunk by this share. */
  leastGain: 0.01,
  /** A stage has stalled after this long without one, and at least as long as it took to get there. */
  leastIdleMs: 1000,
} as const;

export interface StopRules {
  readonly deadlineMs: number;
  /** Whether a cost is near enough to its bound. */
  readonly isNear?: ((cost: number, leastCost: number) => boolean) | undefined;
  readonly signal: AbortSignal | undefined;
  onImprovement(): void;
}

/** One stage's incumbent and best bound, whichever thread they came from, and the decision to stop. */
export class BestKnown {
  placement: Placement;
  cost: number;
  leastCost = -Infinity;
  programSize: ProgramSize | undefined;
  /** How often the gap has shrunk by enough to count. */
  gains = 0;
  /** A whole round of the search has gained nothing. Without that, a stage never counts as stalled. */
  isSearchIdle = false;
  readonly rules: StopRules;
  private readonly beganMs = nowMs();
  private gainedAtMs = this.beganMs;
  private gapAtGain = Infinity;

  constructor(placement: Placement, cost: number, rules: StopRules) {
    this.placement = placement;
    this.cost = cost;
    this.rules = rules;
  }

  get isGoodEnough(): boolean {
    return this.wouldSettleFor(this.cost);
  }

  get isStalled(): boolean {
    return (
      this.isSearchIdle && nowMs() - this.gainedAtMs >= Math.max(STALL.leastIdleMs, this.gainedAtMs - this.beganMs)
    );
  }

  /** Over for another reason than time. */
  get isDecided(): boolean {
    return this.isGoodEnough || this.isStalled || this.rules.signal?.aborted === true;
  }

  get isOver(): boolean {
    return this.isDecided || nowMs() >= this.rules.deadlineMs;
  }

  wouldSettleFor(cost: number): boolean {
    return cost <= this.leastCost || this.rules.isNear?.(cost, this.leastCost) === true;
  }

  offer(cost: number, getPlacement: () => Placement, winsTie = false): void {
    if (cost > this.cost || (cost === this.cost && !winsTie)) return;
    const isBetter = cost < this.cost;
    this.cost = cost;
    this.placement = getPlacement();
    if (!isBetter) return;
    this.noteGain();
    this.rules.onImprovement();
  }

  raiseBound(leastCost: number): void {
    this.leastCost = Math.max(this.leastCost, leastCost);
    this.noteGain();
  }

  noteProgram(size: ProgramSize): void {
    if (size.variables >= (this.programSize?.variables ?? 0)) this.programSize = size;
  }

  private noteGain(): void {
    const gap = this.cost - this.leastCost;
    if (!(gap < (1 - STALL.leastGain) * this.gapAtGain)) return;
    this.gapAtGain = gap;
    this.gainedAtMs = nowMs();
    this.gains++;
    this.isSearchIdle = false;
  }
}
