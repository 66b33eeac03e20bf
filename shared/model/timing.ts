import { roundDown, roundUp } from "../support/arithmetic.ts";
import type { Flow } from "./flow.ts";
import { type Link, missingValue, type Network, nameOf } from "./network.ts";

/** One copy of a flow's frames, from the talker to all listeners. The arrays run in step, one item per hop, parents first. */
export interface Tree {
  readonly links: readonly Link[];
  /** From the flow's start to the start of its transmission on the hop. */
  readonly offsetsNs: readonly number[];
  /** Of the whole burst, without the margin, and longer by as much as the switches before it can vary. */
  readonly lengthsNs: readonly number[];
  /** The planned wait before each hop. Undefined if it never waits. */
  readonly waitsNs: readonly number[] | undefined;
  /** How long the first frame is in the queue: the wait, and the time that its burst needs to catch up. Undefined if never. */
  readonly queuedNs: readonly number[] | undefined;
  readonly latencyNs: number;
}

/** The starts that keep a flow on time, both ends included and on the grid. There may be none. */
export interface StartWindow {
  readonly earliestNs: number;
  readonly latestNs: number;
}

function rateOf(link: Link): number {
  if (link.rateMbps === undefined)
    throw missingValue({ place: `link ${nameOf(link)}`, path: ["links", link.cable, "rateMbps"] }, "rateMbps");
  return link.rateMbps;
}

export function bytesToNs(bytes: number, rateMbps: number): number {
  return Math.ceil((bytes * 8000) / rateMbps);
}

/** The time of one of the flow's frames on a link. */
export function frameNs({ size }: Flow, link: Link): number {
  return "wireBytes" in size ? bytesToNs(size.wireBytes, rateOf(link)) : size.transmissionNs;
}

/** From the flow's start on `inbound` to its start on `outbound`, the next link. */
export function forwardingNs(flow: Flow, inbound: Link, outbound: Link): number {
  const { cutThroughBytes, processingNs } = inbound.to;
  const inboundNs = frameNs(flow, inbound);
  const cutsThrough = cutThroughBytes !== undefined && rateOf(outbound) <= rateOf(inbound);
  const heardNs = cutsThrough ? Math.min(inboundNs, bytesToNs(cutThroughBytes, rateOf(inbound))) : inboundNs;
  return heardNs + catchUpNs(flow, inbound, outbound) + inbound.propagationNs + processingNs;
}

/** On a faster link a burst waits, so that its last frame is there in time to follow back to back. */
function catchUpNs(flow: Flow, inbound: Link, outbound: Link): number {
  return flow.frames > 1 ? (flow.frames - 1) * Math.max(0, frameNs(flow, inbound) - frameNs(flow, outbound)) : 0;
}

/** The time of the flow's whole burst on a link. No route gives it a shorter slot there. */
export function burstNs(flow: Flow, link: Link): number {
  return frameNs(flow, link) * flow.frames;
}

/** The hop of a tree that leads to this one; -1 for a hop out of the talker. */
export function parentOf(links: readonly Link[], hop: number): number {
  let parent = hop - 1;
  while (parent >= 0 && links[parent].to !== links[hop].from) parent--;
  return parent;
}

/** Times a flow on `links`, a tree from its source that reaches all its destinations. */
export function timeTree(flow: Flow, links: readonly Link[], waitsNs?: readonly number[]): Tree {
  const offsetsNs: number[] = [];
  const lengthsNs: number[] = [];
  let queuedNs: number[] | undefined;
  let latencyNs = 0;
  links.forEach((link, hop) => {
    const parent = parentOf(links, hop);
    let offsetNs = 0;
    let lengthNs = burstNs(flow, link);
    if (parent >= 0) {
      const inbound = links[parent];
      const waitNs = waitsNs?.[hop] ?? 0;
      offsetNs = offsetsNs[parent] + forwardingNs(flow, inbound, link) + waitNs;
      lengthNs += lengthsNs[parent] - burstNs(flow, inbound) + link.from.spreadNs;
      const heldNs = catchUpNs(flow, inbound, link) + waitNs;
      if (heldNs > 0) (queuedNs ??= links.map(() => 0))[hop] = heldNs;
    }
    offsetsNs.push(offsetNs);
    lengthsNs.push(lengthNs);
    if (flow.destinations.includes(link.to)) latencyNs = Math.max(latencyNs, offsetNs + lengthNs + link.propagationNs);
  });
  return { links, offsetsNs, lengthsNs, waitsNs: waitsNs?.some(Boolean) ? waitsNs : undefined, queuedNs, latencyNs };
}

export function startWindow(network: Network, flow: Flow, latencyNs: number): StartWindow {
  const { releaseNs = 0, latestStartNs = Infinity, deadlineNs = Infinity } = flow.definition;
  const lastArrivalNs = network.wrap ? deadlineNs : Math.min(deadlineNs, flow.periodNs);
  const latestNs = Math.min(lastArrivalNs - latencyNs, latestStartNs, flow.periodNs - 1);
  return { earliestNs: roundUp(releaseNs, network.gridNs), latestNs: roundDown(latestNs, network.gridNs) };
}
