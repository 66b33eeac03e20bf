import { randomBytes } from "node:crypto";
import type { Address } from "../../model/address.ts";
import type { Channel } from "./channel.ts";
import type { Ssh } from "./ssh.ts";

/** As root where `sudo` needs no password. The quotes hold in any login shell. */
const START = `sh -c 'test "$(id -u)" = 0 || ! sudo -n sh -c : 2>/dev/null || exec sudo -n sh; exec sh'`;

export interface Finished {
  readonly status: number;
  /** Standard output and standard error. */
  readonly output: string;
}

/** One `sh` on a Linux node, which lasts for several commands. */
export class ShellSession {
  readonly channel: Channel;
  private readonly timeoutSeconds: number;

  constructor(channel: Channel, timeoutSeconds: number) {
    this.channel = channel;
    this.timeoutSeconds = timeoutSeconds;
  }

  static open(ssh: Ssh, address: Address): Promise<ShellSession> {
    return ssh.open(address, START, async (channel) => {
      await exchange(channel, "export LC_ALL=C PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin");
      return new ShellSession(channel, ssh.timeoutSeconds);
    });
  }

  /** Variables and open files last from one call to the next. One call at a time. */
  run(commands: string, seconds: number = this.timeoutSeconds): Promise<Finished> {
    return this.channel.within(Math.min(seconds, this.timeoutSeconds), () => exchange(this.channel, commands));
  }

  close(): void {
    this.channel.close();
  }
}

async function exchange(channel: Channel, commands: string): Promise<Finished> {
  const marker = randomBytes(16).toString("hex");
  // The shell reads a group whole before it runs any of it, so a broken connection cannot cut a command short.
  channel.send(`{\n${commands}\n} </dev/null 2>&1; echo "${marker}$?"\n`);
  const output = String(await channel.readUntil(marker));
  return { status: Number(String(await channel.readUntil("\n"))), output };
}
