import { copyPlacement } from "../search/placement.ts";
import type { Steps, Workspace } from "../search/workspace.ts";
import { SLICE } from "../tuning.ts";
import type { BestKnown } from "./best-known.ts";
import { nowMs, yieldToEventLoop } from "./budget.ts";

function sliceMs({ task }: Workspace): number {
  return Math.max(SLICE.leastMs, SLICE.msPerFlow * task.flows.length);
}

export interface Allowance {
  readonly deadlineMs: number;
  /** If set, progress counts moves rather than time, so that a run repeats. */
  readonly iterations?: number | undefined;
  /** It also ends after so many moves, and progress is the larger of the two shares. */
  readonly mostMoves?: number;
}

/** Runs a search in slices until it ends, its allowance is spent or the stage is decided. True if it ended by itself. */
export async function drive(
  steps: Steps,
  workspace: Workspace,
  best: BestKnown,
  { deadlineMs, iterations, mostMoves = Infinity }: Allowance,
): Promise<boolean> {
  const beganMs = nowMs();
  let done = 0;
  let hasEnded = false;
  workspace.progress = 0;
  const mayGoOn = (): boolean => !hasEnded && workspace.progress < 1;
  for (let atMs = beganMs; mayGoOn() && !best.isDecided && atMs < deadlineMs; ) {
    const sliceEndMs = Math.min(deadlineMs, atMs + sliceMs(workspace));
    workspace.leastCost = best.leastCost;
    while (atMs < sliceEndMs && mayGoOn()) {
      hasEnded = steps.next().done === true;
      atMs = nowMs();
      done++;
      workspace.progress = iterations
        ? done / iterations
        : Math.max(done / mostMoves, (atMs - beganMs) / (deadlineMs - beganMs));
      if (best.wouldSettleFor(workspace.bestCost)) break;
    }
    best.offer(workspace.bestCost, () => copyPlacement(workspace.best));
    await yieldToEventLoop();
  }
  return hasEnded;
}

/** Runs steps to their end, however late it gets: past the deadline, their `progress` is 1 or more. `signal` alone ends them early. */
export async function complete(
  steps: Steps,
  workspace: Workspace,
  best: BestKnown,
  deadlineMs: number,
  signal: AbortSignal | undefined,
): Promise<void> {
  const beganMs = nowMs();
  workspace.progress = beganMs < deadlineMs ? 0 : 1;
  workspace.leastCost = best.leastCost;
  for (let hasEnded = false; !hasEnded && !signal?.aborted; ) {
    for (let atMs = nowMs(), sliceEndMs = atMs + sliceMs(workspace); !hasEnded && atMs < sliceEndMs; ) {
      hasEnded = steps.next().done === true;
      atMs = nowMs();
      workspace.progress = atMs < deadlineMs ? (atMs - beganMs) / (deadlineMs - beganMs) : 1;
    }
    best.offer(workspace.bestCost, () => copyPlacement(workspace.best), hasEnded && workspace.hasWonTie);
    await yieldToEventLoop();
  }
}
