import { scriptBeside, Thread } from "../../support/thread.ts";
import { nowMs } from "./budget.ts";
import type { StopReason, WorkerMessage, WorkOrder } from "./work-order.ts";

const POLL_MS = 10;
/** How long past its deadline an order may take to hand in its last result. */
const GRACE_MS = 40;
/** A thread that finished its order waits this long for the next, with HiGHS loaded. */
const IDLE_MS = 2000;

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
    if (nowMs() >= endMs + GRACE_MS) stop.abort();
  }, POLL_MS);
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
    if (last) idleThreads.set(thread, setTimeout(retire, IDLE_MS, thread).unref());
    else retire(thread);
  }
}
