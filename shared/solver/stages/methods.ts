// What the hybrid solver can run, and where each method is worth it. `hybrid-solver.ts` says when and on which thread.

import { lcm } from "../../support/arithmetic.ts";
import { Random } from "../../support/random.ts";
import { countPairs } from "../ilp/build.ts";
import { candidatesOf, OBJECTIVES } from "../objectives/index.ts";
import { copyPlacement, forEachPlaced } from "../search/placement.ts";
import { isFixed, type Task } from "../search/task.ts";
import { Workspace } from "../search/workspace.ts";
import { BOUND_SLICE_MS, POLISH, SEARCH_ROUNDS } from "../tuning.ts";
import { nowMs, yieldToEventLoop } from "./budget.ts";
import { complete, drive } from "./drive.ts";
import type { StageRun } from "./stage-run.ts";
import type { Method } from "./work-order.ts";

/** Builds a first answer. An essential one is finished whatever the limit, and even after a signal if flows that ran depend on it. */
export async function construct(
  { objective, best, constructDeadlineMs }: StageRun,
  workspace: Workspace,
): Promise<void> {
  const steps = objective.construct?.(workspace);
  if (!steps) return;
  const signal = workspace.task.formerPlaces.size > 0 ? undefined : best.rules.signal;
  if (objective.isEssential) await complete(steps, workspace, best, constructDeadlineMs, signal);
  else await drive(steps, workspace, best, { deadlineMs: constructDeadlineMs });
}

/** Small problems are done before a thread for HiGHS would have started. */
export function solveExactly({ objective, best }: StageRun, workspace: Workspace): void {
  if (best.isOver || !objective.solveExactly) return;
  workspace.leastRefusedCost = Infinity;
  const isProven = objective.solveExactly(workspace);
  best.offer(workspace.bestCost, () => copyPlacement(workspace.best));
  if (isProven) best.raiseBound(Math.min(best.cost, workspace.leastRefusedCost));
}

/** A workspace that goes on from the best placement. Making one takes long, so the last one serves if it is as good. */
export function workspaceAtBest(run: StageRun): Workspace {
  const { task, best, seed, workspace } = run;
  if (workspace?.bestCost === best.cost) {
    workspace.returnToBest();
    return workspace;
  }
  const start = best.placement;
  return (run.workspace = new Workspace(start === task.start ? task : { ...task, start }, best.cost, new Random(seed)));
}

/**
 * The search, in ever longer rounds that each begin at the best placement. Annealing gains little until it has cooled, so
 * only a whole round can tell that it has stalled. The last round takes all the time that is left.
 */
export function searchInRounds(
  { objective, best, task }: StageRun,
  workspace: Workspace,
): (untilMs: number) => Promise<boolean> {
  const freeFlows = task.flows.filter(({ index }) => !isFixed(task, index)).length;
  let moves = SEARCH_ROUNDS.leastMoves + SEARCH_ROUNDS.movesPerFlow * freeFlows;
  return async (deadlineMs) => {
    for (let mostMoves = moves; !best.isDecided && nowMs() < deadlineMs; ) {
      const [beganMs, gains] = [nowMs(), best.gains];
      workspace.returnToBest();
      if (await drive(objective.search(workspace), workspace, best, { deadlineMs, mostMoves })) return true;
      best.isSearchIdle = best.gains === gains;
      moves *= SEARCH_ROUNDS.growth;
      const nextMs = SEARCH_ROUNDS.growth * (nowMs() - beganMs);
      mostMoves = nextMs * (1 + SEARCH_ROUNDS.growth / 2) < deadlineMs - nowMs() ? moves : Infinity;
    }
    return false;
  };
}

export async function tightenBound({ objective, best }: StageRun, task: Task, deadlineMs: number): Promise<void> {
  if (best.isOver) return;
  let pausedMs = nowMs();
  for (const bound of objective.bounds(task)) {
    best.raiseBound(objective.sign * bound);
    if (best.isOver || nowMs() >= deadlineMs) return;
    if (nowMs() - pausedMs < BOUND_SLICE_MS) continue;
    await yieldToEventLoop();
    pausedMs = nowMs();
  }
}

export function proofMethod({ objective }: StageRun, task: Task): Method | undefined {
  const kept = task.keptStrategy ? OBJECTIVES[task.keptStrategy] : objective;
  const mostPairsToProve = Math.min(objective.ilp?.mostPairsToProve ?? 0, kept.ilp?.mostPairsToProve ?? 0);
  const flowCount = task.flows.length;
  if (flowCount <= mostPairsToProve && countPairs(task, candidatesOf(objective, task).all) <= mostPairsToProve)
    return "prove";
  return flowCount <= (objective.ilp?.relaxation?.mostFlows ?? 0) ? "relax" : undefined;
}

export function polishingMs({ objective, best, round }: StageRun, { start, flows, network }: Task): number {
  const polishMsPerFrame = objective.ilp?.polishMsPerFrame;
  if (!polishMsPerFrame) return 0;
  // The program has a row for each frame until a link's pattern repeats.
  const cyclesNs = network.links.map(() => 1);
  const densities = network.links.map(() => 0);
  forEachPlaced(start, (flow, { links }) => {
    for (const { index } of links) {
      cyclesNs[index] = Math.min(Number.MAX_SAFE_INTEGER, lcm(cyclesNs[index], flows[flow].periodNs));
      densities[index] += 1 / flows[flow].periodNs;
    }
  });
  const frames = cyclesNs.reduce((sum, cycleNs, link) => sum + cycleNs * densities[link], 0);
  if (frames > POLISH.mostFrames) return 0;
  const neededMs = POLISH.baseMs + polishMsPerFrame * frames;
  return round.options.iterations || neededMs <= POLISH.mostShare * (best.rules.deadlineMs - nowMs()) ? neededMs : 0;
}
