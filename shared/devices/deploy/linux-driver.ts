// Runs a node's exported script over SSH. The script compares, changes and takes back; this adds the lock and the timer.
import { randomBytes } from "node:crypto";
import { quote } from "../../support/text.ts";
import { linuxScript } from "../export/taprio.ts";
import { DeviceError, excerpt } from "../remote/channel.ts";
import type { ShellSession } from "../remote/shell.ts";
import { type Deadlines, type Driver, type Reading, secondsUntil, timed, type Wanted } from "./driver.ts";
import {
  CANCEL,
  CONFIRM,
  checkCommand,
  LOCK,
  loadCommand,
  READ,
  READ_CLOCK,
  UNLOCK,
  VERIFY,
} from "./linux-commands.ts";

const SAID = "tsnplan: ";

/** What a step of a script mends. Its port is the pattern's group. */
const STEPS: readonly [RegExp, string][] = [
  [/^start_list (\S+)/, "gate list is missing"],
  [/^(?:restart_list|reload_list|tc qdisc replace dev) (\S+)/, "gate list differs, or is stopped"],
  [/^(?:batch filter add|enter_chain|tc filter del dev|tc qdisc add dev) (\S+)/, "filters differ"],
  [/^set_limits (\S+)/, "best effort is paused"],
  [/^ip link set dev (\S+) up$/, "is down"],
  [/^ip link set dev (\S+) master /, "is not in the bridge"],
  [/^ip link add name (\S+)/, "is missing"],
];

export class LinuxDriver implements Driver {
  isTouched = false;
  private readonly session: ShellSession;
  private readonly warn: (message: string) => void;

  constructor(session: ShellSession, warn: (message: string) => void) {
    this.session = session;
    this.warn = warn;
  }

  get isConnected(): boolean {
    return this.session.channel.isOpen;
  }

  async read(): Promise<Reading> {
    const { output } = await this.session.run(READ);
    if (/^no-root$/m.test(output)) throw new DeviceError("the user is not root, and has no sudo without a password");
    if (/^no-flock$/m.test(output)) throw new DeviceError("it lacks flock. Install util-linux");
    const open = /^open (.*)$/m.exec(output)?.[1];
    if (open !== undefined) {
      throw new DeviceError(
        `it has a change that is neither confirmed nor taken back (${excerpt(open)}). ` +
          "Unless another deployment is running, run any exported script there with undo",
      );
    }
    const [told, when] = await timed(() => this.session.run(READ_CLOCK));
    const [, sinceBootNs, bootNs] = /^(\d{1,19}) \+ (\d{1,19})$/m.exec(told.output) ?? [];
    return {
      facts: {},
      clock: bootNs === undefined ? undefined : { timeNs: BigInt(sinceBootNs) + BigInt(bootNs), ...when },
      baseTimesNs: [...output.matchAll(/^base-time (\d{1,19})$/gm)].map(([, ns]) => BigInt(ns)),
      hasStreams: /^streams$/m.test(output),
      // The scripts keep a list of their entries.
      forwarded: [],
      noWayBack: undefined,
    };
  }

  async differences({ node, timebase }: Wanted): Promise<string[]> {
    return this.stepsIn(await this.run(checkCommand(linuxScript(node, timebase))));
  }

  async lock(): Promise<void> {
    this.isTouched = false;
    const { status, output } = await this.session.run(LOCK);
    if (status === 0) return;
    throw new DeviceError(output ? `it cannot be locked: ${excerpt(output)}` : "another deployment has locked it");
  }

  async load({ node, timebase }: Wanted, { loadByMs, revertAtMs }: Deadlines): Promise<string[]> {
    const name = `deploy-${randomBytes(8).toString("hex")}`;
    this.isTouched = true;
    await this.run(loadCommand(linuxScript(node, timebase), name, secondsUntil(revertAtMs)), secondsUntil(loadByMs));
    return this.stepsIn(await this.run(VERIFY, secondsUntil(loadByMs)));
  }

  async confirm({ confirmByMs }: Deadlines): Promise<void> {
    await this.run(CONFIRM, secondsUntil(confirmByMs));
  }

  async cancel(): Promise<void> {
    await this.run(CANCEL);
  }

  async unlock(): Promise<void> {
    await this.run(UNLOCK);
  }

  close(): void {
    this.session.close();
  }

  private async run(commands: string, seconds?: number): Promise<string[]> {
    const { status, output } = await this.session.run(commands, seconds);
    const lines = output.split("\n").filter(Boolean);
    if (status === 0) return lines;
    const said = lines.filter((line) => !line.endsWith("back in its old state.")).slice(-3);
    const cause = said
      .join(" ")
      .replaceAll(SAID, "")
      .replace(/\.?( Nothing was changed\.)?$/, "");
    throw new DeviceError(`it refuses: ${excerpt(cause)}`);
  }

  private stepsIn(lines: readonly string[]): string[] {
    const steps = lines.filter((line) => !line.startsWith(SAID));
    for (const line of lines) if (line.startsWith(SAID)) this.warn(excerpt(line.slice(SAID.length)));
    return [...new Set(steps.map(inWords))];
  }
}

function inWords(step: string): string {
  for (const [pattern, words] of STEPS) {
    const port = pattern.exec(step)?.[1];
    if (port !== undefined) return `port ${quote(port)}: ${words}`;
  }
  return `needs the step: ${excerpt(step)}`;
}
