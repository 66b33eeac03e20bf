import * as z from "zod/mini";
import type { StageName } from "../../shared/stages/table.ts";
import { type Run, runOf } from "./keys.ts";
import type { Outcome, RequestError, Usage, Warning } from "./result.ts";

const s3ObjectSchema = z.object({
  key: z.string(),
  size: z.optional(z.number()),
  etag: z.string(),
  "version-id": z.optional(z.nullable(z.string())),
  sequencer: z.optional(z.string().check(z.regex(/^[0-9A-Fa-f]+$/))),
});

/** What the state machine knows before any function has run. */
export interface Received {
  /** `detail.object` of the S3 event. */
  readonly object: unknown;
  readonly executionArn: string;
}

export function runOfState({ object }: Pick<Received, "object">): Run {
  const { key, etag, sequencer, "version-id": versionId } = z.parse(s3ObjectSchema, object);
  return runOf({ key, etag, sequencer, versionId: realVersionId(versionId) });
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
  readonly timeoutSeconds: number;
}

/** A worker's answer. One that died leaves only `error`. */
export interface WorkerReport {
  readonly error?: string | undefined;
  readonly searchSeconds?: number | undefined;
  readonly usage?: Usage | undefined;
}

export interface StageUnderWay {
  readonly name: StageName;
  readonly secondsLeft: number;
  /** How often its workers have been invoked. */
  readonly invocations: number;
  /** Invocations in which every worker failed. */
  readonly failures: number;
  readonly dispatchedAtMs: number;
}

/** What passes from step to step: keys and small figures, never a schedule. */
export interface RunState extends Received {
  readonly next: StageName | "publish" | "replan" | "finish" | "ignore";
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
export type Progress = Omit<RunState, "jobs" | "reports" | "object">;
