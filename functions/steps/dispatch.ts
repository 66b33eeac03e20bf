import { DEFAULT_TIME_LIMIT_SECONDS } from "../../shared/model/options.ts";
import type { Incumbent } from "../../shared/solver/stages/incumbent.ts";
import type { Round } from "../../shared/solver/stages/round.ts";
import { constructSeconds, hasWork, STAGE_NAMES, stageSeconds } from "../../shared/solver/stages/table.ts";
import { cancellationKey, scratchKey } from "../contract/keys.ts";
import type { RunState, StageJob, StageUnderWay } from "../contract/state.ts";
import { Refusal } from "./refusal.ts";
import { type Attempt, attemptKey, incumbentKey } from "./scratch.ts";
import { type StepContext, withWarning } from "./tracking.ts";

/** Less search time than this is not worth an invocation. */
export const MIN_SEARCH_SECONDS = 0.1;
/** An attempt takes at most this share of what the cap has left, so that there is time to plan again. */
const CAP_SHARE = 0.9;
/** A replan starts from its incumbent, so it need not search as long as the first attempt did. */
const REPLAN_SECONDS = DEFAULT_TIME_LIMIT_SECONDS;

export function capSecondsLeft({ usage }: RunState, { settings }: StepContext): number {
  return settings.maxTotalSeconds - usage.lambdaSeconds;
}

/** Sets an attempt's workers and search time from the request and the deployment's caps. */
export function budgetAttempt(
  state: RunState,
  context: StepContext,
  { options, flags }: Omit<Attempt, "problem">,
): RunState {
  const { maxWorkers, maxTotalSeconds } = context.settings;
  const limit = options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS;
  const isReplan = state.replans > 0;
  const wantedWorkers = isReplan ? 1 : (flags.workers ?? 1);
  const wantedSeconds = isReplan ? Math.max(state.secondsLeft, Math.min(limit, REPLAN_SECONDS)) : limit;
  const workers = Math.min(wantedWorkers, maxWorkers);
  const allowedSeconds = (capSecondsLeft(state, context) * CAP_SHARE) / workers;
  const cap = `the deployment's cap of ${maxTotalSeconds} Lambda seconds per request`;
  if (isReplan && allowedSeconds < MIN_SEARCH_SECONDS) {
    throw new Refusal("time-cap", `Other requests committed first, and ${cap} is used up. Send the request again.`);
  }
  let budgeted: RunState = {
    ...state,
    workers,
    secondsLeft: Math.min(wantedSeconds, allowedSeconds),
    stage: undefined,
  };
  if (workers < wantedWorkers) {
    const message = `${wantedWorkers} workers were asked for; the deployment allows ${maxWorkers}.`;
    budgeted = withWarning(budgeted, { code: "workers-capped", message });
  }
  if (allowedSeconds < wantedSeconds) {
    const message = `The time limit was cut to stay within ${cap}.`;
    budgeted = withWarning(budgeted, { code: "time-capped", message });
  }
  return budgeted;
}

/** Goes on to the first stage after the present one that has work to do, or else to publishing. */
export function startNextStage(
  state: RunState,
  context: StepContext,
  round: Round,
  incumbent: Incumbent,
): Promise<RunState> {
  const first = state.stage ? STAGE_NAMES.indexOf(state.stage.name) + 1 : 0;
  const name = STAGE_NAMES.slice(first).find((candidate) => hasWork(candidate, round, incumbent));
  const stage = name && {
    name,
    secondsLeft: stageSeconds(name, round, state.secondsLeft),
    constructSecondsLeft: constructSeconds(name, round, state.secondsLeft),
    invocations: 0,
    failures: 0,
  };
  return dispatch(state, context, incumbent, stage);
}

/** Saves the incumbent, and hands out the stage's next invocation to its workers. */
export async function dispatch(
  before: RunState,
  context: StepContext,
  incumbent: Incumbent,
  stage: Omit<StageUnderWay, "dispatchedAtMs"> | undefined,
): Promise<RunState> {
  const state = { ...before, step: before.step + 1 };
  await context.store.write(incumbentKey(context.run, state.step), JSON.stringify(incumbent));
  if (!stage) return { ...state, next: "publish", stage: undefined, jobs: undefined };
  const jobs = jobsOf(state, context, stage);
  return { ...state, next: stage.name, stage: { ...stage, dispatchedAtMs: Date.now() }, jobs };
}

export function checkpointFolder({ step }: RunState, { run }: StepContext): string {
  return scratchKey(run, "checkpoints", `${step}/`);
}

function jobsOf(
  state: RunState,
  context: StepContext,
  { name, secondsLeft, constructSecondsLeft, invocations }: Omit<StageUnderWay, "dispatchedAtMs">,
): StageJob[] {
  const { run, settings } = context;
  // Selection draws no random numbers, so a second worker would only repeat the first.
  const workers = name === "select" ? 1 : state.workers;
  const invocationLimit = settings.invocationSeconds - settings.graceSeconds;
  const limit = Math.min(invocationLimit, capSecondsLeft(state, context) / workers);
  const seconds = Math.max(Math.min(secondsLeft, limit), MIN_SEARCH_SECONDS);
  const firstFitSeconds = Math.max(Math.min(constructSecondsLeft, limit), 0);
  return Array.from({ length: workers }, (_, worker) => ({
    roundKey: attemptKey(run, state.replans),
    incumbentKey: incumbentKey(run, state.step),
    checkpointKey: `${checkpointFolder(state, context)}${worker}.json`,
    cancellationKey: cancellationKey(run),
    runId: run.id,
    seedOffset: invocations * workers + worker,
    seconds,
    constructSeconds: firstFitSeconds,
    timeoutSeconds: Math.ceil(Math.max(seconds, firstFitSeconds)) + settings.graceSeconds,
  }));
}
