import type { Route } from "../../../model/route.ts";
import { mod, roundUp } from "../../../support/arithmetic.ts";
import { cooled } from "../../search/chain.ts";
import { routeOf } from "../../search/placement.ts";
import { earliestNs, isPinned, latestNs, quantumNs } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { FORBIDDEN, MOST_SAMPLES, SampledCurve } from "./sampled-curve.ts";
import { addCrowding } from "./score.ts";
import { Spacings } from "./spacing.ts";

export const SPREADING = {
  /** As shares of the mean bound on a link's spacing. An overlap costs per link. */
  temperatures: [0.1, 0.004],
  overlapCosts: [0.005, 0.12],
  /** Water-filling: how much is poured over a link's spacings to find its target, as a share of their bound. */
  fills: [0.06, 0.02],
  /** Overlaps on a link cost ever more while they last, so that the fullest links are rid of them before the search freezes. */
  strictness: { fromCoolness: 0.3, rise: 12, fallShare: 0.3 },
  mostMovesPerAim: 2000,
} as const;
/**
 * A sum of minima gives a search no slope to follow. So each link gets a target spacing a little above its least one, and
 * flows move one by one to where they fall least short of the targets.
 */
export class Spreader {
  private readonly workspace: Workspace;
  private readonly spacings = new Spacings();
  private readonly curve = new SampledCurve();
  private readonly quantumNs: number;
  private readonly boundsNs: readonly number[];
  private readonly scaleNs: number;
  private readonly targetsNs: Float64Array;
  private readonly slopes: Float64Array;
  private readonly strictness: Float64Array;

  constructor(workspace: Workspace, boundsNs: readonly number[]) {
    const { task } = workspace;
    this.workspace = workspace;
    this.quantumNs = roundUp(quantumNs(task, task.start.routes.entries()), task.network.gridNs);
    this.boundsNs = boundsNs;
    const used = this.boundsNs.filter((ns) => ns > 0);
    this.scaleNs = used.reduce((sum, ns) => sum + ns, 0) / used.length;
    this.targetsNs = new Float64Array(this.boundsNs.length);
    this.strictness = new Float64Array(task.network.resourceCount).fill(1);
    this.slopes = new Float64Array(this.boundsNs.length);
  }

  /** Moves each flow once, to a free start. */
  *sweep(flows: readonly number[], fill: number = SPREADING.fills[1]): Steps {
    for (const [move, flow] of flows.entries()) {
      if (move % SPREADING.mostMovesPerAim === 0) this.aim(fill);
      this.move(flow, this.scaleNs * SPREADING.temperatures[1], FORBIDDEN);
      yield;
    }
  }

  /** Simulated annealing, in which frames may overlap at a rising cost. A few overlaps can be left at the end. */
  *anneal(flows: readonly number[], untilProgress: number): Steps {
    const { workspace, scaleNs } = this;
    const movesPerAim = Math.min(flows.length, SPREADING.mostMovesPerAim);
    for (let move = 0, lastCoolness = 0; workspace.progress < untilProgress; ) {
      const coolness = workspace.progress / untilProgress;
      const tightening =
        coolness > SPREADING.strictness.fromCoolness
          ? Math.exp(SPREADING.strictness.rise * (coolness - lastCoolness))
          : 1;
      lastCoolness = coolness;
      this.aim(cooled(SPREADING.fills, coolness), tightening);
      const temperature = scaleNs * cooled(SPREADING.temperatures, coolness);
      const overlapCost = scaleNs * cooled(SPREADING.overlapCosts, coolness);
      for (const lastMove = move + movesPerAim; move < lastMove; move++) {
        this.move(flows[move % flows.length], temperature, overlapCost);
        yield;
      }
    }
  }

  /** Sets every link's target, and commits the timetable if it is valid. */
  private aim(fill: number, tightening = 1): void {
    const { workspace, spacings } = this;
    let valueNs = 0;
    let overlaps = 0;
    workspace.timetable.resourceLanes.forEach((lanes, link) => {
      const { count, valuesNs } = spacings.measure(lanes);
      if (count === 0) return;
      overlaps += spacings.overlaps;
      this.strictness[link] =
        spacings.overlaps > 0
          ? this.strictness[link] * tightening
          : Math.max(1, this.strictness[link] / tightening ** SPREADING.strictness.fallShare);
      // A queue must be free of overlaps too, but its spacing is worth nothing.
      if (link >= this.boundsNs.length) return;
      const sortedNs = valuesNs.subarray(0, count).sort();
      // The level rises until the volume has filled the smallest spacings.
      let volumeNs = fill * this.boundsNs[link] * Math.sqrt(count);
      let covered = 0;
      do volumeNs += sortedNs[covered++];
      while (covered < count && volumeNs / covered > sortedNs[covered]);
      this.targetsNs[link] = Math.ceil(volumeNs / covered);
      this.slopes[link] = 1 / covered;
      valueNs += sortedNs[0];
    });
    if (overlaps === 0) workspace.commit(-valueNs);
  }

  private move(flow: number, temperature: number, overlapCost: number): void {
    const { workspace, curve } = this;
    const { task, timetable, random } = workspace;
    const route = routeOf(task.start, flow);
    const oldNs = timetable.startsNs[flow];
    workspace.remove(flow);
    const [fromNs, toNs] = workspace.narrow(flow, route, earliestNs(task, flow, route), latestNs(task, flow, route));
    const finestNs = Math.max(1, toNs - fromNs) / (MOST_SAMPLES - 1);
    const stepNs = roundUp(finestNs, finestNs > this.quantumNs / 2 ? this.quantumNs : timetable.gridNs);
    // The samples pass through the old start, so the flow can always stay.
    this.sample(flow, route, Math.min(toNs, fromNs + mod(oldNs - fromNs, stepNs)), toNs, stepNs, overlapCost);
    let startNs = curve.draw(random, temperature) ? curve.drawnNs : oldNs;
    if (oldNs < fromNs || oldNs > toNs) {
      const { drawnCost } = curve;
      this.sample(flow, route, oldNs, oldNs, 1, overlapCost);
      if (curve.draw(random, temperature) && curve.drawnCost < drawnCost) startNs = oldNs;
    }
    workspace.place(flow, route, startNs);
    if (startNs === oldNs || workspace.ports?.fits() !== false) return;
    workspace.remove(flow);
    workspace.place(flow, route, oldNs);
  }

  private sample(flow: number, route: Route, fromNs: number, toNs: number, stepNs: number, overlapCost: number): void {
    const { curve } = this;
    const { task, timetable, frames } = this.workspace;
    curve.reset(fromNs, toNs, stepNs);
    const { resources, offsetsNs, lengthsNs } = route.claims;
    for (let claim = 0; claim < resources.length; claim++) {
      const link = resources[claim].index;
      const offsetNs = offsetsNs[claim];
      const lengthNs = lengthsNs[claim] + timetable.marginNs;
      const isSlot = claim < route.links.length;
      const reachNs = isSlot ? Math.max(lengthNs, this.targetsNs[link]) : lengthNs;
      timetable.gather(link, flow, fromNs + offsetNs - reachNs, toNs + offsetNs + reachNs, frames);
      if (isSlot)
        addCrowding(curve, frames, offsetNs, timetable.periodsNs[flow], this.targetsNs[link], this.slopes[link]);
      for (let at = 0; at < frames.count; at++) {
        const otherNs = frames.startsNs[at] - offsetNs;
        curve.addStep(
          otherNs - lengthNs,
          otherNs + frames.lengthsNs[at],
          isPinned(task, frames.flows[at]) ? FORBIDDEN : overlapCost * this.strictness[link],
        );
      }
    }
  }
}
