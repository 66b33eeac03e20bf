import type { SwitchOver } from "../switch-over/index.ts";

/** A node with an address. */
export interface DeployedDevice {
  /** The node's id. */
  id: string;
  /** Its address. */
  address: string;
  /** Where it differed from the schedule when it was first read. */
  differences: string[];
  /** `old` is what it ran before, and `stage` one of the stages before the last. */
  runs: "new" | "old" | "stage" | "unknown";
  /** What went wrong with it. */
  fault?: string;
}

/** What a deployment found and did. */
export interface DeployResult {
  /** `differs` is the outcome of a dry run that found differences, and of a deployment that was declined. */
  outcome: "deployed" | "unchanged" | "differs" | "failed";
  /** The working nodes that have an address. */
  devices: DeployedDevice[];
  /** The nodes without one that need a new configuration. Without the running schedule, that is all that have any. */
  leftToDo: string[];
  /** The other nodes that were not read: those that are down, or have no address and need no change. */
  unread: string[];
  /** The steps for talkers, given the running schedule. */
  switchOver?: SwitchOver;
  /** When the new configuration takes over, in PTP time, once that is chosen. Digits. */
  switchAtNs?: string;
  /** What to read before the devices are loaded. */
  warnings: string[];
}

/** A step that begins. */
export interface DeployProgress {
  /** `waiting` is for an earlier switch-over, and `switching` for this one. */
  step: "reading" | "waiting" | "locking" | "loading" | "confirming" | "switching" | "rolling-back";
  /** From 1, where flows change their routes in several. */
  stage?: number;
  /** From `loading` on: when the switch-over is, in PTP time. Digits. */
  switchAtNs?: string;
  /** How long it is until then, or how long `waiting` takes. */
  seconds?: number;
}

/** A deployment failed, or a device could not be read. `result` says which device runs what. */
export class DeployError extends Error {
  override readonly name = "DeployError";
  readonly result: DeployResult;

  constructor(message: string, result: DeployResult) {
    super(message);
    this.result = result;
  }
}
