import { DEPLOYMENT_FIELDS } from "../../model/deployment.ts";
import { flowError } from "../../model/flow.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import { sha256 } from "../../support/hash.ts";
import { quote } from "../../support/text.ts";
import type { Devices } from "./deployed.ts";

const LAST_VLAN = 4094;

/** A flow as the devices know it. */
export interface Stream extends TimedFlow {
  /** Lower case, with colons. */
  readonly mac: string;
  readonly sourceMac: string | undefined;
  /** Of its first route. Each further route has the next. */
  readonly vlan: number;
  /** What its VLAN tag says. */
  readonly tagPriority: number;
  /** What picks its queue. */
  readonly priority: number;
}

export function streamOf(timed: TimedFlow, deployed: Devices): Stream {
  const priority = deployed.priorities[timed.route.queue];
  const {
    id,
    destinationMac,
    sourceMac,
    vlan = defaultVlan(deployed),
    priority: tagPriority = priority,
  } = timed.flow.definition;
  const mac = plainMac(destinationMac) ?? macOf(id);
  return { ...timed, mac, sourceMac: plainMac(sourceMac), vlan, tagPriority, priority };
}

export function plainMac(mac: string | undefined): string | undefined {
  return mac?.toLowerCase().replaceAll("-", ":");
}

/** What a bridge forwards by, in words. */
export function addressKey({ mac, vlan }: { readonly mac: string; readonly vlan: number }): string {
  return `${mac} in VLAN ${vlan}`;
}

export function defaultVlan({ settings }: Devices): number {
  return settings.vlan ?? DEPLOYMENT_FIELDS.vlan.unstated;
}

export function isGroupAddress(mac: string): boolean {
  return (Number.parseInt(mac.slice(0, 2), 16) & 1) === 1;
}

/** A locally administered group address. It depends on the id alone, so no other flow's coming or going changes it. */
function macOf(id: string): string {
  const bytes = sha256(Buffer.from(id, "utf16le")).subarray(0, 6);
  bytes[0] = (bytes[0] & 0xf0) | 0x03;
  // IPv6 has 33:33.
  if (bytes[0] === 0x33) bytes[0] = 0x03;
  return bytes.toString("hex").replace(/..(?!$)/g, "$&:");
}

/** Whether it has the form of those that flows get, in any spelling. */
export function mayBeMade(mac: string): boolean {
  return /^(?!33)[\da-f]3[:-]/i.test(mac);
}

/** Throws an `InputError` for an address that no bridge can work with. */
export function checkAddresses(streams: readonly Stream[]): void {
  const owners = new Map<string, Stream[]>();
  for (const stream of streams) {
    const { flow, route, mac, sourceMac, vlan } = stream;
    const refuse = (fault: string, fix: string): never => {
      throw flowError(flow.id, fault, fix);
    };
    if (/^(01:80:c2:00:00:0.|(ff:){5}ff|(00:){5}00)$/.test(mac)) {
      refuse(`its destinationMac ${mac} is reserved`, "Give it another, or none.");
    }
    if (sourceMac !== undefined && isGroupAddress(sourceMac)) {
      refuse(`its sourceMac ${sourceMac} is a multicast address`, "Give the address of the talker's port.");
    }
    if (!isGroupAddress(mac) && (flow.destinations.length > 1 || route.trees.length > 1)) {
      refuse(`it has several listeners or routes, and ${mac} is one station's address`, "Give it a multicast address.");
    }
    if (vlan + route.trees.length - 1 > LAST_VLAN) {
      refuse(`its ${route.trees.length} routes need a VLAN each from ${vlan}`, "Give it a lower vlan.");
    }
    for (const index of route.trees.keys()) {
      const address = addressKey({ mac, vlan: vlan + index });
      const others = owners.get(address) ?? [];
      for (const other of others) {
        const isRedundant = route.trees.length > 1 || other.route.trees.length > 1;
        if (!isRedundant && other.flow.source !== flow.source) continue;
        const why = isRedundant ? "a redundant flow needs its own" : "the same talker";
        refuse(
          `flow ${quote(other.flow.id)} has the same address, ${address}, and ${why}`,
          "Give one another destinationMac or vlan.",
        );
      }
      owners.set(address, [...others, stream]);
    }
  }
}
