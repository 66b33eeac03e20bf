import { Planner } from "../../shared/engine/apply/planner.ts";
import { changeToPlant } from "../../shared/engine/sync/index.ts";
import type { Change, RoundProblem } from "../../shared/model/change.ts";
import { aboutFile } from "../../shared/model/errors.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { type Incumbent, initialIncumbent, rebaseIncumbent } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound, type Round } from "../../shared/solver/stages/round.ts";
import { quote } from "../../shared/support/text.ts";
import { draftKey } from "../contract/keys.ts";
import { documentOf, isPlanned, kindOf, type ParsedRequest, type PlannedBody } from "../contract/request.ts";
import type { NetworkChange, RevisionRequest, Warning } from "../contract/result.ts";
import { originOf, type RunState } from "../contract/state.ts";
import { lambdaUsd, ROUTINE_REQUEST_USD } from "../cost.ts";
import { writeDraft } from "../drafts.ts";
import { latestRevision, readRevision } from "../revisions.ts";
import { reserveSpend } from "../spend.ts";
import { adoptSchedule } from "./adopt.ts";
import { budgetAttempt, startNextStage } from "./dispatch.ts";
import { draftOf } from "./exports.ts";
import { Refusal, shorten } from "./refusal.ts";
import { attemptKey, loadWork, type PinnedRequest, pinnedKey } from "./scratch.ts";
import { newerReleaseWarner, type StepContext, withWarning } from "./tracking.ts";

/** Puts the request on top of the latest revision. */
export async function startAttempt(
  before: RunState,
  context: StepContext,
  request: PinnedRequest,
  firstIncumbent: (round: Round) => Incumbent,
): Promise<RunState> {
  const { store, run } = context;
  const { body, options, flags } = request;
  const baseRevision = await latestRevision(store, run.network);
  checkBase(request, run.network, baseRevision);
  const warnings: Warning[] = [];
  const base = await readRevision(store, run.network, baseRevision, newerReleaseWarner(warnings));
  const state: RunState = { ...before, baseRevision };
  if (!isPlanned(body)) {
    const latest = { revision: baseRevision, schedule: base };
    const { draft, ...found } = await adoptSchedule(context, body, flags.exports, latest, warnings);
    // It searches nothing, and is the way back from a bad day: it is counted, and never refused.
    await reserveSpend(store, run, 0, Infinity);
    await Promise.all([writeDraft(store, run, state.replans, draft), recordRequest(state, context, request, found)]);
    return { ...warnings.reduce(withWarning, state), next: "publish", isDrafted: true };
  }
  return aboutFile(run.upload.key, async () => {
    const { change, ...begun } = beginRound(body, request, base, run.network, warnings);
    const round = "problem" in begun ? prepareRound(begun.problem, options) : begun;
    const budgeted = budgetAttempt(warnings.reduce(withWarning, state), context, request);
    if (state.replans === 0) await reserveBudget(budgeted, context);
    const { flows } = "problem" in round ? round.problem : round.schedule;
    await recordRequest(state, context, request, {
      effects: { removed: removedIds(base, flows) },
      networkChange: networkPartOf(change),
    });
    if ("schedule" in round) {
      await writeDraft(store, run, state.replans, await draftOf(round.schedule, flags.exports, () => base));
      return { ...budgeted, next: "publish", isDrafted: true };
    }
    await store.write(attemptKey(run, state.replans), JSON.stringify({ problem: round.problem, options, flags }));
    const searching = { ...budgeted, isDrafted: undefined };
    return await startNextStage(searching, context, round, firstIncumbent(round));
  });
}

/** After a lost race, which the queue makes rare: the same request on the winner's revision, from what still fits. */
export async function replanRequest(state: RunState, context: StepContext): Promise<RunState> {
  const request = await context.store.readJson<PinnedRequest>(pinnedKey(context.run));
  const next = { ...state, replans: state.replans + 1 };
  if (state.isDrafted) return startAttempt(next, context, request, initialIncumbent);
  const { round: oldRound, incumbent } = await loadWork(state, context);
  return startAttempt(next, context, request, (round) => rebaseIncumbent(oldRound, incumbent, round));
}

function checkBase(request: ParsedRequest, network: string, latest: number): void {
  const { baseRevision } = request.flags;
  if (baseRevision !== undefined && baseRevision !== latest) {
    const fault = `The request is for revision ${baseRevision} of ${quote(network)}, whose latest is ${latest}`;
    throw new Refusal("stale-base", `${fault}. Look at the latest revision, and send the request again.`);
  }
  if (kindOf(request) === "problem" && latest > 0) {
    const fix = 'Send a change, or set "sync": true to plan what differs, or "replace": true to plan all of it anew.';
    throw new Refusal("network-exists", `The network ${quote(network)} exists, at revision ${latest}. ${fix}`);
  }
}

/** A sync is worked out here, when its turn has come. Without a network, it is a first plan. */
function beginRound(
  body: PlannedBody,
  { options, flags: { sync } }: ParsedRequest,
  base: Schedule | undefined,
  network: string,
  warnings: Warning[],
): { change?: Change } & ({ problem: RoundProblem } | { schedule: Schedule }) {
  if ("problem" in body && !(sync && base)) return { problem: body.problem };
  if (!base) {
    const fix = "Check its name, or send a problem first.";
    throw new Refusal("no-network", `There is no network ${quote(network)} to change. ${fix}`);
  }
  const onWarning = (message: string): void => void warnings.push({ code: "sync", message: shorten(message) });
  const syncOptions = { ...(typeof sync === "object" && sync), onWarning };
  const change = "change" in body ? body.change : changeToPlant(base, body.problem, syncOptions);
  const planner = new Planner(base);
  const begun = planner.begin(change, options);
  return "problem" in begun ? { ...begun, change } : { schedule: planner.schedule(), change };
}

function networkPartOf(change: Change | undefined): NetworkChange | undefined {
  if (!change) return undefined;
  const { version, settings, nodes, links, renameNodes, updateNodes, updateLinks, removeNodes, removeLinks } = change;
  const parts = { settings, nodes, links, renameNodes, updateNodes, updateLinks, removeNodes, removeLinks };
  return Object.values(parts).some((part = {}) => Object.keys(part).length > 0) ? { version, ...parts } : undefined;
}

function removedIds(base: Schedule | undefined, flows: RoundProblem["flows"]): string[] {
  const kept = new Set(flows.map(({ id }) => id));
  return (base?.flows ?? []).map(({ id }) => id).filter((id) => !kept.has(id));
}

/** A request gets all the time that it asks for, or none: a search cut short by the budget would commit a worse schedule. */
async function reserveBudget({ secondsLeft, workers }: RunState, { store, run, settings }: StepContext): Promise<void> {
  const usd = ROUTINE_REQUEST_USD + lambdaUsd(secondsLeft * workers, settings.memoryMb);
  const { isReserved, usedUsd } = await reserveSpend(store, run, usd, settings.dailyBudgetUsd);
  if (isReserved) return;
  const used = `$${usedUsd.toFixed(4)} of the $${settings.dailyBudgetUsd} that ${quote(run.network)} has for a day`;
  const fix = "Ask for less time or fewer workers, send it again after midnight UTC, or raise dailyBudgetUsd.";
  throw new Refusal("over-budget", `It may cost $${usd.toFixed(4)}, and ${used} is spent or set aside. ${fix}`);
}

function recordRequest(
  state: RunState,
  { store, run }: StepContext,
  request: PinnedRequest,
  found: Pick<RevisionRequest, "effects" | "dryRun" | "networkChange">,
): Promise<void> {
  const { uploadedAt, sender } = originOf(state);
  const { key, etag, versionId } = run.upload;
  const record: RevisionRequest = {
    version: 1,
    name: run.name ?? null,
    kind: kindOf(request),
    runId: run.id,
    request: { key, etag, versionId },
    sender: { name: request.senderName, ...sender },
    uploadedAt,
    content: documentOf(request),
    ...found,
  };
  return store.write(draftKey(run, state.replans, "request"), JSON.stringify(record));
}
