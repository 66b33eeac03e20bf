import { parentPort, workerData } from "node:worker_threads";
import type { Incumbent } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../shared/solver/stages/round.ts";
import { runStage, type StageName } from "../../shared/solver/stages/table.ts";
import type { Attempt } from "../steps/scratch.ts";
import type { Checkpoint } from "./supervisor.ts";

export interface StageTask {
  readonly name: StageName;
  readonly attemptText: string;
  readonly incumbentText: string;
  readonly seconds: number;
  readonly constructSeconds: number;
  readonly seedOffset: number;
  /** The search must end by then, however long loading took. */
  readonly searchEndMs: number;
  readonly checkpointSeconds: number;
  readonly cores: number;
}

const task: StageTask = workerData;
const { problem, options }: Attempt = JSON.parse(task.attemptText);
const round = prepareRound(problem, { ...options, threads: Math.min(options.threads ?? task.cores, task.cores) });

function post(incumbent: Incumbent, times?: Omit<Checkpoint, "text">): void {
  parentPort?.postMessage({ text: JSON.stringify(incumbent), ...times } satisfies Checkpoint);
}

const allowedSeconds = (task.searchEndMs - Date.now()) / 1000;
if (allowedSeconds <= 0) throw new Error("loading left no time to search");

let unposted: (() => Incumbent) | undefined;
let postedAtMs = Number.NEGATIVE_INFINITY;

function postIfDue(): void {
  if (!unposted || performance.now() - postedAtMs < task.checkpointSeconds * 1000) return;
  post(unposted());
  unposted = undefined;
  postedAtMs = performance.now();
}

// An improvement that came too soon after a checkpoint is saved later, even if no other follows.
const timer = setInterval(postIfDue, task.checkpointSeconds * 250);
const startedAtMs = performance.now();
const best = await runStage(task.name, round, JSON.parse(task.incumbentText), {
  seconds: Math.min(task.seconds, allowedSeconds),
  constructSeconds: Math.min(task.constructSeconds, allowedSeconds),
  seed: (options.seed ?? 1) + task.seedOffset,
  onImprovement: (get) => {
    unposted = get;
    postIfDue();
  },
});
clearInterval(timer);
post(best, { searchSeconds: (performance.now() - startedAtMs) / 1000, allowedSeconds });
