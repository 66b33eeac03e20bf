import { expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { scheduleOf } from "../gates/schedules.ts";

const burst = scheduleOf([{ id: "f", path: ["a", "s", "b"], startNs: 20_000, frames: 3, wireBytes: 200 }]);
const switchFile = async (format, options) =>
  (await exportSchedule(burst, format, options)).files.find(({ node }) => node === "s").content;

it("a stream gate passes the bytes of all frames of a burst", async () => {
  const options = { streams: true, policing: "frame-end" };
  // YANG does not count 36 bytes of each frame, and the kernel 28.
  expect(await switchFile("yang-json", options)).toContain('"interval-octet-max": 492');
  expect(await switchFile("taprio", options)).toMatch(/sched-entry open 3201 -1 516\b/);
});

it.each(["2018", "2020", "2023"])(
  "XML of %s replaces each gate list, so that no tail of a longer one stays",
  async (yangRevision) => {
    const xml = await switchFile("yang-xml", { yangRevision });
    const lists = xml.match(/<admin-control-list[^>]*>/g);
    if (yangRevision === "2018") expect(xml.match(/<gate-parameters[^>]*operation="replace"/g)).toHaveLength(2);
    else expect(lists).toEqual(Array(2).fill(expect.stringContaining('operation="replace"')));
  },
);
