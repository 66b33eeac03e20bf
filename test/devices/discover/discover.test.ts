import { describe, expect, it } from "vitest";
import { discover } from "../../../shared/index.ts";
import { cablesIn, networkOf, RING, serve, sorted } from "./devices.ts";

const idsOf = ({ nodes }) => nodes.map(({ id }) => id);

describe.each(["ssh", "netconf"])("discover by %s", (protocol) => {
  const addresses = (hosts) => hosts.split(" ").map((host) => `${protocol}://${host}`);
  const found = (cables, hosts, fields = {}) => {
    serve(networkOf(cables, fields));
    return discover(addresses(hosts));
  };

  it("gives a ring with its hosts, guesses no delay, and contacts only what it is given", async () => {
    const contacted = serve(networkOf(RING, { "s2:p3": { mbps: 100 } }));
    const { plant, heard, unread, warnings } = await discover(addresses("s1 s2 s3"));
    expect(cablesIn(plant)).toBe(sorted(RING));
    expect(plant.nodes.map(({ id, kind }) => `${id} ${kind}`).join()).toBe(
      "s1 switch,s2 switch,s3 switch,a host,b host",
    );
    expect(plant.links.map(({ rateMbps }) => rateMbps)).toEqual([1000, 1000, 1000, 1000, 100]);
    expect(JSON.stringify(plant)).not.toMatch(/processing|propagation|defaults/);
    expect(plant.nodes[0].device).toMatchObject({ address: `${protocol}://s1`, bridgeName: "br0", queues: 8 });
    expect(plant.nodes[3].device).toBeUndefined();
    expect(heard).toEqual([
      { node: "a", addresses: ["192.0.2.4"] },
      { node: "b", addresses: ["192.0.2.5"] },
    ]);
    expect([contacted, unread, warnings]).toEqual([["s1", "s2", "s3"], [], []]);
  });

  it("takes a switch that it only hears of for one", async () => {
    const { plant } = await found(RING, "s1 s2");
    expect(cablesIn(plant)).toBe(sorted(RING));
    expect(plant.nodes).toContainEqual({ id: "s3", kind: "switch" });
  });

  it.each(["s1", "s1 s2"])(
    "tells parallel cables apart from %s, though all ports have one MAC address",
    async (hosts) => {
      const [cables, mac] = ["s1:p1-s2:p2 s1:p2-s2:p1", "02:00:00:00:aa:aa"];
      const { plant } = await found(cables, hosts, { "s2:p1": { mac }, "s2:p2": { mac } });
      expect(cablesIn(plant)).toBe(cables);
      expect(plant.links.map(({ id }) => id)).toEqual(["s1:p1", "s1:p2"]);
    },
  );

  it("names a port by its device's word, and takes no sentence or repeated word for a name", async () => {
    const cables = "s1:p1-s2:p1 s1:p2-a:eth0 s1:p3-b:eth0 s1:p4-b:eth1";
    const [sentence, word] = [{ description: "to the press" }, { description: "uplink" }];
    const { plant } = await found(cables, "s1 s2", {
      "s2:p1": word,
      "a:eth0": sentence,
      "b:eth0": word,
      "b:eth1": word,
    });
    expect(cablesIn(plant)).toBe(sorted("s1:p1-s2:p1 s1:p2-a s1:p3-b s1:p4-b"));
  });

  it.each([
    [
      ["x.plant.example", "Y.plant.example", "10.0.0.1", "plc 1.2"],
      ["x", "Y", "10.0.0.1", "plc 1.2"],
    ],
    [
      ["x.hall1", "x.hall2", "s1", undefined],
      ["x.hall1", "x.hall2", "s1", "node-020000000400"],
    ],
    [
      ["localhost", "localhost.localdomain", "localhost", ""],
      ["s1", "s2", "localhost-020000000300", "node-020000000400"],
    ],
    [
      ["vm", "vm", "vm", "s1"],
      ["vm-020000000100", "s2", "vm-020000000300", "s1"],
    ],
  ])("gives devices that call themselves %j ids of their own", async (names, ids) => {
    const fields = Object.fromEntries(["s1", "s2", "a", "b"].map((key, at) => [key, { name: names[at] }]));
    const { plant } = await found("s1:p1-s2:p1 s1:p2-a:eth0 s2:p2-b:eth0", "s1 s2", fields);
    expect([idsOf(plant), plant.links.length]).toEqual([ids, 3]);
  });

  it("reads a device under two addresses as one, and two from one image as two", async () => {
    const clone = { chassis: "02:00:00:00:ff:ff", name: "image" };
    const devices = networkOf(RING, { s2: clone, s3: clone });
    serve({ ...devices, again: devices.s1 });
    const { plant, warnings, unread } = await discover(addresses("s1 s2 s3 again s1"));
    expect(cablesIn(plant)).toBe(sorted(RING));
    expect([warnings, unread]).toEqual([[`passed over ${protocol}://again: it is the same device as "s1".`], []]);
  });

  it("takes no cable through a switch without LLDP, or back to the same node", async () => {
    const { plant, warnings, heard } = await found("s1:p1-s2:p1 s1:p2-a:eth0-b:eth0 s2:p2-s2:p3", "s1 s2");
    expect([cablesIn(plant), idsOf(plant), heard.length]).toEqual(["s1:p1-s2:p1", ["s1", "s2"], 2]);
    expect(warnings).toEqual([
      expect.stringMatching(/no cable is taken between "s1:p2", "a:eth0", "b:eth0"/),
      expect.stringMatching(/s2:p2 - s2:p3, which returns/),
    ]);
  });

  it.each(["s1:m-s2:m", "s1:m-s2:m-a:m-laptop:m", "s1:m-sm:p1 s2:m-sm:p2 a:m-sm:p3"])(
    "leaves out the management LAN %s",
    async (lan) => {
      const { plant, warnings } = await found(`${RING} ${lan}`, "s1 s2 s3 a");
      expect([cablesIn(plant), plant.nodes.length]).toEqual([sorted(RING), 5]);
      expect(warnings).toEqual([expect.stringMatching(/management LAN.*s1:m/)]);
    },
  );

  it("keeps a neighbour that is on the management LAN too", async () => {
    expect(cablesIn((await found(`${RING} s1:m-a:m`, "s1 s2 s3")).plant)).toBe(sorted(RING));
  });

  it("keeps a cable that one end sees, and says so", async () => {
    const { plant, warnings } = await found(RING, "s1 s2 s3", { "s1:p1": { sends: false } });
    expect(cablesIn(plant)).toBe(sorted(RING));
    expect(warnings).toEqual(["the cable s1:p1 - s2:p1 is seen from its first end only."]);
  });

  it("passes over stale entries", async () => {
    const off = { hasLink: false };
    const devices = networkOf(`${RING} s3:p4`, { "s1:p3": off, "s2:p1": off });
    devices.s3.ports.p4.heard.push(devices.s1.ports.p2);
    serve(devices);
    const { plant } = await discover(addresses("s1 s2 s3"));
    expect(cablesIn(plant)).toBe(sorted("s2:p2-s3:p1 s1:p2-s3:p2 s2:p3-b:eth0"));
  });

  it("leaves a speed empty that no end knows, or on which they disagree", async () => {
    const unknown = { mbps: -1 };
    const fields = { "s1:p1": unknown, "s2:p1": unknown, "s1:p2": unknown, "s1:p3": { mbps: 100 } };
    const { plant, warnings } = await found("s1:p1-s2:p1 s1:p2-s2:p2 s1:p3-s2:p3", "s1 s2", fields);
    expect(plant.links.map(({ rateMbps }) => rateMbps)).toEqual([undefined, 1000, undefined]);
    expect(warnings).toEqual([expect.stringContaining("100 and 1000 Mbit/s")]);
  });

  it("names the devices that do not answer or run no LLDP", async () => {
    const { unread, readCount } = await found(RING, "s1 s2 s3", { s2: { isOff: true }, s3: { hasLldp: false } });
    expect(readCount).toBe(2);
    expect(unread).toEqual([
      { address: `${protocol}://s2`, cause: expect.stringContaining("does not answer") },
      { address: `${protocol}://s3`, cause: expect.stringMatching(/lldp/) },
    ]);
  });

  it("warns of a node without cables, and of a host with several", async () => {
    const { warnings } = await found("a:x-b:x a:y-c:x d:x", "a d");
    expect(warnings).toEqual([
      expect.stringContaining('no cable is found at "d"'),
      expect.stringMatching(/hosts.*"a"/),
    ]);
  });

  it("refuses a flood of neighbours", async () => {
    const devices = networkOf("s1:p1-a:eth0");
    devices.s1.ports.p1.heard = Array(3000).fill(devices.a.ports.eth0);
    serve(devices);
    expect((await discover(addresses("s1"))).unread[0].cause).toMatch(/more than 2048/);
  });

  it("keeps what a plant says and no device can tell", async () => {
    serve(networkOf("s1:p1-a:eth0 s1:p2-b:eth0 s1:p3 s1:p4", { "s1:p4": { hasLink: false } }));
    const device = { address: `${protocol}://s1`, queues: 4 };
    const source = {
      version: 1,
      marginNs: 50,
      nodes: [
        { id: "cabinet", kind: "switch", processingNs: 900, device },
        ...["A", "mute", "dead"].map((id) => ({ id, kind: "host" })),
      ],
      links: [
        { id: "W1", from: "A", to: "cabinet", propagationNs: 20, rateMbps: 100 },
        { from: "cabinet", fromPort: "p3", to: "mute" },
        { from: "cabinet", fromPort: "p4", to: "dead" },
      ],
      flows: [{ id: "f", source: "A", destinations: ["mute"] }],
    };
    const { plant } = await discover(source);
    expect(plant).toMatchObject({ marginNs: 50, flows: source.flows, nodes: [...source.nodes, { id: "b" }] });
    expect(plant.links).toEqual([
      { ...source.links[0], fromPort: "eth0", toPort: "p1", rateMbps: 1000 },
      source.links[1],
      { ...source.links[2], down: true },
      { from: "cabinet", fromPort: "p2", to: "b", toPort: "eth0", rateMbps: 1000 },
    ]);
  });
});

describe("over NETCONF", () => {
  const deviceWith = async (fields) => {
    serve(networkOf("s1:p1-a:eth0 s1:p2-b:eth0 s1:p3", fields));
    return (await discover(["netconf://s1"])).plant.nodes[0].device;
  };

  it("takes the tightest limits of the ports in use", async () => {
    expect(
      await deviceWith({ "s1:p2": { limits: [64, 2e9, 1, 100], queues: 4 }, "s1:p3": { limits: [1, 1, 1, 1] } }),
    ).toEqual({
      address: "netconf://s1",
      yangRevision: "2023",
      bridgeName: "br0",
      componentName: "c0",
      portNumbers: { p1: 11, p2: 12, p3: 13 },
      queues: 4,
      maxEntries: 64,
      maxIntervalNs: 1e9,
      maxCycleNs: 1e7,
    });
  });

  it("takes all ones for no limit, and leaves out what a plant cannot hold", async () => {
    const port = { limits: [4294967295, 4294967295, 4294967295, 1e9], queues: 1 };
    const device = await deviceWith({ s1: { bridge: "$(reboot)" }, "s1:p1": port, "s1:p2": port });
    expect(Object.keys(device)).toEqual(["address", "componentName", "yangRevision", "portNumbers"]);
  });

  it("joins it to Linux, also where it does not tell its own ids", async () => {
    const word = { description: "uplink" };
    const b = { ip: [0x20, 1, 0xd, 0xb8, ...Array(11).fill(0), 1] };
    const devices = networkOf(RING, { s2: { isShy: true, name: "other" }, "s2:p1": word, "s2:p2": word, b });
    serve(devices);
    const { plant, heard } = await discover(["ssh://s1", "netconf://s2", "netconf://s3"]);
    expect(cablesIn(plant)).toBe(sorted(RING));
    expect(heard).toContainEqual({ node: "b", addresses: ["2001:db8::1"] });
  });
});

describe("on Linux", () => {
  it("reads port numbers, and takes a host with containers for a host", async () => {
    serve(networkOf("s1:p1-a:eth0 a:pveth", { a: { bridge: "docker0" } }));
    const { plant } = await discover(["ssh://s1", "ssh://a"]);
    expect(plant.nodes.map(({ kind, device }) => [kind, device.portNumbers])).toEqual([
      ["switch", { p1: 1 }],
      ["host", undefined],
    ]);
    expect(cablesIn(plant)).toBe("a:eth0-s1:p1");
  });

  it("finds the port behind an id that says nothing, by the way back", async () => {
    const devices = networkOf("s1:p1-s2:p1");
    const { p1 } = devices.s2.ports;
    devices.s1.ports.p1.heard = [{ ...p1, id: { type: "local", value: "7" }, description: "to s1" }];
    serve(devices);
    expect(cablesIn((await discover(["ssh://s1", "ssh://s2"])).plant)).toBe("s1:p1-s2:p1");
  });

  it.each(
    [
      "not JSON",
      "null",
      "7",
      '{"lldp":{"interface":[null,7,{"name":{}}]}}',
      `${"[".repeat(1e5)}${"]".repeat(1e5)}`,
    ].map((reply) => [reply.slice(0, 20), reply]),
  )("survives the reply %s", async (_start, reply) => {
    for (const word of ["ip ", "/sys/", "chassis", "interfaces", "neighbors"]) {
      serve(networkOf(RING, { s1: { garble: (command) => (command.includes(word) ? reply : undefined) } }));
      const { plant } = await discover(["ssh://s1", "ssh://s2"]);
      expect(idsOf(plant)).toContain("s2");
    }
  });
});
