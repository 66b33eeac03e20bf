import { oncePerTask, type Task } from "../../search/task.ts";
import { MOST_RELEASES } from "../../tuning.ts";
import type { Bounds } from "../objective.ts";
import { type Job, jobsByLink, withinPeriod } from "../single-link.ts";

export function* desyncBounds(task: Task): Bounds {
  yield spacingBoundsNs(task).reduce((total, ns) => total + ns, 0);
}

/** By link index, the most that the least spacing can be, if the link were alone. */
export const spacingBoundsNs = oncePerTask((task): readonly number[] =>
  jobsByLink(task).map((jobs) => (jobs.length === 0 ? 0 : Math.floor(spacingBoundNs(jobs.map(withinPeriod)) + 1e-6))),
);

function spacingBoundNs(jobs: Job[]): number {
  let boundNs = 1 / jobs.reduce((density, { periodNs }) => density + 1 / periodNs, 0);
  // Times count back from the hyperperiod's end, where every period ends.
  const windows = jobs
    .map(({ earliestNs, latestNs, periodNs }) => ({ fromNs: earliestNs - periodNs, toNs: latestNs - periodNs }))
    .sort((a, b) => a.toNs - b.toNs);
  const releasesNs = [...new Set(windows.map(({ fromNs }) => fromNs))].sort((a, b) => a - b);
  const stride = Math.ceil(releasesNs.length / MOST_RELEASES);
  for (const releaseNs of releasesNs.filter((_, at) => at % stride === 0)) {
    let count = 0;
    for (const { fromNs, toNs } of windows) {
      if (fromNs < releaseNs) continue;
      if (++count > 1) boundNs = Math.min(boundNs, (toNs - releaseNs) / (count - 1));
    }
    boundNs = Math.min(boundNs, -releaseNs / count);
  }
  return boundNs;
}
