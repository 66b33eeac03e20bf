import type { Schedule, ScheduledFlow } from "../schedule.ts";
import { linkName, quote } from "../text.ts";
import { type Station, type Wire, type Wiring, wireName } from "./network.ts";

/** Every hop of every flow, in columns. The first `count` rows are filled. */
export interface Transmissions {
  count: number;
  readonly wire: Int32Array;
  readonly flow: Int32Array;
  /** From the start of the flow's period. With wrap it can lie past the period's end. */
  readonly startNs: Float64Array;
  readonly lengthNs: Float64Array;
}

/** Why a flow cannot be followed along its route. */
export class TraceFault extends Error {}

type Size = Pick<ScheduledFlow, "wireBytes" | "payloadBytes" | "transmissionNs">;

export function allocateTransmissions({ flows }: Schedule): Transmissions {
  const rows = flows.reduce((sum, { route }) => sum + route.length, 0);
  return {
    count: 0,
    wire: new Int32Array(rows),
    flow: new Int32Array(rows),
    startNs: new Float64Array(rows),
    lengthNs: new Float64Array(rows),
  };
}

/** Follows one flow's burst hop by hop, appends its transmissions and returns its latency. Throws a `TraceFault`. */
export function traceFlow(schedule: Schedule, index: number, wiring: Wiring, sent: Transmissions): number {
  const flow = schedule.flows[index];
  const { route, frames = 1 } = flow;
  const size = sizeOf(flow, schedule.defaults);
  const bytes = size.payloadBytes === undefined ? size.wireBytes : 42 + Math.max(46, size.payloadBytes);
  const source = wiring.stations.get(flow.source);
  if (!source) throw new TraceFault(`its source ${quote(flow.source)} does not exist`);
  source.visitor = index;
  source.arrivedBy = undefined;
  source.isDeadEnd = false;

  let deadEnds = 0;
  let row = sent.count;
  let previous = source;
  for (const hop of route) {
    const from = hop[0] === previous.id ? previous : wiring.stations.get(hop[0]);
    const wire = from?.wireTo.get(hop[1]);
    if (!from || !wire) throw new TraceFault(`there is no link ${linkName(quote(hop[0]), quote(hop[1]))}`);
    const { to } = wire;
    if (from.visitor !== index) throw new TraceFault(`its route leaves ${quote(from.id)} before it gets there`);
    if (to.visitor === index) throw new TraceFault(`its route reaches ${quote(to.id)} twice`);
    const frameNs = bytes === undefined ? (size.transmissionNs ?? 0) : wireTimeNs(bytes, wire);
    const offsetNs = from.arrivedBy ? departureNs(from, from.arrivedBy, wire, frameNs, frames) : 0;
    sent.wire[row] = wire.index;
    sent.flow[row] = index;
    sent.startNs[row] = flow.startNs + offsetNs;
    sent.lengthNs[row++] = frameNs * frames;
    if (!from.isDeadEnd) deadEnds++;
    from.isDeadEnd = false;
    to.isDeadEnd = true;
    to.visitor = index;
    to.arrivedBy = wire;
    to.inboundOffsetNs = offsetNs;
    to.inboundFrameNs = frameNs;
    previous = to;
  }

  let latencyNs = 0;
  for (const id of flow.destinations) {
    const station = wiring.stations.get(id);
    if (station?.visitor !== index || !station.arrivedBy) throw new TraceFault(`its route misses ${quote(id)}`);
    const arrivalNs = station.inboundOffsetNs + station.inboundFrameNs * frames + propagationOf(station.arrivedBy);
    latencyNs = Math.max(latencyNs, arrivalNs);
    if (station.isDeadEnd) deadEnds--;
    station.isDeadEnd = false;
  }
  if (deadEnds > 0) throw new TraceFault("a branch of its route ends at no destination");
  sent.count = row;
  return latencyNs;
}

/** When a switch starts to send, from the flow's start. */
function departureNs(station: Station, inbound: Wire, outbound: Wire, frameNs: number, frames: number): number {
  const { id, forwards, processingNs, cutThroughBytes, inboundOffsetNs, inboundFrameNs } = station;
  if (!forwards) throw new TraceFault(`its route passes through host ${quote(id)}`);
  if (processingNs === undefined) throw new TraceFault(`switch ${quote(id)} has no processingNs`);
  let receiveNs = inboundFrameNs;
  if (cutThroughBytes !== undefined && rateOf(outbound) <= rateOf(inbound)) {
    receiveNs = Math.min(receiveNs, wireTimeNs(cutThroughBytes, inbound));
  }
  const firstReadyNs = inboundOffsetNs + propagationOf(inbound) + receiveNs + processingNs;
  // No frame of a burst may be due to leave before it is ready, and the last one is the tightest.
  const lastReadyNs = firstReadyNs + (frames - 1) * inboundFrameNs;
  return Math.max(firstReadyNs, lastReadyNs - (frames - 1) * frameNs);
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
