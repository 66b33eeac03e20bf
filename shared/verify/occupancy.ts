// Bursts of periods p and q meet at every distance that is their starts' difference modulo gcd(p, q), and at no other.
// So nothing here is laid out over a hyperperiod.
import { gcd, mod } from "../support/arithmetic.ts";
import { type Burst, Bursts, firstFrom, fold, type Times } from "./bursts.ts";

/** `later` starts too soon after `earlier`: `idleNs` is less than the margin, and negative if they overlap. */
export interface Clash {
  readonly earlier: Burst;
  readonly later: Burst;
  readonly idleNs: number;
}

export interface Survey {
  clash: Clash | undefined;
  /** From a start to the end of its period. */
  leastRestNs: number;
  /** From a start to the next. */
  leastDistanceNs: number;
}

/** The bursts on something that serves one at a time: a link, or one of its waiting queues. */
export class Occupancy {
  private readonly groups = new Map<number, Bursts>();
  private readonly marginNs: number;
  private latestGroup: Bursts | undefined;

  constructor(marginNs: number) {
    this.marginNs = marginNs;
  }

  /** The share of the time that the bursts and their margins take. */
  load(): number {
    let load = 0;
    for (const { totalLengthNs, count, periodNs } of this.groups.values()) {
      load += (totalLengthNs + count * this.marginNs) / periodNs;
    }
    return load;
  }

  owners(): number[] {
    return [...this.groups.values()].flatMap((group) => Array.from({ length: group.count }, (_, k) => group.owner(k)));
  }

  add(burst: Burst): void {
    this.groupOf(burst).add(burst);
  }

  /** The burst must be there. */
  delete(burst: Burst): void {
    const group = this.groupOf(burst);
    group.delete(burst);
    if (group.count > 0) return;
    this.groups.delete(burst.periodNs);
    this.latestGroup = undefined;
  }

  /** Does now what the first check of a single burst would have to. */
  prepare(): void {
    for (const group of this.groups.values()) group.sort();
  }

  /** Checks one further burst against the others, which must be free of clashes among themselves. */
  clashOf(burst: Burst): Clash | undefined {
    const ownIdleNs = burst.periodNs - burst.lengthNs;
    if (ownIdleNs < this.marginNs) return { earlier: burst, later: burst, idleNs: ownIdleNs };
    for (const group of this.groups.values()) {
      const commonNs = gcd(burst.periodNs, group.periodNs);
      for (const other of neighboursOf(burst, group, commonNs)) {
        const clash = this.clashBetween(other, burst, commonNs) ?? this.clashBetween(burst, other, commonNs);
        if (clash) return clash;
      }
    }
    return undefined;
  }

  /** Checks all bursts against each other. */
  survey(): Survey {
    const survey: Survey = { clash: undefined, leastRestNs: Infinity, leastDistanceNs: Infinity };
    for (const followers of this.groups.values()) {
      const foldings = new Map<number, Times>();
      for (const group of this.groups.values()) {
        const commonNs = gcd(group.periodNs, followers.periodNs);
        const sortedNs = foldings.get(commonNs) ?? followers.sortedStartsNs(commonNs);
        foldings.set(commonNs, sortedNs);
        if (group === followers) this.surveyGroup(group, sortedNs, survey);
        else this.surveyPair(group, followers, sortedNs, survey);
      }
    }
    return survey;
  }

  /** How often within the horizon a burst does not simply follow on from one that is there in each of its periods. */
  countWindows(horizonNs: number): number {
    const groups = [...this.groups.values()];
    const endings = groups.map((group) => {
      const burstByEndNs = new Map<number, number>();
      for (let k = 0; k < group.count; k++) {
        burstByEndNs.set((group.startNs(k) + group.lengthNs(k) + this.marginNs) % group.periodNs, k);
      }
      return { group, burstByEndNs };
    });
    let windows = 0;
    for (const group of groups) {
      const leaders = endings.filter((ending) => group.periodNs % ending.group.periodNs === 0);
      for (let k = 0; k < group.count; k++) {
        const followsOn = leaders.some((leader) => {
          const found = leader.burstByEndNs.get(group.startNs(k) % leader.group.periodNs);
          return found !== undefined && (found !== k || leader.group !== group);
        });
        if (!followsOn) windows += Math.floor(horizonNs / group.periodNs);
      }
    }
    return windows;
  }

  private groupOf({ periodNs }: Burst): Bursts {
    if (this.latestGroup?.periodNs === periodNs) return this.latestGroup;
    this.latestGroup = this.groups.get(periodNs) ?? new Bursts(periodNs);
    this.groups.set(periodNs, this.latestGroup);
    return this.latestGroup;
  }

  private clashBetween(earlier: Burst, later: Burst, commonNs: number): Clash | undefined {
    const idleNs = mod(later.startNs - earlier.startNs, commonNs) - earlier.lengthNs;
    return idleNs < this.marginNs ? { earlier, later, idleNs } : undefined;
  }

  /** Where the closest two starts leave room for the longest burst, no burst needs a look of its own. */
  private surveyGroup(group: Bursts, sortedNs: Times, survey: Survey): void {
    const restNs = group.periodNs - sortedNs[group.count - 1];
    let closestNs = restNs + sortedNs[0];
    for (let k = 1; k < sortedNs.length; k++) closestNs = Math.min(closestNs, sortedNs[k] - sortedNs[k - 1]);
    survey.leastRestNs = Math.min(survey.leastRestNs, restNs);
    survey.leastDistanceNs = Math.min(survey.leastDistanceNs, closestNs);
    if (closestNs < group.longestNs + this.marginNs) this.surveyPair(group, group, sortedNs, survey);
  }

  /** Holds each burst of `group` against the next start of `followers`, which `sortedNs` has modulo the periods' gcd. */
  private surveyPair(group: Bursts, followers: Bursts, sortedNs: Times, survey: Survey): void {
    const commonNs = gcd(group.periodNs, followers.periodNs);
    for (let k = 0; k < group.count; k++) {
      const startNs = fold(group.startNs(k), commonNs);
      // Among its own group, the first start found is the burst's own.
      const next = firstFrom(sortedNs, startNs) + (group === followers ? 1 : 0);
      const distanceNs = (next < sortedNs.length ? sortedNs[next] : sortedNs[0] + commonNs) - startNs;
      if (distanceNs < survey.leastDistanceNs) survey.leastDistanceNs = distanceNs;
      if (distanceNs < group.lengthNs(k) + this.marginNs) survey.clash ??= clashAt(group, k, followers, distanceNs);
    }
  }
}

/** The bursts just before and after each place where `burst` falls in the group's period; or all, if that is fewer. */
function neighboursOf(burst: Burst, group: Bursts, commonNs: number): Burst[] {
  const { count, periodNs } = group;
  if (2 * (periodNs / commonNs) >= count) return Array.from({ length: count }, (_, k) => group.at(k));
  const neighbours: Burst[] = [];
  for (let atNs = burst.startNs % commonNs; atNs < periodNs; atNs += commonNs) {
    const next = group.firstFrom(atNs);
    neighbours.push(group.at(next % count), group.at((next + count - 1) % count));
  }
  return neighbours;
}

/** Names the burst of `followers` that starts `distanceNs` after burst `k` of `group`. If none does, it is itself. */
function clashAt(group: Bursts, k: number, followers: Bursts, distanceNs: number): Clash {
  const earlier = group.at(k);
  const commonNs = gcd(group.periodNs, followers.periodNs);
  let later = earlier;
  for (let other = 0; other < followers.count && later === earlier; other++) {
    const isThere = (followers.startNs(other) - earlier.startNs - distanceNs) % commonNs === 0;
    if (isThere && (followers !== group || other !== k)) later = followers.at(other);
  }
  return { earlier, later, idleNs: distanceNs - earlier.lengthNs };
}
