import type { ObjectiveName } from "../../model/options.ts";
import type { Incumbent } from "./incumbent.ts";

/** Where a stage stands. */
export interface Progress {
  /** The stage. */
  readonly objective: ObjectiveName;
  /** The best value so far. */
  readonly value: number;
  /** No schedule can do better. */
  readonly bound: number;
  /** The part of the value that no schedule can avoid. */
  readonly baseline?: number | undefined;
  /** Since the stage began. */
  readonly seconds: number;
}

export interface Budget {
  readonly seconds: number;
  /** How long the first answer may take, if that is more than `seconds`. */
  readonly constructSeconds?: number | undefined;
  /** In place of the round's seed. */
  readonly seed?: number | undefined;
  /** Ends the stage early, with the best incumbent so far. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** For checkpoints. The incumbent is built only if it is asked for. */
  readonly onImprovement?: ((get: () => Incumbent) => void) | undefined;
}

const originMs = performance.timeOrigin;

/** Milliseconds on a steady clock that all threads share. */
export function nowMs(): number {
  return originMs + performance.now();
}

/** Lets the event loop run, so that signals, timers and messages are handled. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
