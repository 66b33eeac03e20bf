import type { ProblemFlow } from "./problem.ts";

export type FlowField = keyof ProblemFlow;

interface FieldRow {
  /**
   * - `id`: it names the flow.
   * - `demand`: what the flow asks for. Another value makes it another definition.
   * - `route`: the way that it takes, given by the user or chosen by the planner.
   * - `place`: what a round decides or reports of it.
   */
  readonly role: "id" | "demand" | "route" | "place";
  /** The headings of its column. The first is the documented one, and its name in messages. */
  readonly names: readonly string[];
  /** Headings from other people's tables, 802.1Qcc's among them. They count only where a table has none of `names`. */
  readonly otherNames?: readonly string[];
  /** What a flow means that leaves it out. The settings give the period and the size. */
  readonly unstated?: number | boolean | string;
  /** Whether the new value guarantees less than the old. */
  readonly weakens?: (before: number | undefined, after: number | undefined) => boolean;
}

const rises = (before = Infinity, after = Infinity): boolean => after > before;
const falls = (before = 0, after = 0): boolean => after < before;
/** Without a limit of its own a flow stays put by default, but takes any limit that a request gives. */
const movesFurther = (before = 0, after = -1): boolean => before >= 0 && (after < 0 || after > before);

/** Every field of a flow, in the order of a written table's columns. */
export const FLOW_FIELDS: Readonly<Record<FlowField, FieldRow>> = {
  id: {
    role: "id",
    names: ["id", "flow", "name", "stream", "flow id", "stream id", "flow name"],
    otherNames: ["stream name"],
  },
  source: {
    role: "demand",
    names: ["source", "talker", "from", "src", "sender"],
    otherNames: ["source node", "src node", "source device", "talker id", "talker name"],
  },
  destinations: {
    role: "demand",
    names: ["destinations", "destination", "listeners", "listener", "to", "dst", "target", "receiver", "receivers"],
    otherNames: [
      "dest",
      "destination node",
      "destination nodes",
      "dst node",
      "dest node",
      "target node",
      "destination device",
      "listener id",
      "listener name",
    ],
  },
  path: { role: "route", names: ["path", "route"] },
  periodNs: {
    role: "demand",
    names: ["period", "cycle", "cycle time", "interval"],
    otherNames: ["periodicity", "send interval", "transmission interval"],
  },
  payloadBytes: { role: "demand", names: ["payload", "payload size"], otherNames: ["payload length"] },
  wireBytes: { role: "demand", names: ["wire bytes", "wire", "wire size"] },
  transmissionNs: { role: "demand", names: ["transmission", "transmission time"] },
  frames: {
    role: "demand",
    names: ["frames", "frames per period"],
    otherNames: [
      "max frames per interval",
      "frames per interval",
      "frames per cycle",
      "frame count",
      "number of frames",
    ],
    unstated: 1,
  },
  maxLatencyNs: {
    role: "demand",
    names: ["max latency", "latency", "latency limit"],
    otherNames: ["maximum latency", "max e2e latency", "max delay"],
    weakens: rises,
  },
  releaseNs: {
    role: "demand",
    names: ["release", "earliest start"],
    otherNames: ["earliest transmit offset", "release time"],
    unstated: 0,
    weakens: falls,
  },
  latestStartNs: { role: "demand", names: ["latest start"], otherNames: ["latest transmit offset"], weakens: rises },
  deadlineNs: { role: "demand", names: ["deadline"], weakens: rises },
  importance: { role: "demand", names: ["importance"], unstated: 1, weakens: falls },
  required: { role: "demand", names: ["required"], unstated: false, weakens: falls },
  reroute: { role: "demand", names: ["reroute"], unstated: true },
  redundancy: {
    role: "demand",
    names: ["redundancy"],
    otherNames: ["num seamless trees"],
    unstated: 1,
    weakens: falls,
  },
  destinationMac: { role: "demand", names: ["destination mac", "mac"], otherNames: ["destination mac address"] },
  sourceMac: { role: "demand", names: ["source mac", "src mac"], otherNames: ["source mac address"] },
  vlan: { role: "demand", names: ["vlan", "vlan id"] },
  priority: { role: "demand", names: ["priority", "pcp"], otherNames: ["priority code point"] },
  maxShiftNs: { role: "demand", names: ["max shift", "shift limit"], weakens: movesFurther },
  startNs: { role: "place", names: ["start", "start time"] },
  startMode: { role: "demand", names: ["start mode", "mode"], unstated: "start" },
  route: { role: "route", names: ["tree", "hops"] },
  extraRoutes: { role: "route", names: ["extra routes"] },
  queue: { role: "place", names: ["wait queue", "queue"] },
  waitsNs: { role: "place", names: ["waits"] },
  unreachable: { role: "place", names: ["unreachable"] },
  streamNumber: { role: "place", names: ["stream number"] },
  latencyNs: { role: "place", names: [] },
};

export function fieldsOf(role: FieldRow["role"]): FlowField[] {
  return (Object.keys(FLOW_FIELDS) as FlowField[]).filter((field) => FLOW_FIELDS[field].role === role);
}
