// Times are whole nanoseconds, and intervals are half-open.
import type { Deployment } from "../deployment.ts";
import type { Device } from "../device.ts";
import type { FrameSizeFields, Hop, ProblemFlow } from "../flow-schema.ts";

export type { FrameSizeFields, Hop, ProblemFlow };

/** Values for the nodes, links and flows that give none. */
export interface Defaults extends FrameSizeFields {
  /** A link's rate in Mbit/s. */
  rateMbps?: number | undefined;
  /** The time that a bit takes along a cable. */
  propagationNs?: number | undefined;
  /** The time that a switch takes to forward a frame. */
  processingNs?: number | undefined;
}

/** A host or a switch. */
export interface ProblemNode {
  /** Unique among the nodes. */
  id: string;
  /** Any node may send or receive. Only switches forward. */
  kind: "host" | "switch";
  /** The time that it takes to forward a frame; the least, where that varies. */
  processingNs?: number | undefined;
  /** The longest that forwarding takes. Default: `processingNs`. */
  maxProcessingNs?: number | undefined;
  /** Bytes heard before forwarding starts. Without it, store and forward. */
  cutThroughBytes?: number | undefined;
  /** What its gate lists must fit. */
  device?: Device | undefined;
  /** It has failed or is switched off: it stays in the network, and carries nothing. */
  down?: boolean | undefined;
}

/** A cable between two nodes. */
export interface ProblemLink {
  /** Tells parallel links apart. Default for those: made from the ports. */
  id?: string | undefined;
  /** The id of the node at one end. */
  from: string;
  /** The id of the node at the other. */
  to: string;
  /** Its rate in Mbit/s. */
  rateMbps?: number | undefined;
  /** The time that a bit takes along it. */
  propagationNs?: number | undefined;
  /** The port's name at `from`. Default: the neighbour's id. */
  fromPort?: string | undefined;
  /** The port's name at `to`. Default: the neighbour's id. */
  toPort?: string | undefined;
  /** Only from `from` to `to`. Default: full duplex. */
  oneWay?: boolean | undefined;
  /** It has failed or is unplugged: it stays in the network, and carries nothing. */
  down?: boolean | undefined;
}

/** What holds for a whole network. */
export interface Settings {
  /** The period of every flow that gives none. */
  cycleNs?: number | undefined;
  /** Values for the items that give none. */
  defaults?: Defaults | undefined;
  /** The least idle time between two frames on a link, for clock error. Default: 0. */
  marginNs?: number | undefined;
  /** Starts are multiples of it. Default: 1. */
  gridNs?: number | undefined;
  /** A frame may arrive after its period's end; then no running flow may move. Default: false. */
  wrap?: boolean | undefined;
  /** Queues in which frames may wait, 0 to 6. Default: 0. */
  waitQueues?: number | undefined;
  /** Settings of the exports. */
  deployment?: Deployment | undefined;
}

/** What every document begins with. */
export interface DocumentHeader {
  /** For editors; ignored. */
  $schema?: string | undefined;
  /** The format's version. */
  version: 1;
}

/** What a problem and its schedule have in common. */
export interface NetworkDocument extends DocumentHeader, Settings {
  /** The hosts and switches. */
  nodes: ProblemNode[];
  /** The cables between them. */
  links: ProblemLink[];
}

/** A network, and the flows that it is to carry. */
export interface Problem extends NetworkDocument {
  /** Those with a `startNs` are running already. */
  flows: ProblemFlow[];
}
