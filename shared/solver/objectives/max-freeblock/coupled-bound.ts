import { Random } from "../../../support/random.ts";
import { routeOf } from "../../search/placement.ts";
import type { Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";
import type { Job } from "../single-link.ts";

const GROUPING = {
  /** A group's orders are searched by subset, so the work doubles with each member. */
  mostMembers: 10,
  anchorsPerLink: 4,
  triesPerLink: 30,
} as const;

/** A link, as one busy link that shares flows with it sees it. */
interface Member {
  readonly link: number;
  readonly anchor: number;
  /** The shared flows, as indexes into the anchor's jobs. */
  readonly jobs: number[];
  /** No shared flow starts on the member sooner than this after its start on the anchor. Negative upstream. */
  lagNs: number;
}

interface Group {
  members: Member[];
  /** What the group adds to the single-link bounds of its members. */
  gainNs: number;
}

/**
 * Links that share flows with a busy link, their anchor, cannot all finish early: whichever finishes k-th must wait until
 * the anchor has carried the flows of k links. The best order within each group gives a bound, for any grouping at all,
 * so a local search looks for a good one. `jobs` are last instances, latest release first. It does not hold with wrap.
 */
export function* coupledBounds(task: Task, jobs: readonly Job[][], singleNs: readonly number[]): Bounds {
  let boundNs = singleNs.reduce((total, ns) => total + ns, 0);
  const options: Member[][] = [];
  for (const link of jobs.keys()) {
    options.push(anchorsOf(task, link, jobs));
    yield boundNs;
  }
  const groupsByAnchor = jobs.map((): Group[] => []);
  const groupOfLink = new Map<number, Group>();
  const gainOf = (members: readonly Member[]): number =>
    members.length === 0 ? 0 : orderGainNs(members, jobs[members[0].anchor], singleNs);
  const set = (group: Group, members: Member[], gainNs: number): void => {
    boundNs += gainNs - group.gainNs;
    Object.assign(group, { members, gainNs });
    for (const { link } of members) groupOfLink.set(link, group);
  };

  const random = new Random(0);
  const linked = options.filter((members) => members.length > 0);
  for (let tried = 0; tried < GROUPING.triesPerLink * linked.length; tried++) {
    const member = tried < linked.length ? linked[tried][0] : random.pick(random.pick(linked));
    const groups = groupsByAnchor[member.anchor];
    if (groups.every(({ members }) => members.length === GROUPING.mostMembers)) groups.push({ members: [], gainNs: 0 });
    const from = groupOfLink.get(member.link);
    const to = from ? random.pick(groups) : groups[groups.length - 1];
    if (from === to) continue;
    const displaced = to.members.length === GROUPING.mostMembers ? random.pick(to.members) : undefined;
    const joined = [...to.members.filter((other) => other !== displaced), member];
    const left = from?.members.filter(({ link }) => link !== member.link) ?? [];
    const swapped = displaced && options[displaced.link].find(({ anchor }) => anchor === from?.members[0].anchor);
    if (swapped) left.push(swapped);
    const [joinedNs, leftNs] = [gainOf(joined), gainOf(left)];
    if (joinedNs + leftNs >= to.gainNs + (from?.gainNs ?? 0)) {
      if (displaced) groupOfLink.delete(displaced.link);
      if (from) set(from, left, leftNs);
      set(to, joined, joinedNs);
    }
    yield boundNs;
  }
}

/** The busier links that carry most of this link's flows, best first. */
function anchorsOf(task: Task, link: number, jobs: readonly Job[][]): Member[] {
  const sharedCounts = new Map<number, number>();
  for (const { flow } of jobs[link]) {
    for (const { index } of routeOf(task.start, flow).links)
      sharedCounts.set(index, (sharedCounts.get(index) ?? 0) + 1);
  }
  const offsetsNs = new Map(jobs[link].map(({ flow, offsetNs }) => [flow, offsetNs]));
  return [...sharedCounts]
    .filter(([anchor]) => jobs[anchor].length > jobs[link].length)
    .sort(([a, aCount], [b, bCount]) => bCount * jobs[b].length - aCount * jobs[a].length)
    .slice(0, GROUPING.anchorsPerLink)
    .map(([anchor]) => {
      const member: Member = { link, anchor, jobs: [], lagNs: Infinity };
      jobs[anchor].forEach((job, at) => {
        const offsetNs = offsetsNs.get(job.flow);
        if (offsetNs === undefined) return;
        member.jobs.push(at);
        member.lagNs = Math.min(member.lagNs, offsetNs - job.offsetNs);
      });
      return member;
    });
}

/** The least that the members' last starts exceed their single-link bounds by in sum, over all orders of finishing. */
function orderGainNs(members: readonly Member[], jobs: readonly Job[], singleNs: readonly number[]): number {
  const masks = new Int32Array(jobs.length);
  members.forEach((member, bit) => {
    for (const at of member.jobs) masks[at] |= 1 << bit;
  });
  const leastNs = new Float64Array(1 << members.length);
  for (let finished = 1; finished < leastNs.length; finished++) {
    const lastOnAnchorNs = lastStartBoundNs(jobs, masks, finished);
    let bestNs = Infinity;
    for (let bit = 0; bit < members.length; bit++) {
      if ((finished & (1 << bit)) === 0) continue;
      const { link, lagNs } = members[bit];
      bestNs = Math.min(bestNs, leastNs[finished ^ (1 << bit)] + Math.max(0, lastOnAnchorNs + lagNs - singleNs[link]));
    }
    leastNs[finished] = bestNs;
  }
  return leastNs[leastNs.length - 1];
}

/**
 * The earliest last start of the jobs whose mask meets `chosen`, given latest release first.
 * All that are released at some time or later go one after the other, and at best the longest of them is last.
 */
export function lastStartBoundNs(jobs: readonly Job[], masks: Int32Array, chosen: number): number {
  let boundNs = 0;
  let workNs = 0;
  let longestNs = 0;
  for (let at = 0; at < jobs.length; at++) {
    if ((masks[at] & chosen) === 0) continue;
    const { earliestNs, lengthNs } = jobs[at];
    workNs += lengthNs;
    if (lengthNs > longestNs) longestNs = lengthNs;
    if (earliestNs + workNs - longestNs > boundNs) boundNs = earliestNs + workNs - longestNs;
  }
  return boundNs;
}
