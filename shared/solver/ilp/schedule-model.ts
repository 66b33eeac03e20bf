import { linkOf } from "../../model/network.ts";
import { type Route, timeCourse } from "../../model/route.ts";
import { gcd, roundDown } from "../../support/arithmetic.ts";
import { emptyPlacement, type Placement } from "../search/placement.ts";
import { earliestNs, latestNs, quantumNs, type Task } from "../search/task.ts";
import { constant, evaluate, type Linear, minus, sum, times } from "./linear.ts";
import { Program } from "./program.ts";
import { addDelays, arrivalsNs, type Delays } from "./waits.ts";

/** One way to run a flow. */
export interface Candidate {
  readonly flow: number;
  readonly route: Route;
  /** The flow may be left out, or take another candidate. */
  readonly isOptional: boolean;
  /** The first and last start to consider, in place of the flow's whole window. */
  readonly gapNs?: readonly [fromNs: number, toNs: number];
  /** The model chooses its waits, in the route's queue. */
  readonly choosesWaits?: boolean;
}

export interface ModelledFlow extends Candidate {
  readonly earliestNs: number;
  readonly latestNs: number;
  readonly start: Linear;
  /** 1 if the flow runs on this route: the complement of the thesis's disable variable. */
  readonly isUsed: Linear;
  /** Where the model chooses its waits. Its `route` then has none. */
  readonly delays: Delays | undefined;
}

export interface ModelledCrossing {
  readonly owner: ModelledFlow;
  readonly offsetNs: number;
  /** With the margin. */
  readonly lengthNs: number;
  /** What waits add to its begin and to its end. These differ for a hold. */
  readonly delays?: readonly [begin: Linear, end: Linear] | undefined;
}

export interface ModelSettings {
  /** Solve for any order of frames, or only for the spacing within the order that the start placement has. */
  readonly order: "free" | "fixed";
  /** Times may be scaled by their common divisor. */
  readonly isScalable: boolean;
}

/** The variables that every objective shares. Collision rows are added by `separatePairs` or `keepOrder`. */
export class ScheduleModel {
  readonly task: Task;
  readonly program: Program;
  readonly flows: readonly ModelledFlow[];
  /** By link index. */
  readonly crossings: ModelledCrossing[][];
  /** The same for all resources: the links, and then their queues. */
  readonly claims: ModelledCrossing[][];
  /** By link index, distances from one start to another. The least of them is the least distance on the link. */
  readonly spacings: Linear[][];
  readonly settings: ModelSettings;
  private readonly stepNs: number;
  private readonly usesByFlow = new Map<number, Linear[]>();

  constructor(task: Task, candidates: readonly Candidate[], settings: ModelSettings) {
    const { links, resourceCount, gridNs, marginNs } = task.network;
    const routes = candidates.map(({ flow, route }) => [flow, route] as const);
    const gapStartsNs = candidates.map(({ gapNs }) => gapNs?.[0] ?? 0);
    const waitingTimesNs = candidates.flatMap((candidate) =>
      candidate.choosesWaits ? timesOfWaiting(task, candidate) : [],
    );
    const divisorNs = gapStartsNs.concat(waitingTimesNs).reduce((a, b) => gcd(a, b), quantumNs(task, routes));
    const unitNs = settings.isScalable ? divisorNs : 1;
    this.task = task;
    this.settings = settings;
    this.stepNs = Math.max(unitNs, gridNs);
    this.program = new Program(unitNs, settings.order === "free");
    this.flows = candidates.map((candidate) => this.addFlow(candidate));
    this.claims = Array.from({ length: resourceCount }, () => []);
    this.crossings = this.claims.slice(0, links.length);
    this.spacings = links.map(() => []);
    for (const owner of this.flows) {
      const { flow, route, isUsed, delays: own } = owner;
      const { resources, offsetsNs, lengthsNs } = route.claims;
      resources.forEach((resource, at) => {
        const hop = route.links.indexOf(linkOf(resource));
        const delays = own && ([at === hop ? own.byHop[hop] : own.beforeHop[hop], own.byHop[hop]] as const);
        this.claims[resource.index].push({
          owner,
          offsetNs: offsetsNs[at],
          lengthNs: lengthsNs[at] + marginNs,
          delays,
        });
      });
      this.usesByFlow.set(flow, [...(this.usesByFlow.get(flow) ?? []), isUsed]);
    }
    for (const uses of this.usesByFlow.values())
      if (uses.length > 1) this.program.requireAtLeast(constant(1), sum(uses));
  }

  /** 1 if the flow runs in any way. */
  isUsed(flow: number): Linear {
    return sum(this.usesByFlow.get(flow) ?? []);
  }

  /** A transmission's start within its own period. */
  phase({ owner, offsetNs }: ModelledCrossing): Linear {
    const { program } = this;
    const { periodNs } = this.task.flows[owner.flow];
    const start = sum([owner.start, offsetNs]);
    if (owner.latestNs + offsetNs < periodNs) return start;
    const lapsAt = (ns: number): number => Math.floor(ns / periodNs);
    const lapsNow = lapsAt(program.startOf(start));
    const laps =
      this.settings.order === "fixed"
        ? constant(lapsNow)
        : program.addInteger(lapsAt(owner.earliestNs + offsetNs), lapsAt(owner.latestNs + offsetNs), lapsNow);
    const phase = minus(start, times(periodNs, laps));
    program.requireAtLeast(phase, 0);
    program.requireAtLeast(constant(periodNs - program.unitNs), phase);
    return phase;
  }

  /** The placement that a solution describes. It is not checked yet. */
  read(columnValues: ArrayLike<number>): Placement {
    const placement = emptyPlacement(this.task.flows.length);
    // Rounding all fractional starts down keeps whole-number distances between them.
    const slackNs = this.stepNs * (this.settings.order === "free" ? 0.5 : 1e-4);
    for (const { flow, route, start, isUsed, delays } of this.flows) {
      if (evaluate(isUsed, columnValues) < 0.5) continue;
      const waitsNs = delays?.byHop.map((delay, hop) =>
        roundDown(
          evaluate(minus(delay, delays.beforeHop[hop]), columnValues) + this.program.unitNs / 2,
          this.program.unitNs,
        ),
      );
      placement.routes[flow] = waitsNs ? withWaits(this.task, flow, route, waitsNs) : route;
      placement.startsNs[flow] = roundDown(evaluate(start, columnValues) + slackNs, this.stepNs);
    }
    return placement;
  }

  private addFlow(candidate: Candidate): ModelledFlow {
    const { task, program, stepNs } = this;
    const { flow, isOptional, choosesWaits } = candidate;
    const route = choosesWaits ? withWaits(task, flow, candidate.route) : candidate.route;
    const [firstNs, untilNs] = candidate.gapNs ?? [earliestNs(task, flow, route), latestNs(task, flow, route)];
    const lastNs = roundDown(untilNs, stepNs);
    const nowNs = task.start.startsNs[flow];
    const isCurrent = task.start.routes[flow] === candidate.route && firstNs <= nowNs && nowNs <= untilNs;
    const start = program.addTime(firstNs, lastNs, isCurrent ? nowNs : firstNs, stepNs);
    const waitsNs = isCurrent ? candidate.route.trees[0].waitsNs : undefined;
    return {
      ...candidate,
      route,
      earliestNs: firstNs,
      latestNs: lastNs,
      start,
      isUsed: isOptional ? program.addInteger(0, 1, isCurrent ? 1 : 0) : constant(1),
      delays: choosesWaits ? addDelays(program, task.network, task.flows[flow], route, start, waitsNs) : undefined,
    };
  }
}

function withWaits(
  { network, flows }: Task,
  flow: number,
  { links, queue }: Route,
  waitsNs?: readonly number[],
): Route {
  return timeCourse(network, flows[flow], { trees: [links], queue, waitsNs });
}

/** The further times that the unit must divide, if rounding all waits to it is to keep a schedule valid. */
function timesOfWaiting(task: Task, { flow, route }: Candidate): number[] {
  const plain = withWaits(task, flow, route);
  const { maxLatencyNs } = task.flows[flow].definition;
  const sparesNs =
    maxLatencyNs === undefined
      ? []
      : arrivalsNs(task.flows[flow], plain).map((ns) => maxLatencyNs - (ns ?? maxLatencyNs));
  return [...plain.claims.offsetsNs, ...plain.claims.lengthsNs, ...sparesNs];
}
