import type { Change } from "../../shared/model/change.ts";
import type { UnmetFlow } from "../../shared/model/errors.ts";
import type { Loss, LostListeners, Move, Rejection, StageReport } from "../../shared/model/schedule.ts";

export const OUTCOMES = ["committed", "dry-run", "refused", "cancelled", "timed-out", "failed"] as const;
/** A newer service may have further outcomes, and further codes of errors and warnings. */
export type Outcome = (typeof OUTCOMES)[number];

export type ErrorCode =
  | "bad-name"
  | "too-large"
  | "bad-input"
  | "superseded"
  | "no-network"
  | "network-exists"
  | "stale-base"
  | "no-revision"
  | "no-dry-run"
  | "not-allowed"
  | "paused"
  | "over-budget"
  | "required-flows"
  | "export-impossible"
  | "cancelled"
  | "timed-out"
  | "time-cap"
  | "too-many-replans"
  | "admission-failed"
  | "stage-failed"
  | "internal";

export interface RequestError {
  readonly code: ErrorCode;
  readonly message: string;
  /** With `required-flows`: the first 50 that do not fit, each with its reason. */
  readonly flows?: readonly UnmetFlow[] | undefined;
}

export type RequestKind = "problem" | "replace" | "change" | "sync" | "rollback" | "approve";

/** Who sent a request. */
export interface Sender {
  /** What the sender calls itself. Nothing checks it. */
  readonly name?: string | undefined;
  /** As S3 saw it: the caller's AWS account, or an AWS service. */
  readonly account?: string | undefined;
  readonly sourceIp?: string | undefined;
  /** S3's id of the upload, under which CloudTrail's data events name the caller's role. */
  readonly s3RequestId?: string | undefined;
}

export interface Warning {
  readonly code:
    | "workers-capped"
    | "time-capped"
    | "stage-failed"
    | "export"
    | "report-missing"
    | "sync"
    | "past-limit"
    | "rollback"
    | "newer-release";
  readonly message: string;
}

export interface Usage {
  readonly lambdaSeconds: number;
  readonly invocations: number;
  readonly stateTransitions: number;
  readonly s3Reads: number;
  /** Listings cost the same as writes, and count here. */
  readonly s3Writes: number;
}

export interface Cost extends Usage {
  readonly estimatedUsd: number;
  readonly memoryMb: number;
}

/** What a round did to the flows, against the revision before. */
export interface Effects {
  /** Ids of the flows admitted in this round. */
  readonly admitted: readonly string[];
  readonly rejected: readonly Omit<Rejection, "flow">[];
  readonly moved: readonly Move[];
  /** Ids of the running flows that the request stopped. */
  readonly removed: string[];
  /** Ids of the running flows that got a new definition. */
  readonly updated: string[];
  readonly rerouted: string[];
  /** Ids of the running flows whose timing on their route changed with the equipment or the settings. */
  readonly retimed: string[];
  /** Running flows that could not be kept. */
  readonly lost: readonly Omit<Loss, "flow">[];
  readonly lostListeners: readonly LostListeners[];
  /** Ids of the running flows that have fewer routes than their redundancy. */
  readonly degraded: string[];
  /** Ids of all flows that wait to be tried again: rejected or lost in this round, or in an earlier one. */
  readonly pending: string[];
}

/** The part of a change that is about settings and equipment. */
export type NetworkChange = Omit<Change, "add" | "remove" | "update" | "retry" | "retryAll" | "ignoreMissing">;

export type EffectCounts = { readonly [List in keyof Effects]: number };

/** The content of `results/<network>/<name>.json`. */
export interface RequestResult extends Effects {
  readonly version: 1;
  readonly outcome: Outcome;
  readonly network: string;
  /** Null where the upload is badly named. */
  readonly name: string | null;
  readonly runId: string;
  readonly request: { readonly key: string; readonly etag: string; readonly versionId?: string | undefined };
  /** Missing unless the outcome is `committed` or `dry-run`. */
  readonly kind?: RequestKind | undefined;
  readonly sender?: Sender | undefined;
  /** Null unless the outcome is `committed`. */
  readonly revision: number | null;
  /** The revision that the request was planned on; 0 for a new network, null if it was not planned. */
  readonly baseRevision: number | null;
  readonly error?: RequestError | undefined;
  readonly warnings: readonly Warning[];
  /** Flows in the whole schedule. */
  readonly flows: number;
  /** Of a change or a sync that touches settings or equipment. */
  readonly networkChange?: NetworkChange | undefined;
  readonly stages: readonly StageReport[];
  readonly replans: number;
  readonly scheduleKey?: string | undefined;
  readonly reportKey?: string | undefined;
  /** The folder of each export, by format. */
  readonly exports?: Readonly<Record<string, string>> | undefined;
  readonly cost: Cost;
  readonly executionArn: string;
  readonly finishedAt: string;
}

export const COMPLETION_EVENT = { source: "tsnplan", detailType: "Request Finished" } as const;

/** The `detail` of the completion event: the result with counts in place of lists, so that it stays small. */
export interface CompletionDetail extends Omit<RequestResult, keyof Effects | "networkChange">, EffectCounts {
  readonly bucket: string;
  readonly resultKey: string;
}

/** The content of a revision's `request.json`: what was asked for, and by whom. */
export interface RevisionRequest
  extends Pick<RequestResult, "version" | "name" | "runId" | "request" | "networkChange"> {
  readonly kind: RequestKind;
  readonly sender: Sender;
  readonly uploadedAt: string;
  /** The request as it was read. */
  readonly content: object;
  /** Of an approval: the dry run's own record. */
  readonly dryRun?: RevisionRequest | undefined;
  /** What the schedule does not say about the step from the revision before. */
  readonly effects: Partial<Effects>;
}
