import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import { FORMAT_VERSION } from "../../model/fields.ts";
import { DEFAULT_TIME_LIMIT_SECONDS, type PlanOptions } from "../../model/options.ts";
import type { Schedule } from "../../model/schedule.ts";
import { nowMs } from "../../solver/stages/budget.ts";
import { scriptBeside, Thread } from "../../support/thread.ts";
import type { Brief } from "./contingency-worker.ts";
import { digestOf } from "./digest.ts";
import { listScenarios, type Scenario } from "./failures.ts";
import type { Trial, TrialResult } from "./repair.ts";
import { type Contingency, type Equipment, type Failure, noRepairNeeded, type Repair } from "./result.ts";

const TRIALS = {
  /** A trial gets no less, however little is left: it would overrun anyway. */
  leastSeconds: 0.01,
  /** A trial that ran out of time is repeated only with so many times as much. */
  repeatFactor: 2,
  /** Of the time that is left, the share that trials may plan with. The rest is for threads to start and to report. */
  usableShare: 0.9,
} as const;

/** How far `contingency` has come. */
export interface ContingencyProgress {
  /** The failures that have a repair. */
  tried: number;
  /** All failures. */
  total: number;
}

/** The planning options hold for each repair, but `timeLimitSeconds` and `threads` for all together. */
export interface ContingencyOptions extends Omit<PlanOptions, "allOrNothing"> {
  /** Ends the run early. It then resolves with what it has. */
  signal?: AbortSignal | undefined;
  /** Called after each repair. */
  onProgress?: ((progress: ContingencyProgress) => void) | undefined;
  /** Given each failure's verified fallback schedule, and once more whenever a better one is found. */
  onFallback?: ((equipment: Equipment, fallback: Schedule) => void) | undefined;
}

interface Entry extends Scenario {
  /** What its last trial was given, if that ran out of time. */
  cutShortAtSeconds?: number | undefined;
}

/** Tries every single failure of a schedule that has passed the verifier. */
export async function tryFailures(
  schedule: Schedule,
  given: ContingencyOptions,
  spentSeconds = 0,
): Promise<Contingency> {
  const { signal, onProgress, onFallback, timeLimitSeconds = DEFAULT_TIME_LIMIT_SECONDS, threads, ...options } = given;
  const beganMs = nowMs();
  const deadlineMs = beganMs + 1000 * (timeLimitSeconds - spentSeconds);
  const entries: Entry[] = listScenarios(schedule).sort((a, b) => worseFirst(a.failure, b.failure));
  const scheduleDigest = digestOf(schedule);
  const failures = entries.map(({ failure }) => failure);
  if (!onFallback) for (const failure of failures) if (isHarmless(failure)) failure.repair = noRepairNeeded();
  const untried = (): number => failures.filter(({ repair }) => !repair).length;
  const report = (): void => onProgress?.({ tried: failures.length - untried(), total: failures.length });
  const secondsLeft = (): number => (TRIALS.usableShare * (deadlineMs - nowMs())) / 1000;

  const stop = new AbortController();
  const abort = (): void => stop.abort();
  setMaxListeners(0, stop.signal);
  if (signal?.aborted || nowMs() >= deadlineMs) abort();
  const workerData: Brief = { schedule, options, wantsFallbacks: onFallback !== undefined };
  const pool = Array.from(
    { length: stop.signal.aborted ? 0 : Math.min(threads ?? availableParallelism(), untried()) },
    () => new Thread<TrialResult>(scriptBeside(import.meta.url, "contingency-worker"), { workerData }),
  );
  const shareSeconds = (trials: number): number => secondsLeft() * Math.min(1, pool.length / trials);
  const work = async (thread: Thread<TrialResult>, queue: Entry[]): Promise<void> => {
    for (let entry = queue.shift(); entry && !stop.signal.aborted; entry = queue.shift()) {
      const { failure, change } = entry;
      const seconds = Math.max(TRIALS.leastSeconds, shareSeconds(queue.length + 1));
      thread.send({ change, broken: failure.broken, seconds } satisfies Trial);
      const result = await thread.receive(stop.signal);
      if (!result) return;
      entry.cutShortAtSeconds = result.wasCutShort ? Math.max(seconds, result.repair.seconds) : undefined;
      if (failure.repair && compareRepairs(result.repair, failure.repair) > 0) continue;
      failure.repair = result.repair;
      if (result.fallback) onFallback?.(failure.equipment, result.fallback);
      report();
    }
  };

  const timer = setTimeout(abort, Math.max(0, deadlineMs - nowMs()));
  signal?.addEventListener("abort", abort);
  try {
    report();
    let queue = entries.filter(({ failure }) => !failure.repair);
    while (queue.length > 0 && !stop.signal.aborted) {
      await Promise.all(pool.map((thread) => work(thread, queue)));
      // Most repairs end early, and what they leave goes to those that did not.
      const cutShort = entries.filter(({ cutShortAtSeconds }) => cutShortAtSeconds !== undefined);
      const mostSeconds = shareSeconds(cutShort.length) / TRIALS.repeatFactor;
      queue = cutShort.filter(({ cutShortAtSeconds = Infinity }) => cutShortAtSeconds <= mostSeconds);
    }
  } finally {
    abort();
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
    await Promise.all(pool.map((thread) => thread.close()));
  }
  const seconds = Math.round(nowMs() - beganMs) / 1000;
  return { version: FORMAT_VERSION, scheduleDigest, failures: failures.sort(worseFirst), untried: untried(), seconds };
}

function isHarmless({ broken, surviving }: Failure): boolean {
  return broken.length + surviving.length === 0;
}

/** Positive if `a` is the worse. */
function compareRepairs(a: Repair, b: Repair): number {
  const required = ({ lost }: Repair): number => lost.filter((flow) => flow.required).length;
  const listeners = ({ lostListeners }: Repair): number => lostListeners.flatMap((flow) => flow.listeners).length;
  return (
    required(a) - required(b) || a.importanceLost - b.importanceLost || listeners(a) - listeners(b) || a.moved - b.moved
  );
}

/** A failure that has no repair counts as if all that it breaks were lost. */
function worseFirst(a: Failure, b: Failure): number {
  const outcome = ({ repair, importanceBroken }: Failure): Repair =>
    repair ?? { ...noRepairNeeded(), importanceLost: importanceBroken };
  return (
    compareRepairs(outcome(b), outcome(a)) ||
    b.importanceBroken - a.importanceBroken ||
    b.surviving.length - a.surviving.length
  );
}
