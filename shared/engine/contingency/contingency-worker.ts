import { parentPort, workerData } from "node:worker_threads";
import type { PlanOptions } from "../../model/options.ts";
import type { Schedule } from "../../model/schedule.ts";
import { planRepair, type Trial, type TrialResult } from "./repair.ts";

/** What all trials have in common. */
export interface Brief {
  readonly schedule: Schedule;
  readonly options: PlanOptions;
  readonly wantsFallbacks: boolean;
}

const { schedule, options, wantsFallbacks } = workerData as Brief;

async function answer(trial: Trial): Promise<void> {
  const { fallback, ...rest } = await planRepair(schedule, trial, options);
  const result: TrialResult = wantsFallbacks ? { ...rest, fallback } : rest;
  parentPort?.postMessage(result);
}

// A failure ends the thread, and the main thread hears of it.
parentPort?.on("message", (trial: Trial) => void answer(trial));
