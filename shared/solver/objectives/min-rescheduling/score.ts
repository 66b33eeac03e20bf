import type { Route } from "../../../model/route.ts";
import type { Placement } from "../../search/placement.ts";
import type { Score } from "../../search/score.ts";
import { hasHome, type Task } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";
import { KEPT_STRATEGY_WEIGHT } from "../../tuning.ts";
import { STRATEGY_OBJECTIVES } from "../strategies.ts";

export function shiftNs(task: Task, { startsNs }: Placement, flow: number): number {
  return hasHome(task, flow) ? Math.abs(startsNs[flow] - task.homesNs[flow]) : 0;
}

/** The blended value of those of `flows` that are placed. */
export function reschedulingOf(task: Task, placement: Placement, flows: Iterable<number>): number {
  const { movedFlows, largestShift, totalShift } = task.weights;
  let count = 0;
  let totalNs = 0;
  let largestNs = 0;
  for (const flow of flows) {
    const ns = placement.routes[flow] ? shiftNs(task, placement, flow) : 0;
    if (ns > 0) count++;
    totalNs += ns;
    if (ns > largestNs) largestNs = ns;
  }
  // Weights come last, so that a value past 2^53 rounds the same in whatever order the flows come.
  return movedFlows * count + largestShift * largestNs + totalShift * totalNs;
}

/** Its cost is infinite where the strategy before it would lose. */
export class ReschedulingScore implements Score {
  /** What a nanosecond of one flow's shift costs, roughly. */
  readonly slope: number;
  /** The flows that were away from home at the last `rescore` that stands. */
  moved: number[];
  private movedBefore: number[] = [];
  private readonly workspace: Workspace;
  private readonly kept: { score: Score; mostCost: number } | undefined;

  constructor(workspace: Workspace) {
    const { task, timetable } = workspace;
    const { largestShift, totalShift } = task.weights;
    const score = task.keptStrategy && STRATEGY_OBJECTIVES[task.keptStrategy].score(workspace);
    this.workspace = workspace;
    this.kept = score && { score, mostCost: score.rescore() };
    this.slope = totalShift + largestShift / 10;
    this.moved = [...task.homesNs.keys()].filter((flow) => shiftNs(task, timetable, flow) > 0);
  }

  /** The cost so far, while some flows are still out. */
  partialCost(): number {
    return reschedulingOf(this.workspace.task, this.workspace.timetable, this.movedNow());
  }

  rescore(): number {
    this.movedBefore = this.moved;
    this.moved = this.movedNow();
    if (this.kept && this.kept.score.rescore() > this.kept.mostCost) return Infinity;
    return reschedulingOf(this.workspace.task, this.workspace.timetable, this.moved);
  }

  undo(): void {
    this.moved = this.movedBefore;
    this.kept?.score.undo();
  }

  shape(flow: number, route: Route, weight: number): void {
    const { task, curve } = this.workspace;
    this.kept?.score.shape(flow, route, weight * KEPT_STRATEGY_WEIGHT * Math.max(1, this.slope));
    if (!hasHome(task, flow)) return;
    const homeNs = task.homesNs[flow];
    curve.addValley(homeNs, weight * this.slope);
    curve.addNotch(homeNs, weight * task.weights.movedFlows);
  }

  private movedNow(): number[] {
    const { task, timetable, committed, changed } = this.workspace;
    const candidates = this.moved.concat(changed.filter((flow) => shiftNs(task, committed, flow) === 0));
    return candidates.filter((flow) => shiftNs(task, timetable, flow) > 0);
  }
}
