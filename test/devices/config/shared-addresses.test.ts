import { describe, expect, it } from "vitest";
import { configurationOf } from "../../../shared/devices/config/index.ts";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { scheduleOf } from "../gates/schedules.ts";

const address = { destinationMac: "02:00:00:00:00:77", vlan: 9 };
const f = { id: "f", path: ["a", "s", "t", "plc"], startNs: 20_000, ...address };
const g = { id: "g", path: ["c", "s", "t", "plc"], startNs: 60_000, periodNs: 200_000, frames: 2, ...address };
const settings = { marginNs: 100, waitQueues: 1, deployment: { streams: true, scheduledClass: 5 } };
const plant = (...flows) => scheduleOf(flows, settings);
const nodeOf = (schedule, id) => configurationOf(resolveDeployed(schedule)).nodes.find((node) => node.id === id);
const stating = [
  { ...f, sourceMac: "02-00-00-00-00-0A" },
  { ...g, sourceMac: "02:00:00:00:00:0c" },
];

describe("two talkers that send to one address", () => {
  it("are told apart by their ports, and share a forwarding entry", () => {
    const { rules, bridge } = nodeOf(plant(...stating), "s");
    expect(rules.map(({ flow, port, sourceMac, gate }) => [flow, port, sourceMac, gate.openNs])).toEqual([
      ["f", "a", undefined, 201],
      ["g", "c", undefined, 1201],
    ]);
    expect(bridge.forwarding).toEqual([{ mac: address.destinationMac, vlan: 9, ports: ["t"], isLocal: false }]);
  });

  it("share a rule on a common link, whose gate limits their bytes", () => {
    expect(nodeOf(plant(g, f), "t").rules).toMatchObject([
      { flow: "f", sharedWith: ["g"], gate: { periodNs: 100_000, openNs: 100_000, frames: 6, wireBytes: 125 } },
    ]);
  });

  it("are told apart there by their source addresses, unless a talker has another flow in the VLAN", () => {
    expect(nodeOf(plant(...stating), "t").rules.map(({ sourceMac }) => sourceMac)).toEqual([
      "02:00:00:00:00:0a",
      "02:00:00:00:00:0c",
    ]);
    const other = { id: "h", path: f.path, startNs: 40_000, vlan: 9 };
    expect(nodeOf(plant(...stating, other), "t").rules).toMatchObject([{ sharedWith: ["g"] }, { flow: "h" }]);
  });

  it.each([[[f, g]], [stating]])("both arrive, and a babbling one does not harm the other", async (flows) => {
    expect(await simulate(plant(...flows))).toMatchObject({ passed: true, drops: [] });
    expect((await simulate(plant(...flows), { babble: ["c"] })).disturbed).toEqual([]);
  });

  it("come and go without a stop of the other, unless that gets another handle in YANG", async () => {
    const both = plant(f, g);
    const only = (index) => ({ ...both, flows: [both.flows[index]] });
    for (const [from, to, format, stopFirst] of [
      [only(0), both, "yang-xml", []],
      [both, only(0), "yang-xml", ["g"]],
      [both, only(1), "yang-xml", ["f", "g"]],
      [both, only(1), "taprio", ["f"]],
    ]) {
      expect((await diffSchedules(from, to, { format })).switchOver.stopFirst).toEqual(stopFirst);
      expect(await simulate(to, { from, format })).toMatchObject({ passed: true, drops: [] });
    }
  });

  it.each([
    [{ path: f.path }, "and the same talker"],
    [{ path: ["c", "s", "t", "other"] }, '"t" cannot send them out of different ports'],
    [{ path: ["c", "s", "other"] }, '"s" cannot send them out of different ports'],
    [{ queue: 1, waitsNs: [0, 0, 0] }, 'without a sourceMac for each, "t" cannot put them into different queues'],
    [{ sourceMac: "03:00:00:00:00:01" }, "is a multicast address"],
  ])("are refused with %j", (change, message) =>
    expect(exportSchedule(plant(f, { ...g, ...change }), "yang-json")).rejects.toThrow(message),
  );
});

it("refuses priority-tagged frames by name", () =>
  expect(exportSchedule(plant(f), "csv", { vlan: 0 })).rejects.toThrow(/priority-tagged frames.*from 1 to 4094/));
