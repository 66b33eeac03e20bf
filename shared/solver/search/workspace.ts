import type { Route } from "../../model/route.ts";
import { roundDown } from "../../support/arithmetic.ts";
import type { Random } from "../../support/random.ts";
import { FRAMES_PER_SURVEY } from "../tuning.ts";
import { CostCurve } from "./cost-curve.ts";
import { Frames } from "./lane.ts";
import { Obstacles } from "./obstacles.ts";
import { copyPlacement, type Placement } from "./placement.ts";
import { type PortCheck, watchPorts } from "./port-check.ts";
import type { Task } from "./task.ts";
import { Timetable } from "./timetable.ts";

/** Work that can be paused: it yields after every move, and may be dropped there. */
export type Steps = Generator<void, void, void>;

/** One thread's search state: the current timetable, a way back to the last commit, and the best placement seen. */
export class Workspace {
  readonly task: Task;
  readonly random: Random;
  readonly timetable: Timetable;
  readonly obstacles: Obstacles;
  readonly curve: CostCurve;
  /** Only where the problem names devices. */
  readonly ports: PortCheck | undefined;
  /** Scratch space. */
  readonly frames = new Frames();
  readonly best: Placement;
  /** Costs are objective values, negated where high is better. */
  bestCost: number;
  /** The best placement was replaced by one of the same cost. */
  hasWonTie = false;
  /** The least cost of a placement that the ports have refused. */
  leastRefusedCost = Infinity;
  /** No cost can be lower. */
  leastCost = -Infinity;
  /** The share of the budget that is spent. */
  progress = 0;
  /** The flows touched since the last commit. */
  readonly changed: number[] = [];
  readonly committed: Placement;
  committedCost: number;
  private readonly isChanged: Uint8Array;
  private readonly differsFromBest = new Set<number>();

  constructor(task: Task, startCost: number, random: Random) {
    this.task = task;
    this.random = random;
    this.timetable = new Timetable(task, task.start);
    this.ports = watchPorts(task, this.timetable);
    this.obstacles = new Obstacles(this.timetable);
    this.curve = new CostCurve(task.network.gridNs);
    this.best = copyPlacement(task.start);
    this.bestCost = startCost;
    this.committed = copyPlacement(task.start);
    this.committedCost = startCost;
    this.isChanged = new Uint8Array(task.flows.length);
  }

  place(flow: number, route: Route, startNs: number): void {
    this.touch(flow);
    this.timetable.place(flow, route, startNs);
  }

  remove(flow: number): void {
    this.touch(flow);
    this.timetable.remove(flow);
  }

  hasChanged(flow: number): boolean {
    return this.isChanged[flow] === 1;
  }

  /** The window itself, or a random part of a crowded one. */
  narrow(flow: number, route: Route, fromNs: number, toNs: number): [fromNs: number, toNs: number] {
    const { gridNs } = this.timetable;
    const widthNs = roundDown(FRAMES_PER_SURVEY / this.timetable.density(flow, route), gridNs);
    if (widthNs >= toNs - fromNs) return [fromNs, toNs];
    // The draw reaches past both ends, so that the ends are seen as often as the middle.
    const drawnNs = roundDown(fromNs - widthNs + this.random.next() * (toNs - fromNs + widthNs), gridNs);
    const firstNs = Math.max(fromNs, Math.min(drawnNs, toNs - widthNs));
    return [firstNs, firstNs + widthNs];
  }

  /** Collects the obstacles in the narrowed window, and clears the curve for it. */
  survey(flow: number, route: Route, fromNs: number, toNs: number): void {
    const [firstNs, lastNs] = this.narrow(flow, route, fromNs, toNs);
    this.obstacles.collect(flow, route, firstNs, lastNs);
    this.curve.reset(firstNs, lastNs);
  }

  /** Accepts the changes, which must leave a valid schedule of this cost. If a port refuses them, it rolls back and returns false. */
  commit(cost: number, winsTie = false): boolean {
    if (this.ports?.fits() === false) {
      this.leastRefusedCost = Math.min(this.leastRefusedCost, cost);
      this.rollBack();
      return false;
    }
    for (const flow of this.changed) {
      this.copyTo(this.committed, flow);
      this.differsFromBest.add(flow);
    }
    this.forgetChanges();
    this.committedCost = cost;
    if (cost > this.bestCost || (cost === this.bestCost && !winsTie)) return true;
    this.hasWonTie ||= cost === this.bestCost;
    this.bestCost = cost;
    for (const flow of this.differsFromBest) this.copyTo(this.best, flow);
    this.differsFromBest.clear();
    return true;
  }

  rollBack(): void {
    this.restore(this.changed, this.committed);
    this.forgetChanges();
  }

  returnToBest(): void {
    this.rollBack();
    for (const flow of this.differsFromBest) this.touch(flow);
    this.restore(this.changed, this.best);
    this.commit(this.bestCost);
    this.differsFromBest.clear();
  }

  private restore(flows: readonly number[], { routes, startsNs }: Placement): void {
    for (const flow of flows) this.timetable.remove(flow);
    for (const flow of flows) {
      const route = routes[flow];
      if (route) this.timetable.place(flow, route, startsNs[flow]);
    }
    this.ports?.trust();
  }

  private touch(flow: number): void {
    if (this.isChanged[flow]) return;
    this.isChanged[flow] = 1;
    this.changed.push(flow);
  }

  private forgetChanges(): void {
    for (const flow of this.changed) this.isChanged[flow] = 0;
    this.changed.length = 0;
  }

  private copyTo(placement: Placement, flow: number): void {
    placement.startsNs[flow] = this.timetable.startsNs[flow];
    placement.routes[flow] = this.timetable.routes[flow];
  }
}
