import { FORMAT_VERSION } from "../../model/fields.ts";
import type { Strategy } from "../../model/options.ts";
import type { Schedule } from "../../model/schedule.ts";
import { add, type RunOptions } from "../apply/planner.ts";

export interface ImproveOptions extends Omit<RunOptions, "strategy"> {
  /** Default: max-freeblock. */
  strategy?: Strategy;
}

/** Runs a strategy on a running schedule. No flow is added, dropped or rerouted, and none moves past its limit. */
export function improve(schedule: Schedule, options: ImproveOptions = {}): Promise<Schedule> {
  return add(schedule, { version: FORMAT_VERSION }, { ...options, strategy: options.strategy ?? "max-freeblock" });
}
