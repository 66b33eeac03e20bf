import type { StreamGate } from "../config/node-config.ts";

/** A stream gate as it runs. Without a gate, it passes all frames. */
export class Policer {
  private readonly gate: StreamGate | undefined;
  private readonly fromNs: number;
  private readonly predecessor: Policer | undefined;
  private opening = Number.NaN;
  private admitted = 0;

  /** Before `fromNs` its predecessor judges, and without one it is shut. */
  constructor(gate?: StreamGate, fromNs = -Infinity, predecessor?: Policer) {
    this.gate = gate;
    this.fromNs = fromNs;
    this.predecessor = predecessor;
  }

  /** Whether it is open for the frame, and has not had its frames for this opening yet. */
  admits(firstBitNs: number, lengthNs: number): boolean {
    if (!this.gate) return true;
    const { judges, opensNs, openNs, periodNs, frames } = this.gate;
    const seenNs = firstBitNs + (judges === "frame-end" ? lengthNs : 0);
    if (seenNs < this.fromNs) return this.predecessor?.admits(firstBitNs, lengthNs) ?? false;
    const opening = Math.floor((seenNs - opensNs) / periodNs);
    if (seenNs - opensNs - opening * periodNs >= openNs) return false;
    if (opening !== this.opening) [this.opening, this.admitted] = [opening, 0];
    return ++this.admitted <= frames;
  }
}
