import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { exportedLists, rowsOf } from "../gates/exported.ts";
import { HOSTILE_IDS, hostileSchedule, ringSchedule, scheduleOf } from "../gates/schedules.ts";
import { wordsOf } from "./stand-ins.ts";

const STREAMS = { streams: true };
const line = (flows, settings = {}) =>
  scheduleOf(
    flows.map((flow, index) => ({ id: `f${index}`, path: ["a", "s", "b"], startNs: 20_000 + 30_000 * index, ...flow })),
    { marginNs: 100, deployment: { scheduledClass: 5, streams: true }, ...settings },
  );
const streamsOf = async (schedule, options = {}) =>
  rowsOf((await exportSchedule(schedule, "csv", options)).files, "streams.csv");
const fileOf = async (schedule, format, node, options = {}) =>
  (await exportSchedule(schedule, format, options)).files.find((file) => file.node === node)!.content;
const componentOf = (json) => JSON.parse(json)["ieee802-dot1q-bridge:bridges"].bridge[0].component[0];

describe("a stream's address", () => {
  it("is the user's, or made from its id alone", async () => {
    const own = { destinationMac: "01-00-5E-00-01-02", vlan: 7, priority: 3 };
    const [first, second] = await streamsOf(line([{ id: "setpoint" }, own]));
    // The first six bytes of the SHA-256 of the id in UTF-16LE, as a local group address.
    expect(first).toMatchObject({
      destinationMac: "63:a6:4d:7f:81:34",
      vlan: "100",
      priority: "5",
      socketPriority: "5",
    });
    expect(second).toMatchObject({
      destinationMac: "01:00:5e:00:01:02",
      vlan: "7",
      priority: "3",
      socketPriority: "5",
    });
    const [, later] = await streamsOf(line([{ id: "new" }, { id: "setpoint", wireBytes: 200 }]), { vlan: 9 });
    expect(later).toMatchObject({ destinationMac: first.destinationMac, vlan: "9" });
  });

  it.each([
    [
      [{ destinationMac: "03:00:00:00:00:01" }, { destinationMac: "03-00-00-00-00-01" }],
      {},
      /"f1": flow "f0" has the same address/,
    ],
    [[{ destinationMac: "01:80:C2:00:00:0E" }], {}, /is reserved/],
    [[{ priority: 3 }], { policing: "none" }, /priority 3 does not select its queue on "s".*Give it priority 5/],
  ])("is refused where a bridge could not use it: %j", async (flows, options, message) => {
    await expect(streamsOf(line(flows), options)).rejects.toThrow(message);
  });

  it("must be a group's for several listeners, and leave a VLAN for each route", async () => {
    const withField = (index, field) => {
      const schedule = ringSchedule();
      Object.assign(schedule.flows[index], field);
      return streamsOf(schedule, STREAMS);
    };
    await expect(withField(2, { destinationMac: "02:00:00:00:00:01" })).rejects.toThrow("one station's address");
    await expect(withField(0, { vlan: 4094 })).rejects.toThrow("2 routes need a VLAN each");
  });

  it("is worth a warning if its priority misses the gates, and nothing corrects that", async () => {
    const { warnings } = await exportSchedule(line([{ priority: 3 }]), "taprio", { streams: false });
    expect(warnings).toEqual([expect.stringContaining('The priority of "f0"')]);
  });
});

describe("the whole configuration in YANG", () => {
  const control = (element) => (port) => ({
    "port-ref": port,
    "static-filtering-entries": { "control-element": element },
  });
  const [forwards, filters] = [control("forward"), control("filter")];

  it("forwards a stream, and opens its gate for one frame when its last bit is due", async () => {
    const schedule = line([{ destinationMac: "03:00:00:00:00:0a", priority: 2 }]);
    schedule.nodes[1].device = { portNumbers: { a: 4, b: 9 }, bridgeName: "sw0" };
    const json = await fileOf(schedule, "yang-json", "s", { baseTimeNs: "1800000000000000000" });
    const [identity] = JSON.parse(json)["ieee802-dot1cb-stream-identification:stream-identity"];
    expect(identity).toMatchObject({
      "out-facing": { "input-port": ["a"] },
      "null-stream-identification": { "destination-mac": "03-00-00-00-00-0A", vlan: 100 },
    });
    const component = componentOf(json);
    expect(component).toMatchObject({
      name: "sw0",
      "filtering-database": {
        "filtering-entry": [{ vids: "100", address: "03-00-00-00-00-0A", "port-map": [forwards(9), filters(4)] }],
      },
    });
    const [gate, shut] = component["ieee802-dot1q-psfp-bridge:stream-gates"]["stream-gate-instance-table"];
    expect(gate).toMatchObject({
      "admin-base-time": { seconds: "1800000000", nanoseconds: 20_900 },
      "admin-control-list": {
        "gate-control-entry": [
          { "gate-state-value": "open", "time-interval-value": 201, "ipv-spec": "five", "interval-octet-max": 89 },
          { "gate-state-value": "closed", "time-interval-value": 99_799 },
        ],
      },
    });
    expect(component["ieee802-dot1q-psfp-bridge:stream-filters"]["stream-filter-instance-table"]).toMatchObject([
      { "stream-handle": identity.handle, "stream-gate-ref": gate["stream-gate-instance-id"] },
      { wildcard: [null], "priority-spec": "five", "stream-gate-ref": shut["stream-gate-instance-id"] },
    ]);
  });

  it("numbers a redundant flow's frames where its routes part, and eliminates copies where they meet", async () => {
    const [s, t, u] = await Promise.all(
      "stu".split("").map(async (node) => JSON.parse(await fileOf(ringSchedule(), "yang-json", node, STREAMS))),
    );
    const frer = (tree) => tree["ieee802-dot1cb-frer:frer"];
    const identities = (tree) => tree["ieee802-dot1cb-stream-identification:stream-identity"];
    expect(frer(s)["sequence-generation"]).toHaveLength(1);
    expect(frer(s)["sequence-identification"].map(({ port }) => port)).toEqual(["t", "u"]);
    expect(identities(s).at(-1)).toMatchObject({
      "out-facing": { "output-port": ["u"] },
      "dmac-vlan-stream-identification": { down: { vlan: 101 } },
    });
    expect(Object.keys(frer(u))).toEqual(["sequence-identification"]);
    const [recovery] = frer(t)["sequence-recovery"];
    const inputsOf = (handle) =>
      identities(t).find((identity) => identity.handle === handle)["out-facing"]["input-port"];
    expect([recovery.port, recovery.stream.flatMap(inputsOf)]).toEqual([["b"], ["s", "u"]]);
    expect(frer(t)["sequence-identification"].map(({ port }) => port)).toEqual(["s", "u"]);
  });

  it("says that it guesses port numbers, and refuses given ones that lack a port", async () => {
    const schedule = line([{}]);
    expect((await exportSchedule(schedule, "yang-xml")).warnings).toEqual([expect.stringContaining("portNumbers")]);
    schedule.nodes[1].device = { portNumbers: { a: 1 } };
    await expect(exportSchedule(schedule, "yang-xml")).rejects.toThrow('its portNumbers lack "b"');
  });
});

describe("the whole configuration for Linux", () => {
  it("has launch times and policing only where the margin allows for the kernel's timers", async () => {
    const [roomy, tight] = await Promise.all(
      [100_000, 100].map((marginNs) => exportSchedule(line([{ periodNs: 1e6, startNs: 2e5 }], { marginNs }), "taprio")),
    );
    const text = ({ files }) => files.map(({ content }) => content).join("");
    expect(text(roomy)).toMatch(/etf clockid CLOCK_TAI delta 100000.*action gate clockid CLOCK_TAI base-time 101000 /s);
    expect(rowsOf(roomy.files, "streams.csv")).toMatchObject([{ startNs: "200000", launchNs: "300000" }]);
    expect(roomy.warnings).toEqual([]);
    expect(text(tight)).not.toMatch(/ etf |action gate/);
    expect(tight.warnings).toEqual([
      expect.stringContaining("spare window time in place of launch times and policing"),
    ]);
  });

  it("gives no launch time to a frame that the kernel would drop for crossing the cycle's end", async () => {
    const schedule = line([{ periodNs: 1e6, startNs: 899_500 }], { marginNs: 100_000 });
    const { files, warnings } = await exportSchedule(schedule, "taprio");
    expect(files[0].content).not.toContain("etf clockid");
    expect(warnings).toEqual([expect.stringContaining('"a→s" get no launch times')]);
  });

  it("says that a redundant flow takes one route", async () => {
    const { files, warnings } = await exportSchedule(ringSchedule(), "taprio", STREAMS);
    expect(files.find(({ node }) => node === "u")!.content).not.toContain("twice");
    expect(warnings).toContainEqual(expect.stringContaining('send "twice" on one route only'));
  });

  it.skipIf(process.platform === "win32")("passes every id to its tools as one word", async () => {
    const script = await fileOf(hostileSchedule(), "taprio", "hub", STREAMS);
    expect(wordsOf(script)).toEqual({ words: expect.arrayContaining(HOSTILE_IDS), created: [] });
  });
});

describe("any export", () => {
  it("has spare time after each window only where nothing polices", async () => {
    const windowWith = async (options) =>
      (await exportedLists(line([{}]), "csv", options)).get("s b").entries.find(([states]) => states === 0x20)[1];
    const options = [{}, { policing: "none" }, { streams: false }, { streams: false, spareFrames: 2 }];
    expect(await Promise.all(options.map(windowWith))).toEqual([1200, 2200, 1200, 3200]);
  });

  it("starts each list and stream gate at its first own boundary from the switch-over", async () => {
    const json = await fileOf(line([{ periodNs: 300_000 }]), "yang-json", "s", {
      baseTimeNs: 0,
      switchAtNs: "1000000000",
    });
    expect([...json.matchAll(/"nanoseconds": (\d+)/g)].map(([, ns]) => Number(ns))).toEqual([0, 200_000, 220_900]);
    await expect(exportSchedule(line([{}]), "csv", { baseTimeNs: 2, switchAtNs: 1 })).rejects.toThrow(
      "before the base time",
    );
  });

  it("says which flows its schedule lacks", async () => {
    const flow = { id: "big", source: "a", destinations: ["b"] };
    const schedule = line([{}], {
      rejected: [{ id: "big", reason: "blocked", message: "", flow }],
      pending: [{ ...flow, id: "old" }],
    });
    expect((await exportSchedule(schedule, "csv")).warnings).toEqual([
      expect.stringContaining('rejected "big"; still lacks "old"'),
    ]);
  });

  it("has a list for each of two parallel links, and none for a link or node that is down", async () => {
    const over = (id, startNs) => ({ id, source: "a", destinations: ["b"], route: [["a", "b", id]], startNs });
    const links = ["x", "y", "z"].map((id) => ({ id, from: "a", to: "b", fromPort: id, toPort: id, down: id === "z" }));
    const schedule = scheduleOf([], {
      nodes: "abc".split("").map((id) => ({ id, kind: "host", down: id === "c" })),
      links: [...links, { from: "b", to: "c" }],
      flows: [over("x", 0), over("y", 0)],
    });
    const { ports, files } = await exportSchedule(schedule, "taprio");
    expect(ports.map(({ node, port, flows }) => `${node} ${port} ${flows}`)).toEqual([
      "a x 1",
      "a y 1",
      "b x 0",
      "b y 0",
    ]);
    expect(files.map(({ node }) => node)).toEqual(["a", "b"]);
    await expect(exportSchedule(schedule, "tsnkit")).rejects.toThrow("knows a link by its ends");
  });
});
