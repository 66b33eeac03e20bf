import { InputError } from "../../model/errors.ts";
import { gcd, MAX_UINT32 } from "../../support/arithmetic.ts";
import { formatNs, quote } from "../../support/text.ts";
import type { SupportedLimits } from "../config/node-config.ts";
import type { YangTree } from "./xml.ts";
import type { Shape } from "./yang-shapes.ts";

const NS_PER_SECOND = 1_000_000_000;
/** RFC 7950, section 9.4. */
const NOT_IN_YANG_STRINGS = /[^\t\n\r -\u{10FFFF}]|\p{Surrogate}|\p{Noncharacter_Code_Point}/u;

export function interfaceName(node: string, port: string): string {
  if (!NOT_IN_YANG_STRINGS.test(port)) return port;
  throw new InputError({
    place: `node ${quote(node)}, port ${quote(port)}`,
    fault: "its name has a character that YANG forbids",
    fix: "Name it with fromPort or toPort.",
  });
}

export function ptpTime(timeNs: bigint, { nanoseconds }: Shape): YangTree {
  return { seconds: String(timeNs / BigInt(NS_PER_SECOND)), ...nanoseconds(Number(timeNs % BigInt(NS_PER_SECOND))) };
}

/** Where no limit is known, the most that the leaf holds. */
export function supportedLeaves({ entries, intervalNs, cycleNs }: SupportedLimits): YangTree {
  const isFine = cycleNs !== undefined && cycleNs <= MAX_UINT32;
  return {
    "supported-list-max": Math.min(entries ?? Infinity, MAX_UINT32),
    "supported-cycle-max": isFine
      ? { numerator: cycleNs, denominator: NS_PER_SECOND }
      : { numerator: cycleNs === undefined ? MAX_UINT32 : Math.ceil(cycleNs / NS_PER_SECOND), denominator: 1 },
    "supported-interval-max": Math.min(intervalNs ?? Infinity, MAX_UINT32),
  };
}

export function cycleSeconds(cycleNs: number, place: string): YangTree {
  const divisor = cycleNs > MAX_UINT32 ? gcd(cycleNs, NS_PER_SECOND) : 1;
  if (cycleNs / divisor <= MAX_UINT32) return { numerator: cycleNs / divisor, denominator: NS_PER_SECOND / divisor };
  const fault = `its cycle of ${formatNs(cycleNs)} is no 32-bit fraction of seconds`;
  throw new InputError({ place, fault, fix: "Choose periods of whole microseconds." });
}

export function macAddress(mac: string): string {
  return mac.toUpperCase().replaceAll(":", "-");
}

export function addressOf({ mac }: { readonly mac: string }, vlan: number): YangTree {
  return { "destination-mac": macAddress(mac), tagged: "tagged", vlan };
}
