import { describe, expect, it } from "vitest";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { DEPLOYMENT_FIELDS } from "../../../shared/model/deployment.ts";
import { DEVICE_FIELDS } from "../../../shared/model/device.ts";
import { scheduleOf } from "../gates/schedules.ts";

/** For each field, a value that changes an export of `plant`, and the deployment under which it does. */
const SAMPLES = {
  scheduledClass: [4],
  waitClasses: [[2]],
  bestEffortBytes: [500],
  guardBandBytes: [500],
  guardCycleEnd: [true],
  spareFrames: [2],
  rateMbps: [100],
  offload: [true],
  streams: [false],
  vlan: [7],
  profile: ["lan966x"],
  maxEntries: [4],
  maxTotalEntries: [6],
  minIntervalNs: [3000],
  maxIntervalNs: [20_000],
  tickNs: [400],
  maxCycleNs: [100_000],
  gateCycleNs: [400_000],
  lookaheadBytes: [500],
  overrunsGate: [true, { guardBandBytes: 0 }],
  queues: [4],
  priorityMap: [[1, 0, 2, 3, 4, 5, 6, 7]],
  policing: ["frame-start"],
  launchTime: [false],
  bridgeName: ["other"],
  componentName: ["other"],
  yangRevision: ["2018"],
  supportedLeaves: [true],
  manualForwarding: [true],
  maxStreamHandle: [99],
  maxStreamIndex: [99],
  bridgeAddress: ["02:00:00:00:00:01"],
  portNumbers: [{ a: 2, b: 1 }],
  address: ["ssh://s"],
};

const FORMATS = ["csv", "yang-xml", "taprio"];

function plant(deployment = {}, device?) {
  const path = ["a", "s", "b"];
  const flows = [
    { id: "f", path, startNs: 20_000 },
    { id: "slow", path, startNs: 60_000, periodNs: 200_000, queue: 1, waitsNs: [0, 0] },
  ];
  const schedule = scheduleOf(flows, {
    marginNs: 100,
    waitQueues: 1,
    defaults: { propagationNs: 0, processingNs: 2000, transmissionNs: 1000 },
    deployment: { streams: true, scheduledClass: 5, rateMbps: 1000, ...deployment },
  });
  return { ...schedule, nodes: schedule.nodes.map((node) => ({ ...node, device })) };
}

/** What is loaded into each node. The CSV tables have no file for each, so there it is all of them together. */
async function exported(schedule, format) {
  const { files } = await exportSchedule(schedule, format);
  return format === "csv"
    ? { all: JSON.stringify(files) }
    : Object.fromEntries(files.filter(({ node }) => node).map(({ node, content }) => [node, content]));
}

async function expectSeen(before, after) {
  let differences = 0;
  for (const format of FORMATS) {
    const [old, fresh] = await Promise.all([before, after].map((one) => exported(one, format)));
    const differing = Object.keys(fresh).filter((node) => fresh[node] !== old[node]);
    const named = (await diffSchedules(before, after, { format })).devices.map(({ id }) => id);
    expect([format, named.length > 0 ? ["all", ...named] : []]).toEqual([format, expect.arrayContaining(differing)]);
    differences += differing.length;
  }
  expect(differences).toBeGreaterThan(0);
}

describe("diff names every device whose export differs", () => {
  it.each(Object.keys(DEVICE_FIELDS))("when only a node's %s changes", (field) => {
    const [value, deployment] = SAMPLES[field];
    return expectSeen(plant(deployment), plant(deployment, { [field]: value }));
  });

  // The floor refuses lists, and changes none.
  it.each(Object.keys(DEPLOYMENT_FIELDS).filter((field) => field !== "minBestEffortPercent"))(
    "when only the deployment's %s changes",
    (field) => {
      const [value, deployment] = SAMPLES[field];
      return expectSeen(plant(deployment), plant({ ...deployment, [field]: value }));
    },
  );

  it("and says which part of it", async () => {
    const numbered = (a, b) => plant({}, { portNumbers: { a, b } });
    expect((await diffSchedules(numbered(1, 2), numbered(2, 1))).devices).toEqual([
      { id: "s", ports: [], flows: [], streams: [], settings: ["portNumbers"] },
    ]);
    expect(await diffSchedules(plant(), plant({ bridgeName: "other" }))).toMatchObject({
      devices: [{ id: "s", settings: ["bridge.name", "bridge.componentName"] }],
      switchOver: { stopFirst: ["f", "slow"] },
    });
  });
});

describe("a default that is spelt out", () => {
  const defaults = Object.entries(DEPLOYMENT_FIELDS).filter(([, row]) => "unstated" in row);

  it.each(defaults)("changes nothing: %s", async (field, { unstated }) => {
    const diff = await diffSchedules(plant({ [field]: undefined }), plant({ [field]: unstated }));
    expect(diff).toMatchObject({ devices: [], equipment: [] });
  });
});
