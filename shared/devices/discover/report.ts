// What one device says of itself and its neighbours, whichever way it was asked. None of it is trusted.
import { isIP } from "node:net";
import type { Device } from "../../model/device.ts";
import { LIMITS } from "../../model/limits.ts";
import { MAX_UINT32 } from "../../support/arithmetic.ts";
import { DeviceError } from "../remote/channel.ts";

export interface Identity {
  readonly chassisId: string | undefined;
  readonly systemName: string | undefined;
  readonly isSwitch: boolean;
}

export interface Neighbour extends Identity {
  readonly portId: string | undefined;
  /** Whether the id is of a type that holds a name, as opposed to a MAC address. */
  readonly isPortIdText: boolean;
  readonly portDescription: string | undefined;
  readonly managementAddresses: readonly string[];
}

export interface Port {
  readonly name: string;
  /** What its neighbour may know it by: its LLDP id and its MAC address. */
  readonly ids: readonly (string | undefined)[];
  readonly hasLink: boolean | undefined;
  /** It both sends and listens. */
  readonly runsLldp: boolean;
  readonly isBridged: boolean;
  readonly number: number | undefined;
  readonly rateMbps: number | undefined;
  readonly limits: Pick<Device, "queues" | "maxEntries" | "maxIntervalNs" | "maxCycleNs">;
  readonly neighbours: readonly Neighbour[];
}

export interface Report extends Identity {
  readonly ports: readonly Port[];
  readonly device: Device;
  readonly isBridgeDown?: boolean;
  /** Why it knows no neighbours. The state of its ports still counts. */
  readonly lldpFault: string | undefined;
}

const MOST_ITEMS = 2048;
const MOST_ADDRESSES = 8;
const MOST_RATE_MBPS = 1_600_000;

export function bounded<Item>(items: Item[], noun: string): Item[] {
  if (items.length > MOST_ITEMS) throw new DeviceError(`it reports more than ${MOST_ITEMS} ${noun}`);
  return items;
}

/** Short enough for an id. */
export function nameFrom(text: string | undefined): string | undefined {
  const name = text?.trim().slice(0, LIMITS.idLength);
  return name?.replace(/\p{Cs}/gu, "") || undefined;
}

/** Linux and YANG spell a MAC address in different ways. */
export function lldpIdFrom(text: string | undefined): string | undefined {
  const id = nameFrom(text);
  return id && /^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(id) ? id.toLowerCase().replaceAll("-", ":") : id;
}

export function addressesFrom(texts: readonly string[]): string[] {
  return texts.filter((text) => !text.includes("%") && isIP(text) !== 0).slice(0, MOST_ADDRESSES);
}

export function rateFrom(mbps: number): number | undefined {
  // Devices give all ones for what they do not know.
  const isUnknown = mbps === 0xffff || mbps === MAX_UINT32 / 1e6;
  return mbps >= 1 && mbps <= MOST_RATE_MBPS && !isUnknown ? mbps : undefined;
}
