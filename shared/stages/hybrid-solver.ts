import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { candidatesOf, countPairs } from "../ilp/build.ts";
import { Random } from "../model/random.ts";
import { forEachPlaced } from "../search/placement.ts";
import type { Task } from "../search/task.ts";
import { Workspace } from "../search/workspace.ts";
import { type Attempt, delegate, type SolverOutcome } from "./attempt.ts";
import { nowMs } from "./budget.ts";
import { drive } from "./drive.ts";

const BOUND_SHARE = 0.15;
const POLISH_SHARE = 0.1;
/** HiGHS's share of a thread that could search instead. */
const PROOF_SHARE = 0.6;
/** Most stages end sooner than a thread would start. */
const SOLO_MS = 50;
const LEAST_THREAD_MS = 250;
/** Each thread holds its own copy of the round, so more flows than this, times threads, are not worth their memory. */
const MOST_FLOWS_ON_THREADS = 40_000;
const MOST_FRAMES_TO_POLISH = 20_000;
/** Under an iteration limit, one node of HiGHS counts as this many moves. */
const MOVES_PER_NODE = 20;

/** Local search finds and improves the incumbent. HiGHS proves small problems, and spaces out the order that the search found. */
export async function solveByHybrid(attempt: Attempt): Promise<SolverOutcome> {
  const { round, objective, contest, seed } = attempt;
  const { deadlineMs } = contest.rules;
  const { iterations } = round.options;
  if (contest.isOver) return "stopped";
  const workspace = new Workspace(attempt.task, contest.cost, new Random(seed));
  if (objective.construct) await drive(objective.construct(workspace), workspace, contest, { deadlineMs });
  const task: Task = { ...attempt.task, start: contest.placement };
  await tightenBound(attempt, task, iterations ? deadlineMs : partWay(deadlineMs, BOUND_SHARE));
  if (contest.isOver) return "stopped";

  const spareThreads = iterations ? 0 : (round.options.threads ?? availableParallelism()) - 1;
  const mostNodes = iterations && Math.ceil(iterations / MOVES_PER_NODE);
  const provesFirst = isSmall(attempt, task);
  const polishes = objective.ilp.isPolished && countFrames(task) <= MOST_FRAMES_TO_POLISH;
  const searchEndMs = polishes ? partWay(deadlineMs, 1 - POLISH_SHARE) : deadlineMs;

  let hasEnded = false;
  const help = async (thread: number): Promise<void> => {
    if (thread === 1 && provesFirst)
      await delegate(attempt, { method: "prove", deadlineMs: partWay(searchEndMs, PROOF_SHARE) });
    if (hasEnded || contest.isOver || searchEndMs - nowMs() < LEAST_THREAD_MS) return;
    await delegate(attempt, { method: "search", deadlineMs: searchEndMs, seed: seed + 1_000_003 * thread });
  };
  const threadCount = Math.min(spareThreads, Math.floor(MOST_FLOWS_ON_THREADS / task.flows.length));
  let helpers: Promise<void>[] | undefined;
  const startHelpers = (): Promise<void>[] =>
    (helpers ??= Array.from({ length: threadCount }, (_, at) => help(at + 1)));
  const timer = setTimeout(() => void startHelpers(), SOLO_MS);

  const provesLast = provesFirst && threadCount === 0;
  const ownEndMs = provesLast && !iterations ? partWay(searchEndMs, 1 - PROOF_SHARE) : searchEndMs;
  hasEnded = await drive(objective.search(workspace), workspace, contest, { deadlineMs: ownEndMs, iterations });
  clearTimeout(timer);
  await Promise.all(contest.isOver ? (helpers ?? []) : startHelpers());
  if (provesLast && !contest.isOver) await delegate(attempt, { method: "prove", deadlineMs: searchEndMs, mostNodes });
  if (polishes && !contest.isOver) await delegate(attempt, { method: "polish", deadlineMs, mostNodes });
  return hasEnded ? "exhausted" : "stopped";
}

function partWay(deadlineMs: number, share: number): number {
  return nowMs() + share * (deadlineMs - nowMs());
}

async function tightenBound({ objective, contest }: Attempt, task: Task, deadlineMs: number): Promise<void> {
  if (contest.isOver) return;
  let pausedMs = nowMs();
  for (const bound of objective.bounds(task)) {
    contest.raiseBound(objective.sign * bound);
    if (contest.isOver || nowMs() >= deadlineMs) return;
    if (nowMs() - pausedMs < SOLO_MS) continue;
    await setImmediate();
    pausedMs = nowMs();
  }
}

function isSmall({ objective }: Attempt, task: Task): boolean {
  const { mostPairsToProve } = objective.ilp;
  return (
    task.flows.length <= mostPairsToProve && countPairs(task, candidatesOf(objective, task).all) <= mostPairsToProve
  );
}

function countFrames({ start, flows, hyperperiodNs }: Task): number {
  let frames = 0;
  forEachPlaced(start, (flow, { links }) => (frames += (links.length * hyperperiodNs) / flows[flow].periodNs));
  return frames;
}
