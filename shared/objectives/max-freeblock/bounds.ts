import type { Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";
import { type Job, jobsByLink, withinPeriod } from "../single-link.ts";

export function* freeblockBounds(task: Task): Bounds {
  yield lastStartBoundsNs(task).reduce((total, ns) => total + ns, 0);
}

/** By link index, the earliest that the last frame of the hyperperiod can start, if the link were alone. */
export function lastStartBoundsNs(task: Task): number[] {
  return jobsByLink(task).map((jobs) => lastStartBoundNs(jobs.map((job) => lastInstance(task, job))));
}

/** The job as it runs in the last of its periods within the hyperperiod. */
function lastInstance({ hyperperiodNs }: Task, job: Job): Job {
  return { ...job, earliestNs: hyperperiodNs - job.periodNs + withinPeriod(job).earliestNs };
}

/** All jobs that are released at some time or later go one after the other; at best the longest of them is last. */
function lastStartBoundNs(jobs: Job[]): number {
  let boundNs = 0;
  let workNs = 0;
  let longestNs = 0;
  for (const { earliestNs, lengthNs } of jobs.sort((a, b) => b.earliestNs - a.earliestNs)) {
    workNs += lengthNs;
    longestNs = Math.max(longestNs, lengthNs);
    boundNs = Math.max(boundNs, earliestNs + workNs - longestNs);
  }
  return boundNs;
}
