import { changedFields } from "../../model/compare/flows.ts";
import { findLink, hopOf, type Link } from "../../model/network.ts";
import type { ObjectiveName } from "../../model/options.ts";
import { horizonOf } from "../../model/resolve.ts";
import { courseOf, hasSameLinks, restoreRoute, type StoredRoute, storeRoute, timeCourse } from "../../model/route.ts";
import type { SelectionReport, StageReport } from "../../model/schedule.ts";
import { OBJECTIVES } from "../objectives/index.ts";
import { emptyPlacement, forEachPlaced, isPlaced, type Placement } from "../search/placement.ts";
import { PortCheck } from "../search/port-check.ts";
import { hasHome, isFallback, type Task } from "../search/task.ts";
import { Timetable } from "../search/timetable.ts";
import { asLimitNs, type Round } from "./round.ts";
import { faultAt, isRerouted } from "./running.ts";

/** A placement as plain JSON, by flow index. */
export interface StoredPlacement {
  /** Null for a flow that is not placed. */
  readonly startsNs: readonly (number | null)[];
  /** Null where the route is the given one. */
  readonly routes: readonly (StoredRoute | null)[];
}

/** The best valid answer to a round so far, as plain JSON. It is all that passes from stage to stage. */
export interface Incumbent extends StoredPlacement {
  /** Present once flows were selected. Its limits, with -1 for none, then replace the round's. */
  readonly selection?: { readonly report: SelectionReport; readonly shiftLimitsNs: readonly number[] };
  readonly stages: readonly StageReport[];
  /** Only within admission, while it works as if there were no waiting queues. */
  readonly barsWaits?: true;
}

/** Spares the stages of one process from timing every route again. */
const restored = new WeakMap<StoredPlacement["routes"], { round: Round; placement: Placement }>();

export function storePlacement(round: Round, placement: Placement): StoredPlacement {
  const startsNs = placement.routes.map((route, flow) => (route ? placement.startsNs[flow] : null));
  const routes = placement.routes.map((route, flow) =>
    route && route !== round.router.givenRoute(round.flows[flow]) ? storeRoute(route) : null,
  );
  restored.set(routes, { round, placement });
  return { startsNs, routes };
}

export function restorePlacement(round: Round, { startsNs, routes }: StoredPlacement): Placement {
  const known = restored.get(routes);
  if (known?.round === round) return known.placement;
  const { network, flows, router } = round;
  if (startsNs.length !== flows.length) throw new Error("The incumbent belongs to another round");
  const placement = emptyPlacement(flows.length);
  startsNs.forEach((startNs, flow) => {
    if (startNs === null) return;
    const stored = routes[flow];
    placement.routes[flow] = stored ? restoreRoute(network, flows[flow], stored) : router.givenRoute(flows[flow]);
    placement.startsNs[flow] = startNs;
  });
  restored.set(routes, { round, placement });
  return placement;
}

/** The running flows where they are, and nothing else. */
export function initialIncumbent(round: Round): Incumbent {
  return { ...storePlacement(round, round.running), stages: [] };
}

/** A start for a round on top of another schedule: the new flows keep their places from the old round where these are still free. */
export function rebaseIncumbent(oldRound: Round, oldIncumbent: Incumbent, round: Round): Incumbent {
  const { network, router } = round;
  const timetable = new Timetable(round, round.running);
  const ports = round.portRules && new PortCheck(round.portRules, round.flows, timetable);
  const flowById = new Map(round.flows.map((flow) => [flow.id, flow]));
  forEachPlaced(restorePlacement(oldRound, oldIncumbent), (oldIndex, oldRoute, startNs) => {
    const oldFlow = oldRound.flows[oldIndex];
    const flow = flowById.get(oldFlow.id);
    if (!flow || hasPast(round, flow.index) || hasPast(oldRound, oldIndex) || flow.barredBy) return;
    if (changedFields(oldFlow.definition, flow.definition, oldRound.problem, round.problem).length > 0) return;
    const course = courseOf(oldRoute);
    const works = (link: Link | undefined): link is Link =>
      link?.isDown === false && (link.from === flow.source || link.from.isSwitch);
    const trees = course.trees.map((links) => links.map((link) => findLink(network, hopOf(link))).filter(works));
    if (trees.flat().length < course.trees.flat().length || router.redundant.rule.needlesslyShared(flow, trees)) return;
    if (!flow.givenTrees.every((given) => trees.some((links) => hasSameLinks({ links }, { links: given })))) return;
    const route = timeCourse(network, flow, { ...course, trees });
    if (!faultAt(network, flow, route, startNs)) timetable.tryPlace(flow.index, route, startNs);
    if (ports?.refusal()) timetable.remove(flow.index);
  });
  return { ...storePlacement(round, { startsNs: timetable.startsNs, routes: timetable.routes }), stages: [] };
}

function hasPast(round: Round, flow: number): boolean {
  return hasHome(round, flow) || round.origins.has(flow);
}

export function taskOf(round: Round, incumbent: Incumbent, objective: ObjectiveName): Task {
  const selectedNs = incumbent.selection?.shiftLimitsNs;
  const start = restorePlacement(round, incumbent);
  const task: Task = {
    ...round,
    ...(incumbent.barsWaits && { network: { ...round.network, waitQueues: 0 } }),
    horizonNs: horizonOf(round.flows.filter(({ index }) => !isFallback(round, index) || isPlaced(start, index))),
    shiftLimitsNs: selectedNs ? new Float64Array(selectedNs.map(asLimitNs)) : round.shiftLimitsNs,
    start,
    keepsGaps: !OBJECTIVES[objective].isEssential,
    keptStrategy: objective === "min-rescheduling" ? round.strategy : undefined,
  };
  const keepsHomes = OBJECTIVES[objective].isEssential || (round.origins.size === 0 && !round.options.mayDrop);
  return withRegainedHomes(round, keepsHomes ? task : withHomesAfterAdmission(round, task));
}

/** A flow that has got routes back counts as rerouted, and stays where it got them. */
function withRegainedHomes({ running }: Round, task: Task): Task {
  const countIn = ({ routes }: Placement, flow: number): number => routes[flow]?.trees.length ?? 0;
  const regained = task.degraded.filter(({ flow }) => countIn(task.start, flow) > countIn(running, flow));
  if (regained.length === 0) return task;
  const [homesNs, shiftLimitsNs] = [task.homesNs.slice(), task.shiftLimitsNs.slice()];
  for (const { flow } of regained) [homesNs[flow], shiftLimitsNs[flow]] = [task.start.startsNs[flow], 0];
  return { ...task, homesNs, shiftLimitsNs };
}

/** A dropped flow has no home any more. One that is back on its route stays if it is at its start, and else counts as moved. */
function withHomesAfterAdmission(round: Round, task: Task): Task {
  const homesNs = task.homesNs.map((homeNs, flow) => (isPlaced(task.start, flow) ? homeNs : -1));
  const shiftLimitsNs = task.shiftLimitsNs.slice();
  for (const flow of round.formerPlaces.keys()) {
    const [route, origin] = [task.start.routes[flow], round.origins.get(flow)];
    if (!route || !origin || isRerouted(round.network, origin.ran, route)) continue;
    const { startNs = 0 } = origin.ran;
    const isBack = task.start.startsNs[flow] === startNs;
    if (isBack) shiftLimitsNs[flow] = 0;
    if (isBack || !origin.isUpdate) homesNs[flow] = startNs;
  }
  // The shift of a flow that new timing has moved counts from where it ran.
  for (const [flow, { ran, isUpdate }] of round.origins) {
    const [route, { startNs = 0 }] = [task.start.routes[flow], ran];
    const isMoved = route && hasHome(round, flow) && round.homesNs[flow] !== startNs;
    if (!isMoved || isUpdate || isRerouted(round.network, ran, route)) continue;
    homesNs[flow] = startNs;
    shiftLimitsNs[flow] += Math.abs(round.homesNs[flow] - startNs);
  }
  return { ...task, homesNs, shiftLimitsNs };
}

export function reportOf({ stages }: Incumbent, objective: ObjectiveName): StageReport | undefined {
  return stages.find((stage) => stage.objective === objective);
}

export function withReport(incumbent: Incumbent, report: StageReport): Incumbent {
  const others = incumbent.stages.filter(({ objective }) => objective !== report.objective);
  return { ...incumbent, stages: [...others, report] };
}
