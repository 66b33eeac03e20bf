import { DescribeExecutionCommand, type SFNClient } from "@aws-sdk/client-sfn";
import { FOLDERS, type Run, requestKey, runKey, uploadTag } from "../functions/contract/keys.ts";
import type { RequestResult } from "../functions/contract/result.ts";
import type { Progress } from "../functions/contract/state.ts";
import { readRecord } from "../functions/run-record.ts";
import type { Store } from "../functions/store.ts";
import { InputError } from "../shared/model/errors.ts";
import { quote } from "../shared/model/text.ts";

export type RequestStatus =
  /** Uploaded, and its event has not arrived yet. */
  | { readonly state: "queued" }
  | {
      readonly state: "running";
      readonly stage: "validate" | Exclude<Progress["next"], "ignore">;
      readonly replans: number;
      readonly executionArn: string;
    }
  /** The execution has ended, and the result is not there yet. That lasts seconds, unless an event was lost. */
  | { readonly state: "ending"; readonly executionStatus: string; readonly executionArn: string }
  | { readonly state: "finished"; readonly result: RequestResult };

type RunName = Pick<Run, "id" | "network">;

/** The start of the keys of the run, or runs, of the upload that now has this name. */
export async function findRunPrefix(store: Store, network: string, name: string): Promise<string> {
  const key = requestKey(network, name);
  if (!(await store.has(key))) {
    const fault = `network ${quote(network)} has no request ${quote(name)}`;
    throw new InputError({ fault, fix: "Check the name, the network and the bucket." });
  }
  return `${FOLDERS.runs}${network}/${uploadTag({ key, ...(await store.info(key)) })}-`;
}

/** The run, if it has begun, and its files. Only without versioning can there be several; then the last counts. */
export async function findRun(store: Store, prefix: string): Promise<{ run: RunName; keys: string[] } | undefined> {
  const keys = await store.list(prefix);
  const [, network, id] = keys.at(-1)?.split("/") ?? [];
  return id === undefined ? undefined : { run: { network, id }, keys };
}

export async function readStatus(store: Store, stepFunctions: SFNClient, prefix: string): Promise<RequestStatus> {
  const found = await findRun(store, prefix);
  if (!found) return { state: "queued" };
  const { run, keys } = found;
  const finished = async (): Promise<RequestStatus> => ({
    state: "finished",
    result: await store.readJson(runKey(run, "result")),
  });
  if (keys.includes(runKey(run, "result"))) return finished();
  const { executionArn, ending } = await readRecord(store, run);
  const execution = await unlessDenied(stepFunctions.send(new DescribeExecutionCommand({ executionArn })));
  if (execution?.status && execution.status !== "RUNNING") {
    if (await store.has(runKey(run, "result"))) return finished();
    return { state: "ending", executionStatus: execution.status, executionArn };
  }
  const hasProgress = keys.includes(runKey(run, "progress"));
  const progress = hasProgress ? await store.readJson<Progress>(runKey(run, "progress")) : undefined;
  const next = ending || progress?.next === "ignore" ? "finish" : progress?.next;
  return { state: "running", stage: next ?? "validate", replans: progress?.replans ?? 0, executionArn };
}

/** A client that is granted one network may not call Step Functions, and does without. */
export async function unlessDenied<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (error instanceof Error && error.name === "AccessDeniedException") return undefined;
    throw error;
  }
}
