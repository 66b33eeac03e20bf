import type { Move, Rejection, StageReport } from "../../shared/model/schedule.ts";

export type Outcome = "committed" | "dry-run" | "refused" | "cancelled" | "timed-out" | "failed";

export type ErrorCode =
  | "bad-name"
  | "too-large"
  | "bad-input"
  | "superseded"
  | "no-network"
  | "network-exists"
  | "stale-base"
  | "export-impossible"
  | "cancelled"
  | "timed-out"
  | "time-cap"
  | "too-many-replans"
  | "admission-failed"
  | "internal";

export interface RequestError {
  readonly code: ErrorCode;
  readonly message: string;
}

export interface Warning {
  readonly code: "workers-capped" | "time-capped" | "stage-failed" | "export" | "report-missing";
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

/** The content of `results/<network>/<name>.json`. */
export interface RequestResult {
  readonly version: 1;
  readonly outcome: Outcome;
  readonly network: string;
  /** Null where the upload is badly named. */
  readonly name: string | null;
  readonly runId: string;
  readonly request: { readonly key: string; readonly etag: string; readonly versionId?: string | undefined };
  /** Null unless the outcome is `committed`. */
  readonly revision: number | null;
  /** The revision that the request was planned on; 0 for a new network, null if it was not planned. */
  readonly baseRevision: number | null;
  readonly error?: RequestError | undefined;
  readonly warnings: readonly Warning[];
  /** Flows in the whole schedule. */
  readonly flows: number;
  /** Ids of the flows admitted in this round. */
  readonly admitted: readonly string[];
  readonly rejected: readonly Omit<Rejection, "flow">[];
  readonly moved: readonly Move[];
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
export interface CompletionDetail extends Omit<RequestResult, "admitted" | "rejected" | "moved"> {
  readonly bucket: string;
  readonly resultKey: string;
  readonly admitted: number;
  readonly rejected: number;
  readonly moved: number;
}
