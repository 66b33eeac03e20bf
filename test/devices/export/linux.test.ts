// What the kernel tests cannot reach: hardware, and the text of the scripts.
import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { scheduleOf } from "../gates/schedules.ts";
import { runWithStandIns } from "./stand-ins.ts";

const f = { id: "f", path: ["a", "s", "b"], startNs: 200_000 };
const plant = (...flows) =>
  scheduleOf(flows, { cycleNs: 1e6, marginNs: 100_000, deployment: { scheduledClass: 5, streams: true } });
const scriptOf = async (schedule, options = {}, node = "s") =>
  (await exportSchedule(schedule, "taprio", options)).files.find((file) => file.node === node)!.content;

describe("a stream gate", () => {
  const indexesOf = async (schedule, options = {}) => (await scriptOf(schedule, options)).match(/(?<= index )\d+/g);

  it("keeps its index, and so runs on, whatever the switch-over time and the other flows", async () => {
    const [own] = await indexesOf(plant(f));
    const g = { id: "g", path: ["c", "s", "b"], startNs: 600_000 };
    expect(await indexesOf(plant(g, f), { switchAtNs: "1800000000000000000" })).toEqual([expect.any(String), own]);
  });

  it("gets another with any change of its own", async () => {
    const changes = [
      {},
      { startNs: 200_001 },
      { periodNs: 2e6 },
      { wireBytes: 200 },
      { vlan: 7 },
      { path: ["c", "s", "b"] },
    ];
    const indexes = await Promise.all(changes.map((change) => indexesOf(plant({ ...f, ...change }))));
    indexes.push(await indexesOf(plant(f), { baseTimeNs: 2 }));
    expect(new Set(indexes.flat()).size).toBe(7);
  });
});

it("a filter tells two talkers to one address apart by their own", async () => {
  const flows = ["a", "c"].map((talker, index) => ({
    id: talker,
    path: [talker, "s", "t", "b"],
    startNs: 200_000 + 400_000 * index,
    destinationMac: "02:00:00:00:00:77",
    sourceMac: `02:00:00:00:00:0${talker}`,
  }));
  expect((await scriptOf(plant(...flows), {}, "t")).match(/^stream .*/gm)).toEqual([
    "stream vlan_id 100 dst_mac 02:00:00:00:00:77 src_mac 02:00:00:00:00:0a \\",
    "stream vlan_id 100 dst_mac 02:00:00:00:00:77 src_mac 02:00:00:00:00:0c \\",
  ]);
});

it.each(["01:00:5e:00:01:01", "33:33:00:00:00:09"])(
  "the export warns that offload may flood %s",
  async (destinationMac) => {
    const warningsOf = async (flow, offload) => (await exportSchedule(plant(flow), "taprio", { offload })).warnings;
    expect(await warningsOf({ ...f, destinationMac }, true)).toEqual([
      expect.stringMatching(/"f" can be flooded .* on "s"/),
    ]);
    expect(await warningsOf({ ...f, destinationMac }, false)).toEqual([]);
    expect(await warningsOf(f, true)).toEqual([]);
  },
);

it("the export warns of a host's port whose name leaves no room for its VLAN", async () => {
  const warningsOf = async (port) => {
    const links = [
      { from: "a", to: "s", fromPort: port, toPort: "switchport-long" },
      { from: "s", to: "b" },
    ];
    return (await exportSchedule({ ...plant(f), links }, "taprio")).warnings;
  };
  expect(await warningsOf("enx001122334")).toEqual([expect.stringContaining('called "enx001122334.100", so')]);
  expect(await warningsOf("enx00112233")).toEqual([]);
});

it("a list that the kernel runs ends in a short entry, so that best effort cannot pile up in the one it skips", async () => {
  const lastIntervals = async (options) =>
    (await scriptOf(plant(f), options)).match(/\d+(?= \\\n {2}(clockid|flags))/g);
  expect(await lastIntervals({})).toEqual(["480", "480"]);
  expect(await lastIntervals({ offload: true })).not.toContain("480");
});

describe.skipIf(process.platform === "win32")("a lan966x", () => {
  const options = { profile: "lan966x", streams: false };
  const replies = { "dcb app show": "pcp-prio 0nd:0 5nd:1 ", "dcb apptrust show": "order: dscp pcp " };
  const map = "1nd:1 2nd:2 3nd:3 4nd:4 5nd:5 6nd:6 7nd:7 0de:0 1de:1 2de:2 3de:3 4de:4 5de:5 6de:6 7de:7";
  const dcbOf = ({ commands }) => commands.filter((command) => /^dcb .* dev a /.test(command));

  it("sorts frames by their tag alone", async () => {
    expect(dcbOf(runWithStandIns(await scriptOf(plant(f), options), replies))).toEqual([
      `dcb app replace dev a pcp-prio ${map}`,
      "dcb apptrust set dev a order pcp",
    ]);
  });

  it("into the classes of its priority map", async () => {
    const script = await scriptOf(plant(f), { ...options, priorityMap: [1, 0, 2, 3, 4, 7, 5, 6] });
    expect(script).toContain("priority_map b 0nd:1 1nd:0 2nd:2 3nd:3 4nd:4 5nd:7 6nd:5 7nd:6 0de:1 ");
  });

  it("is left alone if it does", async () => {
    const right = { "dcb app show": `pcp-prio 0nd:0 ${map} `, "dcb apptrust show": "order: pcp " };
    const run = runWithStandIns(await scriptOf(plant(f), options), right);
    expect([run.status, dcbOf(run)]).toEqual([0, []]);
  });

  it("gets its old map back if it refuses a list", async () => {
    expect(dcbOf(runWithStandIns(await scriptOf(plant(f), options), replies, "tc -batch")).slice(2)).toEqual([
      "dcb apptrust set dev a order dscp pcp",
      `dcb app del dev a pcp-prio ${map}`,
      "dcb app replace dev a pcp-prio 5nd:1",
    ]);
  });

  it("says so if a part of the way back fails, and takes the others", async () => {
    const run = runWithStandIns(await scriptOf(plant(f), options), replies, "dcb apptrust set");
    expect(run).toMatchObject({ status: 3, stderr: expect.stringContaining("Not all could be put back") });
    expect(dcbOf(run).at(-1)).toBe("dcb app replace dev a pcp-prio 5nd:1");
  });

  it("is not touched if dcb is too old", async () => {
    expect(runWithStandIns(await scriptOf(plant(f), options), replies, "dcb app show")).toMatchObject({
      status: 2,
      commands: [],
    });
  });
});

describe.skipIf(process.platform === "win32")("a switch's script changes nothing", () => {
  const bridge = (settings) => ({ "ip -d -o link show dev br0": `<UP> bridge stp_state 0 ${settings} group` });
  const ring = plant({ ...f, path: ["a", "s", "t", "b"] }, { id: "g", path: ["c", "s", "u", "t", "d"], startNs: 0 });

  it.each([
    ["belongs to another bridge", plant(f), { "ip -d -o link show dev a": "<UP> master br1 state UP" }],
    ["is no bridge", plant(f), { "ip -d -o link show dev br0": "<UP> dummy" }],
    ["multicast snooping", plant(f), bridge("vlan_filtering 1 mcast_snooping 0")],
    [
      "untagged",
      plant(f),
      {
        ...bridge("vlan_filtering 1 mcast_snooping 1"),
        "bridge vlan show": "port vlan-id\nb 100 PVID Egress Untagged",
      },
    ],
    ["may close a loop", ring, bridge("vlan_filtering 1 mcast_snooping 1")],
  ])("and says: %s", async (text, schedule, replies) => {
    const run = runWithStandIns(await scriptOf(schedule, { streams: true, offload: true }), replies);
    expect(run).toMatchObject({ status: 2, commands: [], stderr: expect.stringContaining(text) });
  });
});
