import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { exportSchedule } from "../../shared/formats/export/index.ts";
import { interfacesOf } from "../gates/exported.ts";
import { burstFreeArbitrary, HOSTILE_IDS, hostileSchedule, scheduleOf } from "../gates/schedules.ts";

const MODULES = process.env.TSNPLAN_YANG_DIR ?? fileURLToPath(new URL("../../../shared/data/yang", import.meta.url));
const LOADED = /^(iana-if-type|ieee802-dot1q-sched|ieee802-dot1q-sched-bridge)(@.*)?\.yang$/;
const folder = mkdtempSync(join(tmpdir(), "tsnplan-"));
afterAll(() => rmSync(folder, { recursive: true }));

beforeAll(() => {
  if (existsSync(MODULES)) return;
  throw new Error(`There are no YANG modules in ${MODULES}. Set TSNPLAN_YANG_DIR as docs/devices.md describes.`);
});

/** A whole configuration also has the device's own limits, which an edit does not send. */
function withDeviceLeaves(content: string, listMax: number) {
  const json =
    `"supported-list-max": ${listMax}, "supported-interval-max": 4294967295, ` +
    '"supported-cycle-max": { "numerator": 40, "denominator": 1 }, ';
  const xml =
    `<supported-list-max>${listMax}</supported-list-max><supported-interval-max>4294967295</supported-interval-max>` +
    "<supported-cycle-max><numerator>40</numerator><denominator>1</denominator></supported-cycle-max>";
  return content.replaceAll('"gate-enabled"', `${json}$&`).replaceAll("<gate-enabled>", `${xml}$&`);
}

/** Validates a file, and returns its data as JSON. */
function yanglint({ name, content }, type: "config" | "edit") {
  const file = join(folder, name);
  writeFileSync(file, content);
  const modules = readdirSync(MODULES).filter((module) => LOADED.test(module));
  const args = ["-p", MODULES, "-t", type, "-f", "json", ...modules.map((module) => join(MODULES, module)), file];
  const { status, stdout, stderr, error } = spawnSync("yanglint", args, { encoding: "utf8" });
  if (status !== 0) throw error ?? new Error(stderr);
  return stdout;
}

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
