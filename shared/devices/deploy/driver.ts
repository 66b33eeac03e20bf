// All that a deployment needs of a kind of device. A method that the device fails throws a `DeviceError`.
import type { Device } from "../../model/device.ts";
import type { NodeConfig } from "../config/node-config.ts";
import type { Timebase } from "../gates/timebase.ts";

/** A device's PTP time, and when it was that by `performance.now()`. */
export interface ClockReading {
  readonly timeNs: bigint;
  readonly atMs: number;
  readonly errorMs: number;
}

export interface Reading {
  /** What the device says of itself, which the configuration must follow. */
  readonly facts: Pick<Device, "yangRevision" | "portNumbers">;
  readonly clock: ClockReading | undefined;
  /** Of its gate lists. */
  readonly baseTimesNs: readonly bigint[];
  /** It seems to police or replicate streams for tsnplan. */
  readonly hasStreams: boolean;
  /** Forwarding entries that seem to be tsnplan's, and that only a schedule can prove to be. */
  readonly forwarded: readonly { readonly mac: string; readonly vlan: number }[];
  /** Why it cannot take a change back, if it cannot. */
  readonly noWayBack: string | undefined;
}

/** What a device is to run. */
export interface Wanted {
  readonly node: NodeConfig;
  /** Another configuration that it may have, whose entries are to go. */
  readonly replaced: NodeConfig | undefined;
  readonly timebase: Timebase;
  /** A list that started before this PTP time, in the right phase, is as good as one with the wanted base time. */
  readonly nowNs: bigint;
}

/** By `performance.now()`. */
export interface Deadlines {
  readonly loadByMs: number;
  readonly confirmByMs: number;
  /** Unless it is confirmed, the device takes a change back by itself, within a second from then. */
  readonly revertAtMs: number;
}

export interface Driver {
  readonly isConnected: boolean;
  /** Whether a `load` since the last `lock` got so far that the device may run it. */
  readonly isTouched: boolean;
  read(): Promise<Reading>;
  /** Where the device, as last read, differs from what is wanted. Throws if it could not run that. */
  differences(wanted: Wanted): Promise<string[]>;
  lock(): Promise<void>;
  /** Loads what differs, for the time being, and reads it back. Returns where the device then still differs. */
  load(wanted: Wanted, deadlines: Deadlines): Promise<string[]>;
  confirm(deadlines: Deadlines): Promise<void>;
  /** Takes back a load that is not confirmed. */
  cancel(): Promise<void>;
  /** Of a device that can keep its configuration over a restart. */
  isSaved?(wanted: Wanted): Promise<boolean>;
  save?(): Promise<void>;
  unlock(): Promise<void>;
  /** Also unlocks, and takes back a load that is not confirmed. */
  close(): void;
}

export function secondsUntil(ms: number): number {
  return Math.max(0, ms - performance.now()) / 1000;
}

/** A reply, and when the device made it. */
export async function timed<T>(call: () => Promise<T>): Promise<[T, Omit<ClockReading, "timeNs">]> {
  const sentMs = performance.now();
  const reply = await call();
  const errorMs = (performance.now() - sentMs) / 2;
  return [reply, { atMs: sentMs + errorMs, errorMs }];
}
