import { Ejection } from "../../search/ejection.ts";
import { placedFlows, routeOf } from "../../search/placement.ts";
import { isPinned } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { spacingBoundsNs } from "./bounds.ts";
import { MOST_MOVES_PER_AIM, Spreader } from "./spreader.ts";

/** With time for fewer sweeps over all flows, annealing would not be rid of its overlaps by the end. */
const LEAST_SWEEPS_TO_ANNEAL = 30;
const ANNEALING_END = 0.9;
const REPAIR_END = 0.95;
/** With few sweeps, each must aim higher. */
const HURRIED_AMBITION = 0.2;

export function* search(workspace: Workspace): Steps {
  const { task, random } = workspace;
  const flows = random.shuffle(placedFlows(task.start).filter((flow) => !isPinned(task, flow)));
  if (flows.length === 0) return;
  const boundsNs = spacingBoundsNs(task);
  const spreader = new Spreader(workspace, boundsNs);
  const promising = mostPromising(workspace, flows, boundsNs);
  // The first sweep runs on cold code, so the second tells how many there is time for.
  yield* spreader.sweep(promising, HURRIED_AMBITION);
  const warmFrom = workspace.progress;
  yield* spreader.sweep(promising, HURRIED_AMBITION);
  const sweepShare = ((workspace.progress - warmFrom) * flows.length) / promising.length;
  if (sweepShare < 1 / LEAST_SWEEPS_TO_ANNEAL) {
    yield* spreader.anneal(flows, ANNEALING_END);
    yield* removeOverlaps(workspace, flows);
    for (;;) yield* spreader.sweep(flows);
  }
  for (let next = 0; ; next = next + promising.length < flows.length ? next + promising.length : 0) {
    yield* spreader.sweep(flows.slice(next, next + promising.length), HURRIED_AMBITION);
    yield* spreader.sweep(promising, HURRIED_AMBITION);
  }
}

/** The flows on the emptiest links, where one move gains the most. */
function mostPromising(
  { task, timetable }: Workspace,
  flows: readonly number[],
  boundsNs: readonly number[],
): number[] {
  const gainsNs = timetable.lanes.map(
    (lanes, link) => boundsNs[link] / lanes.reduce((sum, { count }) => sum + count, 0),
  );
  return flows
    .map((flow) => ({
      flow,
      gainNs: routeOf(task.start, flow).links.reduce((sum, { index }) => sum + gainsNs[index], 0),
    }))
    .sort((a, b) => b.gainNs - a.gainNs)
    .slice(0, MOST_MOVES_PER_AIM)
    .map(({ flow }) => flow);
}

/** Ends with a valid timetable: this one, repaired, or else the best one. */
function* removeOverlaps(workspace: Workspace, flows: readonly number[]): Steps {
  const { timetable, obstacles, task } = workspace;
  const ejection = new Ejection(workspace);
  for (const flow of flows) {
    const startNs = timetable.startsNs[flow];
    const blockers = obstacles.collect(flow, routeOf(task.start, flow), startNs, startNs).blockersAt(startNs);
    if (blockers.some((other) => other !== flow)) ejection.eject(flow);
  }
  while (ejection.waiting.length > 0 && workspace.progress < REPAIR_END) {
    ejection.reinsertOne();
    yield;
  }
  if (ejection.waiting.length > 0) workspace.returnToBest();
}
