import { execFile } from "node:child_process";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { TsnplanClient } from "../../client/index.ts";
import { listTickets } from "../../functions/queue/tickets.ts";
import { createS3Client, Store } from "../../functions/store.ts";
import { LocalCloud } from "../../scripts/local-cloud/cloud.ts";
import { BUCKET } from "../../scripts/local-cloud/deployment.ts";
import { useEnvironment } from "../../scripts/local-cloud/loopback.ts";
import { plan } from "../../shared/library/planning.ts";
import { verifySchedule } from "../../shared/verify/index.ts";
import { COMMAND } from "../cli/run.ts";
import { builtDeployment } from "./deployment.ts";

export const POLL = { timeout: 60_000, interval: 10 };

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
 * Deploys the synthesized stack for the tests of one file or group. Every call of a function is checked against
 * its synthesized policy. A test fails if a call was denied, or if it leaves anything queued, set aside or watching.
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
    client: (network, options = {}) => new TsnplanClient({ bucket: BUCKET, network, ...options }),
    /** A new network at revision 1, which is put there directly: that is several times quicker than a request. */
    async network(first: object = runningProblem()) {
      const network = fixture.newName();
      const schedule = "stages" in first ? first : await plan(first, { strategy: "none", threads: 1 });
      const metadata = { run: "seed", request: "first", files: "1", flows: String(schedule.flows.length) };
      await fixture.store.create(`revisions/${network}/000001/schedule.json`, JSON.stringify(schedule), metadata);
      return network;
    },
    /** Resolves once that many requests of the network wait for their turn, with nothing running. */
    waiting: (network, count) =>
      expect
        .poll(() => fixture.executionsOf(network).filter(({ waitsFor }) => waitsFor === "token").length, POLL)
        .toBe(count),
    finished: (network, name) => expect.poll(() => fixture.completions(network, name), POLL).not.toEqual([]),
    executionsOf: (network) => fixture.cloud.executions.filter(({ input }) => input.includes(`"requests/${network}/`)),
    /** Wipes the queue, so that the next request races the one under way. */
    async loseQueue() {
      for (const key of await fixture.store.list("queue/"))
        if (!key.endsWith("turns.json")) await fixture.store.remove(key);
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
    fixture.cloud = await LocalCloud.start(await builtDeployment(settings));
    useEnvironment(fixture.cloud.environment());
    fixture.store = new Store(createS3Client(), BUCKET);
  });
  afterEach(async () => {
    await fixture.cloud.settled();
    fixture.cloud.hooks = {};
    fixture.cloud.bucket.hooks = {};
    const left = await listTickets(fixture.store);
    await fixture.loseQueue();
    expect(left).toEqual([]);
    fixture.cloud.wakeWatchdogs();
    await fixture.cloud.settled();
    expect(fixture.cloud.watchdogs.filter(({ status }) => status === "RUNNING").map(({ input }) => input)).toEqual([]);
    expect([...fixture.cloud.bucket.denied.splice(0), ...fixture.cloud.denied.splice(0)]).toEqual([]);
  });
  afterAll(() => fixture.cloud.close());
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

export const isOwnWrite = ({ action, caller }) => /^s3:(Put|Delete)Object$/.test(action) && caller !== "user";
/** For `deliveries`: Step Functions' status events get lost. */
export const butStatusEvents = ({ source }) => Number(source !== "aws.states");
/** For `aroundInvoke`: every call of one function ends in this error. */
export const failing =
  (broken, errorName) =>
  ({ name }, invoke) =>
    name === broken ? Promise.reject(failure(errorName)) : invoke();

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
  expect(await service.store.list(`results/${network}/`)).toHaveLength(1);
  expect((await service.store.find(`spend/${network}.json`))?.value.reservedUsd ?? {}).toEqual({});
  expect(service.completions(network, name)).toMatchObject([{ outcome, runId: result.runId }]);
  return result;
}

/** Not the workspace's own runner, which would block the emulators in this process. */
export const commandsIn =
  ({ folder }, network) =>
  (line) =>
    new Promise((resolve) => {
      const env = { ...process.env, TSNPLAN_BUCKET: BUCKET, TSNPLAN_NETWORK: network };
      execFile(process.execPath, [COMMAND, ...line.split(" ")], { cwd: folder, env }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
