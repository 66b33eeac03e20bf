import type { Flow } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import type { Sending } from "../config/node-config.ts";
import { Gates } from "./gates.ts";

/** One frame as its talker sends it. All its copies share it. */
export interface Frame {
  readonly flow: Flow;
  readonly sending: Sending;
  readonly period: number;
  readonly number: number;
  /** The id of a node that drops it. */
  readonly lostAt?: string | undefined;
  /** The ids of the listeners that have it, and when the last of them first got it. */
  readonly reached: string[];
  arrivalNs: number;
  /** The ports that let no further copy of it pass. */
  readonly passed: Port[];
}

/** A copy of a frame on its way out of a port. */
export interface Copy {
  /** Undefined for a control frame, which ends at the next node. */
  readonly frame: Frame | undefined;
  readonly egress: Egress;
  readonly vlan: number;
  /** What picks its queue. */
  readonly priority: number;
  readonly isNumbered: boolean;
}

/** A port, and the cable in it. */
export interface Egress {
  readonly port: Port;
  readonly link: Link;
  /** The name of the port at the other end. */
  readonly farPort: string;
}

export class Port {
  readonly gates = new Gates();
  /** By traffic class, each from `heads[class]`. */
  readonly queues: Copy[][] = Array.from({ length: 8 }, () => []);
  readonly heads = this.queues.map(() => 0);
  readonly lagNs: number;
  idleNs = -Infinity;
  wakeNs = Infinity;
  /** When best-effort frames that have piled up overrun their gate, by its own clock. */
  overrunNs = Infinity;

  constructor(lagNs: number) {
    this.lagNs = lagNs;
  }

  /** Until when best effort can keep the port from starting a frame at `localNs`. */
  bestEffortEndNs(localNs: number): number {
    if (localNs < this.overrunNs) return this.gates.bestEffortEndNs(this.idleNs - this.lagNs, localNs);
    this.overrunNs = Infinity;
    return localNs + this.gates.listAt(localNs).fullFrameNs;
  }

  queued(): Copy[] {
    return this.queues.flatMap((queue, trafficClass) => queue.slice(this.heads[trafficClass]));
  }
}
