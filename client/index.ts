export type { ExportRequest, ServiceRequest } from "../functions/contract/request.ts";
export type {
  CompletionDetail,
  Cost,
  ErrorCode,
  Outcome,
  RequestError,
  RequestResult,
  Warning,
} from "../functions/contract/result.ts";
export type { RevisionSummary } from "../functions/revisions.ts";
export { type ClientOptions, type PulledRevision, TsnplanClient, type WaitOptions } from "./client.ts";
export type { RequestStatus } from "./status.ts";
