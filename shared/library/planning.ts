// The public calls that plan or verify. Each checks all its arguments.

import * as z from "zod/mini";
import * as capacityAdvice from "../engine/advice/capacity.ts";
import * as explainAdvice from "../engine/advice/explain.ts";
import * as improveAdvice from "../engine/advice/improve.ts";
import type { ExplainOptions } from "../engine/advice/trials.ts";
import * as planner from "../engine/apply/planner.ts";
import { tryOneQuickRound } from "../engine/apply/quick-rounds.ts";
import { type ContingencyOptions, tryFailures } from "../engine/contingency/index.ts";
import type { Contingency } from "../engine/contingency/result.ts";
import { changeToPlant, type SyncOptions } from "../engine/sync/index.ts";
import { checkHooks, checkObject, checkText } from "../model/arguments.ts";
import { applyChange, type Change } from "../model/change.ts";
import { parseChange, parseOptions, parseProblem, parseSchedule, parseWith } from "../model/parse.ts";
import type { Problem } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";
import { nowMs } from "../solver/stages/budget.ts";
import { runRound } from "../solver/stages/run.ts";
import { type Verdict, verifySchedule } from "../verify/index.ts";
import { problemBetween } from "../verify/succession.ts";
import { auditOwn, verified } from "../verify/verified.ts";

const syncOptionsSchema = z.strictObject({ retryAll: z.optional(z.boolean()), onWarning: z.optional(z.any()) });

/** Plans a problem. The schedule has passed the verifier. Flows that do not fit are in `rejected`, and no error. */
export async function plan(problem: Problem, options: planner.RunOptions = {}): Promise<Schedule> {
  return planner.plan(problem, checkHooks(options));
}

/** Plans a change on top of a schedule, which must pass the verifier itself. */
export async function add(schedule: Schedule, change: Change, options: planner.RunOptions = {}): Promise<Schedule> {
  return planChange(schedule, () => parseChange(change), checkHooks(options));
}

/** Plans the change that makes a schedule the `plant`. Flows that the plant has as they run keep start and route. */
export async function sync(
  schedule: Schedule,
  plant: Problem,
  options: planner.RunOptions & SyncOptions = {},
): Promise<Schedule> {
  const { retryAll, onWarning, ...runOptions } = checkHooks(options);
  return planChange(schedule, (running) => syncChange(running, plant, { retryAll, onWarning }), runOptions);
}

/** The change that makes a schedule the `plant`, which is the whole network as it should be. Nothing is planned. */
export function syncChange(schedule: Schedule, plant: Problem, options: SyncOptions = {}): Change {
  return changeToPlant(verified(schedule), parseProblem(plant), parseWith(syncOptionsSchema, checkHooks(options)));
}

async function planChange(
  schedule: Schedule,
  changeOf: (running: Schedule) => Change,
  { signal, onProgress, ...given }: planner.RunOptions,
): Promise<Schedule> {
  const beganMs = nowMs();
  const options = parseOptions(given);
  const running = parseSchedule(schedule);
  const audit = auditOwn(running);
  const change = changeOf(running);
  return (
    tryOneQuickRound(running, audit, change, options) ??
    runRound(applyChange(running, change), options, { signal, onProgress, spentSeconds: (nowMs() - beganMs) / 1000 })
  );
}

/** Runs a strategy on a running schedule. No flow is added, dropped or rerouted, and none moves past its limit. */
export async function improve(schedule: Schedule, options: improveAdvice.ImproveOptions = {}): Promise<Schedule> {
  return improveAdvice.improve(schedule, checkHooks(options));
}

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
  options: capacityAdvice.CapacityOptions = {},
): Promise<capacityAdvice.Capacity> {
  return capacityAdvice.capacity(schedule, checkObject(template, "template"), checkHooks(options));
}

/** Tries the failure of every cable and every switch, on threads of its own. The schedule is not changed. */
export async function contingency(schedule: Schedule, options: ContingencyOptions = {}): Promise<Contingency> {
  const beganMs = nowMs();
  const { signal, onProgress, onFallback, ...given } = checkHooks(options);
  const checked = { ...parseOptions(given), signal, onProgress, onFallback };
  return tryFailures(verified(schedule), checked, (nowMs() - beganMs) / 1000);
}

/** Judges a schedule, independently of the planner. Given its problem, also checks that it answers that problem. */
export function verify(schedule: Schedule, problem?: Problem): Verdict {
  return verifySchedule(parseSchedule(schedule), problem ? parseProblem(problem) : undefined);
}

/**
 * Judges a schedule as the one that follows `previous`: nothing was rerouted, moved, redefined or lost in silence.
 * Without the `change`, a flow that is simply gone counts as removed.
 */
export function verifyAfter(previous: Schedule, schedule: Schedule, change?: Change): Verdict {
  const [before, after] = [verified(previous), parseSchedule(schedule)];
  const problem = change === undefined ? problemBetween(before, after) : applyChange(before, parseChange(change));
  return verifySchedule(after, problem);
}
