import { forEachPlaced } from "../search/placement.ts";
import { earliestNs, latestNs, oncePerTask } from "../search/task.ts";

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
export const jobsByLink = oncePerTask((task): readonly (readonly Job[])[] => {
  const jobs = task.network.links.map((): Job[] => []);
  forEachPlaced(task.start, (flow, route) => {
    const { periodNs } = task.flows[flow];
    const firstNs = earliestNs(task, flow, route);
    const lastNs = latestNs(task, flow, route);
    route.offsetsNs.forEach((offsetNs, hop) => {
      jobs[route.links[hop].index].push({
        flow,
        periodNs,
        offsetNs,
        lengthNs: route.lengthsNs[hop] + task.network.marginNs,
        earliestNs: firstNs + offsetNs,
        latestNs: lastNs + offsetNs,
        tailNs: route.latencyNs - offsetNs,
      });
    });
  });
  return jobs.map((onLink) => onLink.sort((a, b) => a.earliestNs - b.earliestNs));
});

/** The job with its window taken within its period: one that can wrap may start anywhere. */
export function withinPeriod(job: Job): Job {
  const { earliestNs: firstNs, latestNs: lastNs, periodNs } = job;
  if (lastNs < periodNs) return job;
  const lapNs = Math.floor(firstNs / periodNs) * periodNs;
  const staysInLap = lastNs - lapNs < periodNs;
  return { ...job, earliestNs: staysInLap ? firstNs - lapNs : 0, latestNs: staysInLap ? lastNs - lapNs : periodNs - 1 };
}
