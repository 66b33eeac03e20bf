import { describe, expect, it } from "vitest";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { scheduleOf } from "../gates/schedules.ts";

/** Two switches with two cables between them. No port states a name. */
function plant({ talker = "a", first = "s", used = "x", spare = "y", last = "z" } = {}) {
  const schedule = scheduleOf([{ id: "f", path: [talker, first, "t", "b"], startNs: 20_000 }], {
    marginNs: 100,
    deployment: { streams: true, scheduledClass: 5 },
    links: [
      { from: talker, to: first },
      ...[used, spare].map((id) => ({ id, from: first, to: "t" })),
      { id: last, from: "t", to: "b" },
    ],
  });
  schedule.flows[0].route[1].push(used);
  schedule.nodes[1].device = { portNumbers: { [talker]: 3, [used]: 2, [spare]: 1 } };
  return schedule;
}

describe("a new name changes no device, and stops no flow", () => {
  it.each([
    [{ talker: "a1" }, [["a1", "a"]]],
    [{ first: "core" }, [["core", "s"]]],
    [{ last: "w9" }, [["t→b (w9)", "z"]]],
    [{ used: "w1" }, [["s→t (w1)", "x"]]],
    [
      { first: "core", used: "w1", spare: "w2" },
      [
        ["core", "s"],
        ["core→t (w1)", "x"],
        ["core→t (w2)", "y"],
      ],
    ],
  ])("%j", async (names, renames) => {
    const [from, to] = [plant(), plant(names)];
    expect(await diffSchedules(from, to)).toMatchObject({
      equipment: renames.map(([name, formerId]) => ({ name, formerId, change: "renamed" })),
      devices: [],
      rerouted: [],
      updated: [],
      switchOver: { stopFirst: [], startLater: [] },
    });
    expect((await simulate(to, { from })).flows).toMatchObject([{ frames: 12, leftOut: 0, lost: 0, late: 0 }]);
  });
});

it("a renamed switch is told to remove the streams that are gone", async () => {
  const next = plant({ first: "core" });
  const { files } = await exportSchedule({ ...next, flows: [{ ...next.flows[0], id: "g" }] }, "yang-xml", {}, plant());
  expect(files.find(({ node }) => node === "core").content).toContain('operation="remove"');
});
