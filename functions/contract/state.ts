import * as z from "zod/mini";
import type { StageName } from "../../shared/solver/stages/table.ts";
import { type Run, runOf } from "./keys.ts";
import type { Outcome, RequestError, Sender, Usage, Warning } from "./result.ts";

const uploadEventSchema = z.object({
  time: z.optional(z.iso.datetime()),
  detail: z.object({
    object: z.object({
      key: z.string(),
      etag: z.string(),
      "version-id": z.optional(z.nullable(z.string())),
      sequencer: z.optional(z.string().check(z.regex(/^[0-9A-Fa-f]+$/))),
    }),
    requester: z.optional(z.string()),
    "source-ip-address": z.optional(z.string()),
    "request-id": z.optional(z.string()),
  }),
});

/** What the state machine knows before any function has run. */
export interface Received {
  /** The S3 event. */
  readonly event: unknown;
  readonly executionArn: string;
  readonly startedAt: string;
}

export function runOfEvent(event: unknown): Run {
  const { key, etag, sequencer, "version-id": versionId } = z.parse(uploadEventSchema, event).detail.object;
  return runOf({ key, etag, sequencer, versionId: realVersionId(versionId) });
}

/** When the upload was made, in whole seconds on S3's clock, and by whom. */
export function originOf({ event, startedAt }: Received): { uploadedAt: string; sender: Sender } {
  const { time = startedAt, detail } = z.parse(uploadEventSchema, event);
  const sender = {
    account: detail.requester,
    sourceIp: detail["source-ip-address"],
    s3RequestId: detail["request-id"],
  };
  return { uploadedAt: time, sender };
}

/** With versioning suspended, S3 calls every version "null". */
export function realVersionId(versionId: string | null | undefined): string | undefined {
  return versionId && versionId !== "null" ? versionId : undefined;
}

/** How a run ends, unless it turns out to have committed. */
export interface Verdict {
  readonly outcome: Outcome;
  readonly error?: RequestError | undefined;
}

/** One worker's share of a stage, for one invocation. */
export interface StageJob {
  readonly roundKey: string;
  readonly incumbentKey: string;
  readonly checkpointKey: string;
  readonly cancellationKey: string;
  readonly runId: string;
  readonly seedOffset: number;
  readonly seconds: number;
  /** How long first fit may take, if that is more than `seconds`. */
  readonly constructSeconds: number;
  readonly timeoutSeconds: number;
}

/** A worker's answer. One that died leaves only `error`. */
export interface WorkerReport {
  readonly error?: string | undefined;
  readonly searchSeconds?: number | undefined;
  /** The most that it could search for, after loading. */
  readonly allowedSeconds?: number | undefined;
  readonly usage?: Usage | undefined;
}

export interface StageUnderWay {
  readonly name: StageName;
  readonly secondsLeft: number;
  readonly constructSecondsLeft: number;
  /** How often its workers have been invoked. */
  readonly invocations: number;
  /** Invocations in which every worker failed. */
  readonly failures: number;
  readonly dispatchedAtMs: number;
}

/** What passes from step to step: keys and small figures, never a schedule. */
export interface RunState extends Received {
  /** A run that waits for its turn goes back to `validate`. */
  readonly next: StageName | "validate" | "publish" | "replan" | "finish" | "ignore";
  /** The key of its place in the queue. */
  readonly ticket?: string | undefined;
  readonly isDryRun?: boolean | undefined;
  /** The schedule was not planned, but taken from a dry run or an earlier revision. */
  readonly isDrafted?: boolean | undefined;
  readonly replans: number;
  readonly baseRevision: number | null;
  /** Counts the incumbents written, so that a repeated step reads what it read before. */
  readonly step: number;
  readonly workers: number;
  /** Search time left in this attempt. */
  readonly secondsLeft: number;
  readonly stage?: StageUnderWay | undefined;
  readonly jobs?: readonly StageJob[] | undefined;
  readonly reports?: readonly WorkerReport[] | undefined;
  readonly verdict?: Verdict | undefined;
  readonly warnings: readonly Warning[];
  readonly usage: Usage;
}

/** The input of the last step. After a caught error it holds whatever the failed step was given. */
export interface FinalState extends Received, Partial<Omit<RunState, keyof Received>> {
  readonly failure?: { readonly Error: string; readonly Cause?: string };
  readonly reportFailure?: unknown;
}

/** The content of `progress.json`: the state after the last step that ended. */
export type Progress = Omit<RunState, "jobs" | "reports" | "event" | "startedAt">;
