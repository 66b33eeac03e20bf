import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { workspace } from "../cli/run.ts";
import { along, problemOf } from "../support/problems.ts";
import { commandsIn, holdFirst, idsOf, startsOf, useCloud } from "./cloud.ts";

const service = useCloud();

const to = (id, destinations, fields = {}) => ({ id, source: "plc", destinations, ...fields });
const link = (from, to) => ({ from, to });

/** A ring of three switches. The drive hangs on s2, and the camera on a spur behind s3. */
const plant = (flows) => ({
  version: 1,
  cycleNs: 100_000,
  defaults: { rateMbps: 1000, propagationNs: 0, processingNs: 1000, wireBytes: 125 },
  nodes: [
    ...["plc", "drive", "camera"].map((id) => ({ id, kind: "host" })),
    ...["s1", "s2", "s3"].map((id) => ({ id, kind: "switch" })),
  ],
  links: [
    link("plc", "s1"),
    link("s1", "s2"),
    link("s2", "s3"),
    link("s3", "s1"),
    link("s2", "drive"),
    link("s3", "camera"),
  ],
  flows,
});
const flows = [to("setpoint", ["drive"]), to("trigger", ["camera"]), to("clock", ["drive", "camera"])];
const down = (from, to, isDown = true) => ({ from, to, down: isDown });

test("a failure's rerouted and lost flows are in the result, the event and the history, and come back", async () => {
  const network = await service.network(plant(flows));
  const updateLinks = [down("s1", "s2"), down("s3", "camera")];
  const cut = await service.send(network, "cut", { version: 1, updateLinks });
  expect(cut).toMatchObject({
    revision: 2,
    lost: [{ id: "trigger", reason: "no-route" }],
    lostListeners: [{ id: "clock", listeners: ["camera"] }],
    rerouted: expect.arrayContaining(["setpoint"]),
    pending: ["trigger"],
    networkChange: { updateLinks },
  });
  const counts = { lost: 1, lostListeners: 1, pending: 1, rerouted: cut.rerouted.length, removed: 0 };
  expect(service.completions(network, "cut")).toMatchObject([counts]);
  expect((await service.client(network).history())[0]).toMatchObject(counts);

  expect(await service.send(network, "vain", { version: 1, retry: ["trigger"] })).toMatchObject({
    rejected: [{ id: "trigger" }],
  });
  const mended = await service.send(network, "mended", { version: 1, updateLinks: [down("s3", "camera", false)] });
  expect(mended).toMatchObject({ admitted: ["trigger"], pending: [], lost: [], flows: 3 });
});

test("an update that fits nowhere leaves the old flow running, and a required flow that does not fit commits nothing", async () => {
  const network = await service.network(plant(flows));
  const hasty = (id, fields = {}) => to(id, ["drive"], { maxLatencyNs: 10, ...fields });
  const edit = await service.send(network, "edit", {
    version: 1,
    update: [hasty("setpoint"), to("trigger", ["camera"], { wireBytes: 200 })],
  });
  expect(edit).toMatchObject({
    flows: 3,
    updated: ["trigger"],
    rejected: [{ id: "setpoint", kept: true }],
    pending: [],
  });

  for (const request of [{ add: [hasty("new", { required: true })] }, { add: [hasty("new")], allOrNothing: true }]) {
    expect(await service.send(network, "must", { version: 1, remove: ["clock"], ...request })).toMatchObject({
      outcome: "refused",
      revision: null,
      error: {
        code: "required-flows",
        flows: [{ id: "new", reason: "latency", message: expect.stringContaining("10 ns") }],
      },
    });
  }
  expect(await service.revisions(network)).toHaveLength(2);
});

test("with mayDrop, a running flow gives way to a more important one", async () => {
  const wide = (id, importance) =>
    to(id, ["drive"], { wireBytes: 1500, periodNs: 40_000, maxLatencyNs: 38_000, importance });
  const network = await service.network(plant([wide("log", 1)]));
  const request = { version: 1, add: [wide("safety", 10)] };
  expect(await service.send(network, "ask", { ...request, dryRun: true })).toMatchObject({
    rejected: [{ id: "safety" }],
  });
  expect(await service.send(network, "force", { ...request, mayDrop: true })).toMatchObject({
    admitted: ["safety"],
    lost: [{ id: "log", reason: "dropped" }],
  });
});

test("a sync is worked out against the revision that is the latest when its turn comes", async () => {
  const network = service.newName();
  expect(await service.send(network, "first", { ...plant(flows), sync: true, strategy: "none" })).toMatchObject({
    revision: 1,
    kind: "sync",
  });
  const publishing = holdFirst(service.cloud, "publish");
  await service.put(`requests/${network}/stray.json`, {
    version: 1,
    add: [to("stray", ["drive"])],
    updateLinks: [down("s2", "s3")],
  });
  await publishing.reached;
  const edited = plant([to("new", ["camera"]), to("trigger", ["camera"], { wireBytes: 100 }), flows[0]]);
  await service.put(`requests/${network}/edited.json`, { ...edited, sync: true });
  await service.waiting(network, 1);
  publishing.open();
  await service.cloud.settled();
  expect(await service.result(network, "edited")).toMatchObject({
    revision: 3,
    admitted: ["new"],
    updated: ["trigger"],
    removed: ["clock", "stray"],
    moved: [],
    warnings: [{ code: "sync", message: expect.stringContaining("stays down") }],
  });
  expect(await service.send(network, "again", { ...edited, sync: true })).toMatchObject({
    admitted: [],
    updated: [],
    removed: [],
    moved: [],
  });
  const [first, , synced, again] = await service.revisions(network);
  expect(startsOf(synced).setpoint).toBe(startsOf(first).setpoint);
  expect(again.flows).toEqual(synced.flows);
});

test("waiting queues, redundancy, parallel links and deployment settings pass through to the exports", async () => {
  const network = service.newName();
  // Pinned at both ends of its way, "late" fits only if it waits in s1 for "blocker" to pass.
  const pinned = (id, source, releaseNs, fields = {}) => ({
    id,
    path: [source, "s1", "s2", "drive"],
    releaseNs,
    latestStartNs: releaseNs,
    ...fields,
  });
  const problem = plant([
    pinned("blocker", "plc", 0, { importance: 2 }),
    pinned("late", "sensor", 500),
    to("twice", ["camera"], { redundancy: 2 }),
  ]);
  problem.nodes.push({ id: "sensor", kind: "host" });
  problem.links.push(
    link("sensor", "s1"),
    ...["a", "b"].map((port) => ({ ...link("s2", "sensor"), fromPort: port, toPort: port })),
  );
  const settings = { waitQueues: 1, deployment: { scheduledClass: 5 }, strategy: "none", exports: ["taprio"] };
  const first = await service.send(network, "first", { ...problem, ...settings });
  expect(first).toMatchObject({ revision: 1, flows: 3, rejected: [] });
  const cut = await service.send(network, "cut", { version: 1, updateLinks: [down("s2", "s3")], exports: ["taprio"] });
  expect(cut).toMatchObject({ revision: 2, flows: 3, lost: [] });

  const [before, after] = await service.revisions(network);
  expect(before.flows.find(({ id }) => id === "twice").extraRoutes).toHaveLength(1);
  expect(after.flows.filter(({ queue }) => queue === 1)).toHaveLength(1);
  expect(after).toMatchObject({ waitQueues: 1, deployment: { scheduledClass: 5 } });
  expect(cut.degraded).toEqual(after.degraded ?? []);
  // Class 5 is the bit 20. Class 4, for the flow that waits, is the bit 10, and opens beside it.
  const script = await service.store.readText(`${cut.exports.taprio}s1.sh`);
  expect(new Set(script.match(/(?<=sched-entry S )\w+/g))).toEqual(new Set(["00", "20", "30", "cf"]));
  expect(await service.store.readText(`${cut.exports.taprio}streams.csv`)).toContain("twice");
});

test("a NETCONF edit removes the streams that the revision before had", async () => {
  const network = await service.network({ ...plant(flows), deployment: { streams: true } });
  const editOf = async (name, remove) => {
    const { exports } = await service.send(network, name, { version: 1, remove, exports: ["yang-xml"] });
    return service.store.readText(`${exports["yang-xml"]}s3.xml`);
  };
  expect(await editOf("stop", ["trigger"])).toContain('operation="remove"');
  expect(await editOf("same", [])).not.toContain('operation="remove"');
});

test("the commands take a plant from its workbook through a cut cable, an approval and a rollback", async () => {
  const files = workspace({
    "must.json": { version: 1, add: [to("new", ["drive"], { maxLatencyNs: 10 })] },
    "plant.json": plant(flows),
  });
  expect(files.tsnplan("convert plant.json -o plant.xlsx").code).toBe(0);
  const network = service.newName();
  const tsnplan = commandsIn(files, network);
  const expectRun = async (line, code, pattern) => {
    const { stdout, stderr, ...rest } = await tsnplan(line);
    expect({ ...rest, text: stdout + stderr }).toEqual({ code, text: expect.stringMatching(pattern) });
  };
  await expectRun(
    "submit plant.xlsx --sync --strategy none --export xlsx --wait",
    0,
    /Admitted 3 of 3.*Committed revision 1/s,
  );
  await expectRun("submit must.json --all-or-nothing --wait", 4, /required-flows.*\n {2}"new" \(latency\)/);
  const cut = "submit --link-down s1,s2 --node-down camera --dry-run --name cut --wait";
  await expectRun(
    cut,
    3,
    /"camera": down.*Rerouted.*Lost 1.*"trigger".*Pending: "trigger".*tsnplan approve cut --run-id \w+-\w+/s,
  );
  await expectRun("approve cut --sender night-shift --wait", 3, /Committed revision 2/);
  await expectRun("rollback 1 --wait", 0, /warning: Revision 1 does not have "camera".*Committed revision 3/s);
  await Promise.all([
    expectRun("history", 0, /lost +cut off +pending +kind.*\n.* rollback .*\n.* 1 +1 +1 +approve +night-shift /),
    expectRun("networks", 0, new RegExp(`${network} +3 +3 +0 .* open`)),
    expectRun("pull --all --revision 1 -o out", 0, /Verified and wrote revision 1/),
  ]);
  const [workbook] = (await service.client(network).pullFiles(1)).filter(({ path }) => path.endsWith(".xlsx"));
  expect(Object.keys(unzipSync(readFileSync(files.path(`out/${workbook.path}`))))).toContain("xl/workbook.xml");
  expect(idsOf((await service.revisions(network))[2])).toEqual(["clock", "setpoint", "trigger"]);
  await expectRun("pull --all -o out", 0, /warning: out also holds "xlsx\//);
});

test("a result names the flows that new timing or an update moved past their limit", async () => {
  const network = service.newName();
  const flows = [along("x", "a-s-c", { startNs: 0 }), along("y", "b-s-c", { startNs: 1000 })];
  await service.send(network, "first", { problem: problemOf("a-s-c b-s", flows) });
  const change = { version: 1, updateLinks: [{ from: "a", to: "s", propagationNs: 10 }] };
  expect(await service.send(network, "longer", { change, iterations: 1, threads: 1 })).toMatchObject({
    moved: [{ id: "y", toNs: 1010 }],
    warnings: [{ code: "past-limit", message: 'Moved past the shift limit: "y".' }],
  });
  const update = [along("x", "a-s-c", { releaseNs: 5000, maxShiftNs: 0 })];
  expect(await service.send(network, "later", { change: { version: 1, update }, iterations: 1 })).toMatchObject({
    warnings: [{ code: "past-limit", message: 'Moved past the shift limit: "x".' }],
  });
});

test("a sync is reviewed, and one that looks like an accident is refused until it is confirmed", async () => {
  const header = "id,source,destinations,period,payload";
  const files = workspace({
    "links.csv": "from,to,rate,propagation\na,b,1 Gbit/s,5 ns",
    "one.csv": `${header}\nx,a,b,1 ms,46`,
    "two.csv": `${header}\ny,a,b,1 ms,46`,
  });
  const network = service.newName();
  const client = service.client(network);
  const submit = (flags) =>
    commandsIn(files, network)(`submit links.csv one.csv two.csv --sync --strategy none --wait${flags}`);
  expect((await submit("")).code).toBe(0);
  files.write("one.csv", `${header}\nx,a,b,2 ms,46`);
  files.write("two.csv", header);
  expect(await submit("")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/two\.csv has no rows.*"y".*--allow-removal/),
  });
  const inputs = files.list().map((name) => ({ name, bytes: readFileSync(files.path(name)) }));
  const request = await client.readFiles(inputs, { sync: true });
  await expect(client.submit(request)).rejects.toMatchObject({ code: "unconfirmed-removal" });
  expect(
    await service.send(network, "empty", { problem: { ...request.problem, flows: [] }, sync: true }),
  ).toMatchObject({
    error: { message: expect.stringContaining("allowRemoval") },
  });
  expect(await service.revisions(network)).toHaveLength(1);
  expect(await submit(" --allow-removal")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('flow "x": period 1 ms → 2 ms'),
  });
  expect(idsOf((await client.pull()).schedule)).toEqual(["x"]);
});
