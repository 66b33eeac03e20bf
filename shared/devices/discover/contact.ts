// Reads the devices side by side. Nothing else in this folder reaches the network.
import type { Address } from "../../model/address.ts";
import type { ProblemNode } from "../../model/problem.ts";
import { DeviceError, tried } from "../remote/channel.ts";
import { NetconfSession } from "../remote/netconf.ts";
import { ShellSession } from "../remote/shell.ts";
import type { Ssh } from "../remote/ssh.ts";
import { readLinux } from "./read-linux.ts";
import { readNetconf } from "./read-netconf.ts";
import type { Report } from "./report.ts";

export interface Target {
  /** As the user wrote it. */
  readonly address: string;
  readonly parsed: Address;
  readonly node?: ProblemNode | undefined;
}

export interface Contact extends Target {
  readonly report?: Report | undefined;
  readonly fault?: string | undefined;
}

export function contactAll(targets: readonly Target[], ssh: Ssh): Promise<Contact[]> {
  const contact = async (target: Target): Promise<Contact> => {
    const report = await tried(() => read(target.parsed, ssh));
    return report instanceof DeviceError
      ? { ...target, fault: report.message }
      : { ...target, report, fault: report.lldpFault };
  };
  return Promise.all(targets.map(contact)).finally(() => ssh.close());
}

async function read(address: Address, ssh: Ssh): Promise<Report> {
  if (address.protocol === "ssh") {
    const shell = await ShellSession.open(ssh, address);
    return readLinux(shell).finally(() => shell.close());
  }
  const session = await NetconfSession.open(ssh, address);
  return readNetconf(session).finally(() => session.close());
}
