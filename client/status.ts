import { DescribeExecutionCommand, type SFNClient } from "@aws-sdk/client-sfn";
import { FOLDERS, namedKeys, type RunName, runKey, uploadTag } from "../functions/contract/keys.ts";
import type { RequestResult } from "../functions/contract/result.ts";
import type { Progress } from "../functions/contract/state.ts";
import { listTickets } from "../functions/queue/tickets.ts";
import { readRecord } from "../functions/run-record.ts";
import { httpStatusOf, type Store } from "../functions/store.ts";
import { InputError } from "../shared/model/errors.ts";
import { quote } from "../shared/support/text.ts";
import { readResult } from "./result.ts";

export type RequestStatus =
  | {
      readonly state: "queued";
      /** Missing until the upload's event has arrived. */
      readonly executionArn?: string;
      /** Its place among the network's requests that have not ended, from 1. The first is usually being planned. */
      readonly position?: number | undefined;
    }
  | {
      readonly state: "running";
      readonly stage: Exclude<Progress["next"], "ignore">;
      readonly replans: number;
      readonly executionArn: string;
    }
  /** The execution has ended, and the result is not there yet. That lasts seconds, or minutes if an event was lost. */
  | { readonly state: "ending"; readonly executionStatus: string; readonly executionArn: string }
  | { readonly state: "finished"; readonly result: RequestResult };

/** The key under which a request of this name was uploaded, if one was. */
export async function findRequestKey(store: Store, network: string, name: string): Promise<string | undefined> {
  for (const key of namedKeys("requests", network, name)) if (await store.has(key)) return key;
  return undefined;
}

/** What the ids of the run, or runs, of the upload that now has this name start with. */
export async function findUploadTag(store: Store, network: string, name: string): Promise<RunName> {
  const key = await findRequestKey(store, network, name);
  if (key === undefined) {
    const fault = `network ${quote(network)} has no request ${quote(name)}`;
    throw new InputError({ fault, fix: "Check the name, the network and the bucket." });
  }
  return { network, id: uploadTag({ key, ...(await store.info(key)) }) };
}

/** The run, if it has begun, and its files. Only without versioning can there be several; then the last counts. */
export async function findRun(store: Store, tag: RunName): Promise<{ run: RunName; keys: string[] } | undefined> {
  const keys = await store.list(`${FOLDERS.runs}${tag.network}/${tag.id}-`);
  const [, network, id] = keys.at(-1)?.split("/") ?? [];
  return id === undefined ? undefined : { run: { network, id }, keys };
}

/** Without `stepFunctions`, it cannot tell that an execution has ended without a result. */
export async function readStatus(store: Store, tag: RunName, stepFunctions?: SFNClient): Promise<RequestStatus> {
  const found = await findRun(store, tag);
  if (!found) return { state: "queued" };
  const { run, keys } = found;
  const finished = async (): Promise<RequestStatus> => ({
    state: "finished",
    result: await readResult(store, run),
  });
  if (keys.includes(runKey(run, "result"))) return finished();
  const { executionArn, ending } = await readRecord(store, run);
  // S3 holds the truth. Step Functions may deny the call, throttle it, or not know of a new execution yet.
  const execution = await stepFunctions?.send(new DescribeExecutionCommand({ executionArn })).catch(() => undefined);
  if (execution?.status && execution.status !== "RUNNING") {
    if (await store.has(runKey(run, "result"))) return finished();
    return { state: "ending", executionStatus: execution.status, executionArn };
  }
  const hasProgress = keys.includes(runKey(run, "progress"));
  const progress = hasProgress ? await store.readJson<Progress>(runKey(run, "progress")) : undefined;
  const next = ending || progress?.next === "ignore" ? "finish" : progress?.next;
  if (next === "validate") return { state: "queued", position: await positionOf(store, run), executionArn };
  return { state: "running", stage: next ?? "validate", replans: progress?.replans ?? 0, executionArn };
}

async function positionOf(store: Store, run: RunName): Promise<number | undefined> {
  const tickets = await listTickets(store, run.network).catch((error: unknown) => {
    // A policy written for release e1c4f9d does not cover the queue.
    if (httpStatusOf(error) !== 403) throw error;
    return undefined;
  });
  const ids = tickets?.filter(({ isDryRun }) => !isDryRun).map(({ id }) => id);
  return ids && 1 + Math.max(0, ids.indexOf(run.id));
}
