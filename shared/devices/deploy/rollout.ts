// A deployment from the first reading to the last stage.
import { parseAddress } from "../../model/address.ts";
import type { Deployment } from "../../model/deployment.ts";
import { InputError } from "../../model/errors.ts";
import type { Schedule } from "../../model/schedule.ts";
import { groupBy } from "../../support/group-by.ts";
import { listIds, quote } from "../../support/text.ts";
import type { Configuration } from "../config/index.ts";
import { DeviceError, tried } from "../remote/channel.ts";
import type { PlantClock } from "./clock.ts";
import type { Wanted } from "./driver.ts";
import { failureMessage } from "./failure.ts";
import { type Connect, clockOf, forEach, Member, Stop, stopOnFault } from "./fleet.ts";
import type { DeployOptions } from "./options.ts";
import { DeployError, type DeployProgress, type DeployResult } from "./result.ts";
import { nodeOf, planStages, type Stages } from "./stages.ts";
import { transact } from "./transaction.ts";
import { factWarnings, planWarnings } from "./warnings.ts";

/** A list that starts so soon is waited for. One that starts later counts as a difference, and is replaced. */
const LONGEST_PENDING_MS = 120_000;

/** What is left of the steps once the switch-over is made. */
const NO_STEPS = { stopFirst: [], drainNs: 0, restart: [], shift: [], skip: [], startLater: [], startAfterNs: 0 };

export class Rollout {
  private readonly next: Schedule;
  private readonly running: Schedule | undefined;
  private readonly options: DeployOptions;
  private readonly baseTimeNs: bigint;
  private readonly members: Member[];
  private readonly result: DeployResult;

  /** Both schedules have passed the verifier, and name their nodes alike. */
  constructor(next: Schedule, running: Schedule | undefined, options: DeployOptions, connect: Connect) {
    [this.next, this.running, this.options] = [next, running, options];
    this.baseTimeNs = BigInt(options.baseTimeNs ?? 0);
    this.result = { outcome: "failed", devices: [], leftToDo: [], unread: [], warnings: [] };
    this.members = next.nodes.flatMap(({ id, kind, down, device: { address: text = "" } = {} }) => {
      const address = parseAddress(text);
      if (!address || down) return [];
      if (address.protocol === "netconf" && kind !== "switch") {
        this.warn(
          `${quote(id)} is a host, and NETCONF configures only switches. If it runs Linux, give it an ssh:// address.`,
        );
        return [];
      }
      const warn = (message: string): void => this.warn(`${quote(id)}: ${message}`);
      return new Member({ id, address: text, differences: [], runs: "unknown" }, () => connect(address, warn));
    });
    this.result.devices = this.members.map(({ report }) => report);
    checkAddresses(this.members);
  }

  /** Throws a `DeployError` if a device fails, and an `InputError` if the schedule cannot be exported. */
  async run(settings: Deployment): Promise<DeployResult> {
    try {
      this.result.outcome = await this.deploy(settings);
      return this.result;
    } catch (error) {
      throw error instanceof Stop ? new DeployError(failureMessage(error.message, this.result), this.result) : error;
    } finally {
      for (const member of this.members) member.close();
    }
  }

  private async deploy(settings: Deployment): Promise<DeployResult["outcome"]> {
    const { members, result } = this;
    const { dryRun, signal, onPlan } = this.options;
    this.show({ step: "reading" });
    await forEach(members, (member) => member.reconnect().then(() => member.read()));
    // An interruption closes the connections, which is no fault of the devices.
    if (signal?.aborted) for (const report of result.devices) delete report.fault;
    stopOnFault([], signal);
    const facts = new Map(members.map(({ id, reading }) => [id, reading?.facts ?? {}]));
    for (const warning of factWarnings(this.next, facts)) this.warn(warning);
    const plan = planStages(this.next, this.running, settings, facts);
    const last = plan.stages.length - 1;
    for (const member of members) member.isOffloaded = nodeOf(plan.stages[last], member.id)?.runsIn === "hardware";
    result.leftToDo = [...plan.leftToDo];
    result.unread = this.next.nodes.map(({ id }) => id).filter((id) => !facts.has(id) && !plan.leftToDo.includes(id));
    if (!dryRun) await this.waitForEarlierSwitchOver();

    const found = await this.compare(plan, last);
    for (const [{ report }, differences] of found) {
      Object.assign(report, { differences, runs: differences.length === 0 ? "new" : "old" });
    }
    stopOnFault(members, signal);
    const clock = clockOf(members);
    if (clock.fault) throw new Stop(clock.fault);
    if (result.devices.every(({ runs }) => runs === "new")) {
      await this.save(plan);
      return "unchanged";
    }

    const { first, strangers } = await this.locate(plan);
    this.checkSwitchTime(plan);
    if (plan.switchOver) result.switchOver = first === 0 ? plan.switchOver : { ...plan.switchOver, ...NO_STEPS };
    const warnings = await planWarnings({ plan, members, clock, strangers, first, baseTimeNs: this.baseTimeNs });
    for (const warning of warnings) this.warn(warning);
    if (dryRun || (onPlan && !(await onPlan(structuredClone({ ...result, outcome: "differs" }))))) return "differs";
    await this.loadStages(plan, first, found);
    await this.save(plan);
    return "deployed";
  }

  /** Also of devices that needed no change, since an earlier run may have ended before this. */
  private async save(plan: Stages): Promise<void> {
    const clock = clockOf(this.members);
    await forEach(this.members, async (member) => {
      const { driver, id } = member;
      const lack = await tried(async () => {
        if ((await driver.isSaved?.(this.wantedOf(plan, plan.stages.length - 1, member, clock))) !== false)
          return undefined;
        return this.options.dryRun ? { message: "its startup store has another configuration" } : driver.save?.();
      });
      if (lack) this.warn(`${quote(id)} will lose the schedule when it restarts: ${lack.message}. Deploy it again.`);
    });
  }

  private async loadStages(plan: Stages, first: number, foundOfLast: Map<Member, string[]>): Promise<void> {
    const { members, baseTimeNs, options } = this;
    const last = plan.stages.length - 1;
    const { waitNs = 0, stepNs: lastStepNs = 1 } = plan.switchOver?.makeBeforeBreak ?? {};
    let timeNs = baseTimeNs;
    for (let stage = first; stage <= last; stage++) {
      const isAtOnce = stage > 0 && stage < last;
      if (stage > 0) await clockOf(members).waitFor(clockOf(members).nowNs() + BigInt(waitNs), options.signal);
      const found = stage === first && stage === last ? foundOfLast : await this.compare(plan, stage);
      stopOnFault(members, options.signal);
      if ([...found.values()].every((differences) => differences.length === 0)) continue;
      timeNs = await transact(members, {
        wantedOf: (member, clock, switchAtNs) => this.wantedOf(plan, stage, member, clock, switchAtNs),
        found,
        timeOf: (clock, leadSeconds) => {
          if (isAtOnce) return timeNs;
          if (stage === 0 && options.switchAtNs !== undefined) return BigInt(options.switchAtNs);
          return clock.switchTimeNs(baseTimeNs, stage === 0 ? plan.stepNs : BigInt(lastStepNs), leadSeconds);
        },
        isAtOnce,
        runs: stage === last ? "new" : "stage",
        leadSeconds: options.leadSeconds,
        signal: options.signal,
        show: (progress) => {
          if (stage === 0 && progress.step === "confirming" && progress.switchAtNs)
            this.result.switchAtNs = progress.switchAtNs;
          this.show({ ...progress, ...(last > 0 && { stage: stage + 1 }) });
        },
      });
    }
    for (const report of this.result.devices) report.runs = "new";
  }

  /** Until then, the devices do not run what they store. And a change that was not confirmed is gone by then. */
  private async waitForEarlierSwitchOver(): Promise<void> {
    const { members, options } = this;
    stopOnFault(members, options.signal);
    const clock = clockOf(members);
    const pending = members
      .flatMap(({ reading }) => reading?.baseTimesNs ?? [])
      .filter((ns) => clock.msUntil(ns) >= 0 && clock.msUntil(ns) < LONGEST_PENDING_MS);
    if (pending.length === 0) return;
    const lastNs = pending.reduce((latest, ns) => (ns > latest ? ns : latest));
    this.show({ step: "waiting", seconds: clock.msUntil(lastNs) / 1000 });
    await clock.waitFor(lastNs, options.signal);
    await forEach(members, (member) => member.read());
  }

  /** Stage -1 is the running schedule. */
  private wantedOf(
    plan: Stages,
    stage: number,
    { id }: Member,
    clock: PlantClock,
    switchAtNs = this.baseTimeNs,
  ): Wanted {
    const at = (index: number): Configuration | undefined => (index < 0 ? plan.before : plan.stages[index]);
    const node = nodeOf(at(stage), id);
    if (!node) throw new DeviceError("it is new");
    const replaced = nodeOf(at(stage < 0 ? 0 : stage - 1), id);
    return { node, replaced, timebase: { baseTimeNs: this.baseTimeNs, switchAtNs }, nowNs: clock.nowNs() };
  }

  /** Where each device that has not failed differs from a stage. */
  private async compare(plan: Stages, stage: number): Promise<Map<Member, string[]>> {
    const sound = this.members.filter(({ report }) => report.fault === undefined);
    const clock = clockOf(sound);
    const found = new Map<Member, string[]>();
    await forEach(sound, async (member) => {
      found.set(member, await member.driver.differences(this.wantedOf(plan, stage, member, clock)));
    });
    return found;
  }

  /** The stage to go on with after an earlier run, and the devices that run none of them, nor the running schedule. */
  private async locate(plan: Stages): Promise<{ first: number; strangers: string[] }> {
    if (!plan.before) return { first: 0, strangers: [] };
    const [clock, stages] = [clockOf(this.members), plan.stages.map((_, index) => index)];
    const stagesOf = async (member: Member): Promise<Set<number>> => {
      const matching = new Set<number>(nodeOf(plan.before, member.id) ? [] : [-1]);
      for (const stage of [-1, ...stages]) {
        const found = await tried(() => member.driver.differences(this.wantedOf(plan, stage, member, clock)));
        if (!(found instanceof DeviceError) && found.length === 0) matching.add(stage);
      }
      return matching;
    };
    const matches = await Promise.all(this.members.map(stagesOf));
    const isReached = (stage: number): boolean =>
      matches.every((own) => own.size === 0 || own.has(stage) || own.has(stage - 1));
    const strangers = this.members.filter((_, index) => matches[index].size === 0).map(({ id }) => id);
    // A stranger's part in the flows is unknown, so no stage is left out that it may need.
    return { first: (strangers.length > 0 ? stages.find(isReached) : stages.findLast(isReached)) ?? 0, strangers };
  }

  private checkSwitchTime({ stepNs, switchOver }: Stages): void {
    const { switchAtNs } = this.options;
    if (switchAtNs === undefined) return;
    const sinceNs = BigInt(switchAtNs) - this.baseTimeNs;
    if (sinceNs >= 0n && (!switchOver || sinceNs % stepNs === 0n)) return;
    const fitting = sinceNs < 0n ? this.baseTimeNs : BigInt(switchAtNs) - (sinceNs % stepNs) + stepNs;
    const fault = `it is not the base time plus a multiple of ${stepNs} ns`;
    throw new InputError({
      code: "bad-argument",
      place: "switchAtNs",
      fault,
      fix: `The next such time is ${fitting}.`,
    });
  }

  private show(progress: DeployProgress): void {
    this.options.onProgress?.(progress);
  }

  private warn(message: string): void {
    if (!this.result.warnings.includes(message)) this.result.warnings.push(message);
  }
}

function checkAddresses(members: readonly Member[]): void {
  if (members.length === 0) {
    const fix =
      "Give each switch's device one, such as netconf://admin@sw1, or ssh://root@sw1 for Linux, and sync the plant.";
    throw new InputError({ code: "missing-value", fault: "no working node has an address to deploy to", fix });
  }
  for (const [address, same] of groupBy(members, ({ report }) => report.address)) {
    if (same.length === 1) continue;
    const fault = `${listIds(same.map(({ id }) => id))} have the same address, ${address}`;
    throw new InputError({ code: "conflicting-values", fault, fix: "Give each its own." });
  }
}
