import * as z from "zod/mini";
import { checkHooks } from "../model/arguments.ts";
import type { PlanOptions } from "../model/options.ts";
import { parseOptions, parseWith } from "../model/parse.ts";
import { nowMs, type Progress } from "../solver/stages/budget.ts";
import type { RoundHooks } from "../solver/stages/run.ts";

export type { Progress };

/** The options of a call that plans. */
export interface RunOptions extends PlanOptions {
  /** Ends the run early. It then resolves with the best valid schedule so far. */
  signal?: AbortSignal | undefined;
  /** Gets the running stage's figures, about ten times a second. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** The part of the time limit that is gone before the call, for example on reading files. Default: 0. */
  spentSeconds?: number | undefined;
}

const spentSchema = z.object({ spentSeconds: z.optional(z.number().check(z.gte(0))) });

/** Checks the options and starts the clock. Ask for the hooks when the planning begins. */
export function startRun(given: RunOptions): { options: PlanOptions; hooks: () => RoundHooks } {
  const beganMs = nowMs();
  const { signal, onProgress, spentSeconds: _spent, ...options } = checkHooks(given);
  const { spentSeconds = 0 } = parseWith(spentSchema, given);
  return {
    options: parseOptions(options),
    hooks: () => ({ signal, onProgress, spentSeconds: spentSeconds + (nowMs() - beganMs) / 1000 }),
  };
}
