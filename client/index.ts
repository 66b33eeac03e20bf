export type { Approval, ExportRequest, RequestFlags, ServiceRequest } from "../functions/contract/request.ts";
export type {
  CompletionDetail,
  Cost,
  Effects,
  ErrorCode,
  NetworkChange,
  Outcome,
  RequestError,
  RequestKind,
  RequestResult,
  RevisionRequest,
  Sender,
  Warning,
} from "../functions/contract/result.ts";
export type { RevisionSummary } from "../functions/revisions.ts";
export type { Edit, SyncReview } from "../shared/model/compare/review.ts";
export {
  type ClientOptions,
  type PulledFile,
  type PulledRevision,
  type StoredRevision,
  type SubmitOptions,
  TsnplanClient,
} from "./client.ts";
export { type RestoreOptions, restoreBucket } from "./restore.ts";
export {
  type IntakeOptions,
  listNetworks,
  type NetworkSummary,
  pauseIntake,
  resumeIntake,
  type ServiceOptions,
} from "./service.ts";
export type { RequestStatus } from "./status.ts";
export type { WaitOptions } from "./wait.ts";
