import { MinHeap } from "../../model/min-heap.ts";
import type { Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";
import { type Job, jobsByLink } from "../single-link.ts";

type Frame = Pick<Job, "earliestNs" | "lengthNs" | "tailNs">;

/** Branching adds less than one frame's time, which no longer matters on a link with more frames than this. */
const MOST_FRAMES_TO_BRANCH = 500;
const MOST_BRANCHINGS_PER_LINK = 100;

export function* flowspanBounds(task: Task): Bounds {
  const links = jobsByLink(task).map((frames) => ({ frames, leastNs: preemptiveFlowspanNs(frames) }));
  let boundNs = links.reduce((most, { leastNs }) => Math.max(most, leastNs), 0);
  yield boundNs;
  for (const { frames, leastNs } of links.sort((a, b) => b.leastNs - a.leastNs)) {
    if (frames.length === 0 || frames.length > MOST_FRAMES_TO_BRANCH) continue;
    // Carlier's branch and bound, lowest bound first, until the link is shown to do no worse than the bound.
    const open = new MinHeap<{ frames: readonly Frame[]; leastNs: number }>();
    open.push(leastNs, { frames, leastNs });
    for (let node = open.pop(), count = 0; node && count < MOST_BRANCHINGS_PER_LINK; node = open.pop(), count++) {
      boundNs = Math.max(boundNs, node.leastNs);
      yield boundNs;
      const { flowspanNs, branches } = branchOnGreedyOrder(node.frames);
      if (flowspanNs <= boundNs) break;
      // The greedy order stays in the running, as a node whose bound is its value.
      for (const branch of [...branches, node.frames]) {
        const branchNs = branch === node.frames ? flowspanNs : Math.max(node.leastNs, preemptiveFlowspanNs(branch));
        open.push(branchNs, { frames: branch, leastNs: branchNs });
      }
    }
  }
}

function afterNs({ tailNs, lengthNs }: Frame): number {
  return tailNs - lengthNs;
}

/**
 * Jackson's rule: if frames could be interrupted, it would be best always to send the one with the longest way to go.
 * `frames` are in order of their earliest start.
 */
export function preemptiveFlowspanNs(frames: readonly Frame[]): number {
  const ready = new MinHeap<{ leftNs: number; afterNs: number }>();
  let flowspanNs = 0;
  let nowNs = 0;
  for (let next = 0; ; ) {
    for (; next < frames.length && frames[next].earliestNs <= nowNs; next++) {
      ready.push(-afterNs(frames[next]), { leftNs: frames[next].lengthNs, afterNs: afterNs(frames[next]) });
    }
    const releaseNs = frames[next]?.earliestNs ?? Infinity;
    const frame = ready.pop();
    if (!frame && releaseNs === Infinity) return flowspanNs;
    if (frame && nowNs + frame.leftNs <= releaseNs) {
      nowNs += frame.leftNs;
      flowspanNs = Math.max(flowspanNs, nowNs + frame.afterNs);
      continue;
    }
    if (frame) {
      frame.leftNs -= releaseNs - nowNs;
      ready.push(-frame.afterNs, frame);
    }
    nowNs = releaseNs;
  }
}

/**
 * Sends whole frames by the same rule. If a frame with a short way holds up the run that ends last,
 * any better order has it before or after that whole run: these are the two branches.
 */
function branchOnGreedyOrder(frames: readonly Frame[]): { flowspanNs: number; branches: Frame[][] } {
  const ready = new MinHeap<Frame>();
  const order: Frame[] = [];
  let latest = { flowspanNs: -Infinity, from: 0, to: 0 };
  for (let next = 0, nowNs = 0, busyFrom = 0; order.length < frames.length; ) {
    for (; next < frames.length && frames[next].earliestNs <= nowNs; next++)
      ready.push(-afterNs(frames[next]), frames[next]);
    const frame = ready.pop();
    if (!frame) {
      nowNs = frames[next].earliestNs;
      busyFrom = order.length;
      continue;
    }
    order.push(frame);
    if (nowNs + frame.tailNs >= latest.flowspanNs)
      latest = { flowspanNs: nowNs + frame.tailNs, from: busyFrom, to: order.length };
    nowNs += frame.lengthNs;
  }
  const { flowspanNs, from, to } = latest;
  const lastAfterNs = afterNs(order[to - 1]);
  const at = order.slice(0, to).findLastIndex((frame) => afterNs(frame) < lastAfterNs);
  if (at < from) return { flowspanNs, branches: [] };
  const culprit = order[at];
  const run = order.slice(at + 1, to);
  const runNs = run.reduce((sum, { lengthNs }) => sum + lengthNs, 0);
  const before = { ...culprit, tailNs: culprit.lengthNs + runNs + lastAfterNs };
  const after = { ...culprit, earliestNs: Math.min(...run.map(({ earliestNs }) => earliestNs)) + runNs };
  const branches = [before, after].map((changed) =>
    frames.map((frame) => (frame === culprit ? changed : frame)).sort((a, b) => a.earliestNs - b.earliestNs),
  );
  return { flowspanNs, branches };
}
