import { applyChange } from "../../shared/model/change.ts";
import { inFile } from "../../shared/model/errors.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { quote } from "../../shared/model/text.ts";
import { type Incumbent, initialIncumbent, rebaseIncumbent } from "../../shared/stages/incumbent.ts";
import { prepareRound, type Round } from "../../shared/stages/round.ts";
import { NAME_RULE, revisionKey, scratchKey } from "../contract/keys.ts";
import { type ParsedRequest, readRequest } from "../contract/request.ts";
import type { RunState } from "../contract/state.ts";
import { latestRevision } from "../revisions.ts";
import { claimRun } from "../run-record.ts";
import { budgetAttempt, startNextStage } from "./dispatch.ts";
import { Refusal } from "./refusal.ts";
import { type Attempt, attemptKey, loadWork } from "./scratch.ts";
import type { StepContext } from "./tracking.ts";

export async function validateRequest(state: RunState, context: StepContext): Promise<RunState> {
  const { store, run } = context;
  if (isFolder(run.upload.key)) return { ...state, next: "ignore" };
  const record = await claimRun(store, run, state.executionArn);
  if (record.executionArn !== state.executionArn || record.ending) return { ...state, next: "ignore" };
  if (run.name === undefined) {
    const fault = `${quote(run.upload.key)} is not of the form requests/<network>/<name>.json`;
    throw new Refusal("bad-name", `${fault}. ${NAME_RULE}`);
  }
  return startAttempt(state, context, await pinRequest(context), initialIncumbent);
}

/** After a lost race: the same request on the winner's revision, starting from what still fits. */
export async function replanRequest(state: RunState, context: StepContext): Promise<RunState> {
  const request = await context.store.readJson<ParsedRequest>(pinnedKey(context));
  const { round: oldRound, incumbent } = await loadWork(state, context);
  const next = { ...state, replans: state.replans + 1 };
  return startAttempt(next, context, request, (round) => rebaseIncumbent(oldRound, incumbent, round));
}

/** The S3 console makes a folder by putting an empty object. */
export function isFolder(key: string): boolean {
  return key.endsWith("/");
}

function pinnedKey({ run }: StepContext): string {
  return scratchKey(run, "rounds", "request.json");
}

/** Reads the upload once and keeps a copy, so that no later write to its key can change this run. */
async function pinRequest(context: StepContext): Promise<ParsedRequest> {
  const { store, run, settings } = context;
  const bytes = await store.readUpload(run.upload, settings.maxRequestBytes);
  if (bytes === "too-large") {
    const fix = "Send the flows in several changes, or deploy with a larger maxRequestBytes.";
    throw new Refusal("too-large", `The upload is larger than the limit of ${settings.maxRequestBytes} bytes. ${fix}`);
  }
  if (bytes === "gone") {
    if (await store.has(pinnedKey(context))) return store.readJson(pinnedKey(context));
    const fix = "Give each request its own name, or turn on the bucket's versioning.";
    throw new Refusal("superseded", `The upload was overwritten or deleted before it was read. ${fix}`);
  }
  const request = await readRequest({ name: run.upload.key, bytes });
  await store.write(pinnedKey(context), JSON.stringify(request));
  return request;
}

async function startAttempt(
  state: RunState,
  context: StepContext,
  request: ParsedRequest,
  firstIncumbent: (round: Round) => Incumbent,
): Promise<RunState> {
  const { store, run } = context;
  const baseRevision = await latestRevision(store, run.network);
  checkBase(request, run.network, baseRevision);
  const base = baseRevision > 0 ? await store.readJson<Schedule>(revisionKey(run.network, baseRevision)) : undefined;
  try {
    const attempt = attemptOf(request, base, run.network);
    const round = prepareRound(attempt.problem, attempt.options);
    const budgeted = budgetAttempt({ ...state, baseRevision }, context, attempt);
    await store.write(attemptKey(run, state.replans), JSON.stringify(attempt));
    return await startNextStage(budgeted, context, round, firstIncumbent(round));
  } catch (error) {
    throw inFile(error, run.upload.key);
  }
}

function checkBase({ body, flags }: ParsedRequest, network: string, latest: number): void {
  if (flags.baseRevision !== undefined && flags.baseRevision !== latest) {
    const fault = `The request is for revision ${flags.baseRevision} of ${quote(network)}, whose latest is ${latest}`;
    throw new Refusal("stale-base", `${fault}. Look at the latest revision, and send the request again.`);
  }
  if ("problem" in body && latest > 0 && !flags.replace) {
    const fix = 'Send a change, or set "replace": true to plan the whole network anew.';
    throw new Refusal("network-exists", `The network ${quote(network)} exists, at revision ${latest}. ${fix}`);
  }
}

function attemptOf({ body, options, flags }: ParsedRequest, base: Schedule | undefined, network: string): Attempt {
  const problem = "problem" in body ? body.problem : base && applyChange(base, body.change);
  if (!problem) {
    const fix = "Check its name, or send a problem first and wait for its result.";
    throw new Refusal("no-network", `There is no network ${quote(network)} to change. ${fix}`);
  }
  const runningIds = new Set(base?.flows.map(({ id }) => id));
  const readmitted = problem.flows.filter(({ id, startNs }) => startNs === undefined && runningIds.has(id));
  return { problem, options, flags, readmittedIds: readmitted.map(({ id }) => id) };
}
