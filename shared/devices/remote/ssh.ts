// The system's `ssh`, so that the user's configuration, agent, jump hosts and known hosts work as they do there.
import { execFile, spawn } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { promisify } from "node:util";
import type { Address } from "../../model/address.ts";
import { InputError } from "../../model/errors.ts";
import { openAskpass } from "./askpass.ts";
import { Channel, excerpt } from "./channel.ts";
import type { ConnectionOptions } from "./options.ts";

const DEFAULT_TIMEOUT_SECONDS = 30;
/** By default, `sshd` on a jump host drops connections once ten are logging in. */
const MOST_LOGINS = 8;
const PORTS = { ssh: 22, netconf: 830 };
/** Most keep the user's interactive settings out of the stream. */
const SETTINGS = [
  "StrictHostKeyChecking=yes",
  "RequestTTY=no",
  "RemoteCommand=none",
  "PermitLocalCommand=no",
  "ClearAllForwardings=yes",
  "ForwardAgent=no",
  "ForwardX11=no",
  "LogLevel=ERROR",
  "ServerAliveInterval=15",
];

/** By what `ssh` logs. */
const CAUSES: readonly [RegExp, string][] = [
  [
    /HOST IDENTIFICATION HAS CHANGED|Host key for .* has changed/,
    "its host key, or that of a jump host, has changed. If the device was replaced, check the new key, and put it into known_hosts",
  ],
  [
    /Host key verification failed/,
    "its host key, or that of a jump host, is unknown. Connect once with ssh, check the key, and accept it",
  ],
  [/Permission denied \(/, "it refuses the login. Check the user, and the key or password"],
  [/subsystem request failed/, "it offers no NETCONF on this port. Turn that on, or give its port in the address"],
];

export class Ssh {
  readonly timeoutSeconds: number;
  private readonly options: ConnectionOptions;
  private readonly secrets = new Map<string, string>();
  private readonly channels = new Set<Channel>();
  private readonly waitingLogins: (() => void)[] = [];
  private logins = 0;
  private isClosed = false;
  private lastPrompt: Promise<unknown> = Promise.resolve();

  constructor(options: ConnectionOptions) {
    this.options = options;
    this.timeoutSeconds = options.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS;
    try {
      if (options.sshConfig !== undefined) accessSync(options.sshConfig, constants.R_OK);
    } catch {
      const fix = "Check the name of the SSH configuration.";
      throw new InputError({ code: "file-access", file: options.sshConfig, fault: "it cannot be read", fix });
    }
  }

  /** Starts a `command`, or else the subsystem for NETCONF. The login lasts until `greet` has read the first reply. */
  async open<T>(address: Address, command: string | undefined, greet: (channel: Channel) => Promise<T>): Promise<T> {
    if (this.logins++ >= MOST_LOGINS) await new Promise<void>((start) => this.waitingLogins.push(start));
    try {
      return await this.logIn(address, command, greet);
    } finally {
      this.logins--;
      this.waitingLogins.shift()?.();
    }
  }

  /** Ends all connections, and those that are yet to be made. */
  close(): void {
    this.isClosed = true;
    for (const channel of this.channels) channel.close();
  }

  private async logIn<T>(
    address: Address,
    command: string | undefined,
    greet: (channel: Channel) => Promise<T>,
  ): Promise<T> {
    let [openPrompts, hasPrompted] = [0, false];
    const answer = async (prompt: string, isRepeated: boolean): Promise<string | undefined> => {
      openPrompts++;
      const secret = await this.secretFor(prompt, isRepeated);
      openPrompts--;
      hasPrompted = true;
      if (secret === undefined) channel.close("it asks for a password, and got none");
      return secret;
    };
    // The time that a person takes to type does not count.
    const isExcused = (): boolean => {
      const isSo = openPrompts > 0 || hasPrompted;
      hasPrompted = false;
      return isSo;
    };
    const login = await this.loginArguments(address);
    const askpass = this.options.onPassword && process.platform !== "win32" ? await openAskpass(answer) : undefined;
    const settings = askpass || process.env.SSH_ASKPASS ? SETTINGS : [...SETTINGS, "BatchMode=yes"];
    const remote = command === undefined ? ["-s", "--", address.host, "netconf"] : ["--", address.host, command];
    const child = spawn("ssh", [...settings.flatMap((setting) => ["-o", setting]), ...login, ...remote], {
      env: { ...process.env, ...askpass?.env },
      detached: process.platform !== "win32",
    });
    let isLoggedIn = false;
    const channel = new Channel(child, (log) => (isLoggedIn ? "its connection was lost" : loginFault(log)));
    this.channels.add(channel);
    if (this.isClosed) channel.close();
    try {
      const greeting = await channel.within(this.timeoutSeconds, () => greet(channel), isExcused);
      isLoggedIn = true;
      return greeting;
    } catch (error) {
      channel.close();
      throw error;
    } finally {
      askpass?.close();
    }
  }

  private async loginArguments({ protocol, user, host, port }: Address): Promise<string[]> {
    const { sshConfig } = this.options;
    const flags = [...(sshConfig === undefined ? [] : ["-F", sshConfig]), ...(user === undefined ? [] : ["-l", user])];
    if (port !== undefined) return [...flags, "-p", String(port)];
    if (protocol === "ssh") return flags;
    // A port in the configuration counts for NETCONF too, unless it is the one for a shell.
    const shown = await promisify(execFile)("ssh", [...flags, "-G", "--", host], {
      timeout: 1000 * this.timeoutSeconds,
    }).catch(() => undefined);
    return shown?.stdout.split(/\r?\n/).includes(`port ${PORTS.ssh}`) ? [...flags, "-p", String(PORTS.netconf)] : flags;
  }

  /** A prompt names its key or its host. Its answer is kept, unless a repeat shows it to be wrong. */
  private secretFor(prompt: string, isRepeated: boolean): Promise<string | undefined> {
    const ask = async (): Promise<string | undefined> => {
      const known = isRepeated ? undefined : this.secrets.get(prompt);
      const secret = known ?? (await this.options.onPassword?.(prompt));
      if (secret !== undefined) this.secrets.set(prompt, secret);
      return secret;
    };
    const secret = this.lastPrompt.then(ask).catch(() => undefined);
    this.lastPrompt = secret;
    return secret;
  }
}

function loginFault(log: string): string {
  const lastLines = log.trim().split("\n").slice(-2).join(" ");
  const said = lastLines === "" ? "it closes the connection at once" : `it cannot be reached: ${excerpt(lastLines)}`;
  return CAUSES.find(([sign]) => sign.test(log))?.[1] ?? said;
}
