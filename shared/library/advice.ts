// The public calls that try changes out. Each checks all its arguments.
import * as capacityAdvice from "../engine/advice/capacity.ts";
import * as explainAdvice from "../engine/advice/explain.ts";
import type { ExplainOptions } from "../engine/advice/trials.ts";
import { type ContingencyOptions, tryFailures } from "../engine/contingency/index.ts";
import type { Contingency } from "../engine/contingency/result.ts";
import { checkHooks, checkObject, checkText } from "../model/arguments.ts";
import { parseOptions } from "../model/parse.ts";
import type { Schedule } from "../model/schedule.ts";
import { verified } from "../verify/verified.ts";
import { type RunOptions, startRun } from "./run-options.ts";

export type CapacityOptions = Omit<RunOptions, "strategy">;

/** Says why a flow is not running and, by trying, what would admit it. The schedule is not changed. */
export async function explain(
  schedule: Schedule,
  id: string,
  options: ExplainOptions = {},
): Promise<explainAdvice.Explanation> {
  // A flow that runs needs no trial, which would otherwise be the first to look at the options.
  const { signal: _signal, onTrial: _onTrial, ...planOptions } = checkHooks(options);
  parseOptions(planOptions);
  return explainAdvice.explain(schedule, checkText(id, "id"), options);
}

/** Finds how many more flows like `template` fit, by planning them. The schedule is not changed. */
export async function capacity(
  schedule: Schedule,
  template: capacityAdvice.FlowTemplate,
  options: CapacityOptions = {},
): Promise<capacityAdvice.Capacity> {
  const run = startRun(options);
  return capacityAdvice.capacity(verified(schedule), checkObject(template, "template"), run.options, run.hooks());
}

/** Tries the failure of every cable and every switch, on threads of its own. The schedule is not changed. */
export async function contingency(
  schedule: Schedule,
  options: ContingencyOptions & Pick<RunOptions, "spentSeconds"> = {},
): Promise<Contingency> {
  const { onProgress, onFallback, ...given } = checkHooks(options);
  const run = startRun(given);
  const running = verified(schedule);
  const { signal, spentSeconds } = run.hooks();
  return tryFailures(running, { ...run.options, signal, onProgress, onFallback }, spentSeconds);
}
