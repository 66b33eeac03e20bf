export type { DeployOptions } from "./devices/deploy/options.ts";
export { DeployError, type DeployedDevice, type DeployProgress, type DeployResult } from "./devices/deploy/result.ts";
export {
  type DeviceChange,
  type DiffOptions,
  diffSchedules,
  type EquipmentChange,
  type MakeBeforeBreak,
  type PortName,
  type ScheduleDiff,
  type Skip,
  type SwitchOver,
} from "./devices/diff/index.ts";
export { checkCables, discover } from "./devices/discover/index.ts";
export type {
  CableCheck,
  CableFinding,
  Discovery,
  HeardDevice,
  Survey,
  UnreadDevice,
} from "./devices/discover/result.ts";
export {
  type ExportFile,
  type ExportFormat,
  type ExportOptions,
  type ExportResult,
  exportSchedule,
  type PortSummary,
  type StageOptions,
} from "./devices/export/index.ts";
export type { ConnectionOptions } from "./devices/remote/options.ts";
export {
  type CutCable,
  type Drop,
  type DropReason,
  type LateFrame,
  type LostFrame,
  type SimulatedFlow,
  type SimulateOptions,
  type Simulation,
  simulate,
} from "./devices/simulate/index.ts";
export type { Capacity, FlowTemplate } from "./engine/advice/capacity.ts";
export type { Degradation } from "./engine/advice/degraded.ts";
export type { AdmittedExplanation, Bottleneck, Explanation, RejectedExplanation } from "./engine/advice/explain.ts";
export type { Fix } from "./engine/advice/fixes.ts";
export type { Remedy } from "./engine/advice/shift-search.ts";
export type { ExplainOptions } from "./engine/advice/trials.ts";
export type { Applied } from "./engine/apply/applied.ts";
export type { ContingencyOptions, ContingencyProgress } from "./engine/contingency/index.ts";
export type { Contingency, Equipment, Failure, LostFlow, Repair } from "./engine/contingency/result.ts";
export type { SyncOptions } from "./engine/sync/index.ts";
export { generate, type Instance } from "./generate/index.ts";
export type { GenerateOptions } from "./generate/options.ts";
export {
  formatJson,
  InputErrorList,
  type InputFile,
  type ReadOptions,
  readChange,
  readProblem,
  readSchedule,
} from "./io/index.ts";
export { type ConvertOptions, type TableFile, toProblem, toTables, toWorkbook } from "./io/plant.ts";
export { type CapacityOptions, capacity, contingency, explain } from "./library/advice.ts";
export { bytesOf } from "./library/bytes.ts";
export { deploy } from "./library/deploy.ts";
export { LiveNetwork } from "./library/live-network.ts";
export {
  add,
  checkChange,
  type ImproveOptions,
  improve,
  plan,
  reviewChange,
  sync,
  syncChange,
} from "./library/planning.ts";
export type { Progress, RunOptions } from "./library/run-options.ts";
export { verify, verifyAfter } from "./library/verifying.ts";
export type { Edit } from "./model/compare/review.ts";
export type { Deployment, StreamSettings } from "./model/deployment.ts";
export type { Device, DeviceProfile, DeviceSettings, Policing, YangRevision } from "./model/device.ts";
export {
  InputError,
  type InputErrorCode,
  type InputFault,
  RequiredFlowsError,
  type UnmetFlow,
  VerificationError,
} from "./model/errors.ts";
export type * from "./model/types/change.ts";
export type * from "./model/types/options.ts";
export type * from "./model/types/problem.ts";
export type * from "./model/types/schedule.ts";
export { type ReportOptions, renderReport } from "./report/index.ts";
export type { Verdict } from "./verify/index.ts";
export type { ObjectiveValues } from "./verify/values.ts";
