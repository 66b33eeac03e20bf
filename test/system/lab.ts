// Devices behind real SSH servers, in a network namespace that only this lab has. It takes root.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { COMMAND } from "../cli/run.ts";
import { moduleFiles, moduleFolder } from "./yang-modules.ts";

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

export async function until(isSo: () => boolean | Promise<boolean>, what: string) {
  for (let tries = 0; !(await isSo()); tries++) {
    if (tries > 2000) throw new Error(`Gave up waiting for ${what}`);
    await setTimeout(50);
  }
}

export class Lab {
  folder = mkdtempSync(join(tmpdir(), "tsnplan-"));
  sshConfig = this.path("ssh_config");
  private children = [];
  private lastPort = 8830;
  /** Arguments of `nsenter` that enter the lab's network. */
  private network: string[];

  static async start() {
    const lab = new Lab();
    mkdirSync("/run/sshd", { recursive: true });
    for (const key of ["host", "user"])
      execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", lab.path(key)]);
    // It ends with this process, whose pipe it reads.
    const holder = spawn("unshare", ["-n", "sh", "-ec", "ip link set lo up; echo; exec cat"], { env: { PATH } });
    lab.children.push(holder);
    await Promise.race([
      once(holder.stdout, "data"),
      once(holder, "exit").then(() => Promise.reject(new Error("unshare failed"))),
    ]);
    lab.network = ["-t", String(holder.pid), "-n"];
    return lab;
  }

  path(...names: string[]) {
    return join(this.folder, ...names);
  }

  /** Starts a program in the lab's network. */
  spawn(command: string, args: string[], options = {}) {
    const child = spawn("nsenter", [...this.network, command, ...args], {
      cwd: this.folder,
      ...options,
      env: { ...process.env, PATH, ...options.env },
    });
    this.children.push(child);
    return child;
  }

  /** Runs one to its end. `child` and `printed` are there meanwhile. */
  run(command: string, args: string[], options = {}) {
    const child = this.spawn(command, args, options);
    const printed = { stdout: "", stderr: "" };
    for (const name of Object.keys(printed)) child[name].on("data", (chunk) => (printed[name] += chunk));
    return Object.assign(
      once(child, "close").then(([code]) => ({ code, ...printed })),
      { child, printed },
    );
  }

  /** The built command, with the lab's SSH configuration. */
  tsnplan(line: string, options = {}) {
    return this.run(process.execPath, [COMMAND, ...line.split(" "), "--ssh-config", this.sshConfig], options);
  }

  /** An SSH server that the configuration calls `name`. `settings` may depend on its port. */
  async sshd(name: string, settings = (_port: number): string[] => []) {
    const port = ++this.lastPort;
    const log = this.path(`${name}.sshd`);
    const all = [...settings(port), `ListenAddress 127.0.0.1:${port}`, `AuthorizedKeysFile ${this.path("user.pub")}`];
    all.push("PidFile none", "StrictModes no", "PasswordAuthentication no");
    const flags = ["-D", "-f", "/dev/null", "-E", log, "-h", this.path("host"), ...all.flatMap((one) => ["-o", one])];
    this.spawn("/usr/sbin/sshd", flags, { stdio: "ignore" });
    appendFileSync(this.path("known_hosts"), `[127.0.0.1]:${port} ${readFileSync(this.path("host.pub"), "utf8")}`);
    const login = `User root\nIdentityFile ${this.path("user")}\nUserKnownHostsFile ${this.path("known_hosts")}`;
    appendFileSync(this.sshConfig, `Host ${name}\nHostName 127.0.0.1\nPort ${port}\n${login}\n`);
    await until(() => existsSync(log) && readFileSync(log, "utf8").includes("listening"), `the sshd of ${name}`);
    return port;
  }

  /** An empty `netconfd` behind one. `through` is a command that is given the subsystem's as its arguments. */
  async netconfd(name: string, { revision = "2023", flags = [], through = "" } = {}) {
    mkdirSync(this.path(name));
    const socket = this.path(name, "socket");
    const port = await this.sshd(name, (own) => [
      `Subsystem netconf ${through} /usr/sbin/netconf-subsystem --ncxserver-sockname=${own}@${socket}`,
    ]);
    const modules = moduleFiles(revision).map((file) => `--module=${file}`);
    const own = [`--ncxserver-sockname=${socket}`, `--port=${port}`, "--superuser=root", "--no-startup", "--log=log"];
    const server = this.spawn(
      "netconfd",
      [...own, ...flags, `--modpath=${moduleFolder(revision)}:/usr/share/yuma/modules`, ...modules],
      { cwd: this.path(name), env: { HOME: this.path(name) }, stdio: "ignore" },
    );
    await until(() => existsSync(socket), `the netconfd of ${name}`);
    return server;
  }

  async close() {
    const running = this.children.filter((child) => child.exitCode === null && child.signalCode === null);
    await Promise.all(running.map((child) => child.kill("SIGKILL") && once(child, "exit")));
    rmSync(this.folder, { recursive: true, force: true });
  }
}
