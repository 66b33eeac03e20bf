import type { Schedule } from "../schedule.ts";
import { linkName, quote } from "../text.ts";

export interface Station {
  readonly id: string;
  readonly forwards: boolean;
  readonly processingNs: number | undefined;
  readonly cutThroughBytes: number | undefined;
  readonly wireTo: Map<string, Wire>;
  /** Scratch of the route being traced: which flow was here last, and how it arrived. */
  visitor: number;
  arrivedBy: Wire | undefined;
  inboundOffsetNs: number;
  inboundFrameNs: number;
  isDeadEnd: boolean;
}

/** One direction of a link. */
export interface Wire {
  readonly index: number;
  readonly from: Station;
  readonly to: Station;
  readonly rateMbps: number | undefined;
  readonly propagationNs: number | undefined;
}

export interface Wiring {
  readonly stations: ReadonlyMap<string, Station>;
  readonly wires: readonly Wire[];
}

export function wireName({ from, to }: Wire): string {
  return linkName(quote(from.id), quote(to.id));
}

export function readWiring({ nodes, links, defaults }: Schedule, faults: string[]): Wiring {
  const stations = new Map<string, Station>();
  for (const { id, kind, processingNs = defaults?.processingNs, cutThroughBytes } of nodes) {
    if (stations.has(id)) faults.push(`node ${quote(id)} is listed twice`);
    stations.set(id, {
      id,
      forwards: kind === "switch",
      processingNs,
      cutThroughBytes,
      wireTo: new Map(),
      visitor: -1,
      arrivedBy: undefined,
      inboundOffsetNs: 0,
      inboundFrameNs: 0,
      isDeadEnd: false,
    });
  }
  const wires: Wire[] = [];
  for (const link of links) {
    const { rateMbps = defaults?.rateMbps, propagationNs = defaults?.propagationNs } = link;
    const connect = (from: Station, to: Station): void => {
      const wire: Wire = { index: wires.length, from, to, rateMbps, propagationNs };
      if (from.wireTo.has(to.id)) faults.push(`link ${wireName(wire)} is listed twice`);
      from.wireTo.set(to.id, wire);
      wires.push(wire);
    };
    const from = stations.get(link.from);
    const to = stations.get(link.to);
    if (!from || !to) {
      faults.push(`link ${linkName(quote(link.from), quote(link.to))} ends at a node that does not exist`);
      continue;
    }
    connect(from, to);
    if (!link.oneWay) connect(to, from);
  }
  return { stations, wires };
}
