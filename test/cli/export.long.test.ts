import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { EXPORT_FORMATS } from "../../shared/devices/export/options.ts";
import { HOSTILE_IDS, hostileSchedule, oneLink, scheduleOf } from "../devices/gates/schedules.ts";
import { workspace } from "./run.ts";

const through = (switchId, startNs = 20_000) => scheduleOf([{ id: "f", path: ["a", switchId, "b"], startNs }]);

describe("tsnplan export", () => {
  it.each([
    ["--max-entries 2", 2, /s\.json: node "a", port "s1": it needs 3/],
    ["--max-entries 0", 2, /--max-entries/],
    ["--scheduled-class 8", 2, /--scheduled-class/],
    ["--base-time tomorrow", 2, /--base-time/],
    ["--profile sja1105", 2, /ls1028a/],
  ])("writes nothing with %s", (flags, code, message) => {
    const { tsnplan, list } = workspace({ "s.json": through("s1") });
    expect(tsnplan(`export s.json --format csv -o out ${flags}`)).toMatchObject({
      code,
      stderr: expect.stringMatching(message),
    });
    expect(list()).toEqual(["s.json"]);
  });

  it("exits 1 and writes nothing for a schedule that fails verification", () => {
    const { tsnplan, list } = workspace({ "s.json": oneLink([0, 999]) });
    expect(tsnplan("export s.json --format csv -o out").code).toBe(1);
    expect(list()).toEqual(["s.json"]);
  });

  it("does not replace its own input", () => {
    const { tsnplan, json } = workspace({ "s1.json": through("s1") });
    expect(tsnplan("export s1.json --format yang-json -o .").code).toBe(2);
    expect(json("s1.json")).toEqual(through("s1"));
  });

  it("names the files that an earlier export left behind", () => {
    const { tsnplan } = workspace({ "old.json": through("gone"), "new.json": through("s1") });
    expect(tsnplan("export old.json --format yang-json -o out --scheduled-class 5").stderr).toBe("");
    expect(tsnplan("export new.json --format yang-json -o out").stderr).toContain('also holds "gone.json", which');
  });

  it.each(EXPORT_FORMATS)("keeps every %s file inside the folder, whatever the ids", (format) => {
    const { tsnplan, path, list } = workspace({ "s.json": hostileSchedule() });
    const { code, stdout } = tsnplan(`export s.json --format ${format} -o deep/out --json`);
    const { files } = JSON.parse(stdout);
    expect([code, list(), readdirSync(path("deep"))]).toEqual([0, ["deep", "s.json"], ["out"]]);
    expect(readdirSync(path("deep/out"))).toHaveLength(files.length);
    if (files[0].node) expect(files.map(({ node }) => node)).toEqual(expect.arrayContaining(HOSTILE_IDS));
  });

  it("removes the streams of the running schedule, and takes over at a given time", () => {
    const { tsnplan, text } = workspace({ "old.json": through("s1"), "new.json": { ...through("s1"), flows: [] } });
    expect(
      tsnplan("export new.json --format yang-xml -o out --streams --from old.json --switch-at 5000000000").code,
    ).toBe(0);
    expect(text("out/s1.xml")).toMatch(/<seconds>5<.*nc:operation="remove"/s);
  });

  it("writes a workbook as bytes", () => {
    const { tsnplan, text } = workspace({ "s.json": through("s1") });
    expect(tsnplan("export s.json --format xlsx -o out").code).toBe(0);
    expect(text("out/schedule.xlsx")).toMatch(/^PK/);
  });
});

describe("tsnplan diff", () => {
  it("compares the lists within the limits that it is given", () => {
    const { tsnplan } = workspace({
      "old.json": oneLink([0, 20_000, 40_000]),
      "new.json": oneLink([0, 21_000, 40_000]),
    });
    const devicesWith = (flags) => JSON.parse(tsnplan(`diff old.json new.json --json ${flags}`).stdout).devices;
    expect(devicesWith("")).toEqual([{ id: "a", ports: ["b"], flows: ["f1"] }]);
    expect(devicesWith("--max-entries 3")).toEqual([{ id: "a", ports: [], flows: ["f1"] }]);
  });
});

describe("tsnplan simulate", () => {
  it("switches over from another schedule, and cuts a cable", () => {
    const { tsnplan } = workspace({ "old.json": oneLink([50_000]), "new.json": oneLink([5000]) });
    expect(tsnplan("simulate new.json --from old.json").code).toBe(0);
    expect(tsnplan("simulate new.json --from old.json --abrupt").code).toBe(1);
    expect(JSON.parse(tsnplan("simulate new.json --cut b,a --json").stdout).drops).toMatchObject([{ reason: "cut" }]);
  });

  it.each([
    ["--late g", /--late: "g" is no running flow/],
    ["--late-by 1us", /--late-by/],
    ["--cut a,x", /--cut: the network has no link/],
    ["--abrupt", /--abrupt has no effect.*--from/],
  ])("refuses %s", (flags, message) => {
    expect(workspace({ "s.json": through("s1") }).tsnplan(`simulate s.json ${flags}`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
