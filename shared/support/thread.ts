import { Worker, type WorkerOptions } from "node:worker_threads";

/** The script of this name beside a module. Beside the source it is TypeScript; beside a bundle, JavaScript. */
export function scriptBeside(moduleUrl: string, name: string): URL {
  return new URL(`${name}.${moduleUrl.endsWith(".ts") ? "ts" : "js"}`, moduleUrl);
}

/** A worker thread. Only there can work be stopped that does not keep to its time limit. */
export class Thread<Message> {
  private readonly worker: Worker;
  /** Rejects once the thread has failed or exited. */
  private readonly ended: Promise<never>;

  constructor(script: URL, options: WorkerOptions = {}) {
    this.worker = new Worker(script, { execArgv: [], ...options });
    this.ended = new Promise((_, reject) => {
      // The exit follows an error, and comes only after the last message.
      let failure: unknown;
      this.worker.on("error", (error) => (failure = error));
      this.worker.on("exit", (code) => reject(failure ?? new Error(`the thread exited with code ${code}`)));
    });
    // An end that nobody waits for is no fault.
    this.ended.catch(() => undefined);
  }

  send(request: unknown): void {
    this.worker.postMessage(request);
  }

  /** Shows each message to `isLast`, and returns the last. Undefined if `stop` comes first. Throws if the thread ends. */
  async receive(stop: AbortSignal, isLast: (message: Message) => boolean = () => true): Promise<Message | undefined> {
    if (stop.aborted) return undefined;
    let abort = (): void => undefined;
    try {
      return await new Promise((resolve, reject) => {
        abort = () => resolve(undefined);
        stop.addEventListener("abort", abort);
        this.worker.on("message", (message: Message) => isLast(message) && resolve(message)).ref();
        this.ended.catch(reject);
      });
    } finally {
      stop.removeEventListener("abort", abort);
      // An idle thread does not keep the process alive.
      this.worker.removeAllListeners("message").unref();
    }
  }

  async close(): Promise<void> {
    this.worker.ref();
    await this.worker.terminate();
  }
}
