// The order and the times of a deployment, on devices in memory and a clock that does not wait.
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Rollout } from "../../../shared/devices/deploy/rollout.ts";
import { DeviceError } from "../../../shared/devices/remote/channel.ts";
import { sha256 } from "../../../shared/support/hash.ts";
import { scheduleOf } from "../gates/schedules.ts";
import { ring, withDevices } from "./plants.ts";

const sleep = vi.hoisted(
  () =>
    (ms: number, _value?, { signal }: { signal?: AbortSignal } = {}) =>
      new Promise((resolve) => {
        setTimeout(resolve, ms);
        signal?.addEventListener("abort", resolve);
      }),
);
vi.mock("node:timers/promises", () => ({ setTimeout: sleep }));
beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "performance", "Date"], now: 1_800_000_000_000 }));
afterEach(() => void vi.useRealTimers());

const SECOND = 1_000_000_000n;
/** The plant's clock has nothing to do with the computer's. */
const ptpNs = () => 5000n * SECOND + BigInt(Math.round(performance.now() * 1e6));

class Switch {
  runs = "nothing";
  /** While a load is not confirmed. */
  former: string | undefined;
  isConnected = true;
  isTouched = false;
  baseTimesNs: bigint[] = [];
  loads = [];
  calls: string[] = [];
  aheadNs: bigint | undefined = 0n;
  noWayBack: string | undefined;
  facts = {};
  traces = { hasStreams: false, forwarded: [] };
  storesOtherwise = [];
  delayMs = 10;
  /** What happens in a call, by its name. */
  on = {};

  async answer(call: string) {
    if (!this.isConnected) throw new DeviceError("its connection was lost");
    this.calls.push(call);
    await sleep(this.delayMs);
    await this.on[call]?.();
  }
  async read() {
    await this.answer("read");
    const clock =
      this.aheadNs === undefined ? undefined : { timeNs: ptpNs() + this.aheadNs, atMs: performance.now(), errorMs: 0 };
    return { facts: this.facts, ...this.traces, clock, baseTimesNs: this.baseTimesNs, noWayBack: this.noWayBack };
  }
  async differences({ node }) {
    return this.runs === JSON.stringify(node) ? [] : [`has ${sha256(this.runs).toString("hex")}`];
  }
  lock() {
    this.isTouched = false;
    return this.answer("lock");
  }
  async load({ node, timebase }, deadlines) {
    this.isTouched = true;
    if (!this.noWayBack) this.former = this.runs;
    this.runs = JSON.stringify(node);
    this.loads.push({
      switchAtNs: timebase.switchAtNs,
      atNs: ptpNs(),
      revertsNs: ptpNs() + BigInt(Math.round((deadlines.revertAtMs - performance.now()) * 1e6)),
    });
    await this.answer("load");
    return this.storesOtherwise;
  }
  async confirm() {
    await this.answer("confirm");
    this.former = undefined;
    await this.on.confirmed?.();
  }
  async cancel() {
    await this.answer("cancel");
    this.goBack();
  }
  unlock() {
    return this.answer("unlock");
  }
  close() {
    this.isConnected = false;
    this.goBack();
  }
  goBack() {
    [this.runs, this.former] = [this.former ?? this.runs, undefined];
  }
}

const fail =
  (cause = "it refuses") =>
  () => {
    throw new DeviceError(cause);
  };

function plantOf(ids = ["s", "t", "u"]) {
  const switches = Object.fromEntries(ids.map((id) => [id, new Switch()]));
  const connect = async ({ host }) => {
    await switches[host].on.connect?.();
    return Object.assign(switches[host], { isConnected: true });
  };
  async function deploy(schedule, options = {}) {
    for (const one of Object.values(switches)) [one.calls, one.loads] = [[], []];
    let outcome;
    void Promise.resolve()
      .then(() => new Rollout(schedule, options.running, options, connect).run({}))
      .then(
        (result) => (outcome = result),
        (error) => (outcome = error),
      );
    while (!outcome) await vi.advanceTimersByTimeAsync(50);
    return outcome;
  }
  const all = (field: string) => Object.values(switches).map((one) => one[field]);
  return { ...switches, switches, deploy, all };
}

async function runningPlant(schedule = first) {
  const plant = plantOf();
  expect((await plant.deploy(schedule)).outcome).toBe("deployed");
  return plant;
}

const first = ring({ astb: 20_000, cutb: 50_000 });
const second = ring({ astb: 30_000, cutb: 50_000 });
const third = ring({ astb: 30_000, cutb: 60_000 });

describe("the switch-over", () => {
  it("is one whole second for all, by their clock, after every timer is up, and is waited for", async () => {
    const { deploy, all } = plantOf();
    const result = await deploy(first);
    const loads = all("loads").flat();
    expect(loads.map(({ switchAtNs }) => switchAtNs)).toEqual([5011n, 5011n, 5011n].map((seconds) => seconds * SECOND));
    for (const { revertsNs, switchAtNs } of loads) expect(revertsNs + SECOND).toBeLessThan(switchAtNs);
    expect([result.switchAtNs, ptpNs() > 5011n * SECOND]).toEqual(["5011000000000", true]);
    expect(result.warnings).toEqual([]);
  });

  it("is a multiple of the step from the base time", async () => {
    const slow = { ...first, cycleNs: 3_000_000 };
    const plant = plantOf();
    await plant.deploy(slow, { baseTimeNs: "7" });
    const next = { ...second, cycleNs: 3_000_000 };
    const { switchAtNs } = await plant.deploy(next, { running: slow, baseTimeNs: "7" });
    expect([BigInt(plant.s.loads.length), BigInt(switchAtNs) % 3_000_000n]).toEqual([1n, 7n]);
  });

  it("comes later for a slow device", async () => {
    const { deploy, t } = plantOf();
    t.delayMs = 6000;
    expect((await deploy(first)).outcome).toBe("deployed");
  });

  it("goes by TAI on this computer, with a warning, if no device tells the time", async () => {
    const { deploy, switches } = plantOf();
    for (const one of Object.values(switches)) one.aheadNs = undefined;
    expect(await deploy(first)).toMatchObject({
      switchAtNs: "1800000048000000000",
      warnings: [expect.stringContaining("computer's clock")],
    });
  });

  it("leaves the lead to the device whose clock is furthest on", async () => {
    const { deploy, t } = plantOf();
    t.aheadNs = 990_000_000n;
    await deploy(first);
    expect(t.loads[0].switchAtNs).toBe(5012n * SECOND);
  });

  it("is refused if the clocks disagree", async () => {
    const { deploy, t, all } = plantOf();
    t.aheadNs = 37n * SECOND;
    expect((await deploy(first)).message).toMatch('The clock of "t" is 37.0 s ahead of that of "s"');
    expect(all("runs")).toEqual(["nothing", "nothing", "nothing"]);
  });

  it("is given up, not missed, with advice that works", async () => {
    const { deploy, t, all } = plantOf();
    t.on.load = () => sleep(6000);
    expect((await deploy(first)).message).toMatch(/not loaded in time.*`leadSeconds`.\nNothing has changed/);
    expect([all("runs"), all("calls").flat().includes("confirm")]).toEqual([["nothing", "nothing", "nothing"], false]);
    expect((await deploy(first, { leadSeconds: 20 })).outcome).toBe("deployed");
  });

  it("can be given, unless it is too soon or off the step", async () => {
    const { deploy, s } = await runningPlant();
    const soon = String((ptpNs() / SECOND + 2n) * SECOND);
    expect((await deploy(second, { running: first, switchAtNs: soon })).message).toMatch("too soon");
    const { fix } = await deploy(second, { running: first, switchAtNs: "6000000000001" });
    expect(fix).toBe("The next such time is 6000000100000.");
    await deploy(second, { running: first, switchAtNs: "6000000100000" });
    expect(s.loads).toMatchObject([{ switchAtNs: 6000000100000n }]);
    expect(s.loads[0].revertsNs - s.loads[0].atNs).toBeLessThan(600n * SECOND);
  });

  it("of an earlier run is waited for before anything is judged", async () => {
    const { deploy, t } = await runningPlant();
    const pendingNs = ptpNs() + 60n * SECOND;
    t.baseTimesNs = [pendingNs];
    // It was never confirmed.
    setTimeout(() => (t.runs = "older"), 45_000);
    expect((await deploy(first)).outcome).toBe("deployed");
    expect(t.loads[0].atNs).toBeGreaterThan(pendingNs);
  });
});

it("configures a switch for the revision that it reports", async () => {
  const { deploy, t } = plantOf();
  t.facts = { yangRevision: "2018" };
  const { warnings } = await deploy(withDevices(first, { t: { yangRevision: "2020" } }));
  expect([JSON.parse(t.runs).yang.revision, warnings]).toEqual([
    "2018",
    [expect.stringContaining("2018, and not 2020")],
  ]);
});

it("forwards to the port numbers that a switch reports", async () => {
  const { deploy, t } = plantOf();
  t.facts = { portNumbers: { b: 7, s: 8 } };
  const { warnings } = await deploy(
    withDevices(ring({ astb: 0 }, { streams: true }), { t: { portNumbers: { b: 1, u: 9 } } }),
  );
  expect(JSON.parse(t.runs).ports.map(({ name, number }) => name + number)).toEqual(["s8", "b7", "u9"]);
  expect(warnings[0]).toMatch('port "b" as number 7, and not 1');
});

it("gives a large configuration a longer lead", async () => {
  const { deploy, s } = plantOf(["s"]);
  const flows = Array.from({ length: 100 }, (_, at) => ({
    id: `f${at}`,
    path: ["a", "s", "b"],
    startNs: 18_000 * at + at * at,
  }));
  await deploy(withDevices(scheduleOf(flows, { cycleNs: 2_000_000 }), { s: { address: "netconf://s" } }));
  expect(s.loads[0].switchAtNs - s.loads[0].atNs).toBeGreaterThan(20n * SECOND);
});

it("warns of streams that stay on a switch", async () => {
  const { deploy, s, t } = plantOf();
  s.traces.hasStreams = true;
  t.traces.forwarded = [100, 200].map((vlan) => ({ mac: "53:00:00:00:00:01", vlan }));
  const warningsOf = async (schedule) =>
    (await deploy(schedule, { dryRun: true })).warnings.filter((one) => /stay/.test(one));
  expect(await warningsOf(first)).toEqual([expect.stringMatching(/^"s" has streams set up/)]);
  expect(await warningsOf(ring({ astb: 0 }, { streams: true }))).toEqual([
    expect.stringMatching(/^"t" .*: "53:00:00:00:00:01 in VLAN 200"\.$/),
  ]);
});

it("saves for a restart what an earlier run did not", async () => {
  const { deploy, t } = plantOf();
  let saved;
  Object.assign(t, { isSaved: async () => saved === t.runs, save: fail("it refuses <copy-config>") });
  expect((await deploy(first)).warnings).toEqual([expect.stringMatching('"t" will lose .*copy-config')]);
  t.save = async () => void (saved = t.runs);
  expect([(await deploy(first, { dryRun: true })).warnings, saved]).toEqual([
    [expect.stringMatching("startup store")],
    undefined,
  ]);
  expect([(await deploy(first)).warnings, saved]).toEqual([[], t.runs]);
});

it("warns of a clock that it cannot read, and of what has left the plant", async () => {
  const { deploy, t } = await runningPlant(ring({ astb: 20_000 }));
  t.aheadNs = undefined;
  const next = ring({ astb: 30_000 });
  const [nodes, links] = [next.nodes.filter(({ id }) => id !== "c"), next.links.filter(({ from }) => from !== "c")];
  const { warnings } = await deploy({ ...next, nodes, links }, { running: ring({ astb: 20_000 }), dryRun: true });
  expect(warnings).toEqual([
    expect.stringMatching('that of "t" cannot be read'),
    expect.stringMatching('No longer .*"u c", "c"'),
  ]);
});

describe("nothing is loaded", () => {
  it("if the plan is declined, or in a dry run", async () => {
    const { deploy, all } = plantOf();
    for (const options of [{ onPlan: () => false }, { dryRun: true }]) {
      expect((await deploy(first, options)).outcome).toBe("differs");
      expect(all("calls").flat()).toEqual(["read", "read", "read"]);
    }
  });

  it.each(["t", "u"])("if %s is changed while the user thinks", async (id) => {
    const plant = await runningPlant();
    const outcome = await plant.deploy(second, { onPlan: () => Boolean((plant[id].runs = "other")) });
    expect([outcome.message, plant.all("loads").flat()]).toEqual([
      expect.stringMatching(`"${id}" .*someone has changed it`),
      [],
    ]);
  });

  it("if a device that needs no change cannot be reached, unless it is marked down", async () => {
    const { deploy, u, all } = await runningPlant(ring({ astb: 20_000 }));
    u.on.connect = fail("it cannot be reached");
    const next = ring({ astb: 30_000 });
    expect([(await deploy(next)).message, all("loads").flat()]).toEqual([expect.stringMatching('"u" .*reached'), []]);
    const nodes = next.nodes.map((node) => (node.id === "u" ? { ...node, down: true } : node));
    expect(await deploy({ ...next, nodes })).toMatchObject({ outcome: "deployed", unread: ["u", "c"] });
  });

  it("without addresses, or with one twice", async () => {
    const { deploy } = plantOf();
    expect((await deploy(withDevices(first, { s: undefined, t: undefined, u: undefined }))).code).toBe("missing-value");
    expect((await deploy(withDevices(first, { t: { address: "netconf://s" } }))).message).toMatch(
      '"s", "t" have the same',
    );
  });
});

describe("after a failure, the result says what each device runs", () => {
  const runsOf = ({ result }) => result.devices.map(({ runs }) => runs);

  it("when one stores something else, or the run is interrupted", async () => {
    const { deploy, t, all } = await runningPlant();
    const before = all("runs");
    const interruption = new AbortController();
    t.on.load = () => interruption.abort();
    expect((await deploy(third, { signal: interruption.signal })).message).toMatch(/interrupted.\nNothing has changed/);
    t.storesOtherwise = ["a list"];
    expect([runsOf(await deploy(third)), all("runs")]).toEqual([["old", "old", "old"], before]);
  });

  it("when one cannot be read again", async () => {
    const { deploy, t } = await runningPlant();
    t.on.load = () => {
      t.on.connect = () => new Promise(() => {});
      t.close();
      fail()();
    };
    expect(runsOf(await deploy(third))).toEqual(["old", "unknown", "old"]);
  });

  it("when one says ok to the cancel, and goes back only with its session", async () => {
    const { deploy, s, t } = await runningPlant();
    s.cancel = async () => {};
    t.on.load = fail();
    expect(runsOf(await deploy(third))).toEqual(["old", "old", "old"]);
  });

  it("when one loses its connection after its load, and before the others have theirs", async () => {
    const { deploy, s, t, all } = await runningPlant();
    const before = all("runs");
    t.on.load = () => sleep(100).then(() => s.close());
    expect([runsOf(await deploy(third)), all("runs")]).toEqual([["old", "old", "old"], before]);
  });

  it("when one without a way back has been loaded, and the next such fails", async () => {
    const { deploy, s, t } = await runningPlant();
    s.noWayBack = t.noWayBack = "it has no candidate store";
    t.load = fail();
    const outcome = await deploy(third);
    expect([runsOf(outcome), outcome.message]).toEqual([
      ["new", "old", "old"],
      expect.stringMatching(/"s".\n.*"t", "u".\nRun/),
    ]);
  });

  it("when one without a way back does not answer its commit, which may yet take effect", async () => {
    const { deploy, t } = await runningPlant();
    t.noWayBack = "it has no confirmed commit";
    t.load = () => {
      t.isTouched = true;
      t.close();
      fail("it does not answer")();
    };
    const outcome = await deploy(third);
    expect([runsOf(outcome), outcome.message]).toEqual([
      ["old", "unknown", "old"],
      expect.stringContaining("cannot go back"),
    ]);
  });

  it("when one that needed no change is changed before the switch-over", async () => {
    const { deploy, t, u } = await runningPlant();
    t.on.confirmed = () => (u.runs = "other");
    expect(runsOf(await deploy(second))).toEqual(["new", "new", "unknown"]);
  });

  it("when one is confirmed and then does not run it", async () => {
    const { deploy, t } = await runningPlant();
    t.on.confirmed = () => (t.runs = "garbage");
    const outcome = await deploy(third);
    expect([runsOf(outcome), outcome.message]).toEqual([
      ["new", "unknown", "new"],
      expect.stringMatching("after the switch-over it differs"),
    ]);
  });

  it("and it is no failure if only the reply to a confirmation is lost", async () => {
    const { deploy, t } = await runningPlant();
    t.on.confirmed = () => {
      t.close();
      fail()();
    };
    expect((await deploy(third)).outcome).toBe("deployed");
  });
});

describe("a flow that changes its route", () => {
  const [direct, around] = ["astb", "asutb"].map((path) => ring({ [path]: 20_000 }, { streams: true }));

  it("goes through the stages, of which only the first and the last have a new time", async () => {
    const { deploy, s, t, u } = await runningPlant(direct);
    const { switchOver, switchAtNs } = await deploy(around, { running: direct });
    expect(switchOver.stopFirst).toEqual([]);
    const [one, two, three] = s.loads;
    expect([s, t, u].map(({ loads }) => loads.length)).toEqual([3, 2, 1]);
    expect([one.switchAtNs, two.switchAtNs]).toEqual([BigInt(switchAtNs), BigInt(switchAtNs)]);
    expect(two.atNs).toBeGreaterThan(one.switchAtNs + BigInt(switchOver.makeBeforeBreak.waitNs));
    expect(three.switchAtNs).toBeGreaterThan(three.atNs);
  });

  it.each([1, 2, 3])("goes on from stage %i after that failed, and repeats none", async (stage) => {
    const { deploy, s } = await runningPlant(direct);
    s.on.load = () => s.loads.length === stage && fail()();
    const { result } = await deploy(around, { running: direct });
    expect(result.devices[0].runs).toBe(stage === 1 ? "old" : "stage");
    s.on = {};
    expect((await deploy(around, { running: direct })).outcome).toBe("deployed");
    expect(s.loads).toHaveLength(4 - stage);
  });

  it("has no steps for talkers left once the switch-over is made", async () => {
    const next = ring({ asutb: 20_000, cusa: 50_000 }, { streams: true });
    const { deploy, s } = await runningPlant(direct);
    s.on.load = () => s.loads.length === 2 && fail()();
    const { result, message } = await deploy(next, { running: direct });
    expect([result.switchOver.startLater, message]).toEqual([
      ["ca"],
      expect.stringContaining("steps for talkers are due"),
    ]);
    expect((await deploy(next, { running: direct, dryRun: true })).switchOver.startLater).toEqual([]);
  });

  it.each([
    [
      "a switch has no address",
      (schedule) => withDevices(schedule, { u: { address: undefined } }),
      '"u" would need work by hand',
    ],
    [
      "only gate lists are loaded",
      (schedule) => ({ ...schedule, deployment: { scheduledClass: 5 } }),
      "that takes `streams`",
    ],
  ])("stops and starts if %s", async (_, change, why) => {
    const { deploy, s } = await runningPlant(change(direct));
    const { switchOver, warnings } = await deploy(change(around), { running: change(direct) });
    expect([switchOver.stopFirst, switchOver.startLater, s.loads.length]).toEqual([["ab"], ["ab"], 1]);
    expect(warnings.join()).toMatch(why);
  });

  it("gets a warning if a device runs neither schedule", async () => {
    const { deploy, t } = await runningPlant(direct);
    t.runs = "other";
    expect((await deploy(around, { running: direct, dryRun: true })).warnings.join()).toMatch('on "t" is neither');
  });
});

it("takes no longer for twenty devices than for one", async () => {
  const millisecondsFor = async (count: number) => {
    const ids = Array.from({ length: count }, (_, index) => `s${index}`);
    const line = scheduleOf([{ id: "f", path: ["a", ...ids, "b"], startNs: 0 }]);
    const { deploy, switches } = plantOf(ids);
    for (const one of Object.values(switches)) one.delayMs = 1000;
    const beganMs = performance.now();
    const { outcome } = await deploy(
      withDevices(line, Object.fromEntries(ids.map((id) => [id, { address: `netconf://${id}` }]))),
    );
    expect(outcome).toBe("deployed");
    return performance.now() - beganMs;
  };
  // In the test's own time. The switch-over is rounded up to a second.
  expect(await millisecondsFor(20)).toBeLessThanOrEqual((await millisecondsFor(1)) + 1000);
});
