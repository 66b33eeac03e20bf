import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decimal } from "../../cli/terminal.ts";
import { plan } from "../../shared/index.ts";
import { along, between, pathOf, problemOf, REPEATABLE } from "../support/problems.ts";
import { workspace } from "./run.ts";

const byText = (a, b) => (a < b ? -1 : 1);
const QUICK = "--iterations 500 --threads 1 --time-limit 10000";
const FLOWS = [between("x", "a", "b", { importance: 0.25 }), between("m", "a", "b c")];
const plant = (flows = FLOWS, fields = {}) => problemOf("a-s1-s2-b s1-s3-s2 c-s1", flows, fields);
const scheduleOf = (problem) => plan(problem, { ...REPEATABLE, threads: 1, strategy: "none" });
const running = await scheduleOf(plant());

/** A folder with the schedule as s.json, and `add` from it onto itself. */
function plantFolder(files = {}, schedule = running) {
  const space = workspace({ "s.json": schedule, ...files });
  return { ...space, add: (line, ...verbatim) => space.run(`add s.json -o s.json ${QUICK} ${line}`, ...verbatim) };
}

describe("add", () => {
  it("repairs a cut cable, named either way round", async () => {
    const { add, json } = plantFolder();
    const { code, stdout } = await add("--link-down s2,s1");
    expect(stdout).toContain('link "s1"→"s2": down\nKept 2 running flows; none moved.\nRerouted 2 flows: "x", "m".');
    expect([code, pathOf(json("s.json"), "x")]).toEqual([0, "a-s1-s3-s2-b"]);
  });

  it.each(["--remove-link s1,s3", "--remove-node s3", "--set-node s3,kind=host"])(
    "rejects each retry of a flow that is tied to its route, after %s",
    async (change) => {
      const { add, json } = plantFolder({}, await scheduleOf(plant([along("x", "a-s1-s3-s2-b", { reroute: false })])));
      await add(change);
      for (const retry of ["--retry x", "--retry-all"]) {
        expect((await add(retry)).code).toBe(3);
        expect(json("s.json").rejected).toMatchObject([{ id: "x", reason: "no-route", flow: { reroute: false } }]);
      }
    },
  );

  it.each([
    [{ required: true, maxShiftNs: 0 }, [{ id: "x", shiftNs: 2000, limitNs: 0 }]],
    [{ maxShiftNs: 2000 }, undefined],
    [{}, undefined],
  ])("names an updated flow with %j that gets another start", async (fields, pastLimit) => {
    const schedule = await scheduleOf(plant([along("x", "a-s1-c", { startNs: 0, ...fields })]));
    const update = [along("x", "a-s1-c", { releaseNs: 2000, ...fields })];
    const { run } = plantFolder({ "c.json": { version: 1, update } }, schedule);
    const { code, stdout } = await run(`add s.json c.json -o next.json ${QUICK}`);
    expect(stdout).toMatch(/1 moved, by 2 µs\.\nUpdated.*\nAnother start .*: "x"/);
    expect([code, stdout.includes('"x" by 2 µs; its limit is 0 ns')]).toEqual([0, pastLimit !== undefined]);
    const summary = JSON.parse((await run(`add s.json c.json -o next.json --json ${QUICK}`)).stdout);
    expect([summary.restarted, summary.pastLimit]).toEqual([[{ id: "x", fromNs: 0, toNs: 2000 }], pastLimit]);
  });

  it("exits 3 for lost flows and listeners, keeps them pending, and gets them back", async () => {
    const { add, json } = plantFolder();
    const failed = await add("--node-down b");
    expect(failed.code).toBe(3);
    expect(failed.stdout).toMatch(
      /Kept 1 of 2 running[^]*flows +0\.25 +0\.25[^]*"x" \(no-route\)[^]*Lost listeners of 1 flow:\n {2}"m", "b"/,
    );
    expect(await add("--set-node s3,device=am65")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Still pending from earlier rounds: "x"'),
    });
    expect(JSON.parse((await add("--node-up b --json")).stdout)).toMatchObject({
      added: 1,
      updated: ["m"],
      lost: [],
      pending: [],
    });
    expect((await add("--link-down c,s1")).code).toBe(3);
    expect(json("s.json").lost).toBeUndefined();
  });

  it("updates from a table, and leaves a flow running if its update does not fit", async () => {
    const table = (latency) => `id,source,destinations,period,max latency\nx,a,b,20 us,${latency}\n`;
    const { add, json } = plantFolder({ "fits.csv": table("9 us"), "tight.csv": table("1 ns") });
    expect(await add("--update fits.csv")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Updated 1 flow: "x".'),
    });
    const { flows } = json("s.json");
    expect(flows[0]).toMatchObject({ periodNs: 20_000, maxLatencyNs: 9000 });
    for (const line of ["--update tight.csv", "tight.csv --remove x"]) {
      expect(await add(line)).toMatchObject({
        code: 3,
        stdout: expect.stringContaining("Rejected 1 update; the flow runs on"),
      });
      expect(new Set(json("s.json").flows)).toEqual(new Set(flows));
    }
  });

  it("exits 4 with the reasons, and writes nothing, if a required flow does not fit", async () => {
    const late = (fields) => ({
      version: 1,
      add: [between("ok", "c", "a"), between("late", "a", "b", { maxLatencyNs: 1, ...fields })],
    });
    const { add, text } = plantFolder({ "plain.json": late(), "required.json": late({ required: true }) });
    const before = text("s.json");
    for (const line of ["required.json", "plain.json --all-or-nothing"]) {
      expect(await add(line)).toEqual({
        code: 4,
        stdout: "",
        stderr: expect.stringMatching(/1 required flow does not fit.*\n {2}"late" \(latency\)/),
      });
    }
    expect(text("s.json")).toBe(before);
  });

  it("drops a flow for a more important one on request, and retries it", async () => {
    const long = (id, importance) => between(id, "a", "b", { transmissionNs: 6000, importance });
    const schedule = await scheduleOf(problemOf("a-b", [long("old", 1)]));
    const { add, run, json } = plantFolder({ "c.json": { version: 1, add: [long("new", 2)] } }, schedule);
    expect((await add("c.json")).code).toBe(3);
    expect((await run(`explain s.json new ${QUICK}`)).stdout).toMatch(
      /in place of 1 less important flow: "old"\n.*--may-drop\n$/,
    );
    expect((await add("--retry new --may-drop")).stdout).toContain('"old" (dropped)');
    expect((await run(`explain s.json old ${QUICK}`)).stdout).toMatch(/^Flow "old" is lost \(dropped\)/);
    expect((await add("--remove new --retry-all")).code).toBe(0);
    expect(json("s.json").added).toEqual(["old"]);
  });

  it("sets and removes equipment, and can repeat itself", async () => {
    const { add, json } = plantFolder();
    expect(
      (await add("--set-link s2,s1,fromPort=7,propagationNs=0.1us --set-node s1,cutThroughBytes=24 --margin 5")).code,
    ).toBe(0);
    expect(json("s.json")).toMatchObject({
      marginNs: 5,
      links: expect.arrayContaining([{ from: "s1", to: "s2", toPort: "7", propagationNs: 100 }]),
    });
    await add("--set-node s1,cutThroughBytes=");
    expect(json("s.json").nodes).toEqual(running.nodes);
    const removal = "--remove x --remove-node s3 --remove-link c,s1 --remove m";
    expect([
      (await add(removal)).code,
      (await add(removal)).code,
      (await add(`${removal} --ignore-missing`)).code,
    ]).toEqual([0, 2, 0]);
    expect(json("s.json").links).toHaveLength(3);
  });

  it("takes two one-way links down as one cable, and one of parallel links by its id", async () => {
    const links = [
      { from: "a", to: "s,1", oneWay: true },
      { from: "s,1", to: "a", oneWay: true },
      ...["W1", "W2"].map((id) => ({ id, from: "s,1", to: "b" })),
    ];
    const { add, json } = plantFolder({}, await scheduleOf(problemOf("a-s,1-b", [], { links })));
    expect((await add("--link-down s,1,b")).stderr).toMatch(
      /--link-down: .* any of 2 links\. Name one of "s,1,b,W1", "s,1,b,W2"/,
    );
    await add("--link-down s,1,a --link-down W2 --set-link a,s,1,fromPort=eth0");
    expect(json("s.json").links).toEqual([
      { ...links[0], down: true, fromPort: "eth0" },
      { ...links[1], down: true, toPort: "eth0" },
      links[2],
      { ...links[3], down: true },
    ]);
  });

  it.each([
    ["--link-down s1,s9", /--link-down: the network has no link "s1,s9"/],
    ["--node-down s9", /--node-down: the network has no node "s9"/],
    ["--remove-node a", /--remove-node: flow "x" starts at node "a"/],
    ["--set-link s1,s2", /--set-link: "s1,s2" sets nothing/],
    ["--set-link s1,s2,rateMbs=100", /--set-link: unknown field "rateMbs"\. Did you mean "rateMbps"/],
    ["--set-link s1,s2,rateMbps=fast", /--set-link: expected a number, found "fast"/],
    ["--set-node s1,id=s9", /"id" cannot be set/],
    ["--link-down s1,s2 --link-up s2,s1", /both down and up/],
    ["unknown.json", /unknown\.json: update\[0\]: the schedule has no flow "q"/],
  ])("refuses %s", async (line, pattern) => {
    const { add, json } = plantFolder({ "unknown.json": { version: 1, update: [between("q", "a", "b")] } });
    expect(await add(line)).toEqual({ code: 2, stdout: "", stderr: expect.stringMatching(pattern) });
    expect(json("s.json")).toEqual(running);
  });

  it("warns of a redundant flow that has only one way", async () => {
    const { add } = plantFolder({
      "c.json": {
        version: 1,
        add: [between("one", "c", "a", { redundancy: 2 }), between("two", "b", "a", { redundancy: 2 })],
      },
    });
    expect((await add("c.json")).stdout).toContain('redundancy does not protect "one":');
  });

  it("warns of what an export would, once devices are named", async () => {
    const { add } = plantFolder();
    expect((await add("--set-node s1,processingNs=0")).stderr).toBe("");
    expect((await add("--set-node s1,device=ls1028a")).stderr).toMatch(/^warning: .*margin/m);
  });

  it("places every flow whatever the time limit, and says that it overran", async () => {
    const { run } = plantFolder({ "c.json": { version: 1, add: [between("new", "c", "a")] } });
    const { stdout } = await run("add s.json c.json -o s.json --time-limit 0.0001");
    expect(stdout).toMatch(/^Admitted 1 of 1 new flow[^]*past the time limit of 0\.0001 s/);
  });
});

describe("sync", () => {
  const master = plant([{ ...FLOWS[0], importance: 2 }, between("new", "c", "b")], { marginNs: 5 });
  const SHOWN =
    'The change:\n  add 1 flow: "new"\n  update 1 flow: "x"\n  remove 1 flow: "m"\n  settings: margin 0 ns → 5 ns\n  flow "x": importance 0.25 → 2\n';

  it("shows the change, plans it, and then finds nothing to do", async () => {
    const { run, json } = plantFolder({ "p.json": master });
    const line = `sync s.json p.json -o s.json ${QUICK}`;
    expect(await run(line)).toMatchObject({ code: 0, stdout: expect.stringContaining(SHOWN) });
    const { flows } = json("s.json");
    expect((await run(line)).stdout).toMatch(/^The schedule has the plant as it is described/);
    expect(json("s.json").flows).toEqual(flows);
  });

  it("writes the change without planning, for add and verify to take", async () => {
    const { run, json, list } = plantFolder({ "p.json": master });
    expect(await run("sync s.json p.json --dry-run -o next.json")).toEqual({ code: 0, stdout: SHOWN, stderr: "" });
    const { stdout } = await run("sync s.json p.json --change c.json --json");
    expect([list(), json("s.json"), json("c.json")]).toEqual([
      ["c.json", "p.json", "s.json"],
      running,
      JSON.parse(stdout).change,
    ]);
    expect((await run(`add s.json c.json -o next.json ${QUICK}`)).code).toBe(0);
    expect((await run("verify next.json --previous s.json --change c.json")).code).toBe(0);
  });

  it("says what stays down", async () => {
    const { run, add } = plantFolder({ "p.json": plant() });
    await add("--node-down s3");
    expect((await run("sync s.json p.json --dry-run")).stdout).toContain('Note: node "s3" stays down');
  });

  it.each([
    ["p.json", /no output is given/],
    ["p.json -o p.json", /would replace an input/],
    ["p.json --change s.json", /would replace an input/],
    ["p.json -o n.json --change ./n.json", /name the same file/],
    ["bad.json --change c.json", /bad\.json: flow "q": there is no node "nobody"/],
  ])("refuses %s", async (line, pattern) => {
    const { run, list } = plantFolder({ "p.json": master, "bad.json": plant([between("q", "a", "nobody")]) });
    expect(await run(`sync s.json ${line}`)).toMatchObject({ code: 2, stderr: expect.stringMatching(pattern) });
    expect(list()).toHaveLength(3);
  });
});

it("verify holds a schedule against the one before it", async () => {
  const { run, json, write } = plantFolder();
  await run(`add s.json --link-down s1,s2 --remove m -o next.json ${QUICK}`);
  expect((await run("verify next.json --previous s.json")).stdout).toMatch(/1 rerouted\.\nTaken as removed.*"m"/);
  expect((await run("verify next.json --previous s.json --link-down s1,s2 --remove m")).code).toBe(0);
  expect((await run("verify next.json --previous s.json --link-down s1,s2")).stderr).toContain(
    '"m": it was running, and is gone',
  );
  expect((await run("verify next.json --remove m")).code).toBe(2);
  write("next.json", { ...json("next.json"), rerouted: undefined });
  expect((await run("verify next.json")).code).toBe(0);
  expect(await run("verify next.json --previous s.json")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not listed as rerouted"),
  });
});

describe("contingency", () => {
  it("writes a fallback for each failure under a safe name, and an index", async () => {
    const schedule = await scheduleOf(problemOf("a-s/../1-s_2-b s/../1-s_3-s_2", [between("x", "a", "b")]));
    const { tsnplan, run, json, path } = plantFolder({}, schedule);
    const { code, stdout } = tsnplan(`contingency s.json -o out --all ${QUICK}`);
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /link s\/\.\.\/1,s_2 +1 +1 +0 +0 +0\n[^]*Single points of failure \(4\)[^]*Wrote 8 verified/,
    );
    const { failures } = json("out/index.json");
    expect(readdirSync(path("out")).sort(byText)).toEqual(
      ["index.json", ...failures.map(({ file }) => file)].sort(byText),
    );
    for (const { file } of failures) expect((await run("verify --previous s.json", `out/${file}`)).code).toBe(0);

    const hurried = await run("contingency s.json -o out --time-limit 0.0001 --json");
    expect([hurried.stderr, JSON.parse(hurried.stdout).untried]).toEqual([
      expect.stringContaining("no time to plan for 8 of 8"),
      8,
    ]);
    expect(readdirSync(path("out"))).toEqual(["index.json"]);
  });

  it("does not replace the schedule that it reads", async () => {
    const { run, json } = workspace({ "index.json": running });
    expect((await run("contingency index.json -o .")).code).toBe(2);
    expect(json("index.json")).toEqual(running);
  });
});

it("explain says when a waiting queue would admit a flow, and its advice works", async () => {
  // The first link is free only early in the cycle, and the second only late.
  const flows = [
    along("first", "a-s", { transmissionNs: 8000, startNs: 2000 }),
    along("second", "s-b", { transmissionNs: 8000, startNs: 0 }),
    between("x", "a", "b"),
  ];
  const { run, add } = plantFolder({}, await scheduleOf(problemOf("a-s-b", flows)));
  expect((await run(`explain s.json x ${QUICK}`)).stdout).toMatch(
    /With a waiting queue it fits.*\n.*--wait-queues 1\n$/,
  );
  expect((await add("--retry x --wait-queues 1")).code).toBe(0);
});

it("prints sums of importance with their decimals", () => {
  expect([0, 100, 0.1 + 0.2, 1234.000001, 1e7].map(decimal)).toEqual(["0", "100", "0.3", "1,234.000001", "10,000,000"]);
});
