import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { PlanOptions } from "../../model/options.ts";
import type { Schedule } from "../../model/schedule.ts";
import type { Trial, TrialResult } from "./repair.ts";

/** Beside the source it is TypeScript; beside a bundle, JavaScript. */
const WORKER_FILE = import.meta.url.endsWith(".ts") ? "contingency-worker.ts" : "contingency-worker.js";

/** What all trials have in common. */
export interface Brief {
  readonly schedule: Schedule;
  readonly options: PlanOptions;
  readonly wantsFallbacks: boolean;
}

/** Plans one trial after another. Only a thread can be stopped in the middle of a round that overruns. */
export class RepairThread {
  private readonly worker: Worker;

  constructor(brief: Brief) {
    this.worker = new Worker(new URL(WORKER_FILE, import.meta.url), { execArgv: [], workerData: brief });
    // `plan` hears of errors. One that comes when nobody waits any more must not become an uncaught one.
    this.worker.on("error", () => undefined);
  }

  /** Undefined if `stop` comes first. */
  async plan(trial: Trial, stop: AbortSignal): Promise<TrialResult | undefined> {
    this.worker.postMessage(trial);
    try {
      const [result] = await once(this.worker, "message", { signal: stop });
      return result as TrialResult;
    } catch (error) {
      if (stop.aborted) return undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}
