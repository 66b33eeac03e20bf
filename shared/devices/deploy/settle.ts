// Finds out what a device really runs, after a failure and after the switch-over.
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { DeviceError, tried } from "../remote/channel.ts";
import type { Wanted } from "./driver.ts";
import type { Member } from "./fleet.ts";

/** For a device to apply its list and show it, or to go back once its timer is up. */
const SETTLING_MS = 3000;
const POLL_MS = 300;

export type Outcome = "back" | "loaded" | "unknown";

/** Takes back what is not confirmed. `before` is where the device differed until it was loaded. */
export async function settle(
  member: Member,
  before: readonly string[] | undefined,
  wanted: () => Wanted,
  revertAtMs: number,
): Promise<Outcome> {
  const { driver, report } = member;
  if (!driver.isTouched) return "back";
  const isFinal = member.reading?.noWayBack !== undefined;
  // Without a timer, a commit that was never answered can still take effect.
  const mayStillLoad = isFinal && !driver.isConnected;
  // A device that loses its session goes back too.
  if ((await tried(() => driver.cancel())) instanceof DeviceError) driver.close();
  const endMs = Math.max(isFinal ? 0 : revertAtMs, performance.now()) + SETTLING_MS;
  for (;;) {
    const now = await within(Math.max(endMs - performance.now(), SETTLING_MS), () => differencesNow(member, wanted()));
    if (now && isDeepStrictEqual(now, before) && !mayStillLoad) return "back";
    // What it has before its timer is up may not last.
    if (isFinal || performance.now() > endMs) {
      if (now?.length === 0) return "loaded";
      break;
    }
    await setTimeout(POLL_MS);
    // In case that its ok to the cancel meant nothing.
    driver.close();
  }
  // A reply may still be due.
  member.close();
  const fate = isFinal
    ? "It keeps what it has taken of the change, and cannot go back"
    : "Its timer should have taken back what was not confirmed, but that could not be seen";
  report.fault = report.fault === undefined ? fate[0].toLowerCase() + fate.slice(1) : `${report.fault}. ${fate}`;
  return "unknown";
}

async function differencesNow(member: Member, wanted: Wanted): Promise<string[]> {
  await member.reconnect();
  await member.read();
  return member.driver.differences(wanted);
}

/** Undefined if the device fails, or takes longer. */
async function within<T>(ms: number, step: () => Promise<T>): Promise<T | undefined> {
  const outcome = await Promise.race([tried(step), setTimeout(ms, undefined, { ref: false })]);
  return outcome instanceof DeviceError ? undefined : outcome;
}

/** Some devices apply an edit only after they have answered, and some fail to. */
export async function requireRunning(member: Member, wanted: () => Wanted): Promise<void> {
  for (const endMs = performance.now() + SETTLING_MS; ; await setTimeout(POLL_MS)) {
    const now = await tried(() => differencesNow(member, wanted()));
    if (!(now instanceof DeviceError) && now.length === 0) return;
    if (performance.now() < endMs) continue;
    member.report.runs = "unknown";
    const cause = now instanceof DeviceError ? now.message : `it differs: ${now[0]}`;
    throw new DeviceError(`after the switch-over ${cause}. It does not go back: look at its log`);
  }
}
