// The public calls that make a schedule. Each checks all its arguments.
import * as z from "zod/mini";
import { Planner } from "../engine/apply/planner.ts";
import { changeToPlant, type SyncOptions } from "../engine/sync/index.ts";
import { checkHooks } from "../model/arguments.ts";
import { applyChange, type Change } from "../model/change.ts";
import { type Edit, editsOf } from "../model/compare/review.ts";
import { FORMAT_VERSION } from "../model/fields.ts";
import type { Strategy } from "../model/options.ts";
import { parseChange, parseProblem, parseWith } from "../model/parse.ts";
import type { Problem } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";
import { unreadOf } from "../model/unread.ts";
import { prepareRound } from "../solver/stages/round.ts";
import { runRound } from "../solver/stages/run.ts";
import { verified } from "../verify/verified.ts";
import { own } from "./handover.ts";
import { type RunOptions, startRun } from "./run-options.ts";

/** The options of `improve`. */
export interface ImproveOptions extends Omit<RunOptions, "strategy"> {
  /** Default: max-freeblock. */
  strategy?: Strategy;
}

const syncOptionsSchema = z.strictObject({
  retryAll: z.optional(z.boolean()),
  allowRemoval: z.optional(z.boolean()),
  onWarning: z.optional(z.any()),
});

/** Plans a problem. The schedule has passed the verifier. Flows that do not fit are in `rejected`, and no error. */
export async function plan(problem: Problem, options: RunOptions = {}): Promise<Schedule> {
  const run = startRun(options);
  return runRound(own(problem, parseProblem), run.options, run.hooks());
}

/** Plans a change on top of a schedule, which must pass the verifier itself. */
export async function add(schedule: Schedule, change: Change, options: RunOptions = {}): Promise<Schedule> {
  return planChange(schedule, () => own(change, parseChange), options);
}

/** Plans the change that makes a schedule the `plant`. Flows that the plant has as they run keep start and route. */
export async function sync(
  schedule: Schedule,
  plant: Problem,
  options: RunOptions & SyncOptions = {},
): Promise<Schedule> {
  const { retryAll, allowRemoval, onWarning, ...runOptions } = checkHooks(options);
  return planChange(
    schedule,
    (running) => syncChange(running, plant, { retryAll, allowRemoval, onWarning }),
    runOptions,
  );
}

/** The change that makes a schedule the `plant`, which is the whole network as it should be. Nothing is planned. */
export function syncChange(schedule: Schedule, plant: Problem, options: SyncOptions = {}): Change {
  const [running, parsed] = [verified(schedule), own(plant, parseProblem)];
  return changeToPlant(running, parsed, parseWith(syncOptionsSchema, checkHooks(options)), unreadOf(plant));
}

/** Every value that a change makes another, old and new, and whether that weakens a guarantee. Nothing is planned. */
export function reviewChange(schedule: Schedule, change: Change): Edit[] {
  return editsOf(verified(schedule), own(change, parseChange));
}

/** Throws the `InputError` that `add` would, without planning anything. */
export function checkChange(schedule: Schedule, change: Change): void {
  prepareRound(applyChange(verified(schedule), own(change, parseChange)), {}, 0);
}

/** Runs a strategy on a running schedule. No flow is added, dropped or rerouted, and none moves past its limit. */
export async function improve(schedule: Schedule, options: ImproveOptions = {}): Promise<Schedule> {
  const strategy = checkHooks(options).strategy ?? "max-freeblock";
  return add(schedule, { version: FORMAT_VERSION }, { ...options, strategy });
}

async function planChange(
  schedule: Schedule,
  changeOf: (running: Schedule) => Change,
  options: RunOptions,
): Promise<Schedule> {
  const run = startRun(options);
  const running = verified(schedule);
  const planner = new Planner(running);
  await planner.apply(changeOf(running), run.options, run.hooks());
  return planner.schedule();
}
