import { givenHops } from "../../model/flow.ts";
import {
  DEFAULT_TIME_LIMIT_SECONDS,
  DEFAULT_WEIGHTS,
  type PlanOptions,
  type Strategy,
  type Weights,
} from "../../model/options.ts";
import type { RoundProblem } from "../../model/past.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { type Costs, priceFlows, type Stake } from "../objectives/min-disabled-flows/cost.ts";
import { isPlaced } from "../search/placement.ts";
import type { DegradedFlow } from "../search/task.ts";
import { RETIMING_SHARE } from "../tuning.ts";
import { nowMs } from "./budget.ts";
import { type CarryOver, carryOver } from "./carry-over.ts";
import type { Leeway } from "./overlaps.ts";

/** One planning round: a checked problem and its options. Every stage works on it, and none changes it. */
export interface Round extends CarryOver, Costs {
  readonly options: PlanOptions;
  readonly strategy: Strategy | undefined;
  readonly weights: Weights;
  /** The start of each flow that runs on as it is; -1 for any other. */
  readonly homesNs: Float64Array;
  /** How far each flow may move, before any selection; infinite for one without a home. */
  readonly shiftLimitsNs: Float64Array;
  /** The running flows that look for further routes. */
  readonly degraded: readonly DegradedFlow[];
}

/** Throws an `InputError` if the problem is not sound, or if its running flows are no valid schedule. */
export function prepareRound(
  problem: RoundProblem,
  options: PlanOptions,
  seconds = options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS,
): Round {
  const deadlineMs = nowMs() + 1000 * seconds * RETIMING_SHARE;
  const weights = {
    movedFlows: options.weights?.movedFlows ?? DEFAULT_WEIGHTS.movedFlows,
    largestShift: options.weights?.largestShift ?? DEFAULT_WEIGHTS.largestShift,
    totalShift: options.weights?.totalShift ?? DEFAULT_WEIGHTS.totalShift,
  };
  const carried = carryOver(problem, { weights, deadlineMs, leewayOf: leewaysOf(problem, options) });
  const { network, flows, running, origins } = carried;
  const homesNs = running.startsNs.map((startNs, flow) => (isPlaced(running, flow) ? startNs : -1));
  const shiftLimitsNs = homesNs.map((homeNs, index) => {
    if (homeNs < 0) return Infinity;
    const origin = origins.get(index);
    // What is updated, or has lost a route or a listener, stays at its start.
    const mayMove = !origin || (!origin.isUpdate && origin.isRetimed && origin.ran === flows[index].definition);
    const usedNs = Math.abs(homeNs - (origin?.ran.startNs ?? homeNs));
    return mayMove ? Math.max(0, shiftLimitNs(flows[index].definition, network, options) - usedNs) : 0;
  });
  const hasRun = origins.size > 0 || homesNs.some((ns) => ns >= 0);
  const strategy = options.strategy ?? (hasRun ? "none" : "max-freeblock");
  return {
    ...carried,
    ...priceFlows(stakesOf(problem, carried, options)),
    options,
    strategy: strategy === "none" ? undefined : strategy,
    weights,
    homesNs,
    shiftLimitsNs,
    degraded: degradedFlows(problem, carried, options),
  };
}

/** Tells by a flow's index how far it may be asked to move when the network's timing changes. */
export function leewaysOf(problem: RoundProblem, options: PlanOptions): (flow: number) => Leeway {
  const isRequired = requirementOf(problem, options);
  return (flow) => ({
    limitNs: shiftLimitNs(problem.flows[flow], problem, options),
    ownLimitNs: asLimitNs(problem.flows[flow].maxShiftNs ?? -1),
    isRequired: isRequired(flow),
  });
}

function degradedFlows(
  { past, flows: asked }: RoundProblem,
  { network, flows, running, origins }: CarryOver,
  { maxShiftNs: requestNs = -1 }: PlanOptions,
): DegradedFlow[] {
  const { nodes = [], links = [] } = past?.network ?? {};
  const isAllBack = [...nodes, ...links].some(({ down }) => down) && !network.links.some(({ isDown }) => isDown);
  return [...origins].flatMap(([flow, { ran, isUpdate }]): DegradedFlow | [] => {
    const { redundancy, definition } = flows[flow];
    const count = running.routes[flow]?.trees.length ?? redundancy;
    const isTied = definition.reroute === false;
    // The round in which a route breaks leaves the flow at its start: its other route has just carried it through.
    const wasDegraded = count === 1 + (ran.extraRoutes?.length ?? 0);
    if (count >= redundancy || (isTied && !(wasDegraded && isAllBack))) return [];
    const isGiven = isUpdate && givenHops(asked[flow]) !== undefined;
    const statedNs = Math.min(asLimitNs(definition.maxShiftNs ?? -1), asLimitNs(requestNs));
    return {
      flow,
      mayTake: isTied ? "former-route" : isGiven ? "further-route" : "any-routes",
      homeNs: ran.startNs ?? 0,
      limitNs: wasDegraded && !network.wrap ? statedNs : 0,
    };
  });
}

/** Tells by a flow's index whether the round fails without it. */
export function requirementOf({ flows, past }: RoundProblem, { allOrNothing }: PlanOptions): (flow: number) => boolean {
  const unasked = new Set(past?.retried);
  return (flow) => (allOrNothing === true || flows[flow].required === true) && !unasked.has(flows[flow].id);
}

/** In files and options, -1 stands for no limit. */
export function asLimitNs(shiftNs: number): number {
  return shiftNs < 0 ? Infinity : shiftNs;
}

/** How far a running flow that the round does not touch may move. */
export function shiftLimitNs(
  { maxShiftNs: ownNs }: ProblemFlow,
  { wrap }: Pick<RoundProblem, "wrap">,
  { maxShiftNs: requestNs }: PlanOptions,
): number {
  if (wrap || (ownNs === undefined && requestNs === undefined)) return 0;
  return Math.min(asLimitNs(ownNs ?? -1), asLimitNs(requestNs ?? -1));
}

/** What is at stake with each flow. Undefined for one that must stay. */
function stakesOf(
  problem: RoundProblem,
  { flows, running, origins }: CarryOver,
  options: PlanOptions,
): (Stake | undefined)[] {
  const isRequired = requirementOf(problem, options);
  const mostSought = problem.flows.reduce(
    (most, { importance = 1 }, flow) => (isPlaced(running, flow) ? most : Math.max(most, importance)),
    0,
  );
  return flows.map(({ index, definition: { importance = 1, required } }) => {
    const origin = origins.get(index);
    const isFallback = index >= problem.flows.length;
    if (!isPlaced(running, index)) {
      if (isFallback) return { importance: 0, seniority: 1, isRequired: false };
      return { importance, seniority: origin?.cause === undefined ? 0 : 1, isRequired: isRequired(index) };
    }
    const mayGiveWay = options.mayDrop && importance < mostSought && !isFallback && !origin?.isUpdate;
    return mayGiveWay && !required && !options.allOrNothing
      ? { importance, seniority: 2, isRequired: false }
      : undefined;
  });
}
