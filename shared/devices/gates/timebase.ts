import { gcd } from "../../support/arithmetic.ts";
import type { Hardware } from "./deployed.ts";

/** In PTP time, which a double cannot hold. */
export interface Timebase {
  /** Where all periods and cycles count from. */
  readonly baseTimeNs: bigint;
  /** When the configuration takes over. */
  readonly switchAtNs: bigint;
}

export type ListChange = "at-once" | "by-restart";

/** The first start of a cycle or period from the switch-over on. */
export function firstStartNs({ baseTimeNs, switchAtNs }: Timebase, cycleNs: number): bigint {
  const stepNs = BigInt(cycleNs);
  return switchAtNs <= baseTimeNs
    ? baseTimeNs
    : baseTimeNs + ((switchAtNs - baseTimeNs + stepNs - 1n) / stepNs) * stepNs;
}

/** A driver that cannot wait for a time to come gets one in the past, in the same phase. */
export function listBaseTimeNs(cycleNs: number, takes: ListChange | undefined, timebase: Timebase): bigint {
  return takes ? timebase.baseTimeNs % BigInt(cycleNs) : firstStartNs(timebase, cycleNs);
}

/** How a running port takes a new list, if not at its base time. */
export function takesList({ runsIn, profile }: Hardware): ListChange | undefined {
  return runsIn === "hardware" ? profile?.takesList : undefined;
}

/** The least common multiple, however large. */
export function commonMultiple(timesNs: Iterable<number>): bigint {
  let multiple = 1n;
  for (const ns of new Set(timesNs)) multiple *= BigInt(ns / gcd(ns, Number(multiple % BigInt(ns))));
  return multiple;
}
