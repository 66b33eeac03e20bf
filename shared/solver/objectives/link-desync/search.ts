import { Ejection } from "../../search/ejection.ts";
import { placedFlows, routeOf } from "../../search/placement.ts";
import { isPinned } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { spacingBoundsNs } from "./bounds.ts";
import { SPREADING, Spreader } from "./spreader.ts";

const DESYNC = {
  /** With time for fewer sweeps over all flows, annealing would not be rid of its overlaps by the end. */
  leastSweepsToAnneal: 30,
  annealingEnd: 0.9,
  repairEnd: 0.95,
  /** With few sweeps, each must aim higher. */
  greedyFill: 0.2,
} as const;

export function* search(workspace: Workspace): Steps {
  const { task, random } = workspace;
  const flows = random.shuffle(placedFlows(task.start).filter((flow) => !isPinned(task, flow)));
  if (flows.length === 0) return;
  const boundsNs = spacingBoundsNs(task);
  const spreader = new Spreader(workspace, boundsNs);
  const promising = mostPromising(workspace, flows, boundsNs);
  // The first sweep runs before the code is compiled, so the second tells how many there is time for.
  yield* spreader.sweep(promising, DESYNC.greedyFill);
  const warmFrom = workspace.progress;
  yield* spreader.sweep(promising, DESYNC.greedyFill);
  const sweepShare = ((workspace.progress - warmFrom) * flows.length) / promising.length;
  if (sweepShare < 1 / DESYNC.leastSweepsToAnneal) {
    yield* spreader.anneal(flows, DESYNC.annealingEnd);
    yield* removeOverlaps(workspace, flows);
    for (;;) yield* spreader.sweep(flows);
  }
  for (let next = 0; ; next = next + promising.length < flows.length ? next + promising.length : 0) {
    yield* spreader.sweep(flows.slice(next, next + promising.length), DESYNC.greedyFill);
    yield* spreader.sweep(promising, DESYNC.greedyFill);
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
    .slice(0, SPREADING.mostMovesPerAim)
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
  while (ejection.pool.length > 0 && workspace.progress < DESYNC.repairEnd) {
    ejection.reinsertOne();
    yield;
  }
  if (ejection.pool.length > 0) workspace.returnToBest();
}
