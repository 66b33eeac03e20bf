import { describe, expect, it } from "vitest";
import { checkCables, discover } from "../../../shared/index.ts";
import { networkOf, RING, serve } from "./devices.ts";

const OFF = { hasLink: false };
const withoutPorts = (cables) => cables.replace(/:\w+/g, "");

/** In the notation of `networkOf`. The switches have addresses, and `fields` go to nodes by id and links by index. */
function plantOf(cables, fields = {}) {
  const ends = cables.split(" ").map((cable) => cable.split("-").map((end) => end.split(":")));
  const nodeOf = (id) => (id[0] === "s" ? { kind: "switch", device: { address: `ssh://${id}` } } : { kind: "host" });
  return {
    version: 1,
    defaults: { rateMbps: 1000 },
    nodes: [...new Set(ends.flat().map(([id]) => id))].map((id) => ({ id, ...nodeOf(id), ...fields[id] })),
    links: ends.map(([[from, fromPort], [to, toPort]], at) => ({ from, fromPort, to, toPort, ...fields[at] })),
    flows: [],
  };
}

/** The findings as "kind from-to", and the links that are marked down. */
async function verdict(plant, cables, fields = {}) {
  serve(networkOf(cables, fields));
  const { differences, unjudged, change } = await checkCables(plant);
  return [
    ...[...differences, ...unjudged].map(({ kind, ends }) => `${kind} ${ends.map(({ node }) => node).join("-")}`),
    ...change.updateLinks.map(({ from, to, id }) => `down ${id ?? `${from}-${to}`}`),
  ];
}

describe.each([
  ["with", RING],
  ["without", withoutPorts(RING)],
])("a plant %s port names", (_with, cables) => {
  const plant = plantOf(cables);

  it("is as planned, beside its management LAN", async () => {
    expect(await verdict(plant, `${RING} s1:m-s2:m`)).toEqual([]);
    expect((await checkCables(plant)).confirmedCount).toBe(5);
  });

  it("has dead cables marked down, though LLDP still lists them", async () => {
    const fields = { "s1:p1": OFF, "s2:p1": OFF, "s2:p3": OFF };
    expect(await verdict(plant, `${RING} s1:m-s2:m`, fields)).toEqual([
      "missing s1-s2",
      "missing s2-b",
      "down s1-s2",
      "down s2-b",
    ]);
  });

  it("names extra cables and other speeds", async () => {
    expect(await verdict(plant, `${RING} s3:p3-c:eth0 s1:p4-s2:p4`, { "s3:p1": { mbps: 100 } })).toEqual([
      "speed s2-s3",
      "extra s1-s2",
      "extra s3-c",
    ]);
  });

  it("names what is down and alive, and not what is down and dead", async () => {
    const marked = plantOf(cables, { 0: { down: true }, 1: { down: true }, a: { down: true } });
    expect(await verdict(marked, RING, { "s2:p2": OFF, "s3:p1": OFF })).toEqual(["alive s1-s2", "alive s1-a"]);
  });

  it("never calls a cable dead whose far end is silent", async () => {
    expect(await verdict(plant, RING, { a: { hasLldp: false } })).toEqual(["unjudged s1-a"]);
    expect(await verdict(plant, RING, { s3: { hasLldp: false } })).toEqual(["unjudged s2-s3", "unjudged s1-s3"]);
  });

  it("judges what it can when devices do not answer", async () => {
    const off = { isOff: true };
    expect(await verdict(plant, RING, { s1: off, s2: off })).toEqual([
      "unjudged s1-s2",
      "unjudged s1-a",
      "unjudged s2-b",
    ]);
    expect((await checkCables(plant)).unread.map(({ node }) => node)).toEqual(["s1", "s2"]);
  });

  it("knows a neighbour by its name in any case and domain, and does not judge one by another name", async () => {
    expect(await verdict(plant, RING, { a: { name: "A.plant.example" }, b: { name: "drive" } })).toEqual([
      "unjudged s2-b",
    ]);
  });

  it("names a switch without LLDP that was put into a cable", async () => {
    expect(await verdict(plant, RING.replace("a:eth0", "a:eth0-c:eth0"))).toEqual(["shared s1-a"]);
  });
});

it("names swapped cables and where they lead, and marks none down", async () => {
  const swapped = "s1:p1-s2:p2 s2:p1-s3:p1 s1:p2-s3:p2 s1:p3-b:eth0 s2:p3-a:eth0";
  expect(await verdict(plantOf(RING), swapped)).toEqual(
    ["s1-s2", "s2-s3", "s1-a", "s2-b"].map((ends) => `wrong-port ${ends}`),
  );
  expect((await checkCables(plantOf(RING))).differences.map(({ message }) => message)).toEqual([
    "s1:p1 - s2:p1 is in the wrong port: it joins s1:p1 and s2:p2",
    "s2:p2 - s3:p1 is in the wrong port: it joins s2:p1 and s3:p1",
    "s1:p3 - a:eth0 is in the wrong port: s1:p3 leads to b:eth0",
    "s2:p3 - b:eth0 is in the wrong port: s2:p3 leads to a:eth0",
  ]);
});

it("marks a cable down whose port is gone, if it can be in no other", async () => {
  const rest = "s2:p2-s3:p1 s1:p2-s3:p2 s1:p3-a:eth0";
  expect(await verdict(plantOf(RING), rest)).toEqual(["missing s1-s2", "missing s2-b", "down s1-s2", "down s2-b"]);
  expect(await verdict(plantOf(RING), `${rest} s2:p9`)).toEqual(["missing s1-s2", "wrong-port s2-b", "down s1-s2"]);
});

it("sees a moved host without port names", async () => {
  const moved = RING.replace("s1:p3-a", "s3:p3-a");
  expect(await verdict(plantOf(withoutPorts(RING)), moved)).toEqual(["missing s1-a", "extra s3-a", "down s1-a"]);
});

it("misses an unnamed cable between two devices that would hear each other on any port", async () => {
  const cables = "s1:p1-s3:p1 s2:p1-s3:p2 s1:p2 s2:p2";
  const plant = plantOf("s1-s3 s2-s3 s1-s2");
  expect(await verdict(plant, cables)).toEqual(["missing s1-s2", "down s1-s2"]);
  expect(await verdict(plant, cables, { "s1:p2": { sends: false } })).toEqual(["unjudged s1-s2"]);
});

it("marks one of two parallel cables down only if ports tell which", async () => {
  const [cables, ids] = ["s1:p1-s2:p1 s1:p2-s2:p2", [{ id: "W1" }, { id: "W2" }]];
  const fields = { "s1:p1": OFF, "s2:p1": OFF };
  expect(await verdict(plantOf(cables, ids), cables, fields)).toEqual(["missing s1-s2", "down W1"]);
  expect(await verdict(plantOf(withoutPorts(cables), ids), cables, fields)).toEqual(["missing s1-s2"]);
});

it("pairs unnamed parallel cables by their speeds", async () => {
  const plant = plantOf("s1-s2 s1-s2", [{ id: "W1", rateMbps: 100 }, { id: "W2" }]);
  expect(await verdict(plant, "s1:p1-s2:p1 s1:p2-s2:p2", { "s1:p2": { mbps: 100 }, "s2:p2": { mbps: 100 } })).toEqual(
    [],
  );
});

it("takes two one-way links for one cable", async () => {
  const plant = plantOf("s1:p1-a a-s1:p1", [{ oneWay: true }, { oneWay: true }]);
  expect(await verdict(plant, "s1:p1-a:eth0")).toEqual([]);
  expect(await verdict(plant, "s1:p1-a:eth0", { "s1:p1": OFF })).toEqual(["missing s1-a", "down s1-a", "down a-s1"]);
});

it("judges a port that the plant names outside the bridge, one that is not there, and the speed of a silent one", async () => {
  const plant = plantOf("s1:x1-a s1:p9-b s1:p2-c");
  expect(await verdict(plant, "s1:x1-a:eth0 s1:p2", { "s1:p2": { mbps: 10 } })).toEqual([
    "wrong-port s1-b",
    "speed s1-c",
    "unjudged s1-c",
  ]);
});

it("expects no answer from a node that is down, and refuses one device for two nodes", async () => {
  const devices = networkOf(RING, { s3: { isOff: true } });
  devices.s1.name = "localhost";
  serve({ ...devices, s2: devices.s1 });
  const { unread, warnings } = await checkCables(plantOf(RING, { s3: { down: true } }));
  expect(unread).toEqual([{ address: "ssh://s2", node: "s2", cause: 'it is the same device as "s1"' }]);
  expect(warnings).toEqual([expect.stringContaining("passed over ssh://s3")]);
});

describe("what could make a plant wrong is said", () => {
  it("an address in another node's row, whose device then judges no cable", async () => {
    const swapped = { s2: { device: { address: "ssh://s3" } }, s3: { device: { address: "ssh://s2" } } };
    serve(networkOf(RING, { b: { hasLldp: false } }));
    const { unread, differences, change } = await checkCables(plantOf(RING, swapped));
    expect(unread.map(({ node, cause }) => [node, cause.split(",")[0]])).toEqual([
      ["s2", 'it calls itself "s3"'],
      ["s3", 'it calls itself "s2"'],
    ]);
    expect([differences, change.updateLinks]).toEqual([[], []]);
  });

  it("a port outside its bridge, and a bridge that is down", async () => {
    serve(networkOf(RING, { "s2:p1": { isBridged: false }, s3: { isBridgeDown: true } }));
    expect((await checkCables(plantOf(RING))).warnings).toEqual([
      expect.stringMatching('bridge of "s3" is down'),
      expect.stringMatching('not in their switch\'s bridge: "s2:p1"'),
    ]);
  });

  it("a port with a link that hears nothing, unless the plant has its cable", async () => {
    serve(networkOf(RING, { b: { hasLldp: false } }));
    expect((await discover(["ssh://s1", "ssh://s2", "ssh://s3"])).warnings).toEqual([
      expect.stringMatching('hear no LLDP: "s2:p3"\\.'),
    ]);
    expect((await discover(plantOf(RING))).warnings.join()).not.toMatch("hear no LLDP");
  });

  it("a rate that the ends disagree on, which is not kept", async () => {
    serve(networkOf(RING, { "s1:p1": { mbps: 100 } }));
    expect((await discover(plantOf(RING, { 0: { rateMbps: 1000 } }))).plant.links[0]).not.toHaveProperty("rateMbps");
  });

  it("and a bridge without ports makes no switch", async () => {
    serve(networkOf(RING, { a: { bridge: "br-lan" } }));
    expect((await discover(["ssh://a"])).plant.nodes[0]).toMatchObject({ id: "a", kind: "host" });
  });
});
