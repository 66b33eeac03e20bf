import type { ObjectiveName } from "../../model/options.ts";
import { relativeGap, type StageReport, type StageStatus } from "../../model/schedule.ts";
import { plainBound } from "../objectives/define-strategy.ts";
import { OBJECTIVES } from "../objectives/index.ts";
import type { Objective } from "../objectives/objective.ts";
import { type Placement, placedFlows, routeOf } from "../search/placement.ts";
import type { Task } from "../search/task.ts";
import { PROGRESS_MS, SET_UP, TIDYING_SHARE } from "../tuning.ts";
import { BestKnown } from "./best-known.ts";
import { type Budget, nowMs, type Progress } from "./budget.ts";
import { complete } from "./drive.ts";
import { solveByHybrid } from "./hybrid-solver.ts";
import { solveByIlp } from "./ilp-solver.ts";
import { type Incumbent, reportOf, storePlacement, taskOf, withReport } from "./incumbent.ts";
import { workspaceAtBest } from "./methods.ts";
import type { Round } from "./round.ts";
import type { StageRun } from "./stage-run.ts";
import type { StopReason } from "./work-order.ts";

type Figures = Pick<StageReport, "value" | "bound" | "baseline">;

/** Improves the incumbent in one objective. Run again on its own result, it goes on from there. */
export async function optimise(
  name: ObjectiveName,
  round: Round,
  incumbent: Incumbent,
  budget: Budget,
): Promise<Incumbent> {
  const beganMs = nowMs();
  const { options } = round;
  const objective = OBJECTIVES[name];
  const task = taskOf(round, incumbent, name);
  const flowCount = round.flows.length;
  const isHurried =
    !objective.isEssential && flowCount > SET_UP.largeFlows && budget.seconds < flowCount * SET_UP.secondsPerFlow;
  const seconds = isHurried ? 0 : budget.seconds;
  const earlier = reportOf(incumbent, name) ?? openingReport(objective, task, isHurried);
  const gapLimit = options.stageLimits?.[name]?.gapLimit;
  const asksForValue = Boolean(options.strategy ?? gapLimit);
  const tidy = objective.tidy.filter((step) => !(step.givesUpValue && asksForValue) && step.isNeeded(task));
  const figuresOf = (cost: number, leastCost: number): Figures => ({
    // Adding zero turns -0 into 0.
    value: objective.sign * cost + 0,
    bound: objective.sign * Math.min(cost, leastCost) + 0,
    ...(earlier.baseline && { baseline: earlier.baseline }),
  });
  const best = new BestKnown(task.start, objective.sign * earlier.value, {
    deadlineMs: beganMs + 1000 * seconds * (tidy.length > 0 ? 1 - TIDYING_SHARE : 1),
    isNear: gapLimit
      ? (cost, leastCost) => relativeGap(reported(objective, task, figuresOf(cost, leastCost))) <= gapLimit
      : undefined,
    signal: budget.signal,
    onImprovement: () => budget.onImprovement?.(() => result("stopped")),
  });
  best.raiseBound(objective.sign * earlier.bound);

  const figures = (): Progress => ({
    objective: name,
    ...figuresOf(best.cost, best.leastCost),
    seconds: Math.round(1000 * earlier.seconds + nowMs() - beganMs) / 1000,
  });
  const result = (stopReason: StopReason): Incumbent =>
    withReport(
      { ...incumbent, ...storePlacement(round, best.placement) },
      {
        ...earlier,
        ...figures(),
        status: statusOf(best, stopReason, options.iterations !== undefined),
        model: { ...earlier.model, ...sizeOf(best.placement), ...best.programSize },
        peakMemoryBytes: Math.max(earlier.peakMemoryBytes, peakMemoryBytes()),
      },
    );

  const report = (): void => budget.onProgress?.(reported(objective, task, figures()));
  const timer = setInterval(report, PROGRESS_MS);
  try {
    report();
    const solve = options.solver === "ilp" && objective.ilp ? solveByIlp : solveByHybrid;
    const seed = budget.seed ?? options.seed ?? 1;
    const constructDeadlineMs = beganMs + 1000 * Math.max(seconds, budget.constructSeconds ?? 0);
    const mayStall =
      (options.timeLimitSeconds ?? options.iterations ?? options.stageLimits?.[name]?.timeLimitSeconds) === undefined;
    const run: StageRun = { round, incumbent, objective, task, best, seed, constructDeadlineMs, mayStall };
    let stopReason = await solve(run);
    const tidyDeadlineMs = budget.signal?.aborted ? 0 : beganMs + 1000 * seconds;
    for (const step of objective.isEssential || nowMs() < tidyDeadlineMs ? tidy : []) {
      const workspace = workspaceAtBest(run);
      if (step.givesUpValue && best.isGoodEnough) stopReason = "exhausted";
      await complete(step.run(workspace), workspace, best, tidyDeadlineMs, undefined);
      if (step.givesUpValue && workspace.hasWonTie) best.cost = objective.sign * objective.value(task, best.placement);
    }
    report();
    return result(stopReason);
  } finally {
    clearInterval(timer);
  }
}

/** An incumbent's reports hold the objective's own numbers. These are the ones for users. */
export function reported<T extends Figures>(objective: Objective, task: Task, figures: T, placement?: Placement): T {
  const value = objective.reported?.(task, figures.value, placement) ?? figures.value;
  const bound = objective.reported?.(task, figures.bound) ?? figures.bound;
  return { ...figures, value, bound: objective.sign > 0 ? Math.min(value, bound) : bound };
}

/** The figures of a stage that has not done anything yet. */
export function openingReport(objective: Objective, task: Task, isHurried = false): StageReport {
  const value = objective.value(task, task.start);
  const [bound] = isHurried ? [plainBound(objective, task)] : objective.bounds(task);
  const baseline = objective.baseline?.(task);
  return {
    objective: objective.name,
    value,
    bound,
    ...(baseline && { baseline }),
    status: value === bound ? "optimal" : "time-limit",
    seconds: 0,
    model: sizeOf(task.start),
    peakMemoryBytes: peakMemoryBytes(),
  };
}

function sizeOf(placement: Placement): StageReport["model"] {
  const flows = placedFlows(placement);
  return {
    flows: flows.length,
    transmissions: flows.reduce((sum, flow) => sum + routeOf(placement, flow).links.length, 0),
  };
}

function peakMemoryBytes(): number {
  return process.resourceUsage().maxRSS * 1024;
}

function statusOf(best: BestKnown, stopReason: StopReason, hasIterationLimit: boolean): StageStatus {
  if (best.cost <= best.leastCost) return "optimal";
  if (best.isGoodEnough) return "gap-limit";
  if (best.rules.signal?.aborted) return "interrupted";
  if (stopReason !== "stopped") return stopReason;
  return hasIterationLimit && !best.isOver ? "iteration-limit" : "time-limit";
}
