import type { Hop } from "../model/problem.ts";
import type { ScheduledFlow } from "../model/schedule.ts";
import { quote } from "../support/text.ts";
import { hopName, type Station, type Wire, type Wiring, wireName, wireOf } from "./network.ts";

/** A flow's burst on one hop. Times count from the flow's start. */
export interface Leg {
  readonly wire: Wire;
  readonly parent: Leg | undefined;
  /** When the first frame could leave. */
  readonly readyNs: number;
  readonly offsetNs: number;
  readonly frameNs: number;
  /** How much later than planned the switches so far may have made it. */
  readonly spreadNs: number;
  /** Of the slot: the burst and the spread. */
  readonly lengthNs: number;
  leadsOn: boolean;
}

/** A flow followed along one of its routes. */
export interface Trace {
  readonly legs: readonly Leg[];
  /** The last leg to each destination, in their order. */
  readonly arrivals: readonly Leg[];
  readonly latencyNs: number;
}

/** Why a flow cannot be followed along its route. */
export class TraceFault extends Error {}

type Size = Pick<ScheduledFlow, "wireBytes" | "payloadBytes" | "transmissionNs">;
export type Traveller = Size & Pick<ScheduledFlow, "source" | "destinations" | "frames" | "redundancy">;

/** The sequence number of 802.1CB. */
const REDUNDANCY_TAG_BYTES = 6;
const AT_SOURCE = -1;

let traceCount = 0;

/** Follows a flow's burst hop by hop. Throws a `TraceFault`. */
export function traceRoute(
  { stations, plant }: Wiring,
  flow: Traveller,
  route: readonly Hop[],
  waitsNs?: readonly number[],
): Trace {
  const trace = traceCount++;
  const { frames = 1 } = flow;
  const size = sizeOf(flow, plant.defaults);
  const tagBytes = (flow.redundancy ?? 1) > 1 ? REDUNDANCY_TAG_BYTES : 0;
  const bytes = size.payloadBytes === undefined ? size.wireBytes : 42 + Math.max(46, size.payloadBytes) + tagBytes;
  const source = stations.get(flow.source);
  if (!source) throw new TraceFault(`its source ${quote(flow.source)} does not exist`);
  source.lastTrace = trace;
  source.arrivalLeg = AT_SOURCE;

  const legs: Leg[] = [];
  let previous = source;
  for (let k = 0; k < route.length; k++) {
    const hop = route[k];
    const wire = workingWire(hop[0] === previous.id ? previous : stations.get(hop[0]), hop);
    const { from, to } = wire;
    if (from.lastTrace !== trace) throw new TraceFault(`its route leaves ${quote(from.id)} before it gets there`);
    if (to.lastTrace === trace) throw new TraceFault(`its route reaches ${quote(to.id)} twice`);
    const frameNs = bytes === undefined ? (size.transmissionNs ?? 0) : wireTimeNs(bytes, wire);
    const waitNs = waitsNs?.[k] ?? 0;
    if (from === source && waitNs !== 0) throw new TraceFault(`it waits at its talker ${quote(from.id)}`);
    legs.push(legOver(wire, from === source ? undefined : legs[from.arrivalLeg], frameNs, frames, waitNs));
    to.lastTrace = trace;
    to.arrivalLeg = k;
    previous = to;
  }

  let latencyNs = 0;
  const arrivals: Leg[] = [];
  for (const id of flow.destinations) {
    const station = id === previous.id ? previous : stations.get(id);
    if (station?.lastTrace !== trace || station === source) throw new TraceFault(`its route misses ${quote(id)}`);
    const leg = legs[station.arrivalLeg];
    leg.leadsOn = true;
    latencyNs = Math.max(latencyNs, leg.offsetNs + leg.lengthNs + propagationOf(leg.wire));
    arrivals.push(leg);
  }
  for (const leg of legs) if (!leg.leadsOn) throw new TraceFault("a branch of its route ends at no destination");
  return { legs, arrivals, latencyNs };
}

function workingWire(from: Station | undefined, hop: Hop): Wire {
  const wire = wireOf(from, hop);
  if (wire && !wire.isDown) return wire;
  if (wire) {
    const end = [wire.from, wire.to].find(({ isDown }) => isDown);
    throw new TraceFault(`its route uses ${end ? `node ${quote(end.id)}` : `link ${wireName(wire)}`}, which is down`);
  }
  const isAmbiguous = hop.length === 2 && from?.wiresTo.has(hop[1]);
  throw new TraceFault(
    isAmbiguous ? `its hop ${hopName(hop)} names none of the parallel links` : `there is no link ${hopName(hop)}`,
  );
}

function legOver(wire: Wire, parent: Leg | undefined, frameNs: number, frames: number, waitNs: number): Leg {
  let readyNs = 0;
  let offsetNs = 0;
  let spreadNs = 0;
  if (parent) {
    const { id, forwards, processingNs, maxProcessingNs, cutThroughBytes } = wire.from;
    if (!forwards) throw new TraceFault(`its route passes through host ${quote(id)}`);
    if (processingNs === undefined) throw new TraceFault(`switch ${quote(id)} has no processingNs`);
    let receiveNs = parent.frameNs;
    if (cutThroughBytes !== undefined && rateOf(wire) <= rateOf(parent.wire)) {
      receiveNs = Math.min(receiveNs, wireTimeNs(cutThroughBytes, parent.wire));
    }
    readyNs = parent.offsetNs + propagationOf(parent.wire) + receiveNs + processingNs;
    // No frame of a burst may be due to leave before it is ready, and the last one is the tightest.
    const lastReadyNs = readyNs + (frames - 1) * parent.frameNs;
    offsetNs = Math.max(readyNs, lastReadyNs - (frames - 1) * frameNs) + waitNs;
    spreadNs = parent.spreadNs + (maxProcessingNs ?? processingNs) - processingNs;
    parent.leadsOn = true;
  }
  return { wire, parent, readyNs, offsetNs, frameNs, spreadNs, lengthNs: frameNs * frames + spreadNs, leadsOn: false };
}

function sizeOf(flow: Size, defaults: Size = {}): Size {
  const size = countSizes(flow) > 0 ? flow : defaults;
  const count = countSizes(size);
  if (count !== 1) throw new TraceFault(count === 0 ? "it has no size" : "it has more than one size");
  return size;
}

function countSizes({ wireBytes, payloadBytes, transmissionNs }: Size): number {
  return Number(wireBytes !== undefined) + Number(payloadBytes !== undefined) + Number(transmissionNs !== undefined);
}

function wireTimeNs(bytes: number, wire: Wire): number {
  return Math.ceil((8000 * bytes) / rateOf(wire));
}

function rateOf(wire: Wire): number {
  if (wire.rateMbps === undefined) throw new TraceFault(`link ${wireName(wire)} has no rateMbps`);
  return wire.rateMbps;
}

function propagationOf(wire: Wire): number {
  if (wire.propagationNs === undefined) throw new TraceFault(`link ${wireName(wire)} has no propagationNs`);
  return wire.propagationNs;
}
