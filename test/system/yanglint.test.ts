import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { interfacesOf } from "../devices/gates/exported.ts";
import {
  burstFreeArbitrary,
  HOSTILE_IDS,
  hostileSchedule,
  ringSchedule,
  scheduleOf,
} from "../devices/gates/schedules.ts";
import { dataOf, withDeviceLeaves, yanglint } from "./yang-modules.ts";

const asConfig = (file, listMax = 30) =>
  yanglint({ ...file, content: withDeviceLeaves(file.content, listMax) }, "config");

describe.each(["yang-json", "yang-xml"])("yanglint on %s", (format) => {
  const through = (cycleNs) => scheduleOf([{ id: "f", path: ["a", "s", "b"], startNs: 20_000 }], { cycleNs });

  it("accepts the files as configuration, and reads the data of the JSON export from them", async () => {
    const schedules = fc.sample(burstFreeArbitrary, { seed: 3, numRuns: 3 });
    const options = { maxEntries: 30, baseTimeNs: "1800000000123456789" };
    for (const schedule of [...schedules, through(10e9)]) {
      const { files } = await exportSchedule(schedule, format, options);
      const expected = await exportSchedule(schedule, "yang-json", options);
      expect(files.map((file) => interfacesOf(asConfig(file)))).toMatchObject(
        expected.files.map(({ content }) => interfacesOf(content)),
      );
    }
  });

  it("accepts a file as it is, as an edit", async () => {
    const [file] = (await exportSchedule(through(100_000), format)).files;
    expect(interfacesOf(yanglint(file, "edit"))).toHaveLength(2);
  });

  it("accepts the whole configuration, as an edit and on a device, and reads the same from both formats", async () => {
    const options = { streams: true, queues: 6, baseTimeNs: "1800000000000000000" };
    const switchFiles = async (schedule, one) =>
      (await exportSchedule(schedule, one, options)).files.filter(({ node }) => node !== undefined);
    for (const schedule of [ringSchedule(), through(10e9)]) {
      const expected = await switchFiles(schedule, "yang-json");
      for (const [index, file] of (await switchFiles(schedule, format)).entries()) {
        expect(dataOf(yanglint(file, "edit"))).toEqual(dataOf(yanglint(expected[index], "edit")));
        expect(asConfig(file)).toContain("stream-gate-instance-table");
      }
    }
  });

  it("refuses a filter whose gate is missing", async () => {
    const [file] = (await exportSchedule(ringSchedule(), format, { streams: true })).files;
    const content = file.content.replace(/(stream-gate-ref\D+)\d+/, "$11");
    expect(() => asConfig({ ...file, content })).toThrow("leafref");
  });

  it("reads hostile ids back unchanged", async () => {
    const { files } = await exportSchedule(hostileSchedule(), format);
    const names = interfacesOf(asConfig(files.find(({ node }) => node === "hub"))).map(({ name }) => name);
    expect(names.toSorted()).toEqual([...HOSTILE_IDS, "end"].toSorted());
  });

  it("refuses a list that is too long for the device, and a misspelt leaf", async () => {
    const [file] = (await exportSchedule(through(100_000), format)).files;
    expect(() => asConfig(file, 3)).toThrow("supported-list-max");
    expect(() => asConfig({ ...file, content: file.content.replaceAll("config-change", "change") })).toThrow("change");
  });
});
