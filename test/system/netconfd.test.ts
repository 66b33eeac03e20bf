import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { gateTableOf, interfacesOf } from "../devices/gates/exported.ts";
import { ringSchedule, scheduleOf } from "../devices/gates/schedules.ts";
import { forEmptySwitches, moduleFiles, moduleFolder, yanglint } from "./yang-modules.ts";

const END_OF_HELLO = "]]>]]>";
const END_OF_CHUNKS = "\n##\n";
const BASE = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"';

/** A NETCONF server of this test's own, reached over a Unix socket in a temporary folder. */
async function startSwitch() {
  const folder = mkdtempSync(join(tmpdir(), "tsnplan-"));
  const socket = join(folder, "socket");
  const { username } = userInfo();
  const env = {
    PATH: `${process.env.PATH}:/usr/sbin`,
    HOME: folder,
    USER: username,
    SSH_CONNECTION: "127.0.0.1 1 127.0.0.1 830",
  };
  const flags = [
    `--ncxserver-sockname=${socket}`,
    `--superuser=${username}`,
    "--no-startup",
    `--log=${join(folder, "log")}`,
  ];
  const modules = [
    `--modpath=${moduleFolder()}:/usr/share/yuma/modules`,
    ...moduleFiles().map((file) => `--module=${file}`),
  ];
  const server = spawn("netconfd", [...flags, ...modules], { env, cwd: folder, stdio: "ignore" });
  const ended = once(server, "close");
  onTestFinished(async () => {
    server.kill("SIGKILL");
    await ended;
    rmSync(folder, { recursive: true });
  });
  while (!existsSync(socket)) {
    if (await Promise.race([ended, setTimeout(20)])) throw new Error("netconfd did not start");
  }
  const session = spawn("netconf-subsystem", [`--ncxserver-sockname=830@${socket}`], { env, cwd: folder });
  onTestFinished(() => void session.kill("SIGKILL"));
  const chunks = session.stdout.setEncoding("utf8")[Symbol.asyncIterator]();
  const receive = async (end: string) => {
    let text = "";
    while (!text.includes(end)) {
      const { value, done } = await chunks.next();
      if (done) throw new Error(`The session ended: ${text}`);
      text += value;
    }
    return text.replace(/\n#\d+\n/g, "");
  };
  const call = async (operation: string) => {
    const rpc = `<rpc message-id="1" ${BASE}>${operation}</rpc>`;
    session.stdin.write(`\n#${Buffer.byteLength(rpc)}\n${rpc}${END_OF_CHUNKS}`);
    const reply = await receive(END_OF_CHUNKS);
    if (reply.includes("<rpc-error")) throw new Error(reply);
    return reply;
  };
  await receive(END_OF_HELLO);
  const capability = "<capability>urn:ietf:params:netconf:base:1.1</capability>";
  session.stdin.write(`<hello ${BASE}><capabilities>${capability}</capabilities></hello>${END_OF_HELLO}`);
  return {
    async edit(content: string) {
      await call(
        `<edit-config><target><candidate/></target><config>${content.replace(/^<\?xml.*/, "")}</config></edit-config>`,
      );
      await call("<commit/>");
    },
    /** What it runs, as JSON. */
    async running() {
      const reply = await call("<get-config><source><running/></source></get-config>");
      const content = /<data>(.*)<\/data>/s.exec(reply)![1].replace(/<nacm\b.*?(\/>|<\/nacm>)/s, "");
      return yanglint({ name: "running.xml", content }, "getconfig");
    },
  };
}

async function fileOf(schedule, node, options = {}, running?) {
  return (await exportSchedule(forEmptySwitches(schedule), "yang-xml", options, running)).files.find(
    (file) => file.node === node,
  )!.content;
}

/** Without the VLANs, which stay, and with each list in one order. */
function streamsIn(json: string) {
  return JSON.parse(json, (key, value) => {
    if (["vlan-registration-entry", "bridge-vlan", "bridge-mst"].includes(key)) return undefined;
    return Array.isArray(value) ? value.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b))) : value;
  });
}

describe("netconfd", () => {
  const through = (...startsNs) =>
    scheduleOf(startsNs.map((startNs) => ({ id: `f${startNs}`, path: ["a", "s", "b"], startNs })));
  const listOf = (json: string) =>
    gateTableOf(interfacesOf(json).find(({ name }) => name === "b"))["admin-control-list"]["gate-control-entry"];

  it("has exactly the second list after two edits in a row, where a merge would leave the first one's tail", async () => {
    const [long, short] = [await fileOf(through(20_000, 47_000, 81_000), "s"), await fileOf(through(20_000), "s")];
    const device = await startSwitch();
    await device.edit(long);
    await device.edit(short.replaceAll(' nc:operation="replace"', ""));
    expect(listOf(await device.running())).toHaveLength(10);
    await device.edit(long);
    await device.edit(short);
    const [{ content }] = (await exportSchedule(through(20_000), "yang-json")).files;
    expect(listOf(await device.running())).toEqual(listOf(content));
    expect(listOf(content)).toHaveLength(4);
  });

  it.each(["s", "t"])(
    "has on switch %s after two whole configurations what it has after the second alone",
    async (node) => {
      const before = ringSchedule();
      const [, held, all] = before.flows;
      const after = { ...before, flows: [{ ...held, startNs: 30_000 }, all] };
      // This server cannot read the lists of stream gates: it does not expand a grouping within an augment of a grouping.
      const options = { streams: true, policing: "none" };
      const [changed, fresh] = [await startSwitch(), await startSwitch()];
      await changed.edit(await fileOf(before, node, options));
      expect(await changed.running()).toContain("sequence-identification");
      await changed.edit(await fileOf(after, node, options, before));
      await fresh.edit(await fileOf(after, node, options));
      expect(streamsIn(await changed.running())).toEqual(streamsIn(await fresh.running()));
    },
  );
});
