import { oncePerTask, type Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";
import { type Job, jobsByLink, withinPeriod } from "../single-link.ts";
import { coupledBounds, lastStartBoundNs } from "./coupled-bound.ts";

export function* freeblockBounds(task: Task): Bounds {
  const jobs = lastInstancesByLink(task);
  const singleNs = jobs.map(singleLinkBoundNs);
  yield singleNs.reduce((total, ns) => total + ns, 0);
  if (!task.network.wrap) yield* coupledBounds(task, jobs, singleNs);
}

/** By link index, the earliest that the last frame of the hyperperiod can start, if the link were alone. */
export function lastStartBoundsNs(task: Task): number[] {
  return lastInstancesByLink(task).map(singleLinkBoundNs);
}

function singleLinkBoundNs(jobs: readonly Job[]): number {
  return lastStartBoundNs(jobs, new Int32Array(jobs.length).fill(1), 1);
}

/** Each job as it runs in the last of its periods within the hyperperiod, latest release first. */
const lastInstancesByLink = oncePerTask((task): Job[][] =>
  jobsByLink(task).map((jobs) =>
    jobs
      .map((job) => {
        const earliestNs = task.horizonNs - job.periodNs + withinPeriod(job).earliestNs;
        return earliestNs === job.earliestNs ? job : { ...job, earliestNs };
      })
      .sort((a, b) => b.earliestNs - a.earliestNs),
  ),
);
