import { describe, expect, it } from "vitest";
import { configurationOf } from "../../../shared/devices/config/index.ts";
import { resolveDeployed } from "../../../shared/devices/gates/deployed.ts";
import { exportSchedule, plan } from "../../../shared/index.ts";
import { ringSchedule, scheduleOf } from "../gates/schedules.ts";
import { withDevices } from "./plants.ts";

const nodesOf = (schedule) =>
  Object.fromEntries(configurationOf(resolveDeployed(schedule)).nodes.map((node) => [node.id, node]));

describe("an address says what kind of device a node is", () => {
  const flows = Array.from({ length: 20 }, (_, index) => ({
    id: `f${index}`,
    path: ["a", "s", "t", "b"],
    startNs: 40_000 * index,
  }));
  const busy = scheduleOf(flows, { cycleNs: 1_000_000 });
  const mixed = withDevices(busy, { s: { address: "ssh://s" }, t: { address: "netconf://t" } });

  it("so that only Linux has its limit of 30 entries", () => {
    const { s, t } = nodesOf(mixed);
    const [linux, yang] = [s, t].map(({ ports }) => Math.max(...ports.map(({ gateList }) => gateList.entries.length)));
    expect([s.runsIn, s.yang, linux <= 30, t.runsIn, yang > 30]).toEqual(["kernel", undefined, true, undefined, true]);
  });

  it.each(["taprio", "yang-xml"])("unless the format is %s", async (format) => {
    expect((await exportSchedule(mixed, format)).files).toEqual((await exportSchedule(busy, format)).files);
  });

  it("and a redundant flow keeps its routes unless Linux would have to pass them on", () => {
    const vlansOf = (devices) => {
      const { s } = nodesOf(withDevices(ringSchedule({ deployment: { scheduledClass: 5, streams: true } }), devices));
      return s.rules.find(({ flow }) => flow === "twice").outputs.length;
    };
    expect([vlansOf({ a: { address: "ssh://a" } }), vlansOf({ u: { address: "ssh://u" } })]).toEqual([2, 1]);
  });

  it("which the planner keeps to", async () => {
    const { rejected: _rejected, moved: _moved, stages: _stages, ...problem } = mixed;
    // The kernel's cycle is below 2^31 ns, and this frame is too long to be folded into less.
    const slow = { id: "slow", path: ["a", "s", "t", "b"], periodNs: 10e9, transmissionNs: 2.2e9 };
    const admitted = async (nodes) =>
      (await plan({ ...problem, nodes, flows: [slow] }, { iterations: 1, threads: 1, strategy: "none" })).flows.length;
    expect([
      await admitted(withDevices(mixed, { s: { address: "netconf://s" } }).nodes),
      await admitted(mixed.nodes),
    ]).toEqual([1, 0]);
  });
});
