import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { burstFreeArbitrary, oneLink } from "../devices/gates/schedules.ts";

/** What tc says to a well-formed command on a kernel without taprio. */
const NO_TAPRIO = "2 Error: Specified qdisc kind is unknown.";
/** The same on a kernel that has it, for a virtual interface that is asked to offload. */
const NO_OFFLOAD = /^2 Error: .*offload/i;

/** Runs a script in a new network namespace that has the ports, and returns the exit code and output of each command that loads a list. */
function runInNamespace(script: string, ports: string[]): string[] {
  const input = [
    "set -e",
    ...ports.map((port, index) => `ip link add name ${port} numtxqueues 8 type veth peer name peer${index}`),
    // Goes on after a failure, so that every list is tried.
    `load() { said=$(command tc "$@" 2>&1) && code=0 || code=$?; printf '%s %s\\0' "$code" "$said"; }`,
    `tc() { if [ "$1" = -batch ]; then grep ' taprio ' | tail -1 | { read -r line; load $line; }; else command tc "$@"; fi; }`,
    script,
  ].join("\n");
  const asRoot = process.getuid?.() === 0 ? [] : ["--map-root-user"];
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin`, TSNPLAN_STATE: mkdtempSync(join(tmpdir(), "tsnplan-")) };
  onTestFinished(() => rmSync(env.TSNPLAN_STATE, { recursive: true }));
  const { status, stdout, stderr, error } = spawnSync("unshare", ["--net", ...asRoot, "sh"], {
    input,
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw error ?? new Error(stderr);
  return stdout.split("\0").slice(0, -1);
}

const parsed = (outcome: string) => outcome === "0 " || outcome === NO_TAPRIO || NO_OFFLOAD.test(outcome);

function busy() {
  const startsNs = Array.from({ length: 50 }, (_, index) => index * 20_000);
  return oneLink(startsNs, { cycleNs: 1e6, links: [{ from: "a", to: "b", fromPort: "swp0", toPort: "eth0" }] });
}

describe("tc", () => {
  it.each([false, true])("parses every command of every script, with offload %s", async (offload) => {
    const schedules = fc.sample(burstFreeArbitrary, { seed: 4, numRuns: 2 });
    for (const schedule of [busy(), ...schedules]) {
      const { files, ports } = await exportSchedule(schedule, "taprio", {
        offload,
        gateCycleNs: schedule.cycleNs === 1e6 ? 1e6 : undefined,
        baseTimeNs: "1800000000000000000",
      });
      for (const { node, content } of files) {
        const names = ports.filter((port) => port.node === node).map(({ port }) => port);
        const outcomes = runInNamespace(content, names);
        expect(outcomes).toHaveLength(names.length);
        expect(outcomes.filter((outcome) => !parsed(outcome))).toEqual([]);
      }
    }
  });

  it.each([
    ["a misspelt entry", "sched-entry X 80 1000"],
    ["more entries than it can carry", "sched-entry S 80 1000 ".repeat(1000)],
  ])("does not pass %s", async (_, extra) => {
    const { files, ports } = await exportSchedule(busy(), "taprio", { gateCycleNs: 1e6 });
    expect(ports[0].entries).toBe(30);
    const outcomes = runInNamespace(files[0].content.replace("clockid", `${extra} clockid`), ["swp0"]);
    expect(outcomes.map(parsed)).toEqual([false]);
  });
});
