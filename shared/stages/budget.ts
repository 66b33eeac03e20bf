import type { ObjectiveName } from "../model/options.ts";
import type { Incumbent } from "./incumbent.ts";

export interface Progress {
  readonly objective: ObjectiveName;
  /** The best value so far. */
  readonly value: number;
  readonly bound: number;
  /** Since the stage began. */
  readonly seconds: number;
}

export interface Budget {
  readonly seconds: number;
  /** In place of the round's seed. */
  readonly seed?: number | undefined;
  /** Ends the stage early, with the best incumbent so far. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** For checkpoints. The incumbent is built only if it is asked for. */
  readonly onImprovement?: ((get: () => Incumbent) => void) | undefined;
}

/** Milliseconds on a steady clock that all threads share. */
export function nowMs(): number {
  return originMs + performance.now();
}

const originMs = performance.timeOrigin;
