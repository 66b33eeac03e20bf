import type { Flow } from "../../../model/flow.ts";
import { courseOf, hasSameTrees, type Route, timeCourse } from "../../../model/route.ts";
import type { Candidates } from "../../ilp/build.ts";
import type { Candidate } from "../../ilp/schedule-model.ts";
import { hasHome, isFallback, mayWait, mustStay, queuesOf, type Task } from "../../search/task.ts";
import { ILP_CHOICE } from "../../tuning.ts";
import { balancedRoutes } from "./construct.ts";

/** All flows, with their routes and queues. */
export function candidates(task: Task): Candidates {
  const { flows, router, start, network } = task;
  const balanced = new Map(balancedRoutes(task));
  const routesPerFlow = Math.ceil(ILP_CHOICE.mostRoutes / flows.filter(({ isRouted }) => !isRouted).length);
  const choosesRoutes = routesPerFlow >= ILP_CHOICE.leastRoutesPerFlow;
  let isComplete = true;
  const routed = flows.flatMap((flow) => {
    const first = start.routes[flow.index] ?? balanced.get(flow.index);
    if (first && hasHome(task, flow.index)) return [{ flow, route: first }];
    const choices = flow.isRouted || choosesRoutes || !first ? router.choices(flow) : undefined;
    const others = (choices?.routes ?? []).filter((route) => !first || !hasSameTrees(route, first));
    const routes = first ? [first, ...others] : others;
    const hasOneRoute = first && !choices && router.unavoidableLinks(flow, first).length === first.links.length;
    isComplete &&= hasOneRoute || (choices?.isComplete === true && routes.length <= routesPerFlow);
    return routes.slice(0, routesPerFlow).map((route) => ({ flow, route }));
  });
  const waiting = routed.filter(({ flow }) => mayWait(task, flow.index)).length;
  const choosesQueues = waiting * network.waitQueues <= ILP_CHOICE.mostInQueues || network.waitQueues === 1;
  const all = routed.flatMap(({ flow, route }): Candidate[] => {
    const isOptional = !mustStay(task, flow.index) || isFallback(task, flow.index);
    if (!mayWait(task, flow.index)) return [{ flow: flow.index, route, isOptional }];
    const allowed = queuesOf(task, flow.index);
    const queues =
      choosesQueues || allowed.length === 1 ? allowed : [0, route.queue || 1 + (flow.index % network.waitQueues)];
    return queues.map((queue) => ({
      flow: flow.index,
      route: inQueue(task, flow, route, queue),
      isOptional,
      choosesWaits: queue > 0,
    }));
  });
  return { all, isComplete: isComplete && choosesQueues };
}

function inQueue({ network }: Task, flow: Flow, route: Route, queue: number): Route {
  return route.queue === queue ? route : timeCourse(network, flow, { trees: courseOf(route).trees, queue });
}
