// One configuration into all devices that lack it, or into none.
import { isDeepStrictEqual } from "node:util";
import type { NodeConfig } from "../config/node-config.ts";
import { DeviceError, tried } from "../remote/channel.ts";
import { deadlinesWithin, type PlantClock } from "./clock.ts";
import type { Deadlines, Wanted } from "./driver.ts";
import { clockOf, forEach, type Member, Stop, stopOnFault } from "./fleet.ts";
import { LEAST_LEAD_SECONDS } from "./options.ts";
import type { DeployedDevice, DeployProgress } from "./result.ts";
import { type Outcome, requireRunning, settle } from "./settle.ts";

/** The lead is twice the time for loading, which takes several calls. An empty device is read quickly, and loaded slowly. */
const LEAD = { seconds: 10, readings: 12, secondsPerEntry: 0.05 };
/** For rounding, and for timers that are a little early. */
const TOLERANCE_MS = 300;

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
  const mostEntries = Math.max(0, ...changing.map((member) => entriesOf(wantedOf(member, clock).node)));
  const loadSeconds = LEAD.readings * slowestSeconds + LEAD.secondsPerEntry * mostEntries;
  const leadSeconds = load.leadSeconds ?? LEAD.seconds + loadSeconds * (1 + inTurn);
  const switchAtNs = load.timeOf(clock, leadSeconds);
  const windowMs = load.isAtOnce ? 1000 * leadSeconds : clock.msUntil(switchAtNs);
  if (windowMs < 1000 * LEAST_LEAD_SECONDS - TOLERANCE_MS) {
    throw new Stop(`The switch-over is too soon: the devices' time is ${clock.nowNs()}. Give a later \`switchAtNs\`.`);
  }
  const deadlines = deadlinesWithin(windowMs);
  const showStep = (step: DeployProgress["step"]): void =>
    show({ step, switchAtNs: String(switchAtNs), seconds: Math.max(0, clock.msUntil(switchAtNs) / 1000) });
  const wanted = (member: Member): Wanted => wantedOf(member, clock, switchAtNs);
  const settleOne = async (member: Member): Promise<Outcome> => {
    const outcome = await settle(member, found.get(member), () => wanted(member), deadlines.revertAtMs);
    if (outcome !== "back") member.report.runs = outcome === "loaded" ? load.runs : "unknown";
    return outcome;
  };
  try {
    showStep("loading");
    await loadAll(changing, wanted, deadlines, signal);
    showStep("confirming");
  } catch (error) {
    show({ step: "rolling-back" });
    await forEach(changing, settleOne);
    await forEach(changing, release);
    throw error;
  }

  // From here on nothing is taken back: a device that is confirmed keeps the change.
  await forEach(changing, async ({ driver, report }) => {
    await driver.confirm(deadlines);
    report.runs = load.runs;
  });
  const unconfirmed = changing.filter(({ report }) => report.fault !== undefined);
  for (const { report } of unconfirmed) report.fault += ", when it was to be confirmed";
  await forEach(unconfirmed, async (member) => {
    // Then only the reply was lost.
    if ((await settleOne(member)) === "loaded") delete member.report.fault;
  });
  await forEach(changing, release);
  stopOnFault(members, undefined);

  showStep("switching");
  await clock.waitFor(switchAtNs, signal);
  if (signal?.aborted) throw new Stop("The deployment was interrupted after all devices were confirmed.");
  await forEach(members, (member) => requireRunning(member, () => wanted(member)));
  stopOnFault(members, undefined);
  return switchAtNs;
}

function entriesOf({ ports, rules, hasStreams }: NodeConfig): number {
  return ports.reduce((sum, { gateList }) => sum + (gateList?.entries.length ?? 0), hasStreams ? rules.length : 0);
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
  const isLate = (): boolean => performance.now() >= deadlines.loadByMs - TOLERANCE_MS;
  const loadOne = async (member: Member): Promise<void> => {
    const [first, ...more] = await member.driver.load(wanted(member), deadlines).catch((error: unknown) => {
      const isCutOff = error instanceof DeviceError && isLate() && !member.driver.isConnected;
      throw isCutOff ? new DeviceError("it does not answer in the time that the switch-over leaves") : error;
    });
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
