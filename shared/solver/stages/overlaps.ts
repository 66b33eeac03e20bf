import type { PortRules } from "../../devices/config/port-rules.ts";
import type { Flow } from "../../model/flow.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Weights } from "../../model/options.ts";
import type { Retimed } from "../../model/past.ts";
import type { ResolvedProblem } from "../../model/resolve.ts";
import type { Route } from "../../model/route.ts";
import { leastNs } from "../search/nearest-start.ts";
import { type Nudge, Nudger, type Push, type Starts } from "../search/nudge.ts";
import type { Placement } from "../search/placement.ts";
import { PortCheck } from "../search/port-check.ts";
import { Timetable } from "../search/timetable.ts";
import { nowMs } from "./budget.ts";

const SPARING = {
  /** Up to so many, small pushes do less harm than a few long leaps. */
  mostBystanders: 100,
  passes: 4,
  /** Costs are in moved flows: that of a shift by a whole period, and the factor for a bystander. */
  perPeriod: 5,
  bystander: 2,
} as const;

/** How far a flow may be asked to move when the network's timing changes. */
export interface Leeway {
  /** Its shift limit in this round. */
  readonly limitNs: number;
  /** Its own `maxShiftNs`; infinite if it sets none. */
  readonly ownLimitNs: number;
  readonly isRequired: boolean;
}

/** What the request says about moving running flows. */
export interface ShiftRules {
  readonly weights: Weights;
  /** By the index of a flow of the problem. */
  readonly leewayOf: (flow: number) => Leeway;
  /** By then, all that is not needed for a first answer ends. */
  readonly deadlineMs: number;
}

/** A running flow that no longer fits at its start, now that the network's timing has changed. */
export interface Misfit {
  readonly flow: Flow;
  readonly route: Route;
  readonly startNs: number;
}

export interface Overlaps extends ResolvedProblem, Omit<ShiftRules, "leewayOf"> {
  readonly portRules: PortRules | undefined;
  /** The other flows, at their starts. */
  readonly fitting: Placement;
  readonly retimed: ReadonlySet<number>;
  /** By flow. One without leeway does not move. */
  readonly leeways: readonly (Leeway | undefined)[];
}

/**
 * Moves the misfits and the flows in their way. A plain pass goes by the weights, and so mostly pushes. If that leaves
 * a misfit out or pushes too many bystanders, passes that spare flows compete with it. Past the deadline, only the first
 * pass of each kind goes on, in a hurry, and only as long as there is no answer without a loss.
 */
export function closeOverlaps(overlaps: Overlaps, misfits: readonly Misfit[]): Retimed {
  const plain = new Pass(overlaps, misfits, false);
  const isCascade = (): boolean => plain.bystanders() > SPARING.mostBystanders;
  const isLate = (): boolean => nowMs() > overlaps.deadlineMs;
  let best = plain.runUntil(isCascade) ? plain : undefined;
  const hasCascaded = isCascade();
  const compete = (pass: Pass, isFirst: boolean): void => {
    if (!pass.runUntil(() => isLate() && (!isFirst || best?.left.length === 0))) return;
    const harms = best?.harms(hasCascaded) ?? [Infinity];
    if (pass.harms(hasCascaded).reduce((gain, harm, at) => gain || harms[at] - harm, 0) > 0) best = pass;
  };
  for (let turn = 0, order = misfits; turn < SPARING.passes && (hasCascaded || best?.left.length); turn++) {
    const pass = new Pass(overlaps, order, true);
    compete(pass, turn === 0);
    if (turn === 0) compete(plain, true);
    if (isLate()) break;
    order = pass.dearestFirst();
  }
  return { starts: [...(best?.starts ?? [])], isCutShort: isLate() };
}

/** Closes the overlaps one at a time. */
class Pass {
  readonly starts = new Map<number, number>();
  /** The misfits that found no room. */
  readonly left: Flow[] = [];
  private readonly overlaps: Overlaps;
  private readonly misfits: readonly Misfit[];
  private readonly isSparing: boolean;
  private readonly nudger: Nudger;
  private readonly ports: PortCheck | undefined;
  /** Of the misfits that have had their turn. */
  private readonly costs: number[] = [];

  constructor(overlaps: Overlaps, misfits: readonly Misfit[], isSparing: boolean) {
    const [timetable, reserved] = [new Timetable(overlaps, overlaps.fitting), new Timetable(overlaps)];
    for (const { flow, route, startNs } of isSparing ? misfits : []) reserved.place(flow.index, route, startNs);
    this.overlaps = overlaps;
    this.misfits = misfits;
    this.isSparing = isSparing;
    this.nudger = new Nudger(timetable, reserved, (flow) => this.homeOf(flow));
    this.ports = overlaps.portRules && new PortCheck(overlaps.portRules, overlaps.flows, timetable);
  }

  /** Goes on from where it stopped. True if all misfits have had their turn. */
  runUntil(mustStop: () => boolean): boolean {
    const { misfits, costs, ports, nudger } = this;
    while (costs.length < misfits.length && !mustStop()) {
      const misfit = misfits[costs.length];
      nudger.reserved.remove(misfit.flow.index);
      // After the second try, `relievePorts` decides which flows a port keeps.
      const push = this.roomFor(misfit, ports) ?? (ports && this.roomFor(misfit));
      costs.push(push ? this.costOf(push.starts, this.isSparing) : Number.MAX_VALUE);
      if (push) nudger.place(push);
      else this.left.push(misfit.flow);
      for (const [flow, startNs] of push?.starts ?? []) this.starts.set(flow, startNs);
    }
    return costs.length === misfits.length;
  }

  dearestFirst(): Misfit[] {
    return [...this.costs.keys()].sort((a, b) => this.costs[b] - this.costs[a]).map((at) => this.misfits[at]);
  }

  /** How many flows whose timing is as it was are past their shift limits. */
  bystanders(): number {
    const { retimed, leeways } = this.overlaps;
    const isPast = (flow: number): boolean => this.shiftNs(flow) > (leeways[flow]?.limitNs ?? 0);
    return [...this.starts.keys()].filter((flow) => !retimed.has(flow) && isPast(flow)).length;
  }

  /** To compare passes by, the worst first. */
  harms(countsMoves: boolean): number[] {
    const { leeways } = this.overlaps;
    const moved = [...this.starts.keys()];
    const past = moved.filter((flow) => this.shiftNs(flow) > (leeways[flow]?.ownLimitNs ?? 0));
    return [
      this.left.filter(({ index }) => leeways[index]?.isRequired).length,
      past.reduce((most, flow) => Math.max(most, leeways[flow]?.isRequired ? this.shiftNs(flow) : 0), 0),
      this.left.reduce((sum, { definition }) => sum + (definition.importance ?? 1), 0),
      past.length,
      countsMoves ? moved.reduce((sum, flow) => sum + this.charge(flow, this.shiftNs(flow), true), 0) : 0,
    ];
  }

  /**
   * Limits give way only where they must: first those that no flow has set itself, then those of flows that are not
   * required, and last the others, by as little as will do. The round then fails, and can say by how much.
   */
  private roomFor({ flow, route }: Misfit, ports?: PortCheck): Push | undefined {
    const { leeways, deadlineMs } = this.overlaps;
    const find = (limitOf: (leeway: Leeway) => number, spares: boolean, mayLeap?: Nudge["mayLeap"]): Push | undefined =>
      this.nudger.find({
        flow: flow.index,
        route,
        ports,
        isHurried: nowMs() > deadlineMs,
        limitOf: (index) => (leeways[index] ? limitOf(leeways[index]) : 0),
        costOf: (starts) => this.costOf(starts, spares),
        mayLeap,
      });
    // Rather than pass a limit, a flow in the way leaps within its own.
    const within = (limitOf: (leeway: Leeway) => number, spares = false): Push | undefined =>
      find(limitOf, spares, spares ? (index) => leeways[index]?.isRequired === false : undefined) ??
      (nowMs() > deadlineMs ? undefined : find(limitOf, spares, () => true));
    const raisedTo = (ns: number): Push | undefined =>
      within(({ isRequired, ownLimitNs }) => (isRequired ? Math.max(ownLimitNs, ns) : Infinity));
    const push = within(({ limitNs }) => limitNs) ?? within(({ ownLimitNs }) => ownLimitNs, this.isSparing);
    if (push || !leeways.some((leeway) => leeway && leeway.ownLimitNs < Infinity)) return push;
    const enoughNs = leastNs(LIMITS.timeNs, (ns) => raisedTo(ns) !== undefined);
    return enoughNs < 0 ? undefined : raisedTo(enoughNs);
  }

  /** What min-rescheduling would charge more. */
  private costOf(starts: Starts, spares: boolean): number {
    let [cost, largestNs] = [0, 0];
    for (const [flow, startNs] of starts) {
      const shiftNs = Math.abs(startNs - this.homeOf(flow));
      cost += this.charge(flow, shiftNs, spares) - this.charge(flow, this.shiftNs(flow), spares);
      largestNs = Math.max(largestNs, shiftNs);
    }
    return spares ? cost : cost + this.overlaps.weights.largestShift * largestNs;
  }

  private charge(flow: number, shiftNs: number, spares: boolean): number {
    const { flows, weights, retimed } = this.overlaps;
    if (shiftNs === 0) return 0;
    if (!spares) return weights.movedFlows + weights.totalShift * shiftNs;
    return (retimed.has(flow) ? 1 : SPARING.bystander) * (1 + (SPARING.perPeriod * shiftNs) / flows[flow].periodNs);
  }

  private shiftNs(flow: number): number {
    return Math.abs((this.starts.get(flow) ?? this.homeOf(flow)) - this.homeOf(flow));
  }

  private homeOf(flow: number): number {
    return this.overlaps.flows[flow].definition.startNs ?? 0;
  }
}
