import { describe, expect, it } from "vitest";
import { diffSchedules } from "../../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { rowsOf } from "../gates/exported.ts";
import { ringSchedule } from "../gates/schedules.ts";

const hopsOf = (...paths) =>
  paths.flatMap((path) =>
    path
      .split("")
      .slice(1)
      .map((to, hop) => [path[hop], to]),
  );
const flow = (paths, more = {}) => ({
  id: "f",
  startNs: 20_000,
  source: paths[0][0],
  destinations: paths.map((path) => path.at(-1)),
  route: hopsOf(...paths),
  ...more,
});
const twice = (first, second) => flow([first], { redundancy: 2, ...(second && { extraRoutes: [hopsOf(second)] }) });

/** Switches s, t and u in a ring, with the hosts a, b and c. The cable between the ends `down` is down. */
function ring(flows, down = "") {
  const schedule = ringSchedule({ flows, deployment: { scheduledClass: 5, streams: true } });
  const links = schedule.links.map((link) => (link.from + link.to === down ? { ...link, down: true } : link));
  const degraded = flows.filter(({ redundancy, extraRoutes }) => redundancy && !extraRoutes).map(({ id }) => id);
  return { ...schedule, links, ...(degraded.length > 0 && { degraded }) };
}

const [direct, around] = [ring([flow(["astb"])]), ring([flow(["asutb"])])];
const [both, whole] = [ring([flow(["astb", "suc"])]), ring([twice("astb", "asutb")])];
const cut = ring([twice("asutb")], "st");
const stepsOf = async (from, to, options = {}) => (await diffSchedules(from, to, options)).switchOver;

describe("a flow loses no frame", () => {
  it.each([
    ["when it gains a listener", direct, both, [["s", "u", "c"], ["s"]]],
    ["when it loses one", both, direct, [["s", "u", "c"]]],
    ["on a longer route", direct, around, [["s", "t", "u"], ["s"], ["s", "t"]]],
    ["on a shorter route", around, direct, [["s", "t"], ["s"], ["s", "t", "u"]]],
    ["with another route and start", direct, ring([flow(["asutb"], { startNs: 50_000 })])],
    ["in another VLAN", direct, ring([flow(["astb"], { vlan: 7 })])],
    ["after a cut of its first route", whole, cut],
    ["after a cut of its second", whole, ring([twice("astb")], "ut")],
    ["when the cable returns", cut, whole],
    ["when its routes trade places", whole, ring([twice("asutb", "astb")])],
  ])("%s", async (_, from, to, stages = expect.any(Array)) => {
    expect(await stepsOf(from, to)).toMatchObject({
      stopFirst: [],
      skip: [],
      makeBeforeBreak: { flows: ["f"], stages },
    });
    for (const [seed, policing] of ["frame-end", "none", "frame-start", "none"].entries()) {
      const { flows, drops } = await simulate(to, { from, seed, policing, durationNs: 2e6 });
      expect(flows).toMatchObject([{ frames: 20, leftOut: 0, lost: 0, late: 0 }]);
      expect(drops.filter(({ reason }) => reason === "stuck")).toEqual([]);
    }
  });

  it("and an export that leaves out the stages says so", async () => {
    const [from, to] = [direct, both];
    expect((await exportSchedule(to, "yang-xml", {}, from)).warnings.join()).toMatch("last of 2 stages");
    expect((await exportSchedule(to, "yang-xml", { stage: 2 }, from)).warnings.join()).not.toMatch("stage");
  });

  it("since each stage waits for a guard band, the clocks, a period and the longer route", async () => {
    expect((await stepsOf(direct, around)).makeBeforeBreak.waitNs).toBe(12_336 + 2 * 100 + 100_000 + 10_000);
  });

  it("with a stage more where a branch that it gives up has the forwarding entry of its new route", async () => {
    const from = ring([flow(["astb", "tuc"])]);
    const stagesWith = async (policing) => (await stepsOf(from, around, { policing })).makeBeforeBreak.stages.length;
    expect([await stagesWith("frame-end"), await stagesWith("none")]).toEqual([3, 4]);
  });

  it("when its numbering moves from the talker to a switch, with a stage that has no recovery function", async () => {
    const withCable = (schedule, down) => ({ ...schedule, links: [...schedule.links, { from: "a", to: "u", down }] });
    const [from, to] = [withCable(ring([twice("autb", "astb")]), false), withCable(whole, true)];
    const { stages } = (await stepsOf(from, to)).makeBeforeBreak;
    const exports = await Promise.all(stages.map((_, at) => exportSchedule(to, "csv", { stage: at + 1 }, from)));
    const eliminates = exports.map(({ files }) =>
      rowsOf(files, "forwarding.csv").some((row) => row.eliminates === "yes"),
    );
    expect(eliminates.map(Number).join("")).toMatch(/^1+0+1+$/);
    expect((await simulate(to, { from, durationNs: 4e6 })).flows).toMatchObject([{ leftOut: 0, lost: 0, late: 0 }]);
  });

  it("although the cut cable is dead from the start", async () => {
    const { flows } = await simulate(cut, { from: whole, cut: [{ from: "s", to: "t" }] });
    expect(flows).toMatchObject([{ frames: 12, leftOut: 0, lost: 0, late: 0 }]);
  });

  it("nor floods a switch without policing, over a cable that is only planned to be down", async () => {
    const other = flow(["cutb"], { id: "g", startNs: 60_000 });
    const [from, to] = [ring([twice("asutb", "astb"), other]), ring([twice("astb"), other], "su")];
    const { files } = await exportSchedule(to, "csv", { stage: 1, policing: "none" }, from);
    expect(rowsOf(files, "forwarding.csv")).toContainEqual(
      expect.objectContaining({ node: "u", id: "f", inPort: "s" }),
    );
  });

  it("at the listener that a cut leaves it, while the other waits for the new route", async () => {
    const next = ring([flow(["astb", "tuc"])], "su");
    expect((await stepsOf(both, next)).makeBeforeBreak.interrupted).toEqual([{ id: "f", listeners: ["c"] }]);
    const [{ lost, leftOut }] = (await simulate(next, { from: both })).flows;
    expect([lost, leftOut > 0]).toEqual([0, true]);
  });
});

describe("a flow stops", () => {
  const other = (startNs) => flow(["custb"], { id: "g", startNs });

  it("if another takes its old slot", async () => {
    // g is on the cable from s to t 6 µs after its start, and f was there at 23 µs.
    const next = (startNs) => ring([flow(["asutb"]), other(startNs)]);
    expect((await stepsOf(direct, next(17_500))).stopFirst).toEqual(["f"]);
    expect((await stepsOf(direct, next(18_100))).stopFirst).toEqual([]);
  });

  it("if a listener moves to a branch that another switch feeds, since one of the two would change first", async () => {
    expect((await stepsOf(both, ring([flow(["asuc", "utb"])]))).stopFirst).toEqual(["f"]);
  });

  it("if its only route is cut, or its frames change", async () => {
    expect((await stepsOf(direct, ring([flow(["asutb"])], "st"))).stopFirst).toEqual(["f"]);
    expect((await stepsOf(direct, ring([flow(["asutb"], { wireBytes: 100 })]))).stopFirst).toEqual(["f"]);
  });

  it("if the last stage would restart a port, or the gate lists have no room for both routes", async () => {
    const withDevice = (device) =>
      [direct, around].map((one) => ({
        ...one,
        nodes: one.nodes.map((node) => (node.id === "s" ? { ...node, device } : node)),
      }));
    expect((await stepsOf(...withDevice({ profile: "i225" }), { format: "taprio" })).stopFirst).toEqual(["f"]);
    // A port with a window takes four entries, and an idle one takes one.
    expect((await stepsOf(...withDevice({ maxTotalEntries: 6 }))).stopFirst).toEqual(["f"]);
    expect((await stepsOf(...withDevice({ maxTotalEntries: 9 }))).stopFirst).toEqual([]);
  });
});

describe("the export of a stage", () => {
  const forwarding = async (stage) =>
    rowsOf((await exportSchedule(around, "csv", { stage }, direct)).files, "forwarding.csv")
      .filter(({ outPort }) => outPort)
      .map(({ inPort, node, outPort }) => inPort + node + outPort)
      .sort();

  it("adds the new route, moves the flow, and removes the old route", async () => {
    expect(await forwarding(1)).toEqual(["ast", "stb", "sut", "utb"]);
    expect(await forwarding(2)).toEqual(["asu", "stb", "sut", "utb"]);
    expect(await forwarding(3)).toEqual(["asu", "sut", "utb"]);
  });

  it("lets frames without a number pass while the numbering starts, and ends in the plain export", async () => {
    const contentOf = async (options, running) =>
      (await exportSchedule(whole, "yang-json", options, running)).files.find(({ node }) => node === "t").content;
    const { length } = (await stepsOf(cut, whole, { format: "yang-json" })).makeBeforeBreak.stages;
    expect(await contentOf({ stage: 1 }, cut)).toContain('"take-no-sequence": true');
    expect(await contentOf({ stage: length }, cut)).toEqual(await contentOf({}));
  });

  it("needs the running schedule, and a stage that there is", async () => {
    await expect(exportSchedule(around, "csv", { stage: 1 })).rejects.toThrow("needs the schedule that is running");
    expect((await exportSchedule(around, "csv", { stage: 2 }, direct)).warnings).toEqual([
      expect.stringContaining("stage 2 of 3"),
    ]);
    await expect(forwarding(4)).rejects.toThrow("the last of this switch-over is 3");
  });
});
