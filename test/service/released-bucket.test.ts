import { beforeAll, describe, expect, test } from "vitest";
import { expectReleasedShape } from "../support/released-schema.ts";
import { change, flow, idsOf, startsOf, useCloud } from "./cloud.ts";
import { releasedBucket } from "./released-bucket.ts";

const typesOf = (record) => Object.fromEntries(Object.entries(record).map(([key, value]) => [key, typeof value]));

// In line-3: "first" and "swap" committed, "stale" was refused, and "ask" is a dry run on revision 2.
// In halfway: publishing broke off after the schedule and one of two switch files.
describe("a bucket of release e1c4f9d", () => {
  const { json: releasedJson, text: releasedText, load } = releasedBucket("version-1");
  const service = useCloud();
  const line = () => service.client("line-3");
  beforeAll(() => load(service));

  test("opens whole in the client", async () => {
    const folder = "revisions/line-3/000002/";
    expect(await line().pull()).toEqual({ revision: 2, schedule: releasedJson(`objects/${folder}schedule`) });
    const files = await line().pullFiles(2);
    expect(files).toHaveLength(8);
    for (const { path, content } of files) expect(content).toBe(releasedText(folder + path));
    expect(await line().history()).toMatchObject([
      { revision: 2, request: "swap", flows: 3, admitted: 1, rejected: 1, moved: 0 },
      { revision: 1, request: "first", flows: 3, admitted: 3, rejected: 0, moved: 0 },
    ]);
    for (const name of ["first", "swap", "stale", "ask"]) {
      expect(await line().wait(name)).toMatchObject(releasedJson(`objects/results/line-3/${name}`));
    }
  });

  test("takes a repeated event of an old upload for what it is", async () => {
    for (const event of releasedJson("upload-events")) service.cloud.emit(event);
    await service.cloud.settled();
    expect(service.cloud.completions).toEqual([]);
    expect(await service.revisions("line-3")).toHaveLength(2);
  });

  test("has a dry run that can be approved, and revisions to roll back to", async () => {
    const approved = await service.send("line-3", "yes", { approve: "ask" });
    expect(approved).toMatchObject({ revision: 3, admitted: ["camera"], exports: { "yang-json": expect.any(String) } });
    const asked = releasedJson("objects/results/line-3/ask");
    expect(await service.store.readText(approved.scheduleKey)).toBe(releasedText(asked.scheduleKey));
    expect(await service.send("line-3", "back", { rollback: 2 })).toMatchObject({
      revision: 4,
      removed: ["camera"],
      pending: ["hasty"],
    });
  });

  test("never hands out the revision that it had half published, until that is whole", async () => {
    const halfway = service.client("halfway");
    await expect(halfway.pullFiles(1)).rejects.toThrow(/Revision 1 of "halfway" is not whole/);
    const input = JSON.stringify(releasedJson("upload-events").at(-1));
    const [recordKey] = await service.store.list("runs/halfway/");
    const { executionArn } = await service.store.readJson(recordKey);
    const detail = { executionArn, stateMachineArn: service.cloud.deployment.workflow.arn, status: "FAILED", input };
    service.cloud.emit({ source: "aws.states", "detail-type": "Step Functions Execution Status Change", detail });
    expect(await halfway.wait("first")).toMatchObject({ outcome: "committed", revision: 1 });
    const paths = (await halfway.pullFiles(1)).map(({ path }) => path);
    expect(paths).toEqual(["report.html", "schedule.json", "yang-json/s1.json", "yang-json/s2.json"]);
  });

  test("goes on from its latest revision, with every field of the old results and events", async () => {
    const add = [flow("new", { path: ["plc", "s1", "s2", "drive"] })];
    const result = await service.send("line-3", "next", { ...change(), add, exports: ["yang-json", "taprio"] });
    expect(result).toMatchObject({ outcome: "committed", revision: 5, baseRevision: 4, admitted: ["new"] });
    const [, before, , , after] = await service.revisions("line-3");
    expect(idsOf(after)).toEqual(["new", "setpoint", "status", "torque"]);
    expect(startsOf(after)).toMatchObject(startsOf(before));

    expect(typesOf(result)).toMatchObject(typesOf(releasedJson("objects/results/line-3/swap")));
    expect(typesOf(service.completions("line-3", "next")[0])).toMatchObject(typesOf(releasedJson("completions")[1]));
    const pathsOf = async (revision) => (await line().pullFiles(revision)).map(({ path }) => path);
    expect(await pathsOf(5)).toEqual(expect.arrayContaining(await pathsOf(2)));
    const back = await service.send("line-3", "again", { rollback: 2 });
    expect(back).toMatchObject({ removed: ["new"], updated: [], rerouted: [], moved: [] });
  });

  test("belongs to resources that keep their logical ids, so that an update replaces none", () => {
    const { Resources } = service.cloud.deployment.template;
    for (const [id, type] of Object.entries(releasedJson("logical-ids"))) expect(Resources[id]?.Type, id).toBe(type);
  });
});

// Both networks are at revision 1. In cell, "ask" is a dry run. In line, "queued" waits for its turn.
describe("a bucket of release 49676dd", () => {
  const { json, text, load } = releasedBucket("release-49676dd");
  const service = useCloud();

  /** An execution outlives an update of the service. Here a new one skips its first step, and takes over the ticket. */
  async function resumeWaiting(event) {
    const [key] = await service.store.list("queue/line/");
    service.cloud.hooks = {
      async aroundInvoke({ input }) {
        await service.store.write(key, JSON.stringify({ ...JSON.parse(text(key)), token: input.token }));
        return "null";
      },
    };
    service.cloud.emit(event);
    await service.waiting("line", 1);
    service.cloud.hooks = {};
  }

  // One test, since none may leave a request in the queue.
  test("opens whole, has its dry run approved, and commits its queued request", async () => {
    await load(service);
    await resumeWaiting(json("upload-events").at(-1));
    const [cell, line] = [service.client("cell"), service.client("line")];
    const first = json("objects/revisions/line/000001/schedule");
    expect(await line.pull()).toEqual({ revision: 1, schedule: first });
    expect(await line.history()).toMatchObject([{ request: "first", sender: "engineer", flows: 6, pending: 1 }]);
    expect(await line.status("queued")).toMatchObject({ state: "queued", position: 1 });
    const asked = await cell.wait("ask");
    expect(asked).toEqual(json("objects/results/cell/ask"));

    const approved = await service.send("cell", "yes", { approve: "ask" });
    expect(approved).toMatchObject({ revision: 2, rerouted: asked.rerouted, degraded: ["estop"] });
    expect(await service.store.readText(approved.scheduleKey)).toBe(text(asked.scheduleKey));
    expect((await cell.pullFiles(2)).map(({ path }) => path)).toContain("csv/gates.csv");

    const result = await line.wait("queued");
    expect(result).toMatchObject({ revision: 2, admitted: ["torque"], removed: ["status"], moved: [] });
    expect(typesOf(result)).toMatchObject(typesOf(json("objects/results/line/first")));
    expect(typesOf(service.completions("line", "queued")[0])).toMatchObject(typesOf(json("completions")[1]));
    expect(await service.send("line", "back", { rollback: 1 })).toMatchObject({ revision: 3, removed: ["torque"] });
    for (const schedule of await service.revisions("line")) expectReleasedShape(schedule);
  });
});
