import { describe, expect, it } from "vitest";
import { scheduleOf } from "../devices/gates/schedules.ts";
import { workspace } from "./run.ts";

const through = (switchId, startNs = 20_000) => scheduleOf([{ id: "f", path: ["a", switchId, "b"], startNs }]);

describe("tsnplan export", () => {
  it("writes the files and lists each port's best-effort share", () => {
    const { tsnplan, text } = workspace({ "s.json": through("s1") });
    const flags = "--guard-band 125 --scheduled-class 5 --tick 1us --base-time 1800000000000100000 --offload";
    const { code, stdout, stderr } = tsnplan(`export s.json --format taprio -o out/deep ${flags}`);
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(/s1 +b +100 µs +1 +4 +98%/);
    expect(text("out/deep/s1.sh")).toMatch(/base-time 1800000000000100000 .*S 20 1000 .*flags 0x2/s);
  });

  it("prints JSON that names each node's file", () => {
    const { stdout } = workspace({ "s.json": through("../x") }).tsnplan(
      "export s.json --format yang-xml -o out --json",
    );
    expect(JSON.parse(stdout)).toMatchObject({
      files: [{ name: "%2E.%2Fx.xml", node: "../x" }],
      ports: [{ flows: 0 }, { node: "../x", port: "b", bestEffortShare: 0.86664 }],
    });
  });
});

describe("tsnplan diff", () => {
  it("lists the moves and the devices, with no control character of an id", () => {
    const { tsnplan } = workspace({ "old.json": through("s\u001b[2J"), "new.json": through("s\u001b[2J", 30_000) });
    expect(tsnplan("diff old.json new.json").stdout.split("\n")).toEqual([
      "1 flow moved:",
      "  f: 20 µs → 30 µs",
      "2 devices to configure:",
      "  a: gates of port s\\u001b[2J; talker of f",
      "  s\\u001b[2J: gates of port b",
      "Switch over at the old base time plus a multiple of 100000 ns.",
      "  1. Configure the devices, before the switch-over.",
      "  2. At the switch-over, give f the new times.",
      "",
    ]);
    expect(tsnplan("diff old.json old.json")).toMatchObject({
      code: 0,
      stdout: "No device needs a new configuration.\n",
    });
  });

  it("lists the stages of a new listener, which export writes, and simulate counts what a stop leaves out", () => {
    const { nodes, links, flows } = scheduleOf(
      ["b", "c"].map((to) => ({ id: "f", path: ["a", "s", to], startNs: 20_000 })),
    );
    const old = scheduleOf([], { nodes, links, flows: [flows[0]], deployment: { streams: true } });
    const wider = { ...flows[0], destinations: ["b", "c"], route: [...flows[0].route, ["s", "c"]] };
    const { tsnplan } = workspace({
      "old.json": old,
      "new.json": { ...old, flows: [wider] },
      "mac.json": { ...old, flows: [{ ...flows[0], destinationMac: "03:00:00:00:00:01" }] },
    });
    expect(tsnplan("diff old.json new.json --format taprio").stdout).toMatch(
      /without a stop: f\.\n.*\n {2}1\. .* best-effort traffic on s c .*\n {2}2\. .*--stage 1\) into s, c, with .* --switch-at\.\n {2}3\. .*--stage 2\) into s,/,
    );
    expect(tsnplan("export new.json --from old.json --stage 1 --format csv -o out").stderr).toContain("stage 1 of 2");
    expect(tsnplan("export new.json --stage 1 --format csv -o out")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--from"),
    });
    expect(tsnplan("simulate mac.json --from old.json").stdout).toMatch(
      /12 frames in .*: 2 left out for the switch-over; the others/,
    );
  });
});

describe("tsnplan simulate", () => {
  it("prints each flow's latency and what was disturbed, and exits 1 on a miss", () => {
    const { tsnplan } = workspace({ "s.json": through("s1") });
    expect(tsnplan("simulate s.json --late f --duration 1ms")).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(
        /f +10 +4 µs +104 µs +100 µs +1 hit by the fault, 8 late; does not recover\n.*1 flow was disturbed/s,
      ),
      stderr: expect.stringContaining("--streams adds"),
    });
    expect(tsnplan("simulate s.json --late f --streams")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("f: 1 frame dropped for its launch time at a"),
    });
  });
});
