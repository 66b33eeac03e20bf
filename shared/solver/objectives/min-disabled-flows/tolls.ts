import type { Route } from "../../../model/route.ts";
import { addLoad } from "../../routing/router.ts";
import type { Task } from "../../search/task.ts";
import { SCARCITY_POWER } from "../../tuning.ts";

/** What time on each link is worth, by how much of it is asked for. */
export class Tolls {
  /** By link index; 1 for the busiest link. */
  readonly scarcities: Float64Array;
  private readonly task: Task;

  constructor(task: Task, routeOf: (flow: number) => Route | undefined) {
    const loads = new Float64Array(task.network.links.length);
    for (const flow of task.flows) {
      const route = routeOf(flow.index);
      if (route) addLoad(loads, task.network, flow, route);
    }
    const most = loads.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
    this.task = task;
    this.scarcities = loads.map((load) => (load / most) ** SCARCITY_POWER);
  }

  /** How much scarce time a flow takes on a route. */
  price(flow: number, { links, lengthsNs }: Route): number {
    let priceNs = 0;
    for (let hop = 0; hop < links.length; hop++) priceNs += this.scarcities[links[hop].index] * lengthsNs[hop];
    return priceNs / this.task.flows[flow].periodNs;
  }
}
