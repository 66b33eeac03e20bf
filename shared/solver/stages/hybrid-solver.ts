import { availableParallelism } from "node:os";
import { nowMs } from "./budget.ts";
import { drive } from "./drive.ts";
import {
  construct,
  polishingMs,
  proofMethod,
  searchInRounds,
  solveExactly,
  tightenBound,
  workspaceAtBest,
} from "./methods.ts";
import { delegate, type StageRun } from "./stage-run.ts";
import type { Method, StopReason } from "./work-order.ts";

const SHARES = {
  bound: 0.15,
  /** HiGHS's share of a thread that could search instead. */
  proof: 0.6,
  /** Under an iteration limit, one node of HiGHS counts as this many moves. */
  movesPerNode: 20,
};
const THREADS = {
  /** Most stages end sooner than a thread would start. */
  soloMs: 50,
  leastWorkMs: 250,
  /** Each thread holds its own copy of the round, so more flows than this, times threads, are not worth their memory. */
  mostFlows: 40_000,
};

/** The middle of a stage, between its first bound and its polishing. */
interface Agenda {
  readonly run: StageRun;
  readonly endMs: number;
  readonly proof: Method | undefined;
  /** Goes on with this thread's search. True if it has nothing more to try. */
  readonly search: (untilMs: number) => Promise<boolean>;
}

/** Local search finds and improves the incumbent. HiGHS proves what is small enough, and spaces out the order that the search found. */
export async function solveByHybrid(run: StageRun): Promise<StopReason> {
  const { round, objective, best } = run;
  const { deadlineMs } = best.rules;
  const { iterations, threads = availableParallelism() } = round.options;
  const isSkipped = objective.isEssential ? best.cost === 0 : best.isDecided || nowMs() >= run.constructDeadlineMs;
  if (isSkipped) return "stopped";
  const workspace = workspaceAtBest(run);
  await construct(run, workspace);
  solveExactly(run, workspace);
  const task = objective.isEssential ? { ...run.task, start: best.placement } : run.task;
  await tightenBound(run, task, iterations ? deadlineMs : partWay(deadlineMs, SHARES.bound));
  if (best.isOver) return "stopped";

  const polishMs = polishingMs(run, task);
  const steps = objective.search(workspace);
  const agenda: Agenda = {
    run,
    endMs: deadlineMs - polishMs,
    proof: proofMethod(run, task),
    search: run.mayStall
      ? searchInRounds(run, workspace)
      : (untilMs) => drive(steps, workspace, best, { deadlineMs: untilMs, iterations }),
  };
  const helpers = Math.min(threads - 1, Math.floor(THREADS.mostFlows / task.flows.length));
  let isExhausted: boolean;
  if (iterations) isExhausted = await runInARow(agenda, iterations);
  else if (helpers === 0) isExhausted = await runInTurns(agenda);
  else isExhausted = await runSideBySide(agenda, helpers);
  isExhausted ||= best.isStalled;
  best.isSearchIdle = false;
  if (polishMs > 0 && !best.isOver) await delegate(run, { method: "polish", deadlineMs });
  return isExhausted ? "exhausted" : "stopped";
}

/** Nothing depends on the clock or the cores, so that the run repeats. */
async function runInARow({ run, endMs, proof, search }: Agenda, iterations: number): Promise<boolean> {
  const isExhausted = await search(endMs);
  const mostNodes = Math.ceil(iterations / SHARES.movesPerNode);
  if (proof && !run.best.isOver) await delegate(run, { method: proof, deadlineMs: endMs, mostNodes });
  return isExhausted;
}

/** One core: the search, then HiGHS, and the search again with what that leaves. */
async function runInTurns({ run, endMs, proof, search }: Agenda): Promise<boolean> {
  const isExhausted = await search(proof ? partWay(endMs, 1 - SHARES.proof) : endMs);
  if (!proof || run.best.isOver) return isExhausted;
  await delegate(run, { method: proof, deadlineMs: endMs });
  return isExhausted || search(endMs);
}

/** The first helper begins with HiGHS. Then each searches with its own seed. */
async function runSideBySide({ run, endMs, proof, search }: Agenda, helperCount: number): Promise<boolean> {
  const { best, seed } = run;
  const help = async (helper: number): Promise<void> => {
    if (helper === 1 && proof) await delegate(run, { method: proof, deadlineMs: partWay(endMs, SHARES.proof) });
    if (best.isOver || endMs - nowMs() < THREADS.leastWorkMs) return;
    await delegate(run, { method: "search", deadlineMs: endMs, seed: seed + 1_000_003 * helper });
  };
  let helpers: Promise<void>[] | undefined;
  const startHelpers = (): Promise<void>[] =>
    (helpers ??= Array.from({ length: helperCount }, (_, at) => help(at + 1)));
  const timer = setTimeout(() => void startHelpers(), THREADS.soloMs);
  const isExhausted = await search(endMs);
  clearTimeout(timer);
  await Promise.all(best.isOver ? (helpers ?? []) : startHelpers());
  return isExhausted;
}

function partWay(deadlineMs: number, share: number): number {
  return nowMs() + share * (deadlineMs - nowMs());
}
