import { applyChange, type Change, type RoundProblem } from "../../model/change.ts";
import { InputError, RequiredFlowsError, refusalIn } from "../../model/errors.ts";
import type { PlanOptions } from "../../model/options.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import type { Schedule } from "../../model/schedule.ts";
import { nowMs } from "../../solver/stages/budget.ts";
import { runRound } from "../../solver/stages/run.ts";
import { importanceOf } from "./failures.ts";
import { type LostFlow, noRepairNeeded, type Repair } from "./result.ts";

/** One failure to plan for. */
export interface Trial {
  readonly change: Change;
  readonly broken: readonly string[];
  readonly seconds: number;
}

export interface TrialResult {
  readonly repair: Repair;
  /** A stage ran out of time, so more of it might give a better repair. */
  readonly wasCutShort: boolean;
  /** Verified. Only if it was asked for. */
  readonly fallback?: Schedule | undefined;
}

export async function planRepair(schedule: Schedule, trial: Trial, options: PlanOptions): Promise<TrialResult> {
  const beganMs = nowMs();
  const fallback = await planWhateverIsLost(schedule, trial, options).catch(refusalIn);
  if (fallback instanceof InputError) return { repair: noRepair(schedule, trial, fallback), wasCutShort: false };
  const { lost = [], lostListeners = [], degraded = [], moved, stages } = fallback;
  const lostIds = new Set(lost.map(({ id }) => id));
  const wereDegraded = new Set(schedule.degraded);
  const repair: Repair = {
    restored: trial.broken.filter((id) => !lostIds.has(id)),
    lost: lost.map(({ flow, reason, message }) => lostFlow(flow, reason, message)),
    lostListeners: lostListeners.map(({ id, listeners }) => ({ id, listeners })),
    importanceLost: importanceOf(lost.map(({ flow }) => flow)),
    proven: stages[0].status === "optimal",
    moved: moved.length,
    degraded: degraded.filter((id) => !wereDegraded.has(id)),
    seconds: Math.round(nowMs() - beganMs) / 1000,
  };
  return { repair, wasCutShort: stages.some(({ status }) => status === "time-limit"), fallback };
}

/** The devices cannot run what was planned, so there is no fallback, and what the failure breaks stays broken. */
function noRepair({ flows }: Schedule, { broken }: Trial, { fault }: InputError): Repair {
  const ids = new Set(broken);
  const stopped = flows.filter(({ id }) => ids.has(id));
  const lost = stopped.map((flow) => lostFlow(flow, "not-placed", fault));
  return { ...noRepairNeeded(), lost, importanceLost: importanceOf(stopped), proven: false };
}

function lostFlow({ id, required }: ProblemFlow, reason: string, message: string): LostFlow {
  return { id, reason, message, ...(required && { required }) };
}

/** The equipment is gone either way, so a required flow that cannot be saved must not cost the others their repair. */
async function planWhateverIsLost(
  schedule: Schedule,
  { change, seconds }: Trial,
  options: PlanOptions,
): Promise<Schedule> {
  const beganMs = nowMs();
  const problem = applyChange(schedule, change);
  const excused = new Set<string>();
  for (;;) {
    const round: RoundProblem = { ...problem, past: { ...problem.past, retried: [...excused] } };
    try {
      return await runRound(
        round,
        { ...options, timeLimitSeconds: seconds, threads: 1 },
        { spentSeconds: (nowMs() - beganMs) / 1000 },
      );
    } catch (error) {
      if (!(error instanceof RequiredFlowsError) || error.flows.every(({ id }) => excused.has(id))) throw error;
      for (const { id } of error.flows) excused.add(id);
    }
  }
}
