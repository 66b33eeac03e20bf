import type { RoundProblem } from "../../shared/model/change.ts";
import type { PlanOptions } from "../../shared/model/options.ts";
import type { Incumbent } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound, type Round } from "../../shared/solver/stages/round.ts";
import { type Run, scratchKey } from "../contract/keys.ts";
import type { ParsedRequest, RequestFlags } from "../contract/request.ts";
import type { Warning } from "../contract/result.ts";
import type { RunState } from "../contract/state.ts";
import type { StepContext } from "./tracking.ts";

/** One attempt at a request: the request on top of one revision. */
export interface Attempt {
  readonly problem: RoundProblem;
  readonly options: PlanOptions;
  readonly flags: RequestFlags;
}

/** The upload as it was read, so that no later write to its key can change the run. */
export interface PinnedRequest extends ParsedRequest {
  readonly senderName?: string | undefined;
  readonly warnings?: readonly Warning[] | undefined;
}

export function pinnedKey(run: Run): string {
  return scratchKey(run, "rounds", "request.json");
}

export function attemptKey(run: Run, replans: number): string {
  return scratchKey(run, "rounds", `${replans}.json`);
}

export function incumbentKey(run: Run, step: number): string {
  return scratchKey(run, "incumbents", `${step}.json`);
}

/** The attempt under way, and the incumbent that the last step left. */
export async function loadWork(
  { replans, step }: RunState,
  { store, run }: StepContext,
): Promise<{ attempt: Attempt; round: Round; incumbent: Incumbent }> {
  const [attempt, incumbent] = await Promise.all([
    store.readJson<Attempt>(attemptKey(run, replans)),
    store.readJson<Incumbent>(incumbentKey(run, step)),
  ]);
  return { attempt, round: prepareRound(attempt.problem, attempt.options), incumbent };
}
