import { type Link, linkOf } from "../../model/network.ts";
import type { Route } from "../../model/route.ts";
import { OBSTACLE_MERGE_TRIES } from "../tuning.ts";
import { Frames } from "./lane.ts";
import type { Timetable } from "./timetable.ts";

/**
 * The starts that placed flows deny to one flow, as open intervals `(fromsNs, tosNs)`.
 * A flow that shares several hops usually gives one interval, not one per hop.
 */
export class Obstacles {
  count = 0;
  readonly fromsNs: number[] = [];
  readonly tosNs: number[] = [];
  readonly flows: number[] = [];
  /** The summed `linkValues` of the links on which each obstacle lies. */
  readonly values: number[] = [];
  /** By link index, how much it matters to waste no time there. */
  readonly linkValues: Float64Array;
  private readonly earlier: number[] = [];
  private readonly latestOfFlow: Int32Array;
  private readonly frames = new Frames();
  private readonly timetable: Timetable;

  constructor(timetable: Timetable) {
    this.timetable = timetable;
    this.linkValues = new Float64Array(timetable.resourceLanes.length);
    this.latestOfFlow = new Int32Array(timetable.routes.length).fill(-1);
  }

  /** Finds the obstacles to the starts `[fromNs, toNs]` of an unplaced flow. */
  collect(flow: number, { claims }: Pick<Route, "claims">, fromNs: number, toNs: number): this {
    const { resources, offsetsNs, lengthsNs } = claims;
    const { frames, timetable } = this;
    for (let at = 0; at < this.count; at++) this.latestOfFlow[this.flows[at]] = -1;
    this.count = 0;
    for (let hop = 0; hop < resources.length; hop++) {
      const offsetNs = offsetsNs[hop];
      const lengthNs = lengthsNs[hop] + timetable.marginNs;
      const value = this.linkValues[resources[hop].index];
      timetable.gather(resources[hop].index, flow, fromNs + offsetNs, toNs + offsetNs + lengthNs, frames);
      for (let at = 0; at < frames.count; at++) {
        const startNs = frames.startsNs[at] - offsetNs;
        this.add(frames.flows[at], startNs - lengthNs, startNs + frames.lengthsNs[at], value);
      }
    }
    return this;
  }

  /** The flows that deny one of the collected starts. */
  blockersAt(startNs: number): number[] {
    const blockers: number[] = [];
    for (let at = 0; at < this.count; at++) {
      const isHit = this.fromsNs[at] < startNs && startNs < this.tosNs[at];
      if (isHit && !blockers.includes(this.flows[at])) blockers.push(this.flows[at]);
    }
    return blockers;
  }

  /** The first link on which a start that is not free collides, and with whom. */
  firstCollision(flow: number, route: Route, startNs: number): { link: Link; blockers: number[] } {
    const { resources, offsetsNs, lengthsNs } = route.claims;
    for (const [at, resource] of resources.entries()) {
      const claims = { resources: [resource], offsetsNs: [offsetsNs[at]], lengthsNs: [lengthsNs[at]] };
      const blockers = this.collect(flow, { claims }, startNs, startNs).blockersAt(startNs);
      if (blockers.length > 0) return { link: linkOf(resource), blockers };
    }
    throw new Error(`Flow ${flow} collides with nothing at ${startNs} ns`);
  }

  private add(flow: number, fromNs: number, toNs: number, value: number): void {
    const { fromsNs, tosNs } = this;
    const latest = this.latestOfFlow[flow];
    for (let at = latest, tries = 0; at >= 0 && tries < OBSTACLE_MERGE_TRIES; at = this.earlier[at], tries++) {
      if (fromNs >= tosNs[at] || toNs <= fromsNs[at]) continue;
      if (fromNs < fromsNs[at]) fromsNs[at] = fromNs;
      if (toNs > tosNs[at]) tosNs[at] = toNs;
      this.values[at] += value;
      return;
    }
    const at = this.count++;
    fromsNs[at] = fromNs;
    tosNs[at] = toNs;
    this.flows[at] = flow;
    this.values[at] = value;
    this.earlier[at] = latest;
    this.latestOfFlow[flow] = at;
  }
}
