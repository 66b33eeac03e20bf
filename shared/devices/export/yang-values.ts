import { InputError } from "../../model/errors.ts";
import { gcd } from "../../support/arithmetic.ts";
import { formatNs, quote } from "../../support/text.ts";
import { MAX_UINT32 } from "./stream-gates.ts";
import type { YangTree } from "./xml.ts";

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

export function ptpTime(timeNs: bigint): YangTree {
  return { seconds: String(timeNs / BigInt(NS_PER_SECOND)), nanoseconds: Number(timeNs % BigInt(NS_PER_SECOND)) };
}

export function cycleSeconds(cycleNs: number, place: string): YangTree {
  const divisor = cycleNs > MAX_UINT32 ? gcd(cycleNs, NS_PER_SECOND) : 1;
  if (cycleNs / divisor <= MAX_UINT32) return { numerator: cycleNs / divisor, denominator: NS_PER_SECOND / divisor };
  const fault = `its cycle of ${formatNs(cycleNs)} is no 32-bit fraction of seconds`;
  throw new InputError({ place, fault, fix: "Choose periods of whole microseconds." });
}

export function addressOf({ mac }: { readonly mac: string }, vlan: number): YangTree {
  return { "destination-mac": mac.toUpperCase().replaceAll(":", "-"), tagged: "tagged", vlan };
}
