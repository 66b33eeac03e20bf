import type { Route } from "../../model/route.ts";
import type { Workspace } from "./workspace.ts";

/** An objective's cost, kept up to date move by move. */
export interface Score {
  /** The cost with the workspace's uncommitted changes. Every admitted flow must be placed. */
  rescore(): number;
  /** Goes back to the cost before the last `rescore`. */
  undo(): void;
  /** Adds to the workspace's curve about what each start of an unplaced flow would add to the cost, times `weight`. */
  shape(flow: number, route: Route, weight: number): void;
}

/** A cost that is a sum over links, of which only those that a move touched are worked out again. */
export class LinkSum implements Score {
  readonly shape: Score["shape"];
  readonly costs: Float64Array;
  private total = 0;
  private readonly touched: number[] = [];
  /** The costs before the last `rescore`, of the links that it touched; NaN for the others. */
  private readonly overwritten: Float64Array;
  private readonly workspace: Workspace;
  private readonly linkCost: (link: number) => number;

  constructor(workspace: Workspace, linkCost: (link: number) => number, shape: Score["shape"]) {
    this.shape = shape;
    this.workspace = workspace;
    this.linkCost = linkCost;
    this.costs = new Float64Array(workspace.task.network.links.length);
    this.overwritten = new Float64Array(this.costs.length).fill(Number.NaN);
    for (const link of this.costs.keys()) this.set(link, linkCost(link));
  }

  rescore(): number {
    const { changed, committed, timetable } = this.workspace;
    const { touched, overwritten } = this;
    for (const link of touched) overwritten[link] = Number.NaN;
    touched.length = 0;
    for (const flow of changed) {
      const [before, after] = [committed.routes[flow], timetable.routes[flow]];
      if (before === after && committed.startsNs[flow] === timetable.startsNs[flow]) continue;
      if (after) this.renew(after);
      if (before && before !== after) this.renew(before);
    }
    return this.total;
  }

  undo(): void {
    for (const link of this.touched) this.set(link, this.overwritten[link]);
  }

  private renew({ links }: Route): void {
    for (const { index: link } of links) {
      if (!Number.isNaN(this.overwritten[link])) continue;
      this.touched.push(link);
      this.overwritten[link] = this.costs[link];
      this.set(link, this.linkCost(link));
    }
  }

  private set(link: number, cost: number): void {
    this.total += cost - this.costs[link];
    this.costs[link] = cost;
  }
}
