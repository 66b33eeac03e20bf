import type { RejectionReason } from "../model/schedule.ts";

// What the page's script is given as JSON. Nodes, links and flows refer to one another by index.

export interface Point {
  x: number;
  y: number;
}

export interface ReportNode extends Readonly<Point> {
  readonly id: string;
  readonly isSwitch: boolean;
}

/** One direction of a cable. */
export interface ReportLink {
  readonly from: number;
  readonly to: number;
  readonly port: string;
  readonly rateMbps: number | undefined;
  /** The share of its time that scheduled frames take, from 0 to 1. */
  readonly load: number;
}

export const FLOW_KINDS = ["unchanged", "new", "moved"] as const;
export type FlowKind = (typeof FLOW_KINDS)[number];

export interface ReportFlow {
  readonly id: string;
  readonly kind: FlowKind;
  readonly source: number;
  readonly destinations: readonly number[];
  readonly periodNs: number;
  readonly startNs: number;
  readonly movedFromNs: number | undefined;
  readonly latencyNs: number;
  readonly maxLatencyNs: number | undefined;
  readonly deadlineNs: number | undefined;
  /** These three run in step, one item per hop, parents first. */
  readonly links: readonly number[];
  readonly offsetsNs: readonly number[];
  readonly lengthsNs: readonly number[];
}

export interface ReportRejection {
  readonly id: string;
  readonly kind: "rejected";
  readonly reason: RejectionReason;
  readonly message: string;
  readonly source: number | undefined;
  readonly destinations: readonly number[];
  readonly bottleneck: number | undefined;
  readonly blockers: readonly number[];
}

export interface ReportData {
  readonly hyperperiodNs: number;
  readonly nodes: readonly ReportNode[];
  readonly links: readonly ReportLink[];
  readonly flows: readonly ReportFlow[];
  readonly rejections: readonly ReportRejection[];
}
