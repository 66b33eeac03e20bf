import { MinHeap } from "../../../support/min-heap.ts";
import type { Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";
import { type Job, jobsByLink } from "../single-link.ts";

export function* flowspanBounds(task: Task): Bounds {
  yield jobsByLink(task).reduce((boundNs, jobs) => Math.max(boundNs, preemptiveFlowspanNs(jobs)), 0);
}

/** Jackson's rule: if frames could be interrupted, it would be best always to send the one with the longest way to go. */
export function preemptiveFlowspanNs(jobs: readonly Job[]): number {
  const ready = new MinHeap<{ leftNs: number; afterNs: number }>();
  let flowspanNs = 0;
  let nowNs = 0;
  for (let next = 0; ; ) {
    for (; next < jobs.length && jobs[next].earliestNs <= nowNs; next++) {
      const { lengthNs, tailNs } = jobs[next];
      ready.push(lengthNs - tailNs, { leftNs: lengthNs, afterNs: tailNs - lengthNs });
    }
    const releaseNs = jobs[next]?.earliestNs ?? Infinity;
    const job = ready.pop();
    if (!job && releaseNs === Infinity) return flowspanNs;
    if (job && nowNs + job.leftNs <= releaseNs) {
      nowNs += job.leftNs;
      flowspanNs = Math.max(flowspanNs, nowNs + job.afterNs);
      continue;
    }
    if (job) ready.push(-job.afterNs, { ...job, leftNs: job.leftNs - (releaseNs - nowNs) });
    nowNs = releaseNs;
  }
}
