import { parseProblem, parseSchedule } from "./model/parse.ts";
import type { Problem } from "./model/problem.ts";
import type { Schedule } from "./model/schedule.ts";
import { type Verdict, verifySchedule } from "./model/verify/index.ts";

export { type Capacity, type CapacityOptions, capacity, type FlowTemplate } from "./advice/capacity.ts";
export { type Explanation, explain } from "./advice/explain.ts";
export { type ImproveOptions, improve } from "./advice/improve.ts";
export type { ExplainOptions } from "./advice/shift-search.ts";
export { type DeviceChange, type DiffOptions, diffSchedules, type ScheduleDiff } from "./diff/index.ts";
export {
  type ExportFile,
  type ExportFormat,
  type ExportOptions,
  type ExportResult,
  exportSchedule,
  type PortSummary,
} from "./formats/export/index.ts";
export {
  formatJson,
  type InputFile,
  type ReadOptions,
  readChange,
  readProblem,
  readSchedule,
} from "./formats/index.ts";
export { generate, type Instance } from "./generate/index.ts";
export type { GenerateOptions } from "./generate/options.ts";
export type { Change } from "./model/change.ts";
export { InputError, VerificationError } from "./model/errors.ts";
export type { ObjectiveName, PlanOptions, Strategy } from "./model/options.ts";
export type { Hop, Problem, ProblemFlow, ProblemLink, ProblemNode } from "./model/problem.ts";
export type {
  Move,
  Rejection,
  RejectionReason,
  Schedule,
  ScheduledFlow,
  StageReport,
  StageStatus,
} from "./model/schedule.ts";
export { add, type Progress, plan, type RunOptions } from "./planner.ts";
export { type ReportOptions, renderReport } from "./report/index.ts";
export type { Verdict };

/**
 * Judges a schedule, independently of the planner. Given its problem, also checks that it answers that problem.
 * Throws an `InputError` if either has the wrong shape.
 */
export function verify(schedule: Schedule, problem?: Problem): Verdict {
  return verifySchedule(parseSchedule(schedule), problem && parseProblem(problem));
}
