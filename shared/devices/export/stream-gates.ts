import { MAX_UINT32 } from "../../support/arithmetic.ts";
import type { StreamGate } from "../config/node-config.ts";
import { firstStartNs, type Timebase } from "../gates/timebase.ts";

/** A stream gate's list starts where it opens, so that the cycle's end never cuts the time in which it counts bytes. */
export function gateBaseTimeNs({ opensNs, periodNs }: StreamGate, timebase: Timebase): bigint {
  const timeNs = firstStartNs(timebase, periodNs) + BigInt(opensNs);
  return timeNs < 0n ? (timeNs % BigInt(periodNs)) + BigInt(periodNs) : timeNs;
}

export function gateIntervals({ openNs, periodNs }: StreamGate): { isOpen: boolean; intervalNs: number }[] {
  const pieces = (isOpen: boolean, lengthNs: number): { isOpen: boolean; intervalNs: number }[] => {
    const count = Math.ceil(lengthNs / MAX_UINT32);
    return Array.from({ length: count }, (_, piece) => ({
      isOpen,
      intervalNs: Math.floor((lengthNs + piece) / count),
    }));
  };
  return [...pieces(true, openNs), ...pieces(false, periodNs - openNs)];
}
