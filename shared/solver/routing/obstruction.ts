import type { Flow } from "../../model/flow.ts";
import { type Link, linkOf, type Network, nameOf } from "../../model/network.ts";
import { type Route } from "../../model/route.ts";
import type { RejectionReason } from "../../model/schedule.ts";
import { burstNs, startWindow } from "../../model/timing.ts";
import { mod } from "../../support/arithmetic.ts";
import { formatNs } from "../../support/text.ts";

/** Why a flow cannot run, even on an empty network. */
export interface Obstruction {
  readonly reason: RejectionReason;
  readonly message: string;
  readonly link?: Link;
}

export function fitsPeriod(network: Network, flow: Flow, link: Link): boolean {
  return burstNs(flow, link) + network.marginNs <= flow.periodNs;
}

export function isUsable(network: Network, flow: Flow, route: Route): boolean {
  return (
    route.earliestNs <= route.latestNs &&
    route.latencyNs <= (flow.definition.maxLatencyNs ?? Infinity) &&
    claimInOwnWay(network, flow, route) < 0
  );
}

/** The first claim that runs into itself or another of the flow's in a later period; -1 if none does. */
function claimInOwnWay({ marginNs }: Network, { periodNs }: Flow, { claims, trees }: Route): number {
  const { resources, offsetsNs, lengthsNs } = claims;
  const meetsAnother = (at: number): boolean =>
    resources.some(
      (resource, other) =>
        other !== at &&
        resource === resources[at] &&
        mod(offsetsNs[other] - offsetsNs[at], periodNs) < lengthsNs[at] + marginNs,
    );
  return lengthsNs.findIndex(
    (lengthNs, at) => lengthNs + marginNs > periodNs || (trees.length > 1 && meetsAnother(at)),
  );
}

export function obstructionOn(network: Network, flow: Flow, route: Route): Obstruction | undefined {
  const at = claimInOwnWay(network, flow, route);
  if (at < 0) return latencyObstruction(network, flow, route.latencyNs);
  const link = linkOf(route.claims.resources[at]);
  const neededNs = route.claims.lengthsNs[at] + network.marginNs;
  const period = `its period of ${formatNs(flow.periodNs)}`;
  const message =
    neededNs > flow.periodNs
      ? `it needs ${formatNs(neededNs)} on link ${nameOf(link)}, more than ${period}`
      : `its copies reach link ${nameOf(link)} so far apart that they meet those of another period`;
  return { reason: "frame-too-long", message, link };
}

/** Names the limit, if any, that a flow of this latency cannot meet. */
export function latencyObstruction(network: Network, flow: Flow, latencyNs: number): Obstruction | undefined {
  const { maxLatencyNs = Infinity, latestStartNs = Infinity, deadlineNs = Infinity } = flow.definition;
  const latency = `latency ${formatNs(latencyNs)}`;
  if (latencyNs > maxLatencyNs) {
    return { reason: "latency", message: `${latency} is over its limit of ${formatNs(maxLatencyNs)} (maxLatencyNs)` };
  }
  const { earliestNs, latestNs } = startWindow(network, flow, latencyNs);
  if (earliestNs <= latestNs) return undefined;
  const earliest = `its earliest start of ${formatNs(earliestNs)} (releaseNs)`;
  const arrival = earliestNs > 0 ? `${latency} after ${earliest}` : latency;
  const period = `its period of ${formatNs(flow.periodNs)}`;
  const window = (message: string): Obstruction => ({ reason: "window", message });
  if (earliestNs > latestStartNs) {
    return window(`${earliest} is after its latest start of ${formatNs(latestStartNs)} (latestStartNs)`);
  }
  if (earliestNs >= flow.periodNs) return window(`${earliest} is not within ${period}`);
  if (earliestNs + latencyNs > deadlineNs) {
    return window(`${arrival} misses its deadline of ${formatNs(deadlineNs)} (deadlineNs)`);
  }
  return window(`${arrival} does not end within ${period}, and wrap is off`);
}
