import { MinHeap } from "../../../support/min-heap.ts";
import { inStartOrder, routeOf } from "../../search/placement.ts";
import { Placer } from "../../search/placer.ts";
import { hasHome } from "../../search/task.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { jobsByLink } from "../single-link.ts";
import { freeblockOf } from "./score.ts";

/** Places the new flows again, link by link: always those of the link that has the fewest left, which is then finished. */
export function* construct(workspace: Workspace): Steps {
  const { task, timetable } = workspace;
  // Latest first, so that each frame comes off the end of its lanes.
  for (const flow of inStartOrder(timetable).reverse()) {
    if (!hasHome(task, flow)) workspace.remove(flow);
    yield;
  }
  const jobs = jobsByLink(task).map((onLink) => onLink.filter(({ flow }) => !hasHome(task, flow)));
  const left = jobs.map(({ length }) => length);
  const placer = new Placer(workspace, [...left]);
  placer.isHurried = true;
  const links = new MinHeap<number>();
  left.forEach((count, link) => links.push(count, link));
  for (let link = links.pop(); link !== undefined; link = links.pop()) {
    if (left[link] === 0) continue;
    const touched = new Set<number>();
    for (const { flow } of jobs[link]) {
      if (timetable.routes[flow]) continue;
      const route = routeOf(task.start, flow);
      if (!placer.placeRigidly(flow, route)) return workspace.rollBack();
      for (const { index } of route.links) {
        left[index]--;
        touched.add(index);
      }
      yield;
    }
    for (const other of touched) links.push(left[other], other);
  }
  const cost = freeblockOf(task, timetable);
  if (cost < workspace.bestCost) workspace.commit(cost);
  else workspace.rollBack();
}
