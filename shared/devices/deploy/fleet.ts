// The devices of a deployment, worked on side by side. One that fails keeps its fault, and the others finish their step.
import type { Address } from "../../model/address.ts";
import { quote } from "../../support/text.ts";
import { DeviceError, tried } from "../remote/channel.ts";
import { PlantClock } from "./clock.ts";
import type { ClockReading, Driver, Reading } from "./driver.ts";
import type { DeployedDevice } from "./result.ts";

export type Connect = (address: Address, warn: (message: string) => void) => Promise<Driver>;

/** The deployment cannot go on. Without a message, the devices' faults say why. */
export class Stop extends Error {}

export class Member {
  readonly report: DeployedDevice;
  /** Its own clock does not time its gates. */
  isOffloaded = false;
  reading: Reading | undefined;
  /** How long the last reading took. */
  readSeconds = 0;
  private readonly connect: () => Promise<Driver>;
  private connected: Driver | undefined;

  constructor(report: DeployedDevice, connect: () => Promise<Driver>) {
    this.report = report;
    this.connect = connect;
  }

  get id(): string {
    return this.report.id;
  }

  get driver(): Driver {
    if (this.connected) return this.connected;
    throw new Error(`${quote(this.id)} was never read`);
  }

  /** Connects, unless it is connected. */
  async reconnect(): Promise<void> {
    if (!this.connected?.isConnected) this.connected = await this.connect();
  }

  async read(): Promise<void> {
    const beganMs = performance.now();
    this.reading = await this.driver.read();
    this.readSeconds = (performance.now() - beganMs) / 1000;
  }

  close(): void {
    this.connected?.close();
  }
}

/** Waits for all. The first fault of each is noted in its report. */
export async function forEach(members: readonly Member[], step: (member: Member) => Promise<unknown>): Promise<void> {
  const outcomes = await Promise.allSettled(
    members.map(async (member) => {
      const outcome = await tried(() => step(member));
      if (outcome instanceof DeviceError) member.report.fault ??= outcome.message;
    }),
  );
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

export function stopOnFault(members: readonly Member[], signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new Stop("The deployment was interrupted.");
  if (members.some(({ report }) => report.fault !== undefined)) throw new Stop();
}

export function clockOf(members: readonly Member[]): PlantClock {
  const told = members.flatMap(({ id, reading, isOffloaded }): [string, ClockReading][] =>
    reading?.clock && !isOffloaded ? [[id, reading.clock]] : [],
  );
  return new PlantClock(new Map(told));
}
