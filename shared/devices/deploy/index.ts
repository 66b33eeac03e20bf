import { checkHooks } from "../../model/arguments.ts";
import { parseWith } from "../../model/parse.ts";
import type { Schedule } from "../../model/schedule.ts";
import { verified } from "../../verify/verified.ts";
import { NetconfSession } from "../remote/netconf.ts";
import { ShellSession } from "../remote/shell.ts";
import { Ssh } from "../remote/ssh.ts";
import { underNewNames } from "../switch-over/renames.ts";
import type { Connect } from "./fleet.ts";
import { LinuxDriver } from "./linux-driver.ts";
import { NetconfDriver } from "./netconf-driver.ts";
import { type DeployOptions, deploySettingsSchema } from "./options.ts";
import type { DeployProgress, DeployResult } from "./result.ts";
import { Rollout } from "./rollout.ts";

export async function deployBySsh(schedule: Schedule, options: DeployOptions): Promise<DeployResult> {
  const { running, signal, onPlan: _onPlan, onProgress, onPassword: _onPassword, ...plain } = checkHooks(options);
  const {
    baseTimeNs: _base,
    switchAtNs: _switch,
    sshConfig: _config,
    timeoutSeconds: _timeout,
    dryRun: _dryRun,
    leadSeconds: _lead,
    ...settings
  } = parseWith(deploySettingsSchema, plain);
  const next = verified(schedule);
  const previous = running === undefined ? undefined : underNewNames(verified(running), next).schedule;
  const ssh = new Ssh(options);
  const connect: Connect = async (address, warn) =>
    address.protocol === "ssh"
      ? new LinuxDriver(await ShellSession.open(ssh, address), warn)
      : new NetconfDriver(await NetconfSession.open(ssh, address));
  // Until the devices are locked, there is nothing to take back, and no need to wait for a slow one.
  let isReading = true;
  const interrupt = (): void => {
    if (isReading) ssh.close();
  };
  const follow = (progress: DeployProgress): void => {
    isReading = progress.step === "reading" || progress.step === "waiting";
    onProgress?.(progress);
  };
  signal?.addEventListener("abort", interrupt);
  try {
    return await new Rollout(next, previous, { ...options, onProgress: follow }, connect).run(settings);
  } finally {
    signal?.removeEventListener("abort", interrupt);
    ssh.close();
  }
}
