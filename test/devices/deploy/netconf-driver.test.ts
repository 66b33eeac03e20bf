// The driver on made-up replies, for what netconfd lacks: stream gates, the drafts, state, and other capabilities.
import { describe, expect, it } from "vitest";
import { configurationOf } from "../../../shared/devices/config/index.ts";
import { NetconfDriver } from "../../../shared/devices/deploy/netconf-driver.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { NetconfSession } from "../../../shared/devices/remote/netconf.ts";
import { parseXml } from "../../../shared/devices/remote/xml.ts";
import { hostileSchedule, ringSchedule } from "../gates/schedules.ts";
import { ring, withDevices } from "./plants.ts";

const MODULES = ["ietf-interfaces", "ieee802-dot1q-bridge", "ieee802-dot1q-sched"];
const STREAM_MODULES = [
  "ieee802-dot1q-sched-bridge",
  "ieee802-dot1q-psfp-bridge",
  "ieee802-dot1cb-frer",
  "ieee802-dot1cb-stream-identification",
];
const DATES = { 2018: "2018-09-10", 2020: "2020-07-07", 2023: "2023-10-22" };
const DEADLINES = { loadByMs: 1e9, confirmByMs: 1e9, revertAtMs: 1e9 };
const NOW_NS = 5_000_000_000n;

/** A server that always replies with `stored`, and `state` for a `<get>`. */
async function driverOf(
  stored: string,
  { state = stored, revision = "2023", without = "", can = ["candidate:1.0", "confirmed-commit:1.1"] } = {},
) {
  const modules = [...MODULES, ...(revision === "2023" ? STREAM_MODULES : [])].filter((name) => name !== without);
  const capabilities = [
    ...modules.map((name) => `urn:x?module=${name}&revision=${DATES[revision]}`),
    ...can.map((name) => `urn:ietf:params:netconf:capability:${name}`),
  ];
  const calls: string[] = [];
  const session = new NetconfSession({ isOpen: true, close: () => calls.push("closed") }, capabilities, 1);
  session.call = async (operation) => {
    calls.push(operation);
    const data = operation.startsWith("<get-config") ? stored : operation.startsWith("<get>") ? state : "";
    return parseXml(`<rpc-reply><data>${data}</data></rpc-reply>`);
  };
  const driver = new NetconfDriver(session);
  const reading = await driver.read();
  const editFor = async (wanted) => {
    await driver.load(wanted, DEADLINES);
    return calls.findLast((call) => call.startsWith("<edit-config"))!;
  };
  return { driver, session, reading, calls, editFor };
}

const configOf = (schedule, id) => configurationOf(resolveDeployed(schedule)).nodes.find((node) => node.id === id);
const wantedOf = (schedule, id = "s", more = {}) => ({
  node: configOf(schedule, id),
  replaced: undefined,
  timebase: { baseTimeNs: 0n, switchAtNs: 0n },
  nowNs: NOW_NS,
  ...more,
});
const exported = async (schedule, id = "s", options = {}) =>
  (await exportSchedule(schedule, "yang-xml", options)).files
    .find(({ node }) => node === id)!
    .content.replace(/^<\?xml.*/, "");
const differencesOf = async (stored, schedule, options = {}, id = "s") =>
  (await driverOf(stored, options)).driver.differences(wantedOf(schedule, id));
const inTable = (xml: string, more: string) => xml.replaceAll("<gate-enabled>", `${more}<gate-enabled>`);

const plain = ring({ astb: 20_000 });
const plainXml = await exported(plain);
const whole = ringSchedule({ deployment: { scheduledClass: 5, streams: true } });

describe("any value that a switch stores otherwise, or not at all, is a difference", () => {
  const ofRevision = (yangRevision) => ring({ astb: 20_000, cusa: 50_000 }, { streams: true, yangRevision });
  it.each([
    ["2023", "s", whole],
    ["2023", "t", whole],
    ["2020", "s", ofRevision("2020")],
    ["2018", "s", ofRevision("2018")],
  ])("in revision %s on %s", async (revision, id, schedule) => {
    const xml = await exported(schedule, id);
    const wanted = wantedOf(schedule, id);
    const isSeen = async (stored) =>
      (await (await driverOf(stored, { revision, state: "" })).driver.differences(wanted)).length > 0;
    expect(await isSeen(xml)).toBe(false);
    const unseen = new Set();
    const known = new Set();
    for (const { 0: leaf, 1: name, 2: value, index } of xml.matchAll(/<([\w-]+)[^<>]*>([^<>\n]*)<\/\1>/g)) {
      // Once for each kind of leaf at each depth.
      const kind = xml.slice(xml.lastIndexOf("\n", index), index) + name;
      if (known.has(kind) || !known.add(kind) || (value === "" && name !== "wildcard")) continue;
      const withLeaf = (text) => xml.slice(0, index) + text + xml.slice(index + leaf.length);
      if (!(await isSeen(withLeaf(`<${name}>${value}7</${name}>`)))) unseen.add(`other ${name}`);
      if (!(await isSeen(withLeaf("")))) unseen.add(`no ${name} ${value}`);
    }
    const harmless =
      /config-change|supported-|^no (admin-gate-states 255|gate-enable false|history-length 2|take-no-sequence false|(nano|fractional-)seconds 0)$/;
    // Whole seconds that are past keep the phase. The fraction of `supported-cycle-max` is the device's own.
    expect([...unseen].filter((one) => !harmless.test(one) && one !== "other seconds")).toEqual([]);
  });

  it("as is a further entry in a gate list", async () => {
    const stored = plainXml.replace(
      "</admin-control-list>",
      "<gate-control-entry><index>9</index></gate-control-entry>$&",
    );
    expect(await differencesOf(stored, plain)).toEqual([
      'port "a": gate list differs (gate-control-entry 9 is left over)',
    ]);
  });

  it.each([
    ["out of phase", "<seconds>1</seconds><nanoseconds>50</nanoseconds>", "not in phase"],
    ["still to come", "<seconds>6</seconds><nanoseconds>0</nanoseconds>", "starts only at 6000000000"],
  ])("or a base time that is %s", async (_, time, words) => {
    const stored = plainXml.replace(/(?<=<admin-base-time>).*?(?=<\/admin-base-time>)/s, time);
    expect(await differencesOf(stored, plain)).toEqual([expect.stringContaining(words)]);
  });
});

describe("no difference is", () => {
  it("another spelling, a past base time in phase, or a setting of the user's", async () => {
    const xml = await exported(whole);
    const stored = xml
      .replace(/\bsched:/g, "x:")
      .replace(/[\dA-F]{2}(-[\dA-F]{2}){5}/g, (mac) => mac.toLowerCase())
      .replaceAll("<numerator>100000<", "<numerator>1<")
      .replaceAll("<denominator>1000000000<", "<denominator>10000<")
      .replaceAll("<seconds>0<", "<seconds>4<")
      .replaceAll("<config-change>true", "<config-change>false")
      .replace("</interface>", "<description>mine</description>$&")
      .replace(
        "</filtering-database>",
        "<filtering-entry><database-id>100</database-id><vids>100</vids><address>01-0C-CD-01-00-01</address></filtering-entry><filtering-entry><database-id>7</database-id><vids>7</vids><address>53-00-00-00-00-09</address></filtering-entry>$&",
      );
    const own =
      "<stream-identity><index>3</index><handle>3</handle><null-stream-identification><destination-mac>01-0C-CD-01-00-01</destination-mac><vlan>100</vlan></null-stream-identification></stream-identity>";
    expect(await differencesOf(stored + own, whole)).toEqual([]);
  });

  it("an odd name of a port", async () => {
    const schedule = hostileSchedule();
    for (const { id } of schedule.nodes.filter(({ kind }) => kind === "switch"))
      expect(await differencesOf(await exported(schedule, id), schedule, {}, id)).toEqual([]);
  });
});

describe("an edit", () => {
  it("has only the ports that change", async () => {
    const { editFor } = await driverOf(plainXml);
    expect((await editFor(wantedOf(ring({ astb: 30_000 })))).match(/(?<=<name>)\w+/g)).toEqual(["t"]);
  });

  it("is read back with its very base time, since a past one starts the list at once", async () => {
    const { driver, session } = await driverOf(await exported(ring({ astb: 30_000 })));
    const call = session.call.bind(session);
    session.call = (operation) =>
      operation.startsWith("<get-config") ? parseXml(`<r><data>${plainXml}</data></r>`) : call(operation);
    const wanted = wantedOf(plain, "s", { timebase: { baseTimeNs: 0n, switchAtNs: 9_000_000_000n } });
    expect(await driver.load(wanted, DEADLINES)).toEqual([
      expect.stringContaining("admin-base-time is 0, not 9000000000"),
    ]);
  });

  it("sets the limits and the type only where the switch has none, in its state either", async () => {
    const schedule = withDevices(plain, { s: { supportedLeaves: true } });
    const table =
      "<bridge-port><gate-parameter-table><supported-list-max>9</supported-list-max></gate-parameter-table></bridge-port>";
    const state = `<interfaces-state><interface><name>t</name><type>x:l2vlan</type>${table}</interface></interfaces-state>`;
    const ports = (await (await driverOf("", { state })).editFor(wantedOf(schedule))).split("<interface>").slice(1);
    const having = (leaf) => ports.map((port) => port.includes(`<${leaf}`));
    expect(["supported-list-max", "type", "supported-interval-max"].map(having)).toEqual([
      [true, false, true],
      [true, false, true],
      [true, true, true],
    ]);
  });

  it("removes all of a flow that is gone, as an export with the running schedule does", async () => {
    const fewer = { ...whole, flows: whole.flows.filter(({ id }) => id !== "twice") };
    for (const id of ["s", "t"]) {
      const removed = (xml) =>
        [...xml.matchAll(/<([\w-]+) [^>]*operation="(?:remove|delete)">([^]*?)<\/\1>/g)]
          .map(([, name, keys]) => name + keys.replace(/\s/g, ""))
          .sort((a, b) => a.localeCompare(b));
      const { files } = await exportSchedule(fewer, "yang-xml", {}, whole);
      const expected = removed(files.find(({ node }) => node === id)!.content);
      const { editFor } = await driverOf(await exported(whole, id));
      expect(removed(await editFor(wantedOf(fewer, id, { replaced: configOf(whole, id) })))).toEqual(expected);
      // Without that schedule: those of the default VLAN, which the first route has.
      const blind = removed(await editFor(wantedOf(fewer, id)));
      expect(expected).toEqual(expect.arrayContaining(blind));
      expect(blind.join()).toMatch(/filtering-entry.*stream-gate-instance-table.*stream-identity/);
    }
  });
});

describe("a switch's state", () => {
  it("gives its port numbers, and the traces of streams", async () => {
    const state = plainXml.replace(/<bridge-port[^>]*>/, "$&<port-number>4</port-number>");
    expect((await driverOf(plainXml, { state })).reading).toMatchObject({
      facts: { portNumbers: { a: 4 } },
      hasStreams: false,
    });
    const { hasStreams, forwarded } = (await driverOf(await exported(whole))).reading;
    expect([hasStreams, forwarded]).toEqual([
      true,
      configOf(whole, "s").bridge.forwarding.map(({ mac, vlan }) => ({ mac, vlan })),
    ]);
  });

  it("gives its clock", async () => {
    const state = inTable(plainXml, "<current-time><seconds>77</seconds><nanoseconds>5</nanoseconds></current-time>");
    expect((await driverOf(plainXml, { state })).reading.clock?.timeNs).toBe(77_000_000_005n);
    expect((await driverOf(plainXml)).reading.clock).toBeUndefined();
  });

  it("shows a list that it stores and does not run, which is then loaded again", async () => {
    const running = plainXml.replace(
      /<admin-control-list[^>]*>(.*?)<\/admin-control-list>/gs,
      "$&<oper-control-list>$1</oper-control-list>",
    );
    expect(await differencesOf(plainXml, plain, { state: running })).toEqual([]);
    const state = running.replace(/(<oper-control-list>.*?<gate-states-value>)\d+/s, "$10");
    const { driver, editFor } = await driverOf(plainXml, { state });
    expect(await driver.differences(wantedOf(plain))).toEqual(['port "a": stores its gate list, but runs another']);
    expect((await editFor(wantedOf(plain))).match(/(?<=<name>)\w+/g)).toEqual(["a"]);
  });

  it.each([
    ["<supported-list-max>3</supported-list-max>", "maxEntries 3"],
    ["<supported-interval-max>50000</supported-interval-max>", "maxIntervalNs 50000"],
    [
      "<supported-cycle-max><numerator>1</numerator><denominator>20000</denominator></supported-cycle-max>",
      "maxCycleNs 50000",
    ],
  ])("refuses a list past %s", async (limit, advice) => {
    await expect(differencesOf("", plain, { state: inTable(plainXml, limit) })).rejects.toThrow(advice);
  });

  it.each([
    ["that has state", "<interface><name>a</name><oper-status>up</oper-status></interface>"],
    ["that lists others", "<interface><name>a</name></interface><interface><name>swp2</name></interface>"],
  ])("refuses a port that a switch %s does not have", async (_, ports) => {
    await expect(differencesOf("", plain, { state: `<interfaces>${ports}</interfaces>` })).rejects.toThrow(
      'no port "t"',
    );
  });

  it("refuses stream gates without their module, with advice that works", async () => {
    const options = { without: "ieee802-dot1q-psfp-bridge" };
    await expect(differencesOf("", whole, options)).rejects.toThrow("`policing: none`");
    expect(await differencesOf("", withDevices(whole, { s: { policing: "none" } }), options)).not.toEqual([]);
  });
});

it("holds the startup store against the schedule", async () => {
  const { driver, calls } = await driverOf(plainXml, { can: ["candidate:1.0", "startup:1.0"] });
  expect([await driver.isSaved(wantedOf(plain)), await driver.isSaved(wantedOf(ring({ astb: 30_000 })))]).toEqual([
    true,
    false,
  ]);
  expect(calls.at(-1)).toContain("<source><startup/>");
});

it("goes back by ending its session where confirmed commits cannot be cancelled", async () => {
  const { driver, calls, reading } = await driverOf("", { can: ["candidate:1.0", "confirmed-commit:1.0"] });
  await driver.cancel();
  expect([reading.noWayBack, calls.at(-1)]).toEqual([undefined, "closed"]);
  expect((await driverOf("", { can: ["candidate:1.0"] })).reading.noWayBack).toBe("it has no confirmed commit");
});
