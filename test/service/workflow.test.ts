import { describe, expect, test } from "vitest";
import { allows } from "../../scripts/local-cloud/matching.ts";
import { followServiceAdvice } from "../advice/service.ts";
import { change, flow, holdFirst, idsOf, problem, runningProblem, startsOf, useCloud } from "./cloud.ts";

const service = useCloud({ maxRequestBytes: 1_000_000 });
const STAGE_STATES = ["Select", "Admit", "Strategy", "Min-rescheduling"];
const stagesRun = () => service.lastStates().filter((state) => STAGE_STATES.includes(state));

describe("a plain PUT", () => {
  test("plans a problem, then a change on top of it", async () => {
    const network = service.newName();
    const first = await service.send(network, "first", { ...problem(), iterations: 50 });
    expect(first).toMatchObject({ outcome: "committed", revision: 1, baseRevision: 0, admitted: ["old-1", "old-2"] });
    expect(first.stages.map(({ objective }) => objective)).toEqual(["min-disabled-flows", "max-freeblock"]);
    expect(stagesRun()).toEqual(["Admit", "Strategy"]);

    const add = [flow("new"), flow("slow", { maxLatencyNs: 10 })];
    const second = await service.send(network, "second", { version: 1, add, remove: ["old-2"] });
    expect(second).toMatchObject({ outcome: "committed", revision: 2, flows: 2, admitted: ["new"], moved: [] });
    expect(second.rejected).toMatchObject([{ id: "slow", reason: "latency" }]);
    expect(stagesRun()).toEqual(["Admit"]);

    const [before, after] = await service.revisions(network);
    expect(idsOf(after)).toEqual(["new", "old-1"]);
    expect(startsOf(after)["old-1"]).toBe(startsOf(before)["old-1"]);
    expect(await service.store.readText(second.reportKey)).toContain(`${network}, revision 2`);
    expect(service.completions(network, "second")).toMatchObject([
      { outcome: "committed", revision: 2, admitted: 1, rejected: 1, resultKey: `results/${network}/second.json` },
    ]);
  });

  test("runs all four stages when a flow must make room, and HiGHS runs in the bundle", async () => {
    // The cycle holds two frames only if the running one leaves its middle.
    const network = await service.network(problem([flow("old", { startNs: 400 })], 3000));
    const options = { maxShiftNs: -1, select: "critical-links", strategy: "min-flowspan", solver: "ilp" };
    const result = await service.send(network, "room", { ...change("new"), ...options });
    expect(stagesRun()).toEqual(STAGE_STATES);
    expect(result).toMatchObject({ admitted: ["new"], moved: [{ id: "old", fromNs: 400, toNs: 0 }], warnings: [] });
    expect(result.stages.map(({ status }) => status)).toEqual(["optimal", "optimal", "optimal"]);
    expect(result.stages[0].model.variables).toBeGreaterThan(0);
  });

  test("skips every stage for a removal", async () => {
    const network = await service.network();
    expect(await service.send(network, "stop", { version: 1, remove: ["old-1"] })).toMatchObject({ flows: 1 });
    expect(stagesRun()).toEqual([]);
  });

  test("settles a small change to a large network without a stage, also after a lost race", async () => {
    const flows = Array.from({ length: 1000 }, (_, at) => flow(`old-${at}`, { startNs: 1000 * at }));
    const network = await service.network(problem(flows, 1_003_000));
    const swap = { ...change("new"), remove: ["old-5"], exports: ["csv"] };
    const result = await service.send(network, "swap", swap);
    expect(result).toMatchObject({
      revision: 2,
      admitted: ["new"],
      removed: ["old-5"],
      exports: { csv: expect.any(String) },
    });
    expect(stagesRun()).toEqual([]);

    // The winner takes the last room, so the second try needs a full round.
    const publishing = holdFirst(service.cloud, "publish");
    await service.put(`requests/${network}/slow.json`, change("slow"));
    await publishing.reached;
    await service.loseQueue();
    await service.put(`requests/${network}/fast.json`, change("fast-1", "fast-2"));
    await service.finished(network, "fast");
    publishing.open();
    await service.cloud.settled();
    expect(await service.result(network, "slow")).toMatchObject({
      revision: 4,
      flows: 1002,
      rejected: [{ id: "slow" }],
    });
  });

  test("improves the latest revision within the shift limit", async () => {
    const network = await service.network();
    const result = await service.send(network, "tidy", { improve: true, maxShiftNs: 300, iterations: 200 });
    expect(result.moved).toEqual([{ id: "old-2", fromNs: 5000, toNs: 4700 }]);
  });

  test("prices what the run used, and reports it as a metric", async () => {
    const network = await service.network();
    const [invocations, calls] = [service.cloud.invocations.length, service.cloud.bucket.calls.length];
    const { cost, runId } = await service.send(network, "priced", change("new"));
    expect(cost.invocations).toBe(service.cloud.invocations.length - invocations);
    expect(cost.stateTransitions).toBe(service.lastStates().length + service.cloud.watchdogs.at(-1)!.states.length);
    // Deleting is free. The calls that follow the result's figures are a fixed allowance.
    const made = service.cloud.bucket.calls
      .slice(calls)
      .filter(({ caller, action }) => caller !== "user" && action !== "s3:DeleteObject");
    expect(cost.s3Reads + cost.s3Writes - made.length).toBe(0);
    const byHand = cost.lambdaSeconds * 2.9375 * 1.33334e-5 + cost.stateTransitions * 25e-6 + cost.s3Writes * 5e-6;
    expect(cost.estimatedUsd).toBeCloseTo(byHand, 4);
    await expect
      .poll(() => service.cloud.logs.map((line) => JSON.parse(line)).find((line) => line.runId === runId && line._aws))
      .toMatchObject({ Requests: 1, CostUsd: cost.estimatedUsd, outcome: "committed" });
  });
});

describe("flags", () => {
  test("a problem needs replace where the network exists", async () => {
    const network = await service.network();
    const other = problem([flow("other", { startNs: 0 })]);
    expect((await service.send(network, "a", other)).error.code).toBe("network-exists");
    expect(await service.send(network, "b", { ...other, replace: true })).toMatchObject({ revision: 2 });
    const [first] = await service.revisions(network);
    expect(await service.send(network, "back", { ...first, replace: true })).toMatchObject({ revision: 3 });
    expect((await service.revisions(network)).map(startsOf)).toEqual([startsOf(first), { other: 0 }, startsOf(first)]);
  });

  test("a dry run answers and commits nothing", async () => {
    const network = await service.network();
    const result = await service.send(network, "try", { ...change("new"), dryRun: true, exports: ["csv"] });
    expect(result).toMatchObject({ outcome: "dry-run", revision: null, baseRevision: 1, admitted: ["new"] });
    expect(idsOf(await service.store.readJson(result.scheduleKey))).toContain("new");
    expect(await service.store.list(`revisions/${network}/`, { folders: true })).toHaveLength(1);
  });

  test("baseRevision refuses any other revision, also after a lost race", async () => {
    const network = await service.network();
    expect((await service.send(network, "a", { ...change("a"), baseRevision: 2 })).error.code).toBe("stale-base");
    const publishing = holdFirst(service.cloud, "publish");
    await service.put(`requests/${network}/slow.json`, { ...change("slow"), baseRevision: 1 });
    await publishing.reached;
    await service.loseQueue();
    await service.put(`requests/${network}/fast.json`, { ...change("fast"), baseRevision: 1 });
    await service.finished(network, "fast");
    publishing.open();
    await service.cloud.settled();
    expect((await service.result(network, "slow")).error.code).toBe("stale-base");
    expect((await service.revisions(network)).map(idsOf).at(-1)).toEqual(["fast", "old-1", "old-2"]);
  });

  test("exports lie beside the revision, and one that cannot be made commits nothing", async () => {
    const network = await service.network();
    const exports = ["taprio", { format: "yang-json", baseTimeNs: "1800000000000000001" }];
    const result = await service.send(network, "a", { ...change("new"), exports });
    expect(result.exports["yang-json"]).toBe(`revisions/${network}/000002/yang-json/`);
    expect(await service.store.readText(`${result.exports["yang-json"]}s1.json`)).toContain('"1800000000"');
    expect(await service.store.list(result.exports.taprio)).not.toEqual([]);
    expect(result.warnings).toContainEqual({ code: "export", message: expect.stringContaining("base time") });

    const tooTight = { ...change("more"), exports: [{ format: "yang-json", maxCycleNs: 1000 }] };
    expect((await service.send(network, "b", tooTight)).error.code).toBe("export-impossible");
    expect(await service.revisions(network)).toHaveLength(2);
  });
});

describe("a bad upload gets a result", () => {
  const latin1 = (text) => new Uint8Array(Buffer.from(text, "latin1"));
  test.each([
    ["broken JSON", '{"version": 1,\n "add": [}', "bad-input", /line 2/],
    ["an empty file", "", "bad-input", /./],
    ["a misspelt option", { ...change("a"), dryrun: true }, "bad-input", /"dryRun"/],
    ["a code page", latin1('{"version":1,"remove":["Säge"]}'), "bad-input", /no flow "Säge"/],
    ["a missing link", { version: 1, add: [flow("a", { path: ["plc", "drive"] })] }, "bad-input", /no link/],
    ["too many bytes", " ".repeat(1_000_001), "too-large", /1000000 bytes/],
  ])("%s", async (_, body, code, message) => {
    const network = await service.network();
    const result = await service.send(network, "bad", body);
    expect(result).toMatchObject({ outcome: "refused", error: { code, message: expect.stringMatching(message) } });
    expect(service.completions(network, "bad")).toHaveLength(1);
    expect(await service.revisions(network)).toHaveLength(1);
  });

  test("a change to a network that does not exist", async () => {
    expect((await service.send(service.newName(), "a", change("a"))).error.code).toBe("no-network");
  });

  test.each([
    ["requests/plant/my file.json", "results/plant/my file.json"],
    ["requests/plant/flows.csv", "results/plant/flows.csv.json"],
    ["requests/plant/deep/a.json", "results/plant/deep/a.json"],
    ["requests/alone.json", "results/alone.json"],
  ])("the name %s", async (key, resultKey) => {
    await service.put(key, runningProblem());
    await service.cloud.settled();
    expect(await service.store.readJson(resultKey)).toMatchObject({ error: { code: "bad-name" }, request: { key } });
    expect(await service.store.list("revisions/plant/")).toEqual([]);
  });

  test("but a folder does not", async () => {
    await service.put("requests/folder/", "");
    await service.cloud.settled();
    expect(service.lastStates().at(-1)).toBe("Nothing to do");
    expect(await service.store.list("results/folder")).toEqual([]);
  });
});

describe("over all runs above", () => {
  test("only uploads started executions", () => {
    const writes = service.cloud.bucket.calls.filter(({ action, key }) => action === "s3:PutObject" && key !== "");
    const uploads = writes.filter(({ key }) => key.startsWith("requests/"));
    expect(service.cloud.executions).toHaveLength(uploads.length);
    expect(uploads.filter(({ caller }) => caller !== "user")).toEqual([]);
  });

  test("each handler's S3 calls are allowed by its synthesized policy", () => {
    // The fault and queue tests, under the same policies, are what runs the others.
    for (const { name, policy } of service.cloud.deployment.functions.filter(
      ({ name }) => !/recover|watch|wake/.test(name),
    )) {
      const calls = service.cloud.bucket.calls.filter(({ caller }) => caller === name);
      expect(calls, name).not.toEqual([]);
      expect(calls.filter((call) => !allows(policy, call))).toEqual([]);
    }
  });

  test("revisions were written only on condition that they are new, as the bucket's policy demands", () => {
    const { calls } = service.cloud.bucket;
    const writes = calls.filter(({ action, key }) => action === "s3:PutObject" && key.startsWith("revisions/"));
    expect(new Set(writes.map(({ isConditional }) => isConditional))).toEqual(new Set([true]));
  });
});

test("the queue serves the oldest request first", async () => {
  const network = await service.network();
  service.cloud.hooks = { settings: { maxConcurrentRequests: 0 } };
  for (const [ahead, name] of ["m", "z"].entries()) {
    await service.put(`requests/${network}/${name}.json`, change(name));
    await service.waiting(network, ahead + 1);
  }
  service.cloud.hooks = {};
  await service.send(network, "a", change("a"));
  const history = await service.client(network).history();
  expect(history.map(({ request }) => request)).toEqual(["a", "z", "m", "first"]);
});

followServiceAdvice(service);
