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
import { dataOf, forEmptySwitches, yanglint } from "./yang-modules.ts";

const through = (cycleNs) => scheduleOf([{ id: "f", path: ["a", "s", "b"], startNs: 20_000 }], { cycleNs });
const switchFiles = async (schedule, format, options = {}) =>
  (await exportSchedule(schedule, format, options)).files.filter(({ node }) => node !== undefined);

describe.each(["2018", "2020", "2023"])("yanglint with the modules of %s", (yangRevision) => {
  /** Both formats are whole configurations as they are, and hold the same data. Returns that of the first switch. */
  async function expectAccepted(schedule, options) {
    const [json, xml] = await Promise.all(
      ["yang-json", "yang-xml"].map((format) =>
        switchFiles(forEmptySwitches(schedule), format, { ...options, yangRevision }),
      ),
    );
    const read = (file) => dataOf(yanglint(file, "config", yangRevision));
    const data = json.map(read);
    expect(xml.map(read)).toEqual(data);
    return JSON.stringify(data[0]);
  }

  it("accepts gate lists", async () => {
    for (const schedule of [...fc.sample(burstFreeArbitrary, { seed: 3, numRuns: 2 }), through(10e9)]) {
      await expectAccepted(schedule, { maxEntries: 30, baseTimeNs: "1800000000123456789" });
    }
  });

  it("accepts the whole configuration, as far as they have it", async () => {
    const ring = ringSchedule();
    const hasAll = yangRevision === "2023";
    for (const schedule of [hasAll ? ring : { ...ring, flows: ring.flows.slice(1) }, through(10e9)]) {
      const data = await expectAccepted(schedule, { streams: true, queues: 6, baseTimeNs: "1800000000000000000" });
      expect(data).toMatch(/"filtering-entry".*"filter"/);
      expect(data.includes("stream-gate-instance-table")).toBe(hasAll);
    }
  });

  it("accepts a file for a switch that is set up already, as an edit", async () => {
    const [file] = await switchFiles(through(100_000), "yang-xml", { yangRevision, streams: true });
    expect(interfacesOf(yanglint(file, "edit", yangRevision))).toHaveLength(2);
  });

  it("refuses the other shapes", async () => {
    for (const other of ["2018", "2020", "2023"].filter((each) => each !== yangRevision)) {
      const [file] = await switchFiles(through(100_000), "yang-xml", { yangRevision: other });
      expect(() => yanglint(file, "edit", yangRevision), other).toThrow(/not found|No module/);
    }
  });
});

describe.each(["yang-json", "yang-xml"])("yanglint on %s", (format) => {
  it.each(["2020", "2023"])("refuses a list of %s without the supported leaves, or past them", async (yangRevision) => {
    const [bare] = await switchFiles(through(100_000), format, { yangRevision, supportedLeaves: false });
    expect(() => yanglint(bare, "config", yangRevision)).toThrow("supported-");
    const [file] = await switchFiles(through(100_000), format, { yangRevision, supportedLeaves: true, maxEntries: 30 });
    const content = file.content.replace(/(supported-list-max\D+)30/g, "$13");
    expect(() => yanglint({ ...file, content }, "config", yangRevision)).toThrow("supported-list-max");
  });

  it("accepts streams in a narrow range, and refuses a filter whose gate is missing", async () => {
    const schedule = forEmptySwitches(ringSchedule(), { maxStreamHandle: 15, maxStreamIndex: 31 });
    const files = await switchFiles(schedule, format, { streams: true });
    for (const file of files) expect(yanglint(file, "config")).toContain("stream-gate-ref");
    const content = files[0].content.replace(/(stream-gate-ref\D+)\d+/, "$199");
    expect(() => yanglint({ ...files[0], content }, "config")).toThrow("leafref");
  });

  it("reads hostile ids back unchanged", async () => {
    const files = await switchFiles(forEmptySwitches(hostileSchedule()), format);
    const hub = files.find(({ node }) => node === "hub");
    const names = interfacesOf(yanglint(hub, "config")).map(({ name }) => name);
    expect(names.toSorted()).toEqual([...HOSTILE_IDS, "end"].toSorted());
  });
});
