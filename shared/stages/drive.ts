import { copyPlacement } from "../search/placement.ts";
import type { Steps, Workspace } from "../search/workspace.ts";
import { breathe, nowMs } from "./budget.ts";
import type { Contest } from "./contest.ts";

const SLICE_MS = 20;

export interface Allowance {
  readonly deadlineMs: number;
  /** If set, progress counts moves rather than time, so that a run repeats. */
  readonly iterations?: number | undefined;
}

/** Runs a search in slices until it ends, its allowance is spent or the contest is decided. True if it ended by itself. */
export async function drive(
  steps: Steps,
  workspace: Workspace,
  contest: Contest,
  { deadlineMs, iterations }: Allowance,
): Promise<boolean> {
  const beganMs = nowMs();
  let done = 0;
  let hasEnded = false;
  workspace.progress = 0;
  const mayGoOn = (): boolean => !hasEnded && workspace.progress < 1;
  for (let atMs = beganMs; mayGoOn() && !contest.isDecided && atMs < deadlineMs; ) {
    const sliceEndMs = Math.min(deadlineMs, atMs + SLICE_MS);
    workspace.leastCost = contest.leastCost;
    while (atMs < sliceEndMs && mayGoOn()) {
      hasEnded = steps.next().done === true;
      atMs = nowMs();
      workspace.progress = iterations ? ++done / iterations : (atMs - beganMs) / (deadlineMs - beganMs);
      if (contest.wouldSettleFor(workspace.bestCost)) break;
    }
    contest.offer(workspace.bestCost, () => copyPlacement(workspace.best));
    await breathe();
  }
  return hasEnded;
}
