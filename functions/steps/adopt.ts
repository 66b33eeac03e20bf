import { diffFlows } from "../../shared/model/compare/revisions.ts";
import { parseSchedule } from "../../shared/model/parse.ts";
import { resolveSchedule } from "../../shared/model/resolve.ts";
import { networkOf, pendingFlows, type Schedule } from "../../shared/model/schedule.ts";
import { linkName, listIds, quote } from "../../shared/support/text.ts";
import { verified } from "../../shared/verify/verified.ts";
import { draftKey, isChangesOnly, namedKeys } from "../contract/keys.ts";
import type { AdoptedBody, Approval, ExportRequest } from "../contract/request.ts";
import type { Effects, RequestResult, RevisionRequest, Warning } from "../contract/result.ts";
import { type Draft, readDraft } from "../drafts.ts";
import { readRevision } from "../revisions.ts";
import { draftExports, draftOf } from "./exports.ts";
import { checkAllowed, Refusal } from "./refusal.ts";
import { newerReleaseWarner, type StepContext } from "./tracking.ts";

interface Latest {
  readonly revision: number;
  readonly schedule: Schedule | undefined;
}

interface Adoption extends Pick<RevisionRequest, "effects" | "dryRun" | "networkChange"> {
  readonly draft: Pick<Draft, "scheduleText" | "exports">;
}

/** The draft of an approval or a rollback. Nothing is planned, and the verifier judges the schedule again. */
export function adoptSchedule(
  context: StepContext,
  body: AdoptedBody,
  exports: readonly ExportRequest[] | undefined,
  latest: Latest,
  warnings: Warning[],
): Promise<Adoption> {
  return "approve" in body
    ? approve(context, body.approve, exports, latest, warnings)
    : rollBack(context, body.rollback, exports, latest, warnings);
}

async function approve(
  context: StepContext,
  approval: Approval,
  exports: readonly ExportRequest[] | undefined,
  latest: Latest,
  warnings: Warning[],
): Promise<Adoption> {
  const { store, run } = context;
  const { runId, replans, baseRevision, kind } = await findDryRun(context, approval);
  const name = quote(approval.name);
  if (isChangesOnly(run.upload)) checkAllowed(kind);
  if (baseRevision !== latest.revision) {
    const fault = `Dry run ${name} was planned on revision ${baseRevision}, and the latest is ${latest.revision}`;
    throw new Refusal("stale-base", `${fault}. Send the dry run again, and approve that.`);
  }
  const dryRun = { network: run.network, id: runId };
  if (!(await store.has(draftKey(dryRun, replans, "schedule")))) {
    throw new Refusal("no-dry-run", `The schedule of dry run ${name} has expired. Send the dry run again.`);
  }
  const draft = await readDraft(store, dryRun, replans);
  const schedule = verified(parseSchedule(draft.schedule, newerReleaseWarner(warnings)));
  return {
    draft: {
      ...draft,
      exports: exports ? await draftExports(schedule, exports, () => latest.schedule) : draft.exports,
    },
    effects: draft.request?.effects ?? {},
    networkChange: draft.request?.networkChange,
    dryRun: draft.request,
  };
}

async function findDryRun({ store, run }: StepContext, { name, runId }: Approval): Promise<RequestResult> {
  const refuse = (fault: string, fix: string): Refusal => new Refusal("no-dry-run", `${quote(name)} ${fault}. ${fix}`);
  for (const key of namedKeys("results", run.network, name)) {
    const result = (await store.find<RequestResult>(key))?.value;
    if (!result) continue;
    if (runId !== undefined && runId !== result.runId) {
      throw refuse("has been uploaded again since that run", "Look at its latest result.");
    }
    if (result.outcome === "dry-run") return result;
    throw refuse(`ended as ${result.outcome}`, 'Only a request that ends as "dry-run" can be approved.');
  }
  throw refuse("has no result", "Check the name, and wait for the dry run to end.");
}

async function rollBack(
  { store, run }: StepContext,
  revision: number,
  exports: readonly ExportRequest[] | undefined,
  latest: Latest,
  warnings: Warning[],
): Promise<Adoption> {
  const old =
    revision <= latest.revision && (await readRevision(store, run.network, revision, newerReleaseWarner(warnings)));
  if (!latest.schedule || !old) {
    const fix = latest.schedule ? `Its latest is ${latest.revision}.` : "Check its name.";
    throw new Refusal("no-revision", `The network ${quote(run.network)} has no revision ${revision}. ${fix}`);
  }
  // The lists of the old round are left behind: they are about another step than this one.
  const pending = pendingFlows(old);
  const lasting = {
    ...networkOf(old),
    flows: old.flows,
    ...(old.degraded && { degraded: old.degraded }),
    ...(pending.length > 0 && { pending }),
  };
  const schedule = verified({ ...lasting, rejected: [], moved: [], added: [], stages: [] });
  const wasDown = new Set(downIn(old));
  const revived = downIn(latest.schedule).filter((item) => !wasDown.has(item));
  const message = `Revision ${revision} does not have ${listIds(revived)} as down, which the latest has. Flows may be sent that way.`;
  if (revived.length > 0) warnings.push({ code: "rollback", message });
  return {
    draft: await draftOf(schedule, exports, () => latest.schedule),
    effects: effectsBetween(latest.schedule, schedule),
  };
}

function downIn({ nodes, links }: Schedule): string[] {
  const downLinks = links.filter(({ down }) => down).map(({ from, to, id }) => linkName(from, to, id));
  return [...nodes.filter(({ down }) => down).map(({ id }) => id), ...downLinks];
}

/** In the terms of a round: a flow that is updated or rerouted does not count as moved. */
function effectsBetween(...schedules: [Schedule, Schedule]): Partial<Effects> {
  const [before, after] = schedules.map((schedule) => ({ ...resolveSchedule(schedule), schedule }));
  const { added, removed, updated, rerouted, moved } = diffFlows(before, after);
  const placedAnew = new Set([...updated, ...rerouted]);
  return { admitted: added, updated, rerouted, moved: moved.filter(({ id }) => !placedAnew.has(id)), removed };
}
