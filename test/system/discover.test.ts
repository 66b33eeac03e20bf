import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { COMMAND } from "../cli/run.ts";
import { CAPABILITIES, cablesIn, netconfData, networkOf, RING, sorted } from "../devices/discover/devices.ts";
import { Lab, until } from "./lab.ts";
import { yanglint } from "./yang-modules.ts";

let lab: Lab;
beforeAll(async () => {
  lab = await Lab.start();
  writeFileSync(lab.path("flows.csv"), "id,source,destinations,period,payload\nf,a,b,1ms,64\n");
});
afterAll(() => lab.close());

const json = (name) => JSON.parse(readFileSync(lab.path(name), "utf8"));
const offline = (line) => lab.run(process.execPath, [COMMAND, ...line.split(" "), "--iterations", "100"]);
const plans = async (plant) =>
  expect(await offline(`plan ${plant} flows.csv --processing 2us --propagation 50 -o schedule.json`)).toMatchObject({
    code: 0,
  });

describe("lldpd on a ring", () => {
  const devices = networkOf(RING);
  /** Per node, the process that holds its namespaces. */
  const holders = {};
  const entering = (node) => ["-t", String(holders[node].pid), "-n", "-m", "-u"];
  async function inside(node, script) {
    const { code, stdout, stderr } = await lab.run("nsenter", [...entering(node), "sh", "-ec", script]);
    expect(code, stderr).toBe(0);
    return stdout;
  }
  async function plug(cable) {
    const ends = cable.split("-").map((end) => end.split(":"));
    const [[near, nearPort], [far, farPort]] = ends;
    await inside(near, `ip link add ${nearPort} type veth peer name ${farPort} netns ${holders[far].pid}`);
    for (const [node, port] of ends)
      await inside(node, `ip link set ${port} ${node[0] === "s" ? "master br0" : ""} up`);
  }
  /** Until the switches hear exactly these cables. */
  const heard = (cables) =>
    until(async () => {
      const lists = ["s1", "s2", "s3"].map(async (node) => {
        const text = await inside(node, "lldpcli -f keyvalue show neighbors summary || true");
        const entries = text.matchAll(/lldp\.(\w+)\.chassis\.name=(\w+)[^]*?port\.descr=(\w+)/g);
        return [...entries].map(([, port, far, farPort]) => `${node}:${port}-${far}:${farPort}`);
      });
      const ends = cables.split(" ").flatMap((cable) => [cable, cable.split("-").reverse().join("-")]);
      return (
        (await Promise.all(lists)).flat().sort().join() ===
        ends
          .filter((end) => end[0] === "s")
          .sort()
          .join()
      );
    }, "lldpd to hear its neighbours");

  beforeAll(async () => {
    for (const node of Object.keys(devices)) {
      // With its own /run, each lldpd has its own socket. Without IPv6, nothing circles the ring.
      const setup = [
        `hostname ${node}; mount -t sysfs sysfs /sys; mount -t tmpfs tmpfs /run`,
        "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6 || true",
        node[0] === "s" ? "ip link add br0 up type bridge mcast_snooping 0" : ":",
        "printf 'configure lldp %s\\n' 'tx-interval 1' 'tx-hold 100' >/run/lldpd.conf; chmod a+r /run/lldpd.conf",
        "echo; exec cat",
      ];
      holders[node] = lab.spawn("unshare", ["-nmu", "sh", "-ec", setup.join("\n")]);
      await once(holders[node].stdout, "data");
      const command = `nsenter ${entering(node).join(" ")} sh -c "$SSH_ORIGINAL_COMMAND"`;
      if (node !== "b") await lab.sshd(node, () => [`ForceCommand ${command}`]);
    }
    for (const cable of RING.split(" ")) await plug(cable);
    await inside("b", "ip address add 192.0.2.5/32 dev eth0");
    for (const node of Object.keys(devices)) {
      // As the first process of a namespace it takes its helpers with it, and it ends with the pipe.
      const daemon = "lldpd -d -O /run/lldpd.conf 2>/dev/null & exec cat";
      lab.spawn("nsenter", [...entering(node), "unshare", "-pf", "--kill-child", "sh", "-c", daemon]);
    }
    await heard(RING);
  });

  it("is discovered and plans, and then a swapped and a dead cable are named", async () => {
    const found = await lab.tsnplan("discover ssh://s1 ssh://s2 ssh://s3 ssh://a -o plant.json");
    expect(found).toMatchObject({ code: 0, stdout: expect.stringContaining("b: 192.0.2.5") });
    const plant = json("plant.json");
    expect(cablesIn(plant)).toBe(sorted(RING));
    expect(plant.nodes.map(({ kind }) => kind).join()).toBe("switch,switch,switch,host,host");
    expect(plant.nodes[0].device).toEqual({
      address: "ssh://s1",
      bridgeName: "br0",
      portNumbers: { p1: 1, p2: 2, p3: 3 },
    });
    expect(plant.links.map(({ rateMbps }) => rateMbps)).toEqual(Array(5).fill(10_000));
    await plans("plant.json");
    expect(await lab.tsnplan("discover schedule.json --check")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("5 cables are as planned"),
    });

    await inside("s3", "ip link delete p1; ip link delete p2");
    await heard("s1:p1-s2:p1 s1:p3-a:eth0 s2:p3-b:eth0");
    for (const cable of ["s2:p2-s3:p2", "s1:p2-s3:p1"]) await plug(cable);
    await heard("s1:p1-s2:p1 s2:p2-s3:p2 s1:p2-s3:p1 s1:p3-a:eth0 s2:p3-b:eth0");
    await inside("s2", "ip link set p1 down");
    const { code, stdout } = await lab.tsnplan("discover schedule.json --check -o dead.json");
    expect(code).toBe(1);
    expect(stdout).toContain("s1:p2 - s3:p2 is in the wrong port: it joins s1:p2 and s3:p1");
    expect(stdout).toContain("s2:p2 - s3:p1 is in the wrong port: it joins s2:p2 and s3:p2");
    expect(json("dead.json").updateLinks).toEqual([{ from: "s1", to: "s2", down: true }]);
  });
});

/** Answers each `get` with the top-level node that its filter names first. */
const SERVER = `
const { capabilities, data } = JSON.parse(require("fs").readFileSync(process.argv[2], "utf8"));
const send = (name, content) => console.log(\`<\${name} xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">\${content}</\${name}>]]>]]>\`);
send("hello", \`<capabilities>\${capabilities.map((one) => \`<capability>\${one}</capability>\`).join("")}</capabilities>\`);
let unread = "";
process.stdin.on("data", (chunk) => {
  const messages = (unread + chunk).split("]]>]]>");
  unread = messages.pop();
  for (const [, top] of messages.join().matchAll(/"subtree"><(\\w+)/g)) send("rpc-reply", \`<data>\${data[top]}</data>\`);
});`;

it("reads LLDP over NETCONF from replies that yanglint accepts", async () => {
  writeFileSync(lab.path("server.cjs"), SERVER);
  const devices = networkOf(RING);
  for (const node of ["s1", "s2", "s3"]) {
    const data = netconfData(devices[node]);
    const content = Object.values(data).join("");
    const modules = ["ieee802-dot1ab-lldp.yang", "ietf-routing@2018-03-13.yang"];
    expect(yanglint({ name: "reply.xml", content }, "get", "2023", modules)).toContain("remote-systems-data");
    writeFileSync(lab.path(`${node}.data`), JSON.stringify({ capabilities: CAPABILITIES, data }));
    await lab.sshd(`${node}.yang`, () => [
      `Subsystem netconf ${process.execPath} ${lab.path("server.cjs")} ${lab.path(`${node}.data`)}`,
    ]);
  }
  expect(
    await lab.tsnplan("discover netconf://s1.yang netconf://s2.yang netconf://s3.yang -o yang.json"),
  ).toMatchObject({ code: 0, stderr: "" });
  expect(cablesIn(json("yang.json"))).toBe(sorted(RING));
  expect(json("yang.json").nodes[0].device).toMatchObject({ yangRevision: "2023", maxEntries: 256 });
  await plans("yang.json");
});

it("takes a real netconfd without LLDP for a device that cannot be read", async () => {
  await lab.netconfd("empty");
  const { code, stderr } = await lab.tsnplan("discover netconf://empty");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/netconf:\/\/empty: it (lists no ports|has no data)/)]);
});
