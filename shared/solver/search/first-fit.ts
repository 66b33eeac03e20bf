import type { Route } from "../../model/route.ts";
import { LOOKBACK_FRAMES } from "../tuning.ts";
import type { Timetable } from "./timetable.ts";

/**
 * Finds a flow's first free start. It begins a little before the last flow that it placed on the route's busiest
 * link, and only then tries the rest: skipping what is packed keeps its work from growing with the square of the flows.
 */
export class FirstFit {
  private readonly timetable: Timetable;
  private readonly loads: ArrayLike<number>;
  private readonly cursorsNs: Float64Array;

  /** `loads` tells, by link index, which links are busier than others. */
  constructor(timetable: Timetable, loads: ArrayLike<number>) {
    this.timetable = timetable;
    this.loads = loads;
    this.cursorsNs = new Float64Array(loads.length);
  }

  /** A free start in `[firstNs, lastNs]` for an unplaced flow, or -1. It takes the flow to be placed there. */
  startNs(flow: number, route: Route, firstNs: number, lastNs: number): number {
    const { timetable } = this;
    const { links, offsetsNs, lengthsNs } = route;
    const busiest = this.busiestSlot(route);
    const behindCursorNs =
      this.cursorsNs[links[busiest].index] - offsetsNs[busiest] - LOOKBACK_FRAMES * lengthsNs[busiest];
    const fromNs = Math.max(firstNs, Math.min(lastNs, behindCursorNs));
    let startNs = timetable.firstFreeNs(flow, route, fromNs, lastNs);
    if (startNs < 0) startNs = timetable.firstFreeNs(flow, route, firstNs, fromNs - 1);
    if (startNs >= 0) this.note(route, startNs);
    return startNs;
  }

  /** Goes on from a flow that was placed. */
  note(route: Route, startNs: number): void {
    const busiest = this.busiestSlot(route);
    this.cursorsNs[route.links[busiest].index] = startNs + route.offsetsNs[busiest];
  }

  private busiestSlot({ links }: Route): number {
    const { loads } = this;
    let busiest = 0;
    for (let slot = 1; slot < links.length; slot++)
      if (loads[links[slot].index] > loads[links[busiest].index]) busiest = slot;
    return busiest;
  }
}
