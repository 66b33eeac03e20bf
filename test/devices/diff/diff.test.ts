import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { VerificationError } from "../../../shared/model/errors.ts";
import { burstFreeArbitrary, oneLink, ringSchedule, scheduleOf } from "../gates/schedules.ts";

const left = { id: "left", path: ["a", "s", "b"], startNs: 20_000 };
const right = { id: "right", path: ["c", "t", "d"], startNs: 20_000 };
const { nodes, links } = scheduleOf([left, right]);
const plant = (...flows) => scheduleOf(flows, { nodes, links });

describe("diffSchedules", () => {
  it("says so if it is the old schedule that the devices cannot run", async () => {
    const tight = { ...plant(left), deployment: { maxEntries: 1 } };
    await expect(diffSchedules(tight, plant(left))).rejects.toThrow("the old schedule cannot be exported");
    await expect(diffSchedules(plant(left), tight)).rejects.not.toThrow("old schedule");
  });

  it("finds nothing between a schedule and itself in another order", async () => {
    expect(await diffSchedules(plant(left, right), plant(right, left))).toEqual({
      added: [],
      removed: [],
      moved: [],
      changed: [],
      devices: [],
      forwardingOnly: [],
      rerouted: [],
      updated: [],
      lost: [],
      equipment: [],
      warnings: [],
      switchOverStepNs: "100000",
      switchOver: {
        stepNs: "1",
        stopFirst: [],
        drainNs: 0,
        restart: [],
        pauseBestEffort: [],
        dropsBestEffort: [],
        shift: [],
        skip: [],
        startLater: [],
        startAfterNs: 0,
      },
    });
  });

  it("names a moved flow, its talker and the ports on its path, and no other device", async () => {
    expect(await diffSchedules(plant(left, right), plant({ ...left, startNs: 30_000 }, right))).toMatchObject({
      moved: [{ id: "left", fromNs: 20_000, toNs: 30_000 }],
      devices: [
        { id: "a", ports: ["s"], flows: ["left"] },
        { id: "s", ports: ["b"], flows: [] },
      ],
    });
  });

  it("names added and removed flows, and the devices of both", async () => {
    const { added, removed, devices } = await diffSchedules(plant(left), plant(right));
    expect([added, removed, devices.map(({ id }) => id)]).toEqual([["right"], ["left"], ["a", "s", "c", "t"]]);
  });

  it("leaves other devices alone when a new period changes the hyperperiod", async () => {
    const diff = await diffSchedules(
      plant(left, { ...right, periodNs: 200_000 }),
      plant(left, { ...right, periodNs: 300_000 }),
    );
    expect(diff).toMatchObject({ changed: ["right"], devices: [{ id: "c" }, { id: "t" }], switchOverStepNs: "600000" });
  });

  it("leaves a switch's gates alone when the new flow falls into an open window", async () => {
    const running = [left, { ...left, id: "later", startNs: 25_000 }];
    expect(
      await diffSchedules(plant(...running), plant(...running, { ...left, id: "new", startNs: 22_000 })),
    ).toMatchObject({
      devices: [{ id: "a", ports: [], flows: ["new"] }],
      forwardingOnly: ["s"],
    });
  });

  it("names a new device and the port that leads to it", async () => {
    const before = scheduleOf([left]);
    const after = {
      ...before,
      nodes: [...before.nodes, { id: "x", kind: "host" }],
      links: [...before.links, { from: "s", to: "x" }],
    };
    expect((await diffSchedules(before, after)).devices).toEqual([
      { id: "s", ports: ["x"], flows: [] },
      { id: "x", ports: ["s"], flows: [] },
    ]);
  });

  it("warns of a flow that moves to where the old list does not guard it", async () => {
    const schedules = [oneLink([50_000]), oneLink([5000])];
    expect((await diffSchedules(...schedules)).warnings).toEqual([expect.stringContaining('On "a→b"')]);
    expect((await diffSchedules(...schedules, { guardCycleEnd: true })).warnings).toEqual([]);
    expect((await diffSchedules(oneLink([4000]), oneLink([5000]))).warnings).toEqual([]);
  });

  it("compares links without a rate by their windows", async () => {
    const settings = { defaults: { transmissionNs: 1000, propagationNs: 0 } };
    expect(await diffSchedules(oneLink([0], settings), oneLink([1], settings))).toMatchObject({
      devices: [{ id: "a", ports: ["b"] }],
      warnings: [expect.stringContaining("`rateMbps`")],
    });
  });

  it("names what a failure rerouted and lost, and leaves the ports that are down alone", async () => {
    const before = ringSchedule();
    const [twice, held, all] = before.flows;
    const after = {
      ...before,
      links: before.links.map((link) => (link.from === "s" && link.to === "t" ? { ...link, down: true } : link)),
      flows: [
        { ...twice, route: twice.extraRoutes[0], extraRoutes: undefined },
        { ...all, maxLatencyNs: 50_000 },
      ],
      degraded: ["twice"],
      pending: [{ id: held.id, source: "a", destinations: ["b"] }],
    };
    const diff = await diffSchedules(before, after, { streams: true });
    expect(diff).toMatchObject({
      removed: ["held"],
      lost: ["held"],
      rerouted: ["twice"],
      changed: ["twice"],
      updated: ["all"],
      equipment: [{ kind: "link", name: "s→t", change: "down", fields: [] }],
      switchOver: { stopFirst: ["held"], startLater: [], makeBeforeBreak: { flows: ["twice"] } },
    });
    expect(diff.devices.find(({ id }) => id === "s")).toEqual({
      id: "s",
      ports: [],
      flows: [],
      streams: ["twice", "held"],
    });
    expect((await simulate(after, { from: before, streams: true })).passed).toBe(true);
    expect((await diffSchedules(after, before)).equipment).toMatchObject([{ change: "up" }]);
  });

  it("takes no flow for updated whose schedule only says more of it", async () => {
    const spelt = { ...left, periodNs: 100_000, frames: 1, wireBytes: 125, latencyNs: 4000 };
    expect(await diffSchedules(plant(left), plant(spelt))).toMatchObject({ updated: [], changed: [], devices: [] });
  });

  it("names other equipment and settings", async () => {
    const before = plant(left, right);
    const after = {
      ...plant(left),
      marginNs: 50,
      nodes: [
        ...nodes.slice(0, 3).map((node) => (node.id === "s" ? { ...node, device: { queues: 4 } } : node)),
        { id: "x", kind: "host" },
      ],
      links: [{ ...links[0], rateMbps: 100 }, links[1], { from: "x", to: "s" }],
    };
    const lines = (await diffSchedules(before, after)).equipment.map(({ kind, name, change, fields }) =>
      [kind, name, change, ...fields].join(" "),
    );
    expect(lines).toEqual([
      "node x added",
      ...["c", "t", "d"].map((id) => `node ${id} removed`),
      "node s changed device",
      "link x→s added",
      "link c→t removed",
      "link t→d removed",
      "link a→s changed rateMbps",
      "settings  changed marginNs",
    ]);
  });

  it("tells parallel links apart, and takes a link that gets a twin for the same", async () => {
    const twins = ["x", "y"].map((id) => ({ id, from: "a", to: "b", fromPort: id, toPort: id }));
    const over = (id) => ({
      ...oneLink([0]),
      links: twins,
      flows: [{ ...oneLink([0]).flows[0], route: [["a", "b", id]] }],
    });
    const alone = oneLink([0], { links: [{ ...twins[0], id: undefined }] });
    expect(await diffSchedules(over("x"), over("y"))).toMatchObject({
      rerouted: ["f0"],
      devices: [{ id: "a", ports: ["x", "y"] }],
    });
    expect(await diffSchedules(alone, over("x"))).toMatchObject({
      changed: [],
      equipment: [{ name: "a→b (y)", change: "added" }],
    });
  });

  it("refuses an invalid schedule", async () => {
    await expect(diffSchedules(oneLink([0]), oneLink([0, 1]))).rejects.toThrow(VerificationError);
  });

  it("names exactly the nodes whose exported file differs", () =>
    fc.assert(
      fc.asyncProperty(
        burstFreeArbitrary,
        fc.nat(),
        fc.integer({ min: 4, max: 40 }),
        async (before, pick, maxEntries) => {
          const after = { ...before, flows: before.flows.toSpliced(pick % before.flows.length, 1) };
          const options = { maxEntries };
          const [old, fresh] = await Promise.all([before, after].map((one) => exportSchedule(one, "taprio", options)));
          const differing = fresh.files.filter(({ content }, index) => content !== old.files[index].content);
          const { devices } = await diffSchedules(before, after, { ...options, format: "taprio" });
          expect(devices.filter(({ ports }) => ports.length > 0).map(({ id }) => id)).toEqual(
            differing.map(({ node }) => node),
          );
        },
      ),
      { seed: 11, numRuns: 40 },
    ));
});
