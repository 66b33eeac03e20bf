import type { Flow } from "../../model/flow.ts";
import { type Link, nameOf } from "../../model/network.ts";
import type { Route } from "../../model/route.ts";
import { burstNs } from "../../model/timing.ts";
import { gcd } from "../../support/arithmetic.ts";
import { formatNs, quote } from "../../support/text.ts";
import type { Obstruction } from "../routing/obstruction.ts";
import { addLoad } from "../routing/router.ts";
import { forEachPlaced } from "../search/placement.ts";
import { isFallback, type Task } from "../search/task.ts";
import { nearestPeriodsNs } from "./nearest-periods.ts";

/** Why a flow is left out. */
export interface Finding extends Obstruction {
  readonly blockers?: readonly number[];
}

interface Frame {
  readonly flow: Flow;
  /** With the margin. */
  readonly lengthNs: number;
}

/** Finds the links that the admitted flows close to another flow, however they are shifted. */
export class Closures {
  private readonly marginNs: number;
  private readonly loads: Float64Array;
  /** By link index and period. */
  private readonly longestFrames: Map<number, Frame>[];

  constructor({ network, flows, start, twins }: Task) {
    this.marginNs = network.marginNs;
    this.loads = new Float64Array(network.links.length);
    this.longestFrames = network.links.map(() => new Map());
    forEachPlaced(start, (index, route) => {
      // A fallback closes nothing to its own update.
      if (isFallback({ twins }, index)) return;
      const flow = flows[index];
      addLoad(this.loads, network, flow, route);
      route.links.forEach((link, hop) => {
        const longest = this.longestFrames[link.index];
        const lengthNs = route.lengthsNs[hop] + network.marginNs;
        if (lengthNs > (longest.get(flow.periodNs)?.lengthNs ?? 0)) longest.set(flow.periodNs, { flow, lengthNs });
      });
    });
  }

  /** `links` are those of `route` that count. */
  find(flow: Flow, route: Route, links: readonly Link[] = route.links): Finding | undefined {
    let full: Finding | undefined;
    for (const link of links) {
      const frame = { flow, lengthNs: burstNs(flow, link) + this.marginNs };
      const conflict = this.periodConflict(link, frame);
      if (conflict) return { ...conflict, message: conflict.message + this.periodAdvice(flow, route) };
      full ??= this.fullLink(link, frame);
    }
    return full;
  }

  private periodAdvice(flow: Flow, { links, lengthsNs }: Route): string {
    const neighbours = links.flatMap(({ index }, slot) =>
      [...this.longestFrames[index]].map(([periodNs, other]) => ({
        periodNs,
        leastDivisorNs: lengthsNs[slot] + this.marginNs + other.lengthNs,
      })),
    );
    const periods = nearestPeriodsNs(flow.periodNs, neighbours).map(formatNs);
    return periods.length === 0
      ? ""
      : `; the nearest ${periods.length > 1 ? "periods" : "period"} without such a conflict: ${periods.join(" and ")}`;
  }

  private periodConflict(link: Link, { flow, lengthNs }: Frame): Finding | undefined {
    for (const [periodNs, other] of this.longestFrames[link.index]) {
      const divisorNs = gcd(periodNs, flow.periodNs);
      if (periodNs === flow.periodNs || lengthNs + other.lengthNs <= divisorNs) continue;
      const message =
        `its period of ${formatNs(flow.periodNs)} and the ${formatNs(periodNs)} of flow ${quote(other.flow.id)} ` +
        `have a greatest common divisor of ${formatNs(divisorNs)}, which cannot hold both frames ` +
        `(${formatNs(lengthNs)} and ${formatNs(other.lengthNs)}) on link ${nameOf(link)}`;
      return { reason: "period-conflict", message, link, blockers: [other.flow.index] };
    }
    return undefined;
  }

  private fullLink(link: Link, { flow, lengthNs }: Frame): Finding | undefined {
    const load = this.loads[link.index];
    const share = lengthNs / flow.periodNs;
    if (load + share <= 1 + 1e-9) return undefined;
    const percent = (part: number): string => `${Number((100 * part).toPrecision(3))}%`;
    const message = `link ${nameOf(link)} is full: admitted flows take ${percent(load)} of its time, and this one needs ${percent(share)}`;
    return { reason: "link-full", message, link };
  }
}
