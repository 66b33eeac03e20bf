import { Worker } from "node:worker_threads";
import { nowMs } from "./budget.ts";
import type { WorkerMessage, WorkOrder } from "./work-order.ts";

/** Beside the source it is TypeScript; beside a bundle, JavaScript. */
const WORKER_FILE = import.meta.url.endsWith(".ts") ? "solver-worker.ts" : "solver-worker.js";
const POLL_MS = 10;
/** How long past its deadline an order may take to hand in its last result. */
const GRACE_MS = 40;
/** A thread that finished its order waits this long for the next, with HiGHS loaded. */
const IDLE_MS = 2000;

export type WorkOutcome = "exhausted" | "stopped" | "failed";

const idleWorkers = new Map<Worker, NodeJS.Timeout>();

function takeWorker(): Worker {
  for (const [worker, timer] of idleWorkers) {
    clearTimeout(timer);
    idleWorkers.delete(worker);
    return worker;
  }
  return new Worker(new URL(WORKER_FILE, import.meta.url), { execArgv: [] });
}

function retire(worker: Worker): void {
  idleWorkers.delete(worker);
  // An error that is already on its way must not become an uncaught one.
  worker.on("error", () => undefined);
  void worker.terminate();
}

/** Runs an order on a thread, which is terminated at the deadline or once `isOver`: HiGHS does not keep to its own time limit. */
export function runOnThread(
  order: WorkOrder,
  onMessage: (message: WorkerMessage) => void,
  isOver: () => boolean,
): Promise<WorkOutcome> {
  const worker = takeWorker();
  return new Promise((resolve) => {
    const finish = (outcome: WorkOutcome, isReusable: boolean): void => {
      clearInterval(poll);
      worker.removeAllListeners("message").removeAllListeners("error").unref();
      if (isReusable) idleWorkers.set(worker, setTimeout(retire, IDLE_MS, worker).unref());
      else retire(worker);
      resolve(outcome);
    };
    let endMs = order.deadlineMs;
    const poll = setInterval(() => {
      // An order that settles the stage is about to finish by itself, and its thread is worth keeping.
      if (isOver()) endMs = Math.min(endMs, nowMs());
      if (nowMs() >= endMs + GRACE_MS) finish("stopped", false);
    }, POLL_MS);
    worker.on("message", (message: WorkerMessage) => {
      onMessage(message);
      if (message.kind === "done") finish(message.isExhausted ? "exhausted" : "stopped", true);
    });
    worker.on("error", (error: unknown) => {
      process.emitWarning(`A solver thread failed, and the stage goes on without it: ${String(error)}`);
      finish("failed", false);
    });
    worker.postMessage(order);
  });
}
