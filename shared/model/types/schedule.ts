import type { ObjectiveName, WeightOptions } from "./options.ts";
import type { Hop, NetworkDocument, ProblemFlow } from "./problem.ts";

/** Why a flow is left out. All but `not-placed` and `dropped` are proven. */
export type RejectionReason =
  | "no-route"
  | "latency"
  | "window"
  | "frame-too-long"
  | "period-conflict"
  | "link-full"
  | "blocked"
  | "not-placed"
  | "dropped";

/** Why a stage ended. It is `optimal` exactly when value and bound are equal. */
export type StageStatus =
  "optimal" | "gap-limit" | "time-limit" | "iteration-limit" | "interrupted" | "exhausted" | "failed";

/** An admitted flow: its definition, and where it runs. */
export interface ScheduledFlow extends Omit<ProblemFlow, "path"> {
  /** The talker. */
  source: string;
  /** The listeners that it reaches. */
  destinations: string[];
  /** The hops of a tree from the talker, parents first. */
  route: Hop[];
  /** When the talker sends, from the start of each period. */
  startNs: number;
  /** Its period. Only schedules of version 0.1.0 may lack it, and then it is `cycleNs`. */
  periodNs?: number | undefined;
  /** From its start to its last arrival, on the slowest route. Only schedules of version 0.1.0 lack it. */
  latencyNs?: number | undefined;
}

/** A running flow that a round could not keep. */
export interface Loss {
  /** The flow's id. */
  id: string;
  /** A stable code. A schedule of a newer release may have further ones. */
  reason: RejectionReason;
  /** The reason in words. */
  message: string;
  /** The bottleneck, where there is one. */
  link?: Hop | undefined;
  /** Admitted flows in the way. */
  blockers?: string[] | undefined;
  /** Its definition, so that it can be tried again. */
  flow: ProblemFlow;
}

/** A new flow, or an update, that a round left out. */
export interface Rejection extends Loss {
  /** It was an update, and the flow keeps running as it did. */
  kept?: boolean | undefined;
}

/** A multicast flow that runs on without some of its listeners. */
export interface LostListeners {
  /** The flow's id. */
  id: string;
  /** Those that this round cut off. */
  listeners: string[];
  /** The reason in words. */
  message: string;
}

/** A running flow that got another start on its route. */
export interface Move {
  /** The flow's id. */
  id: string;
  /** Its start before the round. */
  fromNs: number;
  /** Its start after it. */
  toNs: number;
}

/** How large a stage's task was. */
export interface ModelSize {
  /** The flows that it dealt with. */
  flows: number;
  /** Their hops. */
  transmissions: number;
  /** Of the largest model given to HiGHS, if any. */
  variables?: number | undefined;
  /** Of that model. */
  constraints?: number | undefined;
  /** Of that model's matrix. */
  nonzeros?: number | undefined;
}

/** What one stage reached. */
export interface StageReport {
  /** What it optimised. */
  objective: ObjectiveName;
  /** The schedule's value. */
  value: number;
  /** No better value exists, for the routes considered and the values of the earlier stages. */
  bound: number;
  /** The part of the value that no schedule can avoid. Gaps leave it out. */
  baseline?: number | undefined;
  /** Why it ended. A schedule of a newer release may have further codes. */
  status: StageStatus;
  /** How long it took. */
  seconds: number;
  /** How large its task was. */
  model: ModelSize;
  /** Of the process, up to the stage's end. */
  peakMemoryBytes: number;
}

/** What critical-link selection chose. */
export interface SelectionReport {
  /** The most used links. */
  criticalLinks: Hop[];
  /** How many running flows were allowed to move. */
  selectedFlows: number;
  /** How long it took. */
  seconds: number;
}

/** The options of a round that the verifier needs. */
export interface RoundRequest {
  /** The request's shift limit; -1 is no limit. */
  maxShiftNs?: number | undefined;
  /** Weights of min-rescheduling. */
  weights?: WeightOptions | undefined;
  /** Running flows could give way to more important ones. */
  mayDrop?: boolean | undefined;
}

/** A network with the flows that run on it, and what its latest round did. A list that is empty may be left out. */
export interface Schedule extends NetworkDocument {
  /** Features that a reader must have. It may pass over anything else that is new to it. */
  needs?: string[] | undefined;
  /** The admitted flows. */
  flows: ScheduledFlow[];
  /** The new flows and updates of this round that were left out. */
  rejected: Rejection[];
  /** The running flows whose start changed, but for those that were updated or rerouted. */
  moved: Move[];
  /** The ids of the flows that run now and did not before. */
  added?: string[] | undefined;
  /** The ids of the running flows that this round gave a new definition. */
  updated?: string[] | undefined;
  /** The ids of the running flows that this round gave other routes. */
  rerouted?: string[] | undefined;
  /** The ids of the running flows whose timing on their route changed with the network. */
  retimed?: string[] | undefined;
  /** The running flows that this round could not keep. */
  lost?: Loss[] | undefined;
  /** The multicast flows from which this round cut listeners off. */
  lostListeners?: LostListeners[] | undefined;
  /** The ids of the running flows that have fewer routes than their `redundancy`. */
  degraded?: string[] | undefined;
  /** The flows that earlier rounds rejected or lost, and nobody withdrew. */
  pending?: ProblemFlow[] | undefined;
  /** The options of this round that the verifier needs. */
  request?: RoundRequest | undefined;
  /** What critical-link selection chose, if it ran. */
  selection?: SelectionReport | undefined;
  /** The stages of this round, in their order. */
  stages: StageReport[];
}
