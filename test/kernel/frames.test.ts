import { beforeAll, describe, expect, it } from "vitest";
import { diffSchedules } from "../../shared/devices/diff/index.ts";
import { simulate } from "../../shared/devices/simulate/index.ts";
import { fates, prepare, SETTINGS, simulateOptionsOf } from "./bench.ts";
import { chosen, runInKernel } from "./machine.ts";
import { CONTROLS, SCENARIOS } from "./scenarios.ts";

const ON_TIME = expect.stringMatching(/^\.{8,}$/);
const runs = {};

beforeAll(async () => {
  const all = await Promise.all(
    chosen({ ...SCENARIOS, ...CONTROLS }).map(async ([name, scenario]) => ({ name, ...(await prepare(scenario)) })),
  );
  const machines = process.env.CASES ? 1 : 2;
  const inOneMachine = async (_, machine: number) => {
    const own = all.filter((_, index) => index % machines === machine);
    const logs = await runInKernel(Object.fromEntries(own.map(({ name, files }) => [name, files])));
    for (const { name, due } of own) runs[name] = { log: logs[name], due };
  };
  await Promise.all(Array.from({ length: machines }, inOneMachine));
});

/** What became of each flow's frames. Every script must have run to its end. */
function fatesIn(name: keyof typeof SCENARIOS | keyof typeof CONTROLS) {
  const { log, due } = runs[name];
  expect(log.replace(/^(frame|bpdu|Warning).*\n/gm, "")).toMatch(/^exit 0$/m);
  return fates(log, due);
}

describe("on a real kernel, with spanning tree running", () => {
  it("every frame arrives in its window, and best effort gets through", () => {
    expect(fatesIn("spanningTree")).toEqual({ f: ON_TIME, g: ON_TIME });
    expect(runs.spanningTree.log).toMatch(/^bpdu$/m);
    // Of 571 that were sent.
    expect(runs.spanningTree.log.match(/^frame load /gm).length).toBeGreaterThan(550);
  });

  it("the class that the export advises is enough, and class 7 is not", () => {
    expect(fatesIn("safeClass")).toEqual({ f: ON_TIME });
    expect(fatesIn("classSeven").f).toMatch(/L{20}$/);
  });

  it("a route crosses a port that it blocks", () => {
    expect(fatesIn("ring")).toEqual({ x: ON_TIME, y: ON_TIME });
    expect(runs.ring.log).toContain("state blocking");
  });
});

describe("after one late frame", () => {
  it("launch times drop it, and nothing else is touched", () => {
    expect(fatesIn("lateWithLaunchTime")).toEqual({ f: "...-................", g: ON_TIME });
  });

  it("policing keeps it from other flows, and its own recovers", () => {
    expect(fatesIn("lateWithPolicing")).toEqual({ f: expect.stringMatching(/^\.{3}-{1,2}\.+$/), g: ON_TIME });
  });

  it("spare time lets the flow recover, which without it stays a cycle late", () => {
    expect(fatesIn("lateWithSpareTime").f).toMatch(/^\.{3}L{1,2}\.+$/);
    expect(fatesIn("lateWithNothing").f).toMatch(/^\.{3}L+$/);
  });
});

describe("across a switch-over", () => {
  it("a flow whose window ends the cycle stays on time, thanks to the list's last entry", () => {
    expect(fatesIn("switchOver")).toEqual({ f: ON_TIME, g: ON_TIME });
    expect(fatesIn("withoutLastEntry").f).toMatch(/^\.+L+$/);
  });

  it("flows that stay, move, go and come are on time, and nothing of the old configuration is left", () => {
    expect(fatesIn("wholeSwitchOver")).toEqual({
      f: ON_TIME,
      g: ON_TIME,
      gone: expect.stringMatching(/^\.+$/),
      new: ON_TIME,
    });
    const { log } = runs.wholeSwitchOver;
    expect(log.match(/ permanent.* vid 100/g)).toHaveLength(2);
    expect(log).toMatch(/^02:00:00:00:00:0b vlan 100 .*static/m);
    expect(log.match(/dst_mac/g)).toHaveLength(1);
  });

  it("a flow that is removed under wrap takes no other's window, if it stops as diff says", () => {
    expect(fatesIn("wrapRemoval")).toEqual({ f: ON_TIME, r: expect.stringMatching(/^\.+$/) });
    expect(fatesIn("abruptWrapRemoval").f).toMatch(/^\.+L+$/);
  });

  it("unchanged gates keep a babbling and a stray sender from other talkers' flows", () => {
    expect(fatesIn("babblingSwitchOver")).toMatchObject({ f: ON_TIME, new: ON_TIME });
    expect(runs.babblingSwitchOver.log).not.toMatch(/^frame stray /m);
  });

  it("a gate that moves cannot, and diff says so", async () => {
    expect(fatesIn("babblingMove").f).toMatch(/L/);
    const { schedule, options } = SCENARIOS.babblingMove;
    const { warnings } = await diffSchedules(options.from, schedule, { ...SETTINGS, format: "taprio" });
    expect(warnings).toContainEqual(expect.stringMatching(/does not police "g"/));
  });

  it("a flow that changes its cable, and one that gains a listener, lose no frame", () => {
    expect(fatesIn("makeBeforeBreak")).toEqual({ x: ".".repeat(120), y: ".".repeat(120) });
    expect(runs.makeBeforeBreak.log).not.toContain("dst_mac");
  });

  it("best effort delays no frame, although the list is loaded in a window", () => {
    expect(fatesIn("loadedSwitchOver")).toEqual({ f: ON_TIME, g: ON_TIME });
    expect(fatesIn("withoutPause").f).toMatch(/L/);
  });

  it("best effort does not pile up in the entry that the kernel skips", () => {
    expect(fatesIn("loadedCycleEnd")).toEqual({ f: ON_TIME, g: ON_TIME });
    expect(fatesIn("withLongLastEntry").f).toMatch(/L/);
  });
});

describe("the exported scripts", () => {
  it("load on cards with four queues, and hold a waiting frame while another passes, whatever its tag says", () => {
    expect(fatesIn("waiting")).toEqual({ f: ON_TIME, g: ON_TIME });
  });

  it("carry IPv4 multicast to its listeners, a switch among them, and nowhere else", () => {
    expect(fatesIn("ipMulticast")).toEqual({ f: ON_TIME, g: ON_TIME });
    expect(runs.ipMulticast.log).not.toMatch(/^frame g .* bs$/m);
  });

  it("delay no frame by running twice, or by failing half way", () => {
    expect(fatesIn("repeatsAndFailure")).toEqual({ f: ON_TIME, g: ON_TIME });
    expect(runs.repeatsAndFailure.log).toMatch(/Stopped at: reload_list sc .*back in its old state.\nfailed 1$/ms);
  });
});

describe("simulate agrees with the kernel", () => {
  it.each(chosen(SCENARIOS))("on which flows are disturbed, and which recover: %s", async (name, scenario) => {
    const options = simulateOptionsOf(scenario);
    const { flows, disturbed } = await simulate(scenario.schedule, options);
    const seen = fatesIn(name);
    const talkerOf = (id) =>
      [...scenario.schedule.flows, ...(options.from?.flows ?? [])].find((flow) => flow.id === id).source;
    // Neither counts the frames that a fault hits directly.
    const judged = flows.filter(({ id }) => !options.babble?.includes(talkerOf(id)));
    const onKernel = judged.map(({ id }) => {
      const hit = options.late?.find(({ flow }) => flow === id)?.period;
      const isDisturbed = seen[id].split("").some((fate, period) => fate !== "." && period !== hit);
      return { id, isDisturbed, endsOnTime: seen[id].endsWith(".") };
    });
    expect(judged.map(({ id, endsOnTime }) => ({ id, isDisturbed: disturbed.includes(id), endsOnTime }))).toEqual(
      onKernel,
    );
  });
});
