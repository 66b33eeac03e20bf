import { crossingsByLink } from "../search/placement.ts";
import { earliestNs, latestNs, type Task } from "../search/task.ts";

/** An admitted flow as one link sees it. Bounds relax the network to single links that serve such jobs. */
export interface Job {
  readonly flow: number;
  readonly periodNs: number;
  readonly offsetNs: number;
  /** With the margin. */
  readonly lengthNs: number;
  /** The window of its start on this link. With wrap it can pass the period's end. */
  readonly earliestNs: number;
  readonly latestNs: number;
  /** From its start on this link to its last arrival. */
  readonly tailNs: number;
}

/** The jobs of each link, by link index and in order of their earliest start. */
export function jobsByLink(task: Task): Job[][] {
  return crossingsByLink(task.start.routes, task.network.links.length).map((crossings) =>
    crossings
      .map(({ flow, route, offsetNs, lengthNs }) => ({
        flow,
        periodNs: task.flows[flow].periodNs,
        offsetNs,
        lengthNs: lengthNs + task.network.marginNs,
        earliestNs: earliestNs(task, flow, route) + offsetNs,
        latestNs: latestNs(task, flow, route) + offsetNs,
        tailNs: route.latencyNs - offsetNs,
      }))
      .sort((a, b) => a.earliestNs - b.earliestNs),
  );
}

/** The job with its window taken within its period: one that can wrap may start anywhere. */
export function withinPeriod(job: Job): Job {
  const { earliestNs: firstNs, latestNs: lastNs, periodNs } = job;
  if (lastNs < periodNs) return job;
  const lapNs = Math.floor(firstNs / periodNs) * periodNs;
  const staysInLap = lastNs - lapNs < periodNs;
  return { ...job, earliestNs: staysInLap ? firstNs - lapNs : 0, latestNs: staysInLap ? lastNs - lapNs : periodNs - 1 };
}
