// NETCONF servers in a lab, and a way to look into them that shares nothing with the product.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { withDevices } from "../devices/deploy/plants.ts";
import { scheduleOf } from "../devices/gates/schedules.ts";
import { Lab, until } from "./lab.ts";

const TAP = fileURLToPath(new URL("netconf-tap.mjs", import.meta.url));
const BASE = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"';
const END = "]]>]]>";
export const SWITCHES = ["s", "t", "u"];

export class Switches {
  lab: Lab;

  /** Each `schedules[name]` is saved as `name.json`. */
  static async start(schedules, optionsOf = (_name: string) => ({}), names = SWITCHES) {
    const switches = new Switches();
    const lab = (switches.lab = await Lab.start());
    await Promise.all(
      names.map((name) =>
        lab.netconfd(name, { through: `${process.execPath} ${TAP} ${lab.path(name)}`, ...optionsOf(name) }),
      ),
    );
    for (const [name, schedule] of Object.entries(schedules))
      writeFileSync(lab.path(`${name}.json`), JSON.stringify(schedule));
    return switches;
  }

  deploy(line: string, options = {}) {
    return this.lab.tsnplan(`deploy ${line}`, options);
  }

  /** A session of its own, past sshd and the tap. */
  async session(name: string) {
    const port = new RegExp(`Host ${name}\\n.*\\nPort (\\d+)`).exec(readFileSync(this.lab.sshConfig, "utf8"))![1];
    const env = { USER: "root", SSH_CONNECTION: `127.0.0.1 1 127.0.0.1 ${port}` };
    const child = this.lab.spawn(
      "netconf-subsystem",
      [`--ncxserver-sockname=${port}@${this.lab.path(name, "socket")}`],
      { env },
    );
    let text = "";
    child.stdout.on("data", (chunk) => (text += chunk));
    const receive = async () => {
      await until(() => text.includes(END), `a reply of ${name}`);
      const reply = text;
      text = "";
      if (reply.includes("<rpc-error")) throw new Error(reply);
      return reply;
    };
    await receive();
    child.stdin.write(
      `<hello ${BASE}><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>${END}`,
    );
    await setTimeout(300);
    const call = (operation: string) => {
      child.stdin.write(`<rpc message-id="1" ${BASE}>${operation}</rpc>${END}`);
      return receive();
    };
    return { call, close: () => call("<close-session/>") };
  }

  async edit(name: string, content: string) {
    const { call, close } = await this.session(name);
    await call(
      `<edit-config><target><candidate/></target><config>${content.replace(/^<\?xml.*/, "")}</config></edit-config>`,
    );
    await call("<commit/>");
    await close();
  }

  /** As a user without `deploy` would. */
  async loadExport(schedule) {
    const { files } = await exportSchedule(schedule, "yang-xml", { supportedLeaves: true });
    await Promise.all(files.flatMap(({ node, content }) => (node ? this.edit(node, content) : [])));
  }

  /** The running configuration, without white space. */
  async stored(name: string) {
    const { call, close } = await this.session(name);
    const reply = await call("<get-config><source><running/></source></get-config>");
    await close();
    return /<data>(.*)<\/data>/s.exec(reply)![1].replace(/>\s+</g, "><");
  }

  allStored() {
    return Promise.all(SWITCHES.map((name) => this.stored(name)));
  }

  misbehave(name: string, fault) {
    rmSync(this.lab.path(name, "reached"), { force: true });
    writeFileSync(this.lab.path(name, "fault.json"), JSON.stringify(fault));
    return () => until(() => existsSync(this.lab.path(name, "reached")), `${name} to get its ${fault.at}`);
  }

  /** The names of the calls that the switch has had since this was last asked. */
  calls(name: string) {
    const path = this.lab.path(name, "calls");
    const calls = existsSync(path) ? readFileSync(path, "utf8").trim().split("\n") : [];
    rmSync(path, { force: true });
    return calls;
  }
}

/** The states and intervals of all gate lists in some XML, by port. */
export function listsIn(xml: string) {
  const ports = [...xml.matchAll(/<interface>\s*<name>(.*?)<\/name>(.*?)<\/interface>/gs)];
  const valuesOf = (text, leaf) =>
    [...text.matchAll(new RegExp(`<${leaf}>(\\d+)`, "g"))].map(([, value]) => Number(value));
  return Object.fromEntries(
    ports.map(([, port, text]) => [
      port,
      ["gate-states-value", "time-interval-value"].map((leaf) => valuesOf(text, leaf)),
    ]),
  );
}

export async function exportedLists(schedule) {
  return (await exportSchedule(schedule, "yang-xml")).files.flatMap(({ node, content }) =>
    node ? listsIn(content) : [],
  );
}

/** So many switches in a line, without taps, and as `line.json` a schedule with one flow through them all. */
export function lineOfSwitches(count: number) {
  const ids = Array.from({ length: count }, (_, index) => `s${index}`);
  const devices = Object.fromEntries(ids.map((id) => [id, { address: `netconf://${id}` }]));
  const line = withDevices(scheduleOf([{ id: "f", path: ["a", ...ids, "b"], startNs: 0 }]), devices);
  return Switches.start({ line }, () => ({ through: "" }), ids);
}
