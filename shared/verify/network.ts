import type { Hop, Problem } from "../model/problem.ts";
import { linkName, quote } from "../support/text.ts";

/** A network's equipment and settings, as a problem or a schedule gives them. */
export type Plant = Omit<Problem, "flows">;

export interface Station {
  readonly id: string;
  readonly forwards: boolean;
  readonly processingNs: number | undefined;
  readonly maxProcessingNs: number | undefined;
  readonly cutThroughBytes: number | undefined;
  readonly isDown: boolean;
  /** By the id of the far end. Several are parallel links. */
  readonly wiresTo: Map<string, Wire[]>;
  readonly workingOut: Wire[];
  readonly workingIn: Wire[];
  /** Scratch of the tracer: the last trace that came here, and the index of the leg by which it did. */
  lastTrace: number;
  arrivalLeg: number;
}

/** One direction of a link. */
export interface Wire {
  readonly index: number;
  readonly id: string | undefined;
  /** Both directions of a duplex link have the same. */
  readonly cable: number;
  readonly from: Station;
  readonly to: Station;
  readonly port: string;
  readonly rateMbps: number | undefined;
  readonly propagationNs: number | undefined;
  /** It, or one of its ends. */
  readonly isDown: boolean;
}

export interface Wiring {
  readonly plant: Plant;
  readonly stations: ReadonlyMap<string, Station>;
  readonly wires: readonly Wire[];
}

export function hopName([from, to, id]: Readonly<Hop>): string {
  return `${linkName(quote(from), quote(to))}${id === undefined ? "" : ` (${quote(id)})`}`;
}

export function wireName({ from, to, id }: Wire): string {
  return hopName(id === undefined ? [from.id, to.id] : [from.id, to.id, id]);
}

/** The one wire out of `from` that a hop names, working or not. */
export function wireOf(from: Station | undefined, hop: Readonly<Hop>): Wire | undefined {
  const wires = from?.wiresTo.get(hop[1]);
  if (hop.length > 2) return wires?.find(({ id }) => id === hop[2]);
  return wires?.length === 1 ? wires[0] : undefined;
}

export function readWiring(plant: Plant, faults: string[]): Wiring {
  const stations = readStations(plant, faults);
  const wires: Wire[] = [];
  plant.links.forEach((link, cable) => {
    const { id, rateMbps = plant.defaults?.rateMbps, propagationNs = plant.defaults?.propagationNs } = link;
    const connect = (from: Station, to: Station, port = to.id): void => {
      const isDown = link.down === true || from.isDown || to.isDown;
      const wire: Wire = { index: wires.length, id, cable, from, to, port, rateMbps, propagationNs, isDown };
      const parallel = from.wiresTo.get(to.id) ?? [];
      if (parallel.some((other) => other.id === id || other.id === undefined || id === undefined)) {
        faults.push(`link ${wireName(wire)} is listed twice, and parallel links need an id each`);
      }
      parallel.push(wire);
      from.wiresTo.set(to.id, parallel);
      wires.push(wire);
      if (isDown) return;
      from.workingOut.push(wire);
      to.workingIn.push(wire);
    };
    const from = stations.get(link.from);
    const to = stations.get(link.to);
    if (!from || !to) {
      faults.push(`link ${hopName([link.from, link.to])} ends at a node that does not exist`);
      return;
    }
    connect(from, to, link.fromPort);
    if (!link.oneWay) connect(to, from, link.toPort);
  });
  return { plant, stations, wires };
}

function readStations({ nodes, defaults }: Plant, faults: string[]): Map<string, Station> {
  const stations = new Map<string, Station>();
  for (const { id, kind, processingNs = defaults?.processingNs, maxProcessingNs, cutThroughBytes, down } of nodes) {
    if (stations.has(id)) faults.push(`node ${quote(id)} is listed twice`);
    if (kind === "switch" && (maxProcessingNs ?? Infinity) < (processingNs ?? 0)) {
      faults.push(`node ${quote(id)} has a maxProcessingNs below its processingNs`);
    }
    stations.set(id, {
      id,
      forwards: kind === "switch",
      processingNs,
      maxProcessingNs,
      cutThroughBytes,
      isDown: down === true,
      wiresTo: new Map(),
      workingOut: [],
      workingIn: [],
      lastTrace: -1,
      arrivalLeg: -1,
    });
  }
  return stations;
}
