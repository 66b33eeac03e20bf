import { initialIncumbent } from "../../shared/solver/stages/incumbent.ts";
import { quote } from "../../shared/support/text.ts";
import { cancellationKeys, isChangesOnly, isFolder, NAME_RULE } from "../contract/keys.ts";
import { kindOf, readRequest } from "../contract/request.ts";
import type { Warning } from "../contract/result.ts";
import { originOf, type Received, type RunState, runOfEvent } from "../contract/state.ts";
import { addUsage } from "../cost.ts";
import { readIntake } from "../intake.ts";
import { arrivalOf, isSameRun, ticketKey } from "../queue/tickets.ts";
import { doubtOldTurns, leaveQueue, type Parking, passTurns, readTurns } from "../queue/turns.ts";
import { claimRun, readRecord } from "../run-record.ts";
import type { Invocation } from "../runtime/invocation.ts";
import { settleSpend } from "../spend.ts";
import { decodeMetadata } from "../store.ts";
import { startAttempt } from "./attempt.ts";
import { cancellation, checkAllowed, Refusal } from "./refusal.ts";
import { type PinnedRequest, pinnedKey } from "./scratch.ts";
import { newerReleaseWarner, type StepContext, trackedStep, withWarning } from "./tracking.ts";

/** What `validateOrWait` does once the step's figures are fixed. */
const PARKING_USAGE = { s3Writes: 2, s3Reads: 2 };

/**
 * The first step. Its task ends when its token is answered, not when it returns: at once if the run may go on, and
 * otherwise by whoever passes it the turn. So a run that waits has nothing running, and costs one more invocation.
 */
export async function validateOrWait(
  { token, state: input }: { readonly token: string; readonly state: Received },
  invocation: Invocation,
): Promise<void> {
  const { store, executions } = invocation;
  const context = { ...invocation, run: runOfEvent(input.event) };
  const state = await trackedStep(validateRequest)(input, invocation);
  const parkingKey = state.next === "validate" ? state.ticket : undefined;
  if (parkingKey) await store.write(parkingKey, JSON.stringify({ token, state } satisfies Parking));
  // Stopping an execution leaves this function running, and it may have written after the run was cleared away.
  if (state.next !== "ignore" && (await readRecord(store, context.run)).ending) {
    await settleSpend(store, context.run, 0);
    await leaveQueue(invocation, context.run);
    return executions.resume(token, { ...state, next: "finish" });
  }
  // A turn or a cancellation that came before the token was stored has woken nobody.
  if (parkingKey && !(await hasTurn(context)) && !(await isCancelled(context))) return;
  return executions.resume(token, state);
}

async function validateRequest(before: RunState, context: StepContext): Promise<RunState> {
  const { store, run } = context;
  const { state, request } = before.ticket
    ? { state: before, request: await store.readJson<PinnedRequest>(pinnedKey(run)) }
    : await joinQueue(before, context);
  if (!request) return { ...state, next: "ignore" };
  if (await isCancelled(context)) throw cancellation();
  const turns = await passTurns(context);
  if (turns.some((turn) => isSameRun(turn, run))) {
    // The turn's watchdog enters one state.
    const usage = addUsage(state.usage, { stateTransitions: 1 });
    return startAttempt(
      (request.warnings ?? []).reduce(withWarning, { ...state, usage }),
      context,
      request,
      initialIncumbent,
    );
  }
  await doubtOldTurns(context, turns);
  return { ...state, next: "validate", usage: addUsage(state.usage, PARKING_USAGE) };
}

/** There is no request for a folder, or for an event that came before. */
async function joinQueue(state: RunState, context: StepContext): Promise<{ state: RunState; request?: PinnedRequest }> {
  const { store, run } = context;
  if (isFolder(run.upload)) return { state };
  const { uploadedAt } = originOf(state);
  const [record, isPaused] = await Promise.all([claimRun(store, run, state.executionArn), readIntake(store)]);
  if (record.executionArn !== state.executionArn || record.ending) return { state };
  if (isPaused(run.network, Date.parse(uploadedAt)))
    throw new Refusal("paused", "It was uploaded while intake was paused. Send it again once that is over.");
  if (run.name === undefined) {
    const fault = `${quote(run.upload.key)} is not of the form requests/<network>/<name>.json`;
    throw new Refusal("bad-name", `${fault}. ${NAME_RULE}`);
  }
  // The place is taken before the upload is read, so that a small request does not overtake a large one.
  const arrival = arrivalOf(uploadedAt, state.startedAt);
  const ticket = ticketKey(run, arrival, false);
  await store.write(ticket, "{}");
  const request = await pinRequest(context);
  if (isChangesOnly(run.upload)) checkAllowed(kindOf(request));
  if (!request.flags.dryRun) return { state: { ...state, ticket }, request };
  const dryTicket = ticketKey(run, arrival, true);
  await store.write(dryTicket, "{}");
  await store.remove(ticket);
  return { state: { ...state, ticket: dryTicket, isDryRun: true }, request };
}

async function pinRequest({ store, run, settings }: StepContext): Promise<PinnedRequest> {
  const upload = await store.readUpload(run.upload, settings.maxRequestBytes);
  if (upload === "too-large") {
    const fix = "Send the flows in several changes, or deploy with a larger maxRequestBytes.";
    throw new Refusal("too-large", `The upload is larger than the limit of ${settings.maxRequestBytes} bytes. ${fix}`);
  }
  if (upload === "gone") {
    const pinned = await store.find<PinnedRequest>(pinnedKey(run));
    if (pinned) return pinned.value;
    const fix = "Give each request its own name, or turn on the bucket's versioning.";
    throw new Refusal("superseded", `The upload was overwritten or deleted before it was read. ${fix}`);
  }
  const warnings: Warning[] = [];
  const request = await readRequest({ name: run.upload.key, bytes: upload.bytes }, newerReleaseWarner(warnings));
  const pinned = { ...request, warnings, senderName: decodeMetadata(upload.metadata.sender) };
  await store.write(pinnedKey(run), JSON.stringify(pinned));
  return pinned;
}

async function hasTurn(context: StepContext): Promise<boolean> {
  return (await readTurns(context)).some((turn) => isSameRun(turn, context.run));
}

async function isCancelled({ store, run }: StepContext): Promise<boolean> {
  const keys = cancellationKeys(run);
  // A run's id starts with its upload's tag, so one listing finds either.
  const found = await store.list(keys[1].replace(/\.json$/, ""));
  return found.some((key) => keys.includes(key));
}
