import { describe, expect, test } from "vitest";
import { generate } from "../../shared/generate/index.ts";
import { plan } from "../../shared/library/planning.ts";
import { change, expectOneResult, failing, failure, flow, idsOf, problem, useCloud } from "./cloud.ts";

const service = useCloud();

/** From "Handle Lambda service exceptions" and "Error handling" in the Step Functions Developer Guide. */
const CALL_ERRORS = [
  "ClientExecutionTimeoutException",
  "ServiceException",
  "AWSLambdaException",
  "SdkClientException",
  "TooManyRequestsException",
].map((name) => `Lambda.${name}`);
const FUNCTION_ERRORS = [
  "Lambda.Unknown",
  "Sandbox.Timedout",
  "States.Timeout",
  "States.Permissions",
  "States.TaskFailed",
];
const ERRORS = [...CALL_ERRORS, ...FUNCTION_ERRORS];

// The cycle holds two frames only if the running one leaves its middle, so all four stages have work.
const crowded = () => service.network(problem([flow("old", { startNs: 400 })], 3000));
const request = {
  ...change("new"),
  maxShiftNs: -1,
  select: "critical-links",
  strategy: "min-flowspan",
  iterations: 100,
  threads: 1,
};

test("every step rides out every error of the call to Lambda, without a trace in the result", async () => {
  const network = await crowded();
  let calls = 0;
  const names = new Set<string>();
  service.cloud.hooks = {
    aroundInvoke({ name }, invoke) {
      names.add(name);
      const errorName = CALL_ERRORS[calls++ % (CALL_ERRORS.length + 1)];
      return errorName ? Promise.reject(failure(errorName)) : invoke();
    },
  };
  await service.send(network, "rough", request);
  expect(await expectOneResult(service, network, "rough")).toMatchObject({ admitted: ["new"], warnings: [] });
  expect(names.size).toBe(8);
});

describe("a step that keeps failing, with each error in turn,", () => {
  /** One request per error, side by side. */
  async function sendAll(broken, expectation) {
    const networks = await Promise.all(ERRORS.map(crowded));
    service.cloud.hooks = {
      aroundInvoke(invocation, invoke) {
        const errorName =
          ERRORS[networks.findIndex((network) => JSON.stringify(invocation.input).includes(`/${network}/`))];
        return failing(broken, errorName)(invocation, invoke);
      },
    };
    // No more stages run than it takes to get there.
    const admitted = { ...request, select: "all", strategy: "none" };
    const bodies = {
      select: request,
      admit: admitted,
      collect: admitted,
      minRescheduling: admitted,
      strategy: { ...request, ...change(), select: "all" },
    };
    const body = bodies[broken] ?? { version: 1 };
    await Promise.all(networks.map((network) => service.put(`requests/${network}/doomed.json`, body)));
    await service.cloud.settled();
    for (const [index, network] of networks.entries()) await expectation(network, ERRORS[index]);
  }

  test.each([
    ["validate", "internal"],
    ["select", "stage-failed"],
    ["admit", "admission-failed"],
    ["collect", "internal"],
    ["minRescheduling", "stage-failed"],
    ["publish", "internal"],
  ])("commits nothing if it is %s", (broken, code) =>
    sendAll(broken, async (network, errorName) => {
      // Validate's own timeout is the limit on waiting in the queue.
      const hasWaited = broken === "validate" && errorName === "States.Timeout";
      const { error } = await expectOneResult(service, network, "doomed", hasWaited ? "timed-out" : "failed");
      if (hasWaited) return;
      expect(error).toMatchObject({ code, message: expect.stringContaining(errorName) });
      expect(service.executionsOf(network)[0].status).toBe("FAILED");
    }),
  );

  test("commits the earlier stages' schedule, with a warning, if it is the strategy", () =>
    sendAll("strategy", async (network, errorName) => {
      const { flows, moved, warnings } = await expectOneResult(service, network, "doomed");
      expect([flows, moved]).toEqual([1, []]);
      expect(warnings).toEqual([{ code: "stage-failed", message: expect.stringContaining(errorName) }]);
    }));

  test("has its claimed revision published by recovery if it is finish", () =>
    sendAll("finish", (network) => expectOneResult(service, network, "doomed")));

  test("commits nothing if it is replan", async () => {
    const networks = await Promise.all(ERRORS.map(crowded));
    service.cloud.hooks = {
      async aroundInvoke(invocation, invoke) {
        const index = networks.findIndex((network) => JSON.stringify(invocation.input).includes(`/${network}/`));
        const keys = [1, 2].map((revision) => `revisions/${networks[index]}/00000${revision}/schedule.json`);
        if (invocation.name === "publish") await service.store.create(keys[1], await service.store.readText(keys[0]));
        return failing("replan", ERRORS[index])(invocation, invoke);
      },
    };
    await Promise.all(
      networks.map((network) => service.put(`requests/${network}/doomed.json`, { version: 1, remove: ["old"] })),
    );
    await service.cloud.settled();
    for (const network of networks) {
      expect(await service.result(network, "doomed")).toMatchObject({ outcome: "failed", error: { code: "internal" } });
      expect((await service.revisions(network)).map(idsOf)).toEqual([["old"], ["old"]]);
    }
  });
});

test("with admission throttled, nothing of a request is committed, and it can be sent again", async () => {
  const [fresh, running] = [service.newName(), await service.network()];
  const swap = { ...change("b"), remove: ["old-1"] };
  service.cloud.hooks = { aroundInvoke: failing("admit", "Lambda.TooManyRequestsException") };
  expect(await service.send(fresh, "first", problem())).toMatchObject({ outcome: "failed", revision: null });
  expect(await service.store.list(`revisions/${fresh}/`)).toEqual([]);
  for (const body of [swap, { ...problem(), replace: true }]) {
    expect((await service.send(running, "a", body)).error.code).toBe("admission-failed");
  }
  expect(await service.revisions(running)).toHaveLength(1);
  service.cloud.hooks = {};
  expect(await service.send(running, "a", swap)).toMatchObject({ revision: 2, admitted: ["b"], removed: ["old-1"] });
});

test("a stage that always runs out of memory leaves the earlier stage's schedule", async () => {
  const network = await service.network();
  service.cloud.hooks = { aroundInvoke: failing("strategy", "Runtime.OutOfMemory") };
  await service.send(network, "hungry", { ...change("a", "b", "c"), strategy: "link-desync" });
  const result = await expectOneResult(service, network, "hungry");
  expect(result.admitted).toEqual(["a", "b", "c"]);
  expect(result.stages).toMatchObject([{ value: 0 }, { objective: "link-desync", status: "failed" }]);
});

test("admission that timed out once gets its whole time again", async () => {
  const network = await service.network();
  const jobs = [];
  service.cloud.hooks = {
    aroundInvoke: ({ name, input }, invoke) =>
      name === "admit" && jobs.push(input) === 1 ? Promise.reject(failure("States.Timeout")) : invoke(),
  };
  await service.send(network, "again", change("new"));
  expect((await expectOneResult(service, network, "again")).admitted).toEqual(["new"]);
  expect(jobs.map(({ seconds }) => seconds)).toEqual([10, 10]);
});

test("first fit has the request's whole time before any strategy gets some, as in the command", async () => {
  const seen = service.cloud.invocations.length;
  const network = service.newName();
  const result = await service.send(network, "first", {
    ...generate({ flows: 200 }).problem,
    timeLimitSeconds: 60,
    iterations: 10,
    threads: 1,
  });
  const { input } = service.cloud.invocations.slice(seen).find(({ name }) => name === "admit")!;
  expect(input).toMatchObject({ seconds: 40, constructSeconds: 60, timeoutSeconds: 120 });
  expect(result.admitted).toHaveLength(200);
});

test("admits as many flows as the command, even in next to no time", async () => {
  const { problem: factory } = generate({ flows: 2000, load: 0.3 });
  const options = { timeLimitSeconds: 0.001, threads: 1 };
  const { admitted } = await service.send(service.newName(), "hurried", { ...factory, ...options });
  expect([admitted.length, (await plan(factory, options)).flows.length]).toEqual([2000, 2000]);
});
