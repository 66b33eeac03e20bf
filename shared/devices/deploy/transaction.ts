// One configuration into all devices that lack it, or into none.
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { quote } from "../../support/text.ts";
import { DeviceError } from "../remote/channel.ts";
import { deadlinesWithin, type PlantClock } from "./clock.ts";
import type { Deadlines, Wanted } from "./driver.ts";
import { clockOf, forEach, type Member, Stop, stopOnFault, tried } from "./fleet.ts";
import { LEAST_LEAD_SECONDS } from "./options.ts";
import type { DeployedDevice, DeployProgress } from "./result.ts";

/** Loading takes four calls. The lead is twice the time for that, and a commit is slower than a reading. */
const LEAD = { seconds: 10, readings: 12 };
/** For a device to apply its list and show it, or to go back once its timer is up. */
const SETTLING_MS = 3000;
const POLL_MS = 300;

export interface Load {
  /** What a device is to run from that time on. Without a time, from the base time. */
  readonly wantedOf: (member: Member, clock: PlantClock, switchAtNs?: bigint) => Wanted;
  /** Where each device differed from that when it was last read. */
  readonly found: ReadonlyMap<Member, readonly string[]>;
  /** A time that is past means that the change takes effect at once. */
  readonly timeOf: (clock: PlantClock, leadSeconds: number) => bigint;
  readonly isAtOnce: boolean;
  /** What a device that has it is said to run. */
  readonly runs: DeployedDevice["runs"];
  readonly leadSeconds: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly show: (progress: DeployProgress) => void;
  readonly warn: (message: string) => void;
}

/** Resolves with the time of the switch-over, once that is past. After a `Stop`, the reports say what each device runs. */
export async function transact(members: readonly Member[], load: Load): Promise<bigint> {
  const { found, wantedOf, signal, show } = load;
  const changing = members.filter((member) => found.get(member)?.length);
  show({ step: "locking" });
  await forEach(changing, async (member) => {
    await member.reconnect();
    await member.driver.lock();
  });
  stopOnFault(members, signal);
  await forEach(members, (member) => member.reconnect().then(() => member.read()));
  const clock = clockOf(members);
  await forEach(members, async (member) => {
    const now = await member.driver.differences(wantedOf(member, clock));
    if (!isDeepStrictEqual(now, found.get(member))) throw new DeviceError("someone has changed it since it was read");
  });
  stopOnFault(members, signal);
  if (clock.fault) throw new Stop(clock.fault);

  const slowestSeconds = Math.max(0, ...changing.map(({ readSeconds }) => readSeconds));
  const inTurn = changing.filter(({ reading }) => reading?.noWayBack).length;
  const leadSeconds = load.leadSeconds ?? LEAD.seconds + LEAD.readings * slowestSeconds * (1 + inTurn);
  const switchAtNs = load.timeOf(clock, leadSeconds);
  const windowMs = load.isAtOnce ? 1000 * leadSeconds : clock.msUntil(switchAtNs);
  if (windowMs < 1000 * LEAST_LEAD_SECONDS - POLL_MS) {
    throw new Stop(`The switch-over is too soon: the devices' time is ${clock.nowNs()}. Give a later \`switchAtNs\`.`);
  }
  const deadlines = deadlinesWithin(windowMs);
  const showStep = (step: DeployProgress["step"]): void =>
    show({ step, switchAtNs: String(switchAtNs), seconds: Math.max(0, clock.msUntil(switchAtNs) / 1000) });
  const wanted = (member: Member): Wanted => wantedOf(member, clock, switchAtNs);
  try {
    showStep("loading");
    await loadAll(changing, wanted, deadlines, signal);
    showStep("confirming");
  } catch (error) {
    show({ step: "rolling-back" });
    await settle(changing, load, wanted, deadlines);
    await forEach(changing, release);
    throw error;
  }

  // From here on nothing is taken back: a device that is confirmed keeps the change.
  await forEach(changing, async ({ driver, report }) => {
    await driver.confirm(deadlines);
    report.runs = load.runs;
  });
  const unconfirmed = changing.filter(({ report }) => report.fault !== undefined);
  const faults = unconfirmed.map(({ report }) => `${report.fault}, when it was to be confirmed`);
  const outcomes = await settle(unconfirmed, load, wanted, deadlines);
  for (const [index, { report }] of unconfirmed.entries()) {
    if (outcomes[index] === "loaded") delete report.fault;
    else report.fault = faults[index];
  }
  await forEach(changing, async (member) => {
    const { driver, id, report } = member;
    const unsaved = report.fault === undefined && (await tried(async () => driver.save?.()));
    if (unsaved) load.warn(`${quote(id)} will lose the change when it restarts: ${unsaved.message}.`);
    await release(member);
  });
  stopOnFault(members, undefined);

  showStep("switching");
  await clock.waitFor(switchAtNs, signal);
  if (signal?.aborted) throw new Stop("The deployment was interrupted after all devices were confirmed.");
  await forEach(changing, (member) => requireRunning(member, () => wanted(member)));
  stopOnFault(members, undefined);
  return switchAtNs;
}

async function release({ driver }: Member): Promise<void> {
  if ((await tried(() => driver.unlock())) instanceof DeviceError) driver.close();
}

async function loadAll(
  changing: readonly Member[],
  wanted: (member: Member) => Wanted,
  deadlines: Deadlines,
  signal: AbortSignal | undefined,
): Promise<void> {
  const isLate = (): boolean => performance.now() >= deadlines.loadByMs;
  const loadOne = async (member: Member): Promise<void> => {
    const [first, ...more] = await member.driver.load(wanted(member), deadlines);
    const count = more.length > 0 ? ` (and ${more.length} more)` : "";
    if (first) throw new DeviceError(`it answered ok, but stores something else: ${first}${count}`);
  };
  // Those that cannot go back come last, one by one, so that as little as possible can fail after them.
  const final = changing.filter(({ reading }) => reading?.noWayBack);
  for (const group of [changing.filter((member) => !final.includes(member)), ...final.map((member) => [member])]) {
    await forEach(group, loadOne);
    if (isLate())
      throw new Stop("The devices were not loaded in time for the switch-over. Give a longer `leadSeconds`.");
    // A way back that only some have is worse than none.
    stopOnFault(changing, final.includes(group[0]) ? undefined : signal);
    for (const { driver, report } of changing) if (!driver.isConnected) report.fault = "its connection was lost";
    stopOnFault(changing, undefined);
  }
}

type Outcome = "back" | "loaded" | "unknown";

/** Takes back what is not confirmed, and reads what each device then runs. */
function settle(
  members: readonly Member[],
  { found, runs }: Load,
  wanted: (member: Member) => Wanted,
  { revertAtMs }: Deadlines,
): Promise<Outcome[]> {
  const outcomeOf = async (member: Member): Promise<Outcome> => {
    const { driver, reading } = member;
    if (!driver.isTouched) return "back";
    // A device that loses its session goes back too.
    if ((await tried(() => driver.cancel())) instanceof DeviceError) driver.close();
    const endMs = (reading?.noWayBack ? performance.now() : Math.max(revertAtMs, performance.now())) + SETTLING_MS;
    for (;;) {
      const now = await within(Math.max(endMs - performance.now(), SETTLING_MS), () =>
        differencesNow(member, wanted(member)),
      );
      if (now && isDeepStrictEqual(now, found.get(member))) return "back";
      // What it has before its timer is up may not last.
      const isLast = performance.now() > endMs || reading?.noWayBack;
      if (isLast) return now?.length === 0 ? "loaded" : "unknown";
      await setTimeout(POLL_MS);
      // In case that its ok to the cancel meant nothing.
      driver.close();
    }
  };
  return Promise.all(
    members.map(async (member) => {
      const outcome = await outcomeOf(member);
      // A reply may still be due.
      if (outcome === "unknown") member.close();
      if (outcome !== "back") member.report.runs = outcome === "loaded" ? runs : "unknown";
      return outcome;
    }),
  );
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
async function requireRunning(member: Member, wanted: () => Wanted): Promise<void> {
  for (const endMs = performance.now() + SETTLING_MS; ; await setTimeout(POLL_MS)) {
    const now = await tried(() => differencesNow(member, wanted()));
    if (!(now instanceof DeviceError) && now.length === 0) return;
    if (performance.now() < endMs) continue;
    member.report.runs = "unknown";
    throw new DeviceError(
      `it was confirmed, but after the switch-over ${now instanceof DeviceError ? now.message : `it differs: ${now[0]}`}`,
    );
  }
}
