import type { PortRules } from "../../devices/config/port-rules.ts";
import type { Strategy, Weights } from "../../model/options.ts";
import { fixedQueueOf } from "../../model/queues.ts";
import type { ResolvedProblem } from "../../model/resolve.ts";
import type { Route } from "../../model/route.ts";
import { gcd, roundDown, roundUp } from "../../support/arithmetic.ts";
import type { Router } from "../routing/router.ts";
import type { Placement } from "./placement.ts";

/** Where a flow ran that needs a place again. It has no right to it, but keeps it where it can. */
export interface FormerPlace {
  readonly startNs: number;
  /** Undefined if its route is broken. It need not be usable. */
  readonly route?: Route;
}

/** A running flow with fewer routes than its redundancy, and what it may do to get more. */
export interface DegradedFlow {
  readonly flow: number;
  /** `former-route`: it may not be rerouted, so it takes a further route only where that must be the one that it had. */
  readonly mayTake: "any-routes" | "further-route" | "former-route";
  /** Where it ran, and how far from there it may start if nothing else helps. */
  readonly homeNs: number;
  readonly limitNs: number;
}

/** What a stage solves: the round, the placement to start from, and what must not get worse. */
export interface Task extends ResolvedProblem {
  /** Where the objectives take all periods to end together. */
  readonly horizonNs: number;
  readonly router: Router;
  /** Undefined where the problem names no devices. */
  readonly portRules: PortRules | undefined;
  /** No port may lose the gap for best effort that it has at `start`. */
  readonly keepsGaps: boolean;
  readonly weights: Weights;
  /** The start that each flow's shift is measured from; -1 for one that is free, such as a new flow. */
  readonly homesNs: Float64Array;
  /** How far each flow may be from its home; infinite without one. */
  readonly shiftLimitsNs: Float64Array;
  /** What admission pays for leaving each flow out: a whole number, or infinite where it may not. */
  readonly leaveOutCosts: Float64Array;
  /** What those costs are made of. */
  readonly costScale: { readonly perUnit: number; readonly stepsPerUnit: number; readonly perRequired: number };
  readonly formerPlaces: ReadonlyMap<number, FormerPlace>;
  /** An update and its fallback, the old definition, name each other here; -1 for any other flow. One of two runs at most. */
  readonly twins: Int32Array;
  /** The running flows that look for further routes. */
  readonly degraded: readonly DegradedFlow[];
  readonly start: Placement;
  /** The strategy that ran before this stage. Its value at `start` must hold. */
  readonly keptStrategy: Strategy | undefined;
}

/** Remembers a result for as long as its task lives. */
export function oncePerTask<T extends object>(derive: (task: Task) => T): (task: Task) => T {
  const results = new WeakMap<Task, T>();
  return (task) => {
    const result = results.get(task) ?? derive(task);
    results.set(task, result);
    return result;
  };
}

/** It had a start before this round, from which its shift is measured. */
export function hasHome(task: Pick<Task, "homesNs">, flow: number): boolean {
  return task.homesNs[flow] >= 0;
}

/** It did not run before this round. */
export function isNew(task: Task, flow: number): boolean {
  return !hasHome(task, flow) && !task.formerPlaces.has(flow);
}

/** Fallbacks come after the problem's own flows. */
export function isFallback({ twins }: Pick<Task, "twins">, flow: number): boolean {
  return twins[flow] >= 0 && twins[flow] < flow;
}

/** The queues that admission may put it in. */
export function queuesOf({ network, flows }: Task, flow: number): number[] {
  const fixed = fixedQueueOf(flows[flow].definition, network.priorities);
  return fixed === undefined ? [...Array(network.waitQueues + 1).keys()] : [fixed];
}

/** Admission may choose waits for it. */
export function mayWait(task: Task, flow: number): boolean {
  const { waitQueues, priorities } = task.network;
  return waitQueues > 0 && fixedQueueOf(task.flows[flow].definition, priorities) !== 0 && !hasHome(task, flow);
}

/** Where waits take scarce entries, they get only the room that flows without waits leave. */
export function waitsComeLast({ network, portRules }: Pick<Task, "network" | "portRules">): boolean {
  return network.waitQueues > 0 && portRules?.limitsEntries === true;
}

/** No answer may leave it out, unless it is a fallback whose update runs. */
export function mustStay(task: Pick<Task, "leaveOutCosts">, flow: number): boolean {
  return task.leaveOutCosts[flow] === Infinity;
}

/** If it runs, it runs at home. */
export function isPinned(task: Task, flow: number): boolean {
  return task.shiftLimitsNs[flow] < task.network.gridNs;
}

/** It is at home in every answer. */
export function isFixed(task: Task, flow: number): boolean {
  return isPinned(task, flow) && mustStay(task, flow) && !isFallback(task, flow);
}

export function earliestNs(task: Task, flow: number, route: Route): number {
  return Math.max(route.earliestNs, roundUp(task.homesNs[flow] - task.shiftLimitsNs[flow], task.network.gridNs));
}

export function latestNs(task: Task, flow: number, route: Route): number {
  return Math.min(route.latestNs, roundDown(task.homesNs[flow] + task.shiftLimitsNs[flow], task.network.gridNs));
}

/**
 * The largest time that divides all that pushes a start later. Rounding every start down to it keeps a schedule valid,
 * so objectives that prefer early starts lose nothing on it.
 */
export function quantumNs(task: Task, routes: Iterable<readonly [flow: number, route: Route | undefined]>): number {
  let quantum = task.network.marginNs;
  for (const [flow, route] of routes) {
    if (!route) continue;
    const timesNs = [task.flows[flow].periodNs, earliestNs(task, flow, route), route.latencyNs];
    for (const ns of timesNs.concat(route.claims.offsetsNs, route.claims.lengthsNs)) quantum = gcd(quantum, ns);
    if (quantum === 1) break;
  }
  return quantum > 0 && quantum % task.network.gridNs === 0 ? quantum : gcd(quantum, task.network.gridNs);
}
