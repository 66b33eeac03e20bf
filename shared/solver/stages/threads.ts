import { scriptBeside, Thread } from "../../support/thread.ts";
import { THREAD_GRACE_MS, THREAD_IDLE_MS, THREAD_POLL_MS } from "../tuning.ts";
import { nowMs } from "./budget.ts";
import type { StopReason, WorkerMessage, WorkOrder } from "./work-order.ts";

const idleThreads = new Map<Thread<WorkerMessage>, NodeJS.Timeout>();

function retire(thread: Thread<WorkerMessage>): void {
  idleThreads.delete(thread);
  void thread.close();
}

/** Runs an order on a thread, which is terminated at the deadline or once `isOver`: HiGHS does not keep to its own time limit. */
export async function runOnThread(
  order: WorkOrder,
  onMessage: (message: WorkerMessage) => void,
  isOver: () => boolean,
): Promise<StopReason> {
  const [thread = new Thread<WorkerMessage>(scriptBeside(import.meta.url, "solver-worker"))] = idleThreads.keys();
  clearTimeout(idleThreads.get(thread));
  idleThreads.delete(thread);
  const stop = new AbortController();
  let endMs = order.deadlineMs;
  const poll = setInterval(() => {
    // An order that settles the stage is about to finish by itself, and its thread is worth keeping.
    if (isOver()) endMs = Math.min(endMs, nowMs());
    if (nowMs() >= endMs + THREAD_GRACE_MS) stop.abort();
  }, THREAD_POLL_MS);
  let last: WorkerMessage | undefined;
  try {
    thread.send(order);
    last = await thread.receive(stop.signal, (message) => {
      onMessage(message);
      return message.kind === "done";
    });
    return last?.kind === "done" && last.isExhausted ? "exhausted" : "stopped";
  } catch (error) {
    process.emitWarning(`A solver thread failed, and the stage goes on without it: ${String(error)}`);
    return "failed";
  } finally {
    clearInterval(poll);
    if (last) idleThreads.set(thread, setTimeout(retire, THREAD_IDLE_MS, thread).unref());
    else retire(thread);
  }
}
