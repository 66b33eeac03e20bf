// The built command against netconfd behind sshd. Each deployment that succeeds waits for its switch-over, so the
// groups run side by side, each with its own servers.
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { ring } from "../devices/deploy/plants.ts";
import { until } from "./lab.ts";
import { exportedLists, listsIn, SWITCHES, Switches } from "./switches.ts";

vi.setConfig({ maxConcurrency: 10, testTimeout: 300_000 });

const first = ring({ astb: 20_000, cutb: 50_000 });
/** It differs from `first` on s and t. */
const second = ring({ astb: 30_000, cutb: 50_000 });
/** It differs on all three. */
const third = ring({ astb: 30_000, cutb: 60_000 });
const SCHEDULES = { first, second, third };
/** A deployment that fails does not wait for it. */
const FAR = "--yes --lead 100";
const WRITES = ["lock", "edit-config", "commit", "confirmed-commit"];
const UNCHANGED = "Nothing has changed: each device runs what it ran before.";

function group(name: string, start: () => Promise<Switches>, tests: (get: () => Switches) => void) {
  describe.concurrent(name, () => {
    let switches: Switches;
    beforeAll(async () => void (switches = await start()));
    afterAll(() => switches.lab.close());
    describe("in turn", { concurrent: false }, () => tests(() => switches));
  });
}

async function running(schedule, optionsOf?) {
  const switches = await Switches.start(SCHEDULES, optionsOf);
  await switches.loadExport(schedule);
  return switches;
}

const listsOf = async (switches: Switches) => (await switches.allStored()).map(listsIn);
const port = (name: string, table: string) =>
  `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>${name}</name>
  <type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:ethernetCsmacd</type>
  <bridge-port xmlns="urn:ieee:std:802.1Q:yang:ieee802-dot1q-bridge">
  <gate-parameter-table xmlns="urn:ieee:std:802.1Q:yang:ieee802-dot1q-sched-bridge">${table}</gate-parameter-table>
  </bridge-port></interface></interfaces>`;

group(
  "a plant's life",
  () => Switches.start(SCHEDULES),
  (get) => {
    it("begins with a dry run, and with a run that has no terminal, which change nothing", async () => {
      const { code, stdout } = await get().deploy("first.json --dry-run");
      expect([code, stdout]).toEqual([
        0,
        expect.stringMatching(/ u\n +port "s": is not configured.*Left to do.*: a, b, c/s),
      ]);
      expect(await get().deploy("first.json")).toMatchObject({
        code: 2,
        stderr: expect.stringContaining("Give --yes"),
      });
      expect(SWITCHES.flatMap((name) => get().calls(name)).filter((call) => WRITES.includes(call))).toEqual([]);
    });

    it("loads empty switches, all for one time to come, and keeps the limits that one has", async () => {
      const limits =
        "<supported-list-max>77</supported-list-max><supported-interval-max>999999</supported-interval-max>";
      const cycle = "<supported-cycle-max><numerator>1</numerator><denominator>1</denominator></supported-cycle-max>";
      await get().edit("t", port("b", limits + cycle));
      const beganSeconds = Date.now() / 1000 + 37;
      const { code, stdout, stderr } = await get().deploy("first.json --yes --json");
      expect([code, JSON.parse(stdout)], stderr).toMatchObject([0, { outcome: "deployed", leftToDo: ["a", "b", "c"] }]);
      const stored = await get().allStored();
      expect(stored.map(listsIn)).toEqual(await exportedLists(first));
      const times = new Set(stored.join().match(/(?<=<seconds>)\d+/g));
      expect([...times]).toEqual([JSON.parse(stdout).switchAtNs.slice(0, -9)]);
      expect(Number([...times][0])).toBeGreaterThan(beganSeconds);
      expect(stored[1].match(/(?<=<supported-list-max>)\d+/g)!.sort()).toEqual(["4294967295", "4294967295", "77"]);
    });

    it("does nothing in a second run", async () => {
      for (const name of SWITCHES) get().calls(name);
      expect(await get().deploy("first.json --yes")).toMatchObject({
        code: 0,
        stdout: expect.stringContaining("Nothing to do"),
      });
      expect((await get().deploy("first.json --check")).code).toBe(0);
      expect(SWITCHES.flatMap((name) => get().calls(name)).filter((call) => WRITES.includes(call))).toEqual([]);
    });

    it("makes a change with steps for the talkers, and leaves alone the switch that needs none", async () => {
      const { code, stdout, stderr } = await get().deploy("second.json --from first.json --yes");
      expect([code, stdout]).toEqual([0, expect.stringContaining("At the switch-over, give ab the new times.")]);
      expect(stderr).not.toContain("neither schedule");
      expect(await listsOf(get())).toEqual(await exportedLists(second));
      expect(SWITCHES.map((name) => get().calls(name).includes("lock"))).toEqual([true, true, false]);
    });
  },
);

group(
  "drift",
  () => running(first),
  (get) => {
    it("is found, and mended", async () => {
      expect((await get().deploy("first.json --check")).code).toBe(0);
      const entry = "<gate-control-entry><index>0</index><gate-states-value>3</gate-states-value></gate-control-entry>";
      await get().edit("u", port("t", `<admin-control-list>${entry}</admin-control-list>`));
      await get().edit("s", port("a", "<gate-enabled>false</gate-enabled>"));
      const { code, stdout } = await get().deploy("first.json --check");
      expect(code).toBe(1);
      expect(stdout).toMatch(/ s\n +port "a": gate list differs \(gate-enabled is false, not true\)\n/);
      expect(stdout).toMatch(
        / u\n +port "t": gate list differs \(gate-control-entry 0 gate-states-value is 3, not \d+\)\n/,
      );
      expect((await get().deploy("first.json --yes")).code).toBe(0);
      expect(await listsOf(get())).toEqual(await exportedLists(first));
      expect(await get().stored("s")).not.toContain("<gate-enabled>false");
    });

    it("is refused where a switch has a lower limit, with advice that works", async () => {
      await get().edit("u", port("c", "<supported-list-max>4</supported-list-max>"));
      const busy = ring({ astb: 20_000, asuc: 40_000, btuc: 70_000 });
      writeFileSync(get().lab.path("busy.json"), JSON.stringify(busy));
      const { code, stderr } = await get().deploy("busy.json --yes");
      expect([code, stderr]).toEqual([1, expect.stringMatching(/"u" .*port "c" takes 4 entries.*maxEntries 4/)]);
      expect((await get().deploy("busy.json --dry-run --max-entries 4")).code).toBe(0);
    });
  },
);

group(
  "all switches go back",
  () => running(first),
  (get) => {
    let before: string[];
    beforeAll(async () => void (before = await get().allStored()));

    it.each([
      [
        "refuses the edit",
        { at: "edit-config", does: "refuse" },
        "it refuses <edit-config>: operation-failed, The chip is full",
      ],
      ["refuses the commit", { at: "confirmed-commit", does: "refuse" }, "it refuses <commit>"],
      [
        "says ok and stores nothing",
        { at: "edit-config", does: "ignore" },
        "it answered ok, but stores something else",
      ],
      [
        "stores another entry",
        { at: "edit-config", does: "alter", from: "<gate-states-value>\\d+", to: "<gate-states-value>1" },
        "gate-states-value is 1",
      ],
      [
        "stores another time",
        { at: "edit-config", does: "alter", from: "<seconds>\\d+", to: "<seconds>0" },
        "admin-base-time is 0",
      ],
      ["loses its connection", { at: "confirmed-commit", does: "drop" }, "its connection was lost"],
      ["does not answer", { at: "confirmed-commit", does: "mute" }, "it does not answer within 15 s"],
    ])("if one %s", async (_, fault, cause) => {
      get().misbehave("t", fault);
      const { code, stderr } = await get().deploy(`third.json ${FAR} --timeout 15`);
      expect([code, stderr.match(/^error: .*/gm)]).toEqual([
        1,
        [expect.stringMatching(`"t" \\(netconf://t\\): .*${cause}`), `error: ${UNCHANGED}`],
      ]);
      expect(await get().allStored()).toEqual(before);
    });

    it("if one is locked", async () => {
      const other = await get().session("u");
      await other.call("<lock><target><running/></target></lock>");
      const { code, stderr } = await get().deploy(`third.json ${FAR}`);
      await other.close();
      expect([code, stderr]).toEqual([1, expect.stringMatching(/"u" .*: it is locked by NETCONF session \d+/)]);
      expect(await get().allStored()).toEqual(before);
    });
  },
);

group(
  "a command that ends early",
  () => running(first),
  (get) => {
    let before: string[];
    beforeAll(async () => void (before = await get().allStored()));

    it("on Ctrl-C, which a terminal sends to the whole group, takes all back", async () => {
      const reached = get().misbehave("t", { at: "confirmed-commit", does: "delay" });
      const run = get().deploy(`third.json ${FAR}`, { detached: true });
      await reached();
      process.kill(-run.child.pid!, "SIGINT");
      expect(await run).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`interrupted.\nerror: ${UNCHANGED}`),
      });
      expect(await get().allStored()).toEqual(before);
    });

    it.each(["get-config", "lock", "edit-config", "confirmed-commit"])(
      "killed at %s leaves all as they were",
      async (at) => {
        const reached = get().misbehave("t", { at, does: "mute" });
        const run = get().deploy(`third.json ${FAR}`);
        await reached();
        if (at === "confirmed-commit") await until(async () => (await get().stored("t")) !== before[1], "t to commit");
        run.child.kill("SIGKILL");
        await run;
        await until(async () => String(await get().allStored()) === String(before), "all to go back");
        expect((await get().deploy("first.json --check")).code).toBe(0);
      },
    );

    it("killed once all are confirmed leaves all with the new schedule", async () => {
      const run = get().deploy("third.json --yes");
      await until(() => run.printed.stderr.includes("Confirmed."), "the confirmation");
      run.child.kill("SIGKILL");
      expect(await get().deploy("third.json --yes")).toMatchObject({
        code: 0,
        stdout: expect.stringContaining("Nothing to do"),
      });
      expect(await listsOf(get())).toEqual(await exportedLists(third));
    });
  },
);

group(
  "a failure between two confirmations",
  () => running(first),
  (get) => {
    it("says which switch runs what, and a second run completes the job", async () => {
      get().misbehave("t", { at: "commit", does: "drop" });
      const { code, stderr } = await get().deploy("third.json --from first.json --yes");
      expect([code, stderr]).toEqual([
        1,
        expect.stringMatching(
          /"t" .*to be confirmed.\n.*new schedule.*: "s", "u".\n.*ran before: "t".\n.*are due.\n.*again/,
        ),
      ]);
      const [old, fresh] = [await exportedLists(first), await exportedLists(third)];
      expect(await listsOf(get())).toEqual([fresh[0], old[1], fresh[2]]);
      expect(await get().deploy("third.json --from first.json --yes")).toMatchObject({
        code: 0,
        stdout: expect.stringContaining("Deployed to 1 device"),
      });
      expect(await listsOf(get())).toEqual(fresh);
    });
  },
);

group(
  "a switch without a candidate store",
  () =>
    Switches.start(SCHEDULES, (name) => (name === "s" ? { flags: ["--target=running", "--with-startup=true"] } : {})),
  (get) => {
    it("is announced, and is not touched if another fails", async () => {
      get().misbehave("u", { at: "confirmed-commit", does: "refuse" });
      const { code, stderr } = await get().deploy(`first.json ${FAR}`);
      expect([code, stderr]).toEqual([
        1,
        expect.stringMatching(/All or none cannot be promised: "s".*no candidate store.*Nothing has changed/s),
      ]);
      expect(get().calls("s")).not.toContain("edit-config");
    });

    it("is loaded otherwise, and saved for its next start", async () => {
      expect((await get().deploy("first.json --yes")).code).toBe(0);
      expect(await listsOf(get())).toEqual(await exportedLists(first));
      expect(get().calls("s")).toContain("copy-config");
    });
  },
);

group(
  "a switch of 2018",
  () => Switches.start(SCHEDULES, (name) => (name === "u" ? { revision: "2018" } : {})),
  (get) => {
    // This server answers ok, and drops the values of the entries.
    it("is edited in its own shape, and caught when it loses the entries", async () => {
      const { code, stderr } = await get().deploy(`first.json ${FAR}`);
      expect([code, stderr]).toEqual([
        1,
        expect.stringMatching(/"u" .*stores something else: .*admin-control-list 0 /),
      ]);
      expect(await listsOf(get())).toEqual([{}, {}, {}]);
    });

    it.each([
      ["an unknown host key", () => "", "is unknown"],
      [
        "a changed one",
        (lab, known) =>
          known.replace(/ssh-ed25519 \S+/g, readFileSync(lab.path("user.pub"), "utf8").split(" ", 2).join(" ")),
        "has changed",
      ],
    ])("is refused with %s, whatever the configuration allows", async (_, change, cause) => {
      const { lab } = get();
      const known = readFileSync(lab.path("known_hosts"), "utf8");
      appendFileSync(lab.sshConfig, "Host *\nStrictHostKeyChecking no\n");
      writeFileSync(lab.path("known_hosts"), change(lab, known));
      const { code, stderr } = await get().deploy("first.json --yes");
      writeFileSync(lab.path("known_hosts"), known);
      expect([code, stderr]).toEqual([1, expect.stringMatching(`"s" .*host key.* ${cause}`)]);
    });
  },
);

// This server cannot read the lists of stream gates.
const STREAMS = { streams: true, policing: "none" };
const [direct, around] = [
  ring({ astb: 20_000, cusa: 50_000 }, STREAMS),
  ring({ asutb: 20_000, cusa: 50_000 }, STREAMS),
];
const fewer = ring({ asutb: 20_000 }, STREAMS);

group(
  "streams",
  () => Switches.start({ direct, around, fewer }),
  (get) => {
    it("change their route in stages, and a second run goes on from the stage that failed", async () => {
      await get().loadExport(direct);
      const run = get().deploy("around.json --from direct.json --yes");
      await until(() => run.printed.stderr.includes("Stage 1: Confirmed"), "stage 1");
      run.child.kill("SIGINT");
      expect(await run).toMatchObject({ code: 1, stderr: expect.stringContaining("A stage between the schedules") });
      const { code, stderr } = await get().deploy("around.json --from direct.json --yes");
      expect([code, stderr.match(/Stage \d: Loading/g)]).toEqual([0, ["Stage 2: Loading", "Stage 3: Loading"]]);
      expect(await listsOf(get())).toEqual(await exportedLists(around));
      expect((await get().deploy("around.json --check")).code).toBe(0);
    });
  },
);

group(
  "entries of a flow that is gone",
  () => Switches.start({ around, fewer }),
  (get) => {
    it("are found and removed without the running schedule", async () => {
      await get().loadExport(around);
      const entriesOf = async () => (await get().allStored()).map((xml) => xml.match(/<filtering-entry>/g)?.length);
      expect(await entriesOf()).toEqual([2, 1, 2]);
      expect(await get().deploy("fewer.json --check")).toMatchObject({
        code: 1,
        stdout: expect.stringMatching(/filtering-entry .*: is left over/),
      });
      expect((await get().deploy("fewer.json --yes")).code).toBe(0);
      expect(await entriesOf()).toEqual([1, 1, 1]);
    });
  },
);
