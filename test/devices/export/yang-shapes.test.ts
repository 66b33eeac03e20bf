import { describe, expect, it } from "vitest";
import { configurationOf } from "../../../shared/devices/config/index.ts";
import { yangJsonExporter } from "../../../shared/devices/export/yang.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { exportSchedule, plan } from "../../../shared/index.ts";
import { gateTableOf, interfacesOf } from "../gates/exported.ts";
import { ringSchedule, scheduleOf } from "../gates/schedules.ts";

const BRIDGE_PORT = "ieee802-dot1q-bridge:bridge-port";
const withDevices = (schedule, devices) => ({
  ...schedule,
  nodes: schedule.nodes.map((node) => ({ ...node, device: devices[node.id] })),
});
/** One frame of 1 µs, which leaves s for b at 23 µs. */
const line = (device, flow = {}) =>
  withDevices(
    scheduleOf([{ id: "f", path: ["a", "s", "b"], startNs: 20_000, ...flow }], {
      marginNs: 0,
      deployment: { scheduledClass: 5 },
    }),
    { s: device },
  );
const plainRing = (devices) => withDevices({ ...ringSchedule(), flows: ringSchedule().flows.slice(2) }, devices);
const twoTalkers = () =>
  scheduleOf(
    ["a", "c"].map((id, at) => ({
      id,
      path: [id, "s", "t", "b"],
      startNs: at * 40_000,
      destinationMac: "02:00:00:00:00:77",
      sourceMac: `02:00:00:00:00:0${id}`,
    })),
  );
const contentOf = async (schedule, options = {}, node = "s", format = "yang-json", running?) =>
  (await exportSchedule(schedule, format, options, running)).files.find((file) => file.node === node).content;
const portOf = async (schedule, options) =>
  interfacesOf(await contentOf(schedule, options)).find(({ name }) => name === "b");
const bridgeOf = async (schedule, options, node) =>
  JSON.parse(await contentOf(schedule, { streams: true, ...options }, node))["ieee802-dot1q-bridge:bridges"]?.bridge[0];

const OPERATION = { "operation-name": "ieee802-dot1q-sched:set-gate-states" };
const VALUES = [
  [10_664, 0xdf],
  [12_336, 0],
  [1000, 0x20],
  [76_000, 0xdf],
].map(([ns, states]) => ({ "time-interval-value": ns, "gate-states-value": states }));
const COMMON = {
  "gate-enabled": true,
  "admin-gate-states": 255,
  "admin-cycle-time": { numerator: 100_000, denominator: 1e9 },
  "config-change": true,
};

describe("the shapes of YANG", () => {
  const options = { baseTimeNs: "1800000000000100000" };

  it("2018 has the parameters on the interface, and replaces them whole", async () => {
    const schedule = line({ yangRevision: "2018", supportedLeaves: true });
    expect(await portOf(schedule, options)).toEqual({
      name: "b",
      type: "iana-if-type:ethernetCsmacd",
      "ieee802-dot1q-sched:gate-parameters": {
        ...COMMON,
        "admin-cycle-time-extension": 0,
        "admin-control-list-length": 4,
        "admin-control-list": VALUES.map((values, index) => ({ index, ...OPERATION, "sgs-params": values })),
        "admin-base-time": { seconds: "1800000000", "fractional-seconds": "100000" },
      },
    });
    expect(await contentOf(schedule, {}, "s", "yang-xml")).toMatch(/<gate-parameters [^>]*nc:operation="replace"/);
  });

  it("2020 has them in bridge-port, with the limits", async () => {
    const port = await portOf(line({ yangRevision: "2020", maxEntries: 32, maxCycleNs: 1e9 }), options);
    expect(port[BRIDGE_PORT]).toEqual({
      "ieee802-dot1q-sched:gate-parameter-table": {
        ...COMMON,
        "admin-control-list": {
          "gate-control-entry": VALUES.map((values, index) => ({ index, ...OPERATION, ...values })),
        },
        "admin-base-time": { seconds: "1800000000", nanoseconds: 100_000 },
        "supported-list-max": 32,
        "supported-cycle-max": { numerator: 1e9, denominator: 1e9 },
        "supported-interval-max": 2 ** 32 - 1,
      },
    });
  });

  it("2023 is the default, and leaves the limits to the switch unless asked", async () => {
    const content = await contentOf(line());
    expect(await contentOf(line({ yangRevision: "2023" }), { yangRevision: "2018" })).toBe(content);
    expect(content).not.toContain("supported-");
    expect(
      gateTableOf(await portOf(line({ supportedLeaves: true, maxCycleNs: 4.5e9, maxIntervalNs: 50_000 }))),
    ).toMatchObject({
      "supported-cycle-max": { numerator: 5, denominator: 1 },
      "supported-interval-max": 50_000,
    });
  });

  it("each has its own table of classes", async () => {
    const tableOf = async (device) =>
      (await portOf(line({ ...device, queues: 3, priorityMap: [0, 0, 0, 0, 0, 2, 0, 0] })))[BRIDGE_PORT];
    const byPriority = (await tableOf({ yangRevision: "2018" }))["traffic-class"]["traffic-class-map"];
    expect(byPriority[5]).toEqual({
      priority: 5,
      "available-traffic-class": [{ "num-traffic-class": 3, "traffic-class": 2 }],
    });
    const byClass = (await tableOf({ yangRevision: "2020" }))["traffic-class-v2"]["traffic-class-table"];
    expect(byClass.map((row) => [row["traffic-class"], row.priority?.map(({ priority }) => priority)])).toEqual([
      [0, [0, 1, 2, 3, 4, 6, 7]],
      [1, undefined],
      [2, [5]],
    ]);
    expect((await tableOf({ profile: "stm32mp25" }))["traffic-class"]).toMatchObject({ priority4: 0, priority5: 2 });
  });
});

describe("the whole configuration", () => {
  const controlsOf = (bridge) =>
    bridge.component[0]["filtering-database"]["filtering-entry"][0]["port-map"].map(
      (port) => `${port["port-ref"]} ${port["static-filtering-entries"]["control-element"]}`,
    );

  it("keeps multicast off all other ports, also where the switch itself listens", async () => {
    const portNumbers = { a: 1, t: 2, u: 3 };
    expect(controlsOf(await bridgeOf(plainRing({ s: { portNumbers } })))).toEqual([
      "1 forward",
      "2 filter",
      "3 filter",
    ]);
    expect(controlsOf(await bridgeOf(plainRing({ s: { portNumbers: { a: 1, u: 3 } } })))).toEqual([
      "1 forward",
      "3 filter",
    ]);
    const toSwitch = line();
    toSwitch.flows = [{ ...toSwitch.flows[0], destinations: ["s"], route: [["a", "s"]] }];
    expect(controlsOf(await bridgeOf(toSwitch))).toEqual(["1 filter", "2 filter"]);
    expect(controlsOf(await bridgeOf(line(undefined, { destinationMac: "02:00:00:00:00:07" })))).toEqual(["2 forward"]);
  });

  it.each(["2018", "2020"])("of %s has spare time in place of policing, and says so", async (yangRevision) => {
    const schedule = line({ yangRevision });
    const { files, warnings } = await exportSchedule(schedule, "yang-json", { streams: true });
    expect(files[0].content).not.toMatch(/psfp|dot1cb/);
    expect(files[0].content).toContain('"time-interval-value": 2000');
    expect(warnings).toContainEqual(expect.stringContaining('no policing on "s"'));
    await expect(contentOf(schedule, { streams: true, policing: "frame-end" })).rejects.toThrow(
      `node "s": YANG revision ${yangRevision} has no stream gates`,
    );
    const linux = { streams: true, offload: true };
    expect(await contentOf(schedule, linux, "s", "taprio")).toBe(await contentOf(line(), linux, "s", "taprio"));
  });

  it("of a draft passes a redundant flow on, and cannot part or join its routes", async () => {
    const old = { yangRevision: "2020" };
    expect(await contentOf(withDevices(ringSchedule(), { u: old }), { streams: true }, "u")).not.toContain("dot1cb");
    for (const id of ["s", "t"]) {
      await expect(contentOf(withDevices(ringSchedule(), { [id]: old }), { streams: true })).rejects.toThrow(
        `node "${id}": YANG revision 2020 has no 802.1CB, which it needs for "twice"`,
      );
    }
  });

  it("tells talkers with one address apart by port, and on a common link by their own address", async () => {
    const identitiesOn = async (node) =>
      JSON.parse(await contentOf(twoTalkers(), { streams: true }, node))[
        "ieee802-dot1cb-stream-identification:stream-identity"
      ];
    const [s, t] = [await identitiesOn("s"), await identitiesOn("t")];
    expect(s.map((identity) => identity["out-facing"]["input-port"])).toEqual([["a"], ["c"]]);
    expect(t.map((identity) => identity["smac-vlan-stream-identification"])).toEqual(
      ["02-00-00-00-00-0A", "02-00-00-00-00-0C"].map((mac) => ({ "source-mac": mac, tagged: "tagged", vlan: 100 })),
    );
    for (const [one, other] of [s, t]) expect(one.handle).not.toBe(other.handle);
  });

  it("removes the gates and filters of a switch that no longer polices, and no entry that the user now keeps", async () => {
    const next = line({ policing: "none", manualForwarding: true });
    const content = await contentOf(next, { streams: true }, "s", "yang-xml", line());
    expect(content.match(/<stream-gate-instance-table [^>]*"remove"/g)).toHaveLength(2);
    expect(content).toMatch(/<stream-filters [^>]*"replace"><\/stream-filters>/);
    expect(content).not.toMatch(/filtering-|vlan/);
  });
});

describe("while a flow changes over", () => {
  /** Prints switch t of the ring with other rules. */
  function printed(rulesOf) {
    const configuration = configurationOf(resolveDeployed(ringSchedule(), { streams: true }));
    const t = configuration.nodes.find(({ id }) => id === "t");
    const timebase = { baseTimeNs: 0n, switchAtNs: 0n };
    const nodes = [{ ...t, rules: rulesOf(t.rules) }];
    return yangJsonExporter.write({ ...configuration, nodes, timebase, running: undefined, warn() {} })[0].content;
  }
  const heldIn = (rules) => rules.find(({ flow }) => flow === "held");

  it("its old and new rule share one identity and one gate", () => {
    const content = printed((rules) => [heldIn(rules), { ...heldIn(rules), port: "u" }]);
    expect(JSON.parse(content)["ieee802-dot1cb-stream-identification:stream-identity"]).toMatchObject([
      { "out-facing": { "input-port": ["s", "u"] } },
    ]);
    expect(content.match(/"gate-enable": true|"stream-handle"/g)).toHaveLength(2);
  });

  it("no other flow may have its handle", () =>
    expect(() => printed((rules) => [...rules, { ...heldIn(rules), flow: "other" }])).toThrow(
      '"held", "other" have one stream handle',
    ));

  it("its recovery function can take frames without a number", () => {
    const lenient = (output) => ({
      ...output,
      recovery: output.recovery && { ...output.recovery, takesUnnumbered: true },
    });
    expect(printed((rules) => rules)).toContain('"take-no-sequence": false');
    expect(printed((rules) => rules.map((rule) => ({ ...rule, outputs: rule.outputs.map(lenient) })))).toContain(
      '"take-no-sequence": true',
    );
  });
});

describe("NXP's NETCONF server", () => {
  const nxp = { profile: "nxp-netconf" };
  const policed = { ...nxp, manualForwarding: true, policing: "frame-start", bridgeAddress: "02:00:00:00:00:0a" };

  it("is told its limits", async () => {
    expect(gateTableOf(await portOf(line(nxp)))).toMatchObject({ "supported-list-max": 63 });
    expect((await exportSchedule(line(nxp), "yang-xml")).warnings).toContainEqual(
      expect.stringContaining("answers ok"),
    );
  });

  it.each([
    [line({ ...nxp, queues: 4 }), "cannot map priorities"],
    [line(nxp), "has no VLANs and forwarding entries"],
    [line({ ...policed, bridgeAddress: undefined }), "bridgeAddress"],
    [line(policed, { periodNs: 2e9 }), 'periods of 5 µs to 1 s, and not that of "f"'],
    [withDevices(twoTalkers(), { s: policed }), 'cannot police "a", "c" apart'],
    [line({ ...policed, profile: "nxp-netconf-tc" }), "has no stream gates"],
    [
      withDevices(ringSchedule({ waitQueues: 0, flows: ringSchedule().flows.slice(0, 1) }), { s: policed }),
      "no 802.1CB",
    ],
  ])("refuses what it would pass over (%#)", async (schedule, message) => {
    const error = { code: "device-limit", place: 'node "s"', message: expect.stringContaining(message) };
    await expect(contentOf(schedule, { streams: true })).rejects.toMatchObject(error);
  });

  it("polices by port, with small numbers", async () => {
    const { rejected: _rejected, moved: _moved, stages: _stages, ...problem } = line(policed);
    const tree = JSON.parse(await contentOf(await plan(problem, { strategy: "none", threads: 1 }), { streams: true }));
    expect(JSON.stringify(tree)).not.toMatch(/traffic-class|filtering-|bridge-name/);
    expect(tree["ieee802-dot1cb-stream-identification:stream-identity"]).toMatchObject([
      { index: 0, handle: 0, "out-facing": { "input-port": ["a"], "output-port": ["b"] } },
    ]);
    const [{ address, component }] = tree["ieee802-dot1q-bridge:bridges"].bridge;
    const enabled = (id, gate) => ({
      "stream-filter-instance-id": id,
      "stream-gate-ref": gate,
      "ieee802-dot1q-qci-augment:stream-filter-enabled": true,
    });
    const filtersOf = (each) => each["ieee802-dot1q-psfp-bridge:stream-filters"]["stream-filter-instance-table"];
    expect([address, ...component.map(({ name }) => name)]).toEqual(["02-00-00-00-00-0A", "a", "b"]);
    expect(component.map(filtersOf)).toMatchObject([[enabled(0, 0), enabled(173, 168)], [enabled(173, 168)]]);
    expect(component[1]["ieee802-dot1q-psfp-bridge:stream-gates"]).toMatchObject({
      "stream-gate-instance-table": [{ "gate-enable": true, "admin-gate-states": "closed" }],
      "supported-list-max": expect.any(Number),
    });
  });

  it("gets lists that fit the 511 characters of its tc command", async () => {
    const flows = Array.from({ length: 9 }, (_, at) => ({
      id: `f${at}`,
      path: ["a", "s", "b"],
      startNs: at ** 2 * 11_111_111,
    }));
    const schedule = withDevices(scheduleOf(flows, { cycleNs: 1e9 }), { s: { profile: "nxp-netconf-tc" } });
    const entries = gateTableOf(await portOf(schedule))["admin-control-list"]["gate-control-entry"];
    const command =
      `tc qdisc replace dev ${"x".repeat(15)} parent root handle 100 taprio num_tc 8 map 0 1 2 3 4 5 6 7 ` +
      `queues ${"1@0 ".repeat(8)}base-time 1800000000000000000 cycle-time 1000000000 ` +
      `${"sched-entry S DF 1000000000 ".repeat(entries.length)}flags 2`;
    expect(entries.length).toBeGreaterThan(8);
    expect(command.length).toBeLessThan(512);
  });
});

describe("the STM32MP25", () => {
  const stm = { profile: "stm32mp25" };

  it("gets intervals of 8 to 65,535 ticks", async () => {
    const port = await portOf(line(stm, { periodNs: 2e6, startNs: 20_003 }));
    const list = port["ieee802-dot1q-sched:gate-parameters"]["admin-control-list"];
    const ticks = list.map((entry) => entry["sgs-params"]["time-interval-value"] / 8);
    expect(ticks.filter((count) => !Number.isInteger(count) || count < 8 || count > 65_535)).toEqual([]);
    expect(ticks.reduce((sum, count) => sum + count)).toBe(250_000);
  });

  it("gets one database, whose entries only forward", async () => {
    const [component] = (await bridgeOf(line(stm))).component;
    expect(Object.keys(component)).toEqual(["name", "filtering-database"]);
    expect(component["filtering-database"]).toMatchObject({
      "filtering-entry": [{ "database-id": 1, vids: "100", "port-map": [{ "port-ref": 2 }] }],
      "vlan-registration-entry": [{ "database-id": 1, vids: "100" }],
    });
  });

  it("leaves the forwarding of a ring to the user", async () => {
    await expect(bridgeOf(plainRing({ s: stm }))).rejects.toThrow(/in a ring.*manualForwarding/);
    const manual = plainRing({ s: { ...stm, manualForwarding: true } });
    expect(await bridgeOf(manual)).toBeUndefined();
    const { warnings } = await exportSchedule(manual, "yang-json", { streams: true });
    expect(warnings).toContainEqual(expect.stringContaining('entries of "s" are left out'));
  });

  it("gets no script, while its hosts do", async () => {
    const { files, warnings } = await exportSchedule(line(stm), "taprio");
    expect(files.map(({ node }) => node)).toEqual(["a", "b"]);
    expect(warnings).toContainEqual(expect.stringContaining('no script for "s"'));
  });
});
