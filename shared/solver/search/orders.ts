import type { Route } from "../../model/route.ts";
import { gcd, mod, roundDown, roundUp } from "../../support/arithmetic.ts";
import { EXACT } from "../tuning.ts";
import { earliestNs, isFixed, latestNs, type Task } from "./task.ts";
import { Timetable } from "./timetable.ts";

/** A flow on one route. */
export interface Member {
  readonly flow: number;
  readonly route: Route;
}

/** The second start less the first must not lie strictly within `widthNs` after `afterNs`, modulo `stepNs`. */
interface Clash {
  readonly stepNs: number;
  afterNs: number;
  widthNs: number;
}

export interface Visitor {
  /** No member can start before these. True cuts the branch off. */
  prunes?(startsNs: Float64Array): boolean;
  /** These starts are valid, and the earliest of their order. True ends the search. */
  accepts(startsNs: Float64Array): boolean;
}

/**
 * Branch and bound over the order of a few flows, among the fixed ones. It keeps the least distance from every start to
 * every other, and where the earliest starts collide, it tries the two flows either way round.
 */
export class OrderSearch {
  work = 0;
  private readonly task: Task;
  private readonly fixed: Timetable | undefined;
  private readonly clashesByRoutes = new Map<Route, Map<Route, Clash[]>>();

  constructor(task: Task) {
    const routes = task.start.routes.map((route, flow) => (isFixed(task, flow) ? route : undefined));
    this.task = task;
    this.fixed = routes.some(Boolean) ? new Timetable(task, { startsNs: task.start.startsNs, routes }) : undefined;
  }

  /** Its answers prove nothing any more. */
  get isSpent(): boolean {
    return this.work > EXACT.mostWork;
  }

  /** The first start of `member` that is free while `others` stay at `startsNs`, or -1. */
  firstFreeNs(member: Member, others: readonly Member[], startsNs: ArrayLike<number>): number {
    const { task } = this;
    const lastNs = latestNs(task, member.flow, member.route);
    for (let startNs = earliestNs(task, member.flow, member.route); startNs <= lastNs && !this.isSpent; this.work++) {
      const triedNs = startNs;
      startNs = this.fixed?.firstFreeNs(member.flow, member.route, startNs, lastNs) ?? startNs;
      if (startNs < 0) break;
      for (let at = 0; at < others.length; at++) {
        for (const clash of this.clashes(others[at], member))
          startNs = startsNs[at] + this.above(clash, startNs - startsNs[at]);
      }
      if (startNs === triedNs) return startNs;
    }
    return -1;
  }

  search(members: readonly Member[], visitor: Visitor): void {
    const { task, fixed } = this;
    // Time zero is one more start, after the members'.
    const zero = members.length;
    const size = zero + 1;
    const pairs = members.flatMap((second, b) =>
      members.slice(0, b).flatMap((first, a) => this.clashes(first, second).map((clash) => ({ a, b, clash }))),
    );
    if (pairs.some(({ clash }) => clash.widthNs > clash.stepNs)) return;
    const queues = claimsByResource(members, task.network.marginNs).filter((claims) => claims.length > 2);

    /** Requires `start[to] - start[from] >= leastNs`. False if that cannot be. */
    const tighten = (distances: Float64Array, from: number, to: number, leastNs: number): boolean => {
      if (leastNs + distances[to * size + from] > 0 || ++this.work > EXACT.mostWork) return false;
      for (let x = 0; x < size; x++) {
        const viaNs = distances[x * size + from] + leastNs;
        if (viaNs <= distances[x * size + to]) continue;
        for (let y = 0; y < size; y++)
          distances[x * size + y] = Math.max(distances[x * size + y], viaNs + distances[to * size + y]);
      }
      return true;
    };

    const propagate = (distances: Float64Array): boolean => {
      for (let before = -1; before !== this.work; ) {
        before = this.work;
        for (const { a, b, clash } of pairs) {
          const leastNs = this.above(clash, distances[a * size + b]);
          if (leastNs > distances[a * size + b] && !tighten(distances, a, b, leastNs)) return false;
          const mostNs = this.below(clash, -distances[b * size + a]);
          if (-mostNs > distances[b * size + a] && !tighten(distances, b, a, -mostNs)) return false;
        }
        for (let at = 0; fixed && at < zero; at++) {
          const firstNs = distances[zero * size + at];
          const freeNs = fixed.firstFreeNs(members[at].flow, members[at].route, firstNs, -distances[at * size + zero]);
          if (freeNs < 0 || (freeNs > firstNs && !tighten(distances, zero, at, freeNs))) return false;
        }
      }
      return !queues.some((claims) => isOverloaded(claims, distances, size));
    };

    /** True ends the search. */
    const branch = (distances: Float64Array): boolean => {
      if (!propagate(distances)) return this.isSpent;
      const startsNs = distances.subarray(zero * size, zero * size + zero);
      if (visitor.prunes?.(startsNs)) return false;
      let tightest: [from: number, to: number, leastNs: number][] | undefined;
      let leastRoomNs = Infinity;
      for (const { a, b, clash } of pairs) {
        const [upNs, downNs] = [
          this.above(clash, startsNs[b] - startsNs[a]),
          this.below(clash, startsNs[b] - startsNs[a]),
        ];
        if (upNs === downNs) continue;
        const [upRoomNs, downRoomNs] = [-distances[b * size + a] - upNs, downNs - distances[a * size + b]];
        if (Math.max(upRoomNs, downRoomNs) >= leastRoomNs) continue;
        leastRoomNs = Math.max(upRoomNs, downRoomNs);
        tightest = [
          [a, b, upNs],
          [b, a, -downNs],
        ];
        if (downRoomNs > upRoomNs) tightest.reverse();
      }
      if (!tightest) return visitor.accepts(startsNs);
      return tightest.some((order) => {
        const narrowed = distances.slice();
        return tighten(narrowed, ...order) ? branch(narrowed) : this.isSpent;
      });
    };

    const firstsNs = [...members.map(({ flow, route }) => earliestNs(task, flow, route)), 0];
    const lastsNs = [...members.map(({ flow, route }) => latestNs(task, flow, route)), 0];
    this.work += size;
    branch(
      new Float64Array(size * size).map((_, at) =>
        at % (size + 1) === 0 ? 0 : firstsNs[at % size] - lastsNs[Math.floor(at / size)],
      ),
    );
  }

  /** The least distance on the grid from `distanceNs` up that is past this clash. */
  private above({ afterNs, widthNs, stepNs }: Clash, distanceNs: number): number {
    const depthNs = mod(distanceNs - afterNs, stepNs);
    if (widthNs > stepNs) return Infinity;
    return depthNs > 0 && depthNs < widthNs
      ? roundUp(distanceNs + widthNs - depthNs, this.task.network.gridNs)
      : distanceNs;
  }

  private below({ afterNs, widthNs, stepNs }: Clash, distanceNs: number): number {
    const depthNs = mod(distanceNs - afterNs, stepNs);
    return depthNs > 0 && depthNs < widthNs ? roundDown(distanceNs - depthNs, this.task.network.gridNs) : distanceNs;
  }

  private clashes(first: Member, second: Member): Clash[] {
    const known = this.clashesByRoutes.get(first.route) ?? new Map<Route, Clash[]>();
    const clashes = known.get(second.route) ?? findClashes(this.task, first, second);
    this.clashesByRoutes.set(first.route, known.set(second.route, clashes));
    return clashes;
  }
}

function findClashes({ flows, network: { marginNs } }: Task, first: Member, second: Member): Clash[] {
  const stepNs = gcd(flows[first.flow].periodNs, flows[second.flow].periodNs);
  const [one, other] = [first.route.claims, second.route.claims];
  const clashes: Clash[] = [];
  one.resources.forEach((resource, a) => {
    for (let b = other.resources.indexOf(resource); b >= 0; b = other.resources.indexOf(resource, b + 1)) {
      const afterNs = one.offsetsNs[a] - other.offsetsNs[b] - other.lengthsNs[b] - marginNs;
      const beforeNs = one.offsetsNs[a] - other.offsetsNs[b] + one.lengthsNs[a] + marginNs;
      const met = clashes.find((clash) => afterNs < clash.afterNs + clash.widthNs && clash.afterNs < beforeNs);
      if (!met) {
        clashes.push({ stepNs, afterNs, widthNs: beforeNs - afterNs });
        continue;
      }
      met.widthNs = Math.max(met.afterNs + met.widthNs, beforeNs) - Math.min(met.afterNs, afterNs);
      met.afterNs = Math.min(met.afterNs, afterNs);
    }
  });
  return clashes;
}

/** A member's claim on one resource. */
export interface MemberClaim {
  readonly member: number;
  readonly resource: number;
  readonly offsetNs: number;
  /** With the margin. */
  readonly lengthNs: number;
}

export function claimsByResource(members: readonly Member[], marginNs: number): MemberClaim[][] {
  const byResource = new Map<number, MemberClaim[]>();
  members.forEach(({ route: { claims } }, member) => {
    claims.resources.forEach(({ index: resource }, at) => {
      const claim = { member, resource, offsetNs: claims.offsetsNs[at], lengthNs: claims.lengthsNs[at] + marginNs };
      byResource.set(resource, [...(byResource.get(resource) ?? []), claim]);
    });
  });
  return [...byResource.values()];
}

/** Some of the claims take longer together than the stretch in which they must all lie. */
function isOverloaded(claims: readonly MemberClaim[], distances: Float64Array, size: number): boolean {
  const zero = size - 1;
  for (const first of claims) {
    const fromNs = distances[zero * size + first.member] + first.offsetNs;
    let [workNs, toNs] = [0, 0];
    for (const { member, offsetNs, lengthNs } of claims) {
      if (distances[zero * size + member] + offsetNs < fromNs) continue;
      workNs += lengthNs;
      toNs = Math.max(toNs, offsetNs + lengthNs - distances[member * size + zero]);
    }
    if (fromNs + workNs > toNs) return true;
  }
  return false;
}
