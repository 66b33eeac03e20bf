// Each case does what a message says, as literally as it can, and finds that it works.
import { describe, expect, it } from "vitest";
import { crowded } from "../engine/advice/cases.ts";
import { along, between, problemOf, refined } from "../support/problems.ts";
import { workspace } from "./run.ts";

const QUICK = "--iterations 300 --threads 1 --time-limit 10000";
const RING = "a-s1-s2-b s1-s3-s2 c-s3";
const at = (startNs) => ({ releaseNs: startNs, latestStartNs: startNs });
const block = (id, path, startNs, transmissionNs, fields) => along(id, path, { startNs, transmissionNs, ...fields });
const parseNs = (text) => Number.parseFloat(text) * { ns: 1, µs: 1e3, ms: 1e6 }[text.split(" ")[1]];
const withFlow = (problem, id, fields) => ({
  ...problem,
  flows: problem.flows.map((flow) => (flow.id === id ? { ...flow, ...fields } : flow)),
});

/** A folder with `p.json` planned as `s.json`, and then changed by each of `changes`. */
async function plant(problem, ...changes) {
  const folder = workspace({ "p.json": problem });
  const run = (line) => folder.run(`${line} ${QUICK}`);
  const planned = await run("plan p.json -o s.json --strategy none");
  let last = planned;
  for (const change of changes) last = await run(`add s.json ${change} -o s.json`);
  const sync = (edited, flags = "") => {
    folder.write("edited.json", edited);
    return run(`sync s.json edited.json -o next.json ${flags}`);
  };
  /** Runs each command that the text gives, from the same schedule, and returns what each wrote. */
  const follow = async (text, id) => {
    const results = [];
    for (const [, command, change] of text.matchAll(/run: tsnplan (.*)(?:\n {2}(\{.*))?/g)) {
      if (change) folder.write("change.json", change);
      const names = {
        "-o SCHEDULE": "-o next.json",
        SCHEDULE: "s.json",
        FLOW: id,
        INPUT: "p.json",
        CHANGE: "change.json",
        "'": "",
      };
      const { stderr } = await run(command.replace(/-o SCHEDULE|SCHEDULE|FLOW|INPUT|CHANGE|'/g, (name) => names[name]));
      expect(stderr).not.toMatch(/^error/m);
      results.push(folder.json("next.json"));
    }
    return results;
  };
  return { ...folder, run, sync, follow, last };
}

function expectWhole({ flows, degraded = [], rejected }, id) {
  expect(flows.find((flow) => flow.id === id)).toMatchObject({ id });
  expect([flows.find((flow) => flow.id === id).unreachable, degraded, rejected.map((each) => each.id)]).toEqual([
    undefined,
    expect.not.arrayContaining([id]),
    expect.not.arrayContaining([id]),
  ]);
}

describe("explain", () => {
  const slow = { cycleNs: 100_000 };
  const twice = (fields) => between("x", "s1", "s2", { redundancy: 2, ...fields });
  const converging = (fields, settings) =>
    problemOf(
      "a-s-c b-s d-s",
      [along("w", "a-s-c", { ...at(0), importance: 2, ...fields }), along("x", "b-s-c", { ...at(0), ...fields })],
      settings,
    );
  const third = {
    waitQueues: 1,
    flows: ["a", "b", "d"].map((id, k) => along("vwx"[k], `${id}-s-c`, { ...at(0), importance: 3 - k })),
  };
  /** While s1–s3 is down, `w` is planned, and takes the time there that `x` had. */
  const displaced = (fields) => [
    problemOf(RING, [twice({ route: [["s1", "s2"]], ...fields })]),
    "--link-down s1,s3",
    "--link-up s1,s3 w.json",
  ];

  it.each([
    ["a shift limit", /--max-shift 7$/m, [withFlow(crowded(), "long", { id: "x" })]],
    ["a waiting queue", /--wait-queues 1$/m, [converging()]],
    ["one more waiting queue", /--wait-queues 2$/m, [converging({}, third)]],
    [
      "a priority that forbids waiting",
      /priority 7 .* forbids it to wait/,
      [converging({ priority: 7 }, { waitQueues: 1 })],
    ],
    ["the same without a waiting queue", /Without a priority, and with a waiting queue/, [converging({ priority: 7 })]],
    [
      "wrap, for a latency over the period",
      /--retry FLOW .* --wrap$/m,
      [problemOf("a-s-b", [along("x", "a-s-b", { transmissionNs: 6000 })])],
    ],
    [
      "wrap, for room at the period's end",
      /--retry FLOW .* --wrap$/m,
      [
        problemOf("a-s-b", [
          block("w", "a-s", 0, 7000, { maxShiftNs: 0, latestStartNs: 0 }),
          along("x", "a-s-b", { transmissionNs: 2000 }),
        ]),
      ],
    ],
    [
      "dropping",
      /--may-drop$/m,
      [problemOf("a-b", [block("w", "a-b", 0, 8000), along("x", "a-b", { transmissionNs: 4000, importance: 2 })])],
    ],
    [
      "a cable that is down",
      /--link-up 'c,s3'$/m,
      [problemOf(RING, [between("x", "a", "c")]), "--link-down c,s3 --link-down s2,b"],
    ],
    [
      "two things that are down",
      /all equipment/,
      [problemOf(RING, [between("x", "a", "c")]), "--link-down c,s3 --node-down s1"],
    ],
    [
      "a listener that is cut off",
      /lacks listeners.*"c"[^]*--node-up c$/m,
      [problemOf(RING, [between("x", "a", "b c")]), "--node-down c"],
    ],
    [
      "a route that is down",
      /1 of its 2 routes: the network has only one way[^]*--link-up/,
      [problemOf(RING, [twice()]), "--link-down s1,s3"],
    ],
    ["a degraded flow's own limit", /its own shift limit forbids/, displaced({ maxShiftNs: 0 })],
    [
      "a repair that needs a shift too",
      /two steps. It needs link s1→s3 .* shift limit/,
      [displaced({ maxShiftNs: 0 })[0], "--link-down s1,s3", "late.json"],
    ],
    [
      "a lost flow that is tied to a cable that is gone",
      /it needs a route[^]*"reroute": false/,
      [problemOf(RING, [between("x", "a", "b", { reroute: false })]), "--remove-link s1,s2"],
    ],
    [
      "the same, pending and with a repair",
      /is pending[^]*two steps/,
      [problemOf(RING, [between("x", "a", "b", { reroute: false })]), "--remove-link s1,s2", "--link-down s1,s3"],
    ],
    [
      "a degraded flow that may not be rerouted",
      /"reroute": false/,
      [
        problemOf(`${RING} s1-s4-s2`, [twice({ reroute: false, route: [["s1", "s2"]] })]),
        "--link-down s1,s2",
        "--link-up s1,s2",
      ],
    ],
    [
      "room that a degraded flow has not taken",
      /There is room now/,
      [...displaced().slice(0, 2), "--link-up s1,s3 w.json --max-shift 0"],
    ],
    [
      "a device's limit",
      /without the maxEntries of 4 of node "s"/,
      [refined(converging({}, { ...slow, waitQueues: 1 }), { s: { device: { maxEntries: 4 } } })],
    ],
    [
      "a floor for best effort",
      /without the minBestEffortPercent of 60 of the deployment/,
      [
        problemOf("a-b", [along("x", "a-b", { transmissionNs: 50_000 })], {
          ...slow,
          deployment: { minBestEffortPercent: 60 },
        }),
      ],
    ],
  ])("advises on %s", async (_, pattern, [problem, ...changes]) => {
    const { run, write, follow } = await plant(problem);
    write("w.json", { version: 1, add: [along("w", "s1-s3", at(0))] });
    write("late.json", { version: 1, add: [along("w", "s3-s2", at(1000))] });
    for (const change of changes) await run(`add s.json ${change} -o s.json`);
    const { stdout } = await run("explain s.json x");
    expect(stdout).toMatch(pattern);
    expect(stdout).not.toContain("Remove a flow");
    const results = await follow(stdout, "x");
    expect(results.length).toBeGreaterThan(0);
    for (const result of results) expectWhole(result, "x");
  });

  it("advises planning anew where running flows may not move", async () => {
    const flows = [
      block("v", "a-b", 2000, 1000),
      block("w", "a-b", 7000, 1000),
      along("x", "a-b", { transmissionNs: 6000 }),
    ];
    const { run, write, follow } = await plant(problemOf("a-b", flows, { wrap: true }));
    write(
      "p.json",
      problemOf(
        "a-b",
        flows.map(({ startNs: _startNs, ...flow }) => flow),
        { wrap: true },
      ),
    );
    const { stdout } = await run("explain s.json x");
    expect(stdout).toMatch(/planned anew\. .*stop the plant first/);
    expect((await follow(stdout, "x")).map((result) => result.flows.length)).toEqual([3]);
  });

  it("names the flows whose own limits must be raised first", async () => {
    const problem = crowded({ maxShiftNs: 3 });
    const { run, sync, json } = await plant(problem);
    const { stdout } = await run("explain s.json long");
    const [ids, limit] = [
      JSON.parse(`[${/raise the maxShiftNs of (.*)\./.exec(stdout)[1]}]`),
      /--max-shift (\d+)/.exec(stdout)[1],
    ];
    await sync(ids.reduce((edited, id) => withFlow(edited, id, { maxShiftNs: Number(limit) }), problem));
    await run(`add next.json --retry long --max-shift ${limit} -o next.json`);
    expectWhole(json("next.json"), "long");
  });

  it("says to remove a flow from the bottleneck if nothing else helps", async () => {
    const { run, json } = await plant(
      problemOf("a-b", [block("w", "a-b", 0, 8000), along("x", "a-b", { transmissionNs: 4000 })]),
    );
    expect((await run("explain s.json x")).stdout).toMatch(/Bottleneck: a→b[^]*Remove a flow from the bottleneck/);
    await run("add s.json --remove w --retry x -o next.json");
    expectWhole(json("next.json"), "x");
  });
});

describe("planning", () => {
  it("names periods that have no conflict", async () => {
    const problem = problemOf("a-b", [block("w", "a-b", 0, 1000), along("x", "a-b", { periodNs: 10_001 })]);
    const { last, sync } = await plant(problem);
    const periods = /without such a conflict: (.*)/.exec(last.stdout)[1].split(" and ");
    for (const period of periods)
      expect((await sync(withFlow(problem, "x", { periodNs: parseNs(period) }))).code).toBe(0);
  });

  it("names the latency that a limit must allow", async () => {
    const problem = problemOf(RING, [between("x", "a", "b", { maxLatencyNs: 1 })]);
    const { last, sync } = await plant(problem);
    const maxLatencyNs = parseNs(/latency (\S+ \S+) is over/.exec(last.stdout)[1]);
    expect((await sync(withFlow(problem, "x", { maxLatencyNs }))).code).toBe(0);
  });

  it("names a priority with which a flow may wait", async () => {
    const flows = ["a", "b"].map((id) => along(id.repeat(2), `${id}-s-c`, { ...at(0), priority: 7 }));
    const problem = problemOf("a-s-c b-s", flows, { waitQueues: 1 });
    const { last, sync } = await plant(problem);
    const [, id, priority] = /"(\w+)" \(blocked.*leave the priority out, or give it (\d)/.exec(last.stdout);
    for (const edit of [undefined, Number(priority)])
      expect((await sync(withFlow(problem, id, { priority: edit }))).code).toBe(0);
  });

  it("says how to explain, retry and withdraw what is left out", async () => {
    const flows = [block("w", "a-b", 0, 8000), along("x", "a-b", { transmissionNs: 4000 })];
    const { run, json, last } = await plant(problemOf("a-b", flows));
    const [, command] = /run: tsnplan (.*)/.exec(last.stdout);
    expect((await run(command.replace("SCHEDULE", "s.json").replace("FLOW", "x"))).stdout).toMatch(
      /^Flow "x" is rejected/,
    );
    const [, retry, withdraw] = /Use (\S+) to try again, or (\S+) to/.exec(
      (await run("add s.json --remove w -o s.json")).stdout,
    );
    await run(`add s.json ${retry} -o retried.json`);
    await run(`add s.json ${withdraw} x -o withdrawn.json`);
    expect([json("retried.json").added, json("withdrawn.json").pending]).toEqual([["x"], undefined]);
  });

  it("says what to do with a node at which a flow ends", async () => {
    const { run } = await plant(problemOf(RING, [between("x", "a", "c")]));
    expect((await run("add s.json --remove-node c -o next.json")).stderr).toMatch(
      /Remove .* the flow in the same change, or mark the node as down/,
    );
    expect((await run("add s.json --remove-node c --remove x -o next.json")).code).toBe(0);
    expect((await run("add s.json --node-down c -o next.json")).code).toBe(3);
  });
});

describe("sync", () => {
  const pinned = { required: true, maxShiftNs: 0 };
  const train = problemOf(
    "a-s-d b-s c-s",
    ["a", "b", "c"].map((id, k) => along(id.repeat(2), `${id}-s-d`, { startNs: 1000 * k, ...pinned })),
  );

  it("names the shift limits that new timing needs, and no less will do", async () => {
    const { sync, list } = await plant(train);
    const longer = refined(train, { "a-s": { propagationNs: 30 } });
    const { code, stderr } = await sync(longer);
    expect([code, list()]).toEqual([4, ["edited.json", "p.json", "s.json"]]);
    const needs = [...stderr.matchAll(/"(\w+)".* Raise its max shift \(maxShiftNs\) to (.*)/g)];
    expect(needs.map(([, id, limit]) => `${id} ${limit}`)).toEqual(["bb 30 ns", "cc 30 ns"]);
    const raised = (byNs) =>
      needs.reduce((edited, [, id, limit]) => withFlow(edited, id, { maxShiftNs: parseNs(limit) + byNs }), longer);
    expect([(await sync(raised(-1))).code, (await sync(raised(0))).code]).toEqual([4, 0]);
  });

  it("names each flow that new timing moves past its limit, also one that the sync updates", async () => {
    const free = { ...train, flows: train.flows.map(({ required: _required, maxShiftNs: _limit, ...flow }) => flow) };
    const { sync } = await plant(free);
    const { stdout } = await sync(withFlow(refined(free, { "a-s": { propagationNs: 30 } }), "cc", { importance: 2 }));
    expect(stdout).toContain('past the shift limit:\n  "bb" by 30 ns; its limit is 0 ns\n  "cc" by 30 ns;');
  });

  it("names the flag that confirms an empty plant, which a dry run shows without it", async () => {
    const { sync, run, json, list } = await plant(train);
    const { code, stderr } = await sync({ ...train, flows: [] });
    expect([code, list().includes("next.json")]).toEqual([2, false]);
    expect((await run("sync s.json edited.json --change c.json")).code).toBe(2);
    expect((await run("sync s.json edited.json --dry-run")).stdout).toMatch(
      /remove 3 flows[^]*Weakens a guarantee:[^]*Note: .*--allow-removal/,
    );
    await sync({ ...train, flows: [] }, /confirm it with (\S+)/.exec(stderr)[1]);
    expect(json("next.json").flows).toEqual([]);
  });

  it("says how to bring back what stays down, and how to plan a change that it wrote", async () => {
    const problem = problemOf(RING, [between("x", "a", "c")]);
    const { sync, run, follow } = await plant(problem, "--node-down s3");
    const said = JSON.parse(
      `{${/"s3" stays down, since the plant does not say (.*)\./.exec((await sync(problem)).stdout)[1]}}`,
    );
    await sync(refined(problem, { s3: said }));
    const [result] = await follow((await run("sync s.json edited.json --change change.json")).stdout, "x");
    expectWhole(result, "x");
  });
});

it("gives a degraded flow its routes once a cable is added, as explain advises", async () => {
  const { run, write, json } = await plant(
    problemOf(RING, [between("x", "s1", "s2", { redundancy: 2 })]),
    "--remove-link s1,s3",
  );
  expect((await run("explain s.json x")).stdout).toContain("Add a cable");
  write("cable.json", { version: 1, links: [{ from: "s1", to: "s3" }] });
  await run("add s.json cable.json -o next.json");
  expectWhole(json("next.json"), "x");
});
