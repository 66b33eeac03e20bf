import { rmSync } from "node:fs";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { createS3Client, Store } from "../../functions/store.ts";
import { LocalCloud } from "../../scripts/local-cloud/cloud.ts";
import { BUCKET, synthesize } from "../../scripts/local-cloud/deployment.ts";
import { useEnvironment } from "../../scripts/local-cloud/loopback.ts";
import { verifySchedule } from "../../shared/model/verify/index.ts";

/** Every frame takes 1 µs on a link. */
export const flow = (id, fields = {}) => ({ id, path: ["plc", "s1", "drive"], ...fields });
export const change = (...ids) => ({ version: 1, add: ids.map((id) => flow(id)) });

export function problem(flows = [flow("old-1"), flow("old-2")], cycleNs = 100_000) {
  return {
    version: 1,
    cycleNs,
    defaults: { rateMbps: 1000, propagationNs: 0, processingNs: 0, wireBytes: 125 },
    nodes: [
      { id: "plc", kind: "host" },
      { id: "s1", kind: "switch" },
      { id: "drive", kind: "host" },
    ],
    links: [
      { from: "plc", to: "s1" },
      { from: "s1", to: "drive" },
    ],
    flows,
  };
}

export const runningProblem = () => problem([flow("old-1", { startNs: 0 }), flow("old-2", { startNs: 5000 })]);

/**
 * Deploys the synthesized stack for the tests of one file or group. Every S3 call of a function is checked against
 * its synthesized policy, and a test during which one was denied fails.
 */
export function useCloud(settings = {}) {
  let networks = 0;
  const fixture = {
    cloud: undefined as unknown as LocalCloud,
    store: undefined as unknown as Store,
    newName: () => `net-${++networks}`,
    /** A plain PUT. */
    put: (key, body) =>
      fixture.store.write(
        key,
        body instanceof Uint8Array ? body : Buffer.from(typeof body === "string" ? body : JSON.stringify(body)),
      ),
    result: (network, name) => fixture.store.readJson(`results/${network}/${name}.json`),
    async send(network, name, body) {
      await fixture.put(`requests/${network}/${name}.json`, body);
      await fixture.cloud.settled();
      return fixture.result(network, name);
    },
    /** A new network at revision 1. */
    async network(first: object = runningProblem()) {
      const network = fixture.newName();
      expect(await fixture.send(network, "first", first)).toMatchObject({ outcome: "committed", revision: 1 });
      return network;
    },
    /** All schedules of a network, which must be numbered from 1 and pass the verifier. */
    async revisions(network) {
      const keys = (await fixture.store.list(`revisions/${network}/`)).filter((key) => key.endsWith("/schedule.json"));
      expect(keys.map((key) => Number(key.split("/")[2]))).toEqual(keys.map((_, index) => index + 1));
      const schedules = await Promise.all(keys.map((key) => fixture.store.readJson(key)));
      for (const schedule of schedules) expect(verifySchedule(schedule).faults).toEqual([]);
      return schedules;
    },
    completions: (network, name) =>
      fixture.cloud.completions.filter((event) => event.network === network && event.name === name),
    /** The states that the last execution entered. */
    lastStates: () => fixture.cloud.executions.at(-1)!.states,
  };
  beforeAll(async () => {
    fixture.cloud = await LocalCloud.start(await synthesize(settings));
    useEnvironment(fixture.cloud.environment());
    fixture.store = new Store(createS3Client(), BUCKET);
  });
  afterEach(async () => {
    await fixture.cloud.settled();
    fixture.cloud.hooks = {};
    fixture.cloud.bucket.hooks = {};
    expect(fixture.cloud.bucket.denied.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await fixture.cloud.close();
    rmSync(fixture.cloud.deployment.folder, { recursive: true });
  });
  return fixture;
}

export const startsOf = (schedule) => Object.fromEntries(schedule.flows.map(({ id, startNs }) => [id, startNs]));
export const idsOf = (schedule) => schedule.flows.map(({ id }) => id).sort();
export const failure = (name) => Object.assign(new Error(name), { name });

/** A point at which a test holds the service up: `reached` resolves once it is there, and `open` lets it go on. */
export function gate() {
  const [reached, opened] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  const pass = () => {
    reached.resolve();
    return opened.promise;
  };
  return { pass, reached: reached.promise, open: opened.resolve };
}

/** Holds the first call of one function until the gate is opened. */
export function holdFirst(cloud, functionName) {
  const point = gate();
  let isFirst = true;
  cloud.hooks = {
    ...cloud.hooks,
    async aroundInvoke({ name }, invoke) {
      if (name === functionName && isFirst) {
        isFirst = false;
        await point.pass();
      }
      return invoke();
    },
  };
  return point;
}

export const isOwnWrite = ({ action, caller }) => action === "s3:PutObject" && caller !== "user";

/** The request has one result, which agrees with the revisions, and the flows that ran before still run. */
export async function expectOneResult(service, network, name, outcome = "committed") {
  const result = await service.result(network, name);
  const revisions = await service.revisions(network);
  const isCommitted = outcome === "committed";
  expect(result).toMatchObject({ outcome, revision: isCommitted ? 2 : null });
  expect(revisions).toHaveLength(isCommitted ? 2 : 1);
  expect(new Set(idsOf(revisions.at(-1)))).toEqual(new Set([...idsOf(revisions[0]), ...result.admitted]));
  const { calls } = service.cloud.bucket;
  const runKey = `runs/${network}/${result.runId}/result.json`;
  expect(await service.store.readJson(runKey)).toEqual(result);
  expect(calls.filter((call) => isOwnWrite(call) && call.key === runKey && !call.isConditional)).toEqual([]);
  expect(await service.store.list(`results/${network}/`)).toHaveLength(2);
  expect(service.completions(network, name)).toMatchObject([{ outcome, runId: result.runId }]);
  return result;
}
